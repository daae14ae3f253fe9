"""The report's sections on quartets: a pie on each branch, and the three arrangements of the doubtful branches."""

import math
from collections.abc import Sequence

import numpy as np

from sdsr_core.model.result import REJECTED, SIGNIFICANT, STRONG, Branch, Group, Result
from sdsr_core.report.pictures import lettering
from sdsr_core.report.pictures.document import BODY, TEXT_SIZE, Document, text_height
from sdsr_core.report.pictures.outline import Outline, Row, folded, without_lengths
from sdsr_core.report.pictures.sheet import BLUE, GREY, INK, ORANGE, RED, WHITE, Box, Point, Sheet, Symbol
from sdsr_core.report.pictures.tree_drawing import TreeDrawing
from sdsr_core.report.pictures.wording import counted, percent, support_text

#: Every branch of a tree of up to this many species gets its pie. A larger tree is folded to one page.
MOST_WITH_ALL_PIES = 250
MOST_WEAK, MOST_IMBALANCED = 6, 4
_PAGE_ROWS = 68
_KEY_HEIGHT = 22.0

_COLOURS = (BLUE, ORANGE, "#b4b9be")
_IMBALANCED = Symbol("o", RED, hollow=True)
_PAIRINGS = ((0, 1, 2, 3), (0, 2, 1, 3), (1, 2, 0, 3))
_NAME_SIZE, _NAME_STEP = 6.5, 8.5
_ROWS = (
    "Each row has a branch as the tree has it (blue), and then the two other ways to pair the four groups around it, "
    "with their shares of the gene trees' quartets."
)


class PieDrawing(TreeDrawing):
    def __init__(self, result: Result, outline: Outline, rows: Sequence[Row], step: float) -> None:
        super().__init__(without_lengths(outline), rows, BODY.width, step)
        self.branches = result.branches

    def _draw_marks(self, sheet: Sheet, branches: dict[int, tuple[Point, Point]]) -> None:
        radius = min(6.5, 0.42 * self.step)
        pies = []
        for node, ((left, _), (right, y)) in branches.items():
            if number := self.outline.numbers.get(node):
                x, branch = max((left + right) / 2, right - radius - 3), self.branches[number - 1]
                pies.append(((x, y), branch))
                if branch.imbalanced or not branch.support >= STRONG:
                    above = y - radius - 3.2 if node not in self.last_children else y + radius + 3.2
                    sheet.text(x, above, str(number), 5, align="center")
        sheet.shapes([_slice(centre, radius, 0, 1) for centre, _ in pies], WHITE, GREY)
        for place, colour in enumerate(_COLOURS):
            shares = ((centre, branch.quartet_frequencies) for centre, branch in pies)
            slices = [_slice(at, radius, sum(one[:place]), one[place]) for at, one in shares if one[place] > 0]
            sheet.shapes(slices, colour)
        sheet.symbols([centre for centre, branch in pies if branch.imbalanced], _IMBALANCED, 2 * radius + 2.5)


def _slice(centre: Point, radius: float, start: float, share: float) -> list[Point]:
    """Clockwise from the top, in turns."""
    angles = 2 * math.pi * np.linspace(start, start + share, 2 + int(28 * share))
    arc = list(
        zip((centre[0] + radius * np.sin(angles)).tolist(), (centre[1] - radius * np.cos(angles)).tolist(), strict=True)
    )
    return arc if share == 1 else [centre, *arc]


def add_pies(document: Document, result: Result, outline: Outline) -> None:
    if not result.branches:
        return
    species = len(outline.leaves)
    shown = folded(outline, species if species <= MOST_WITH_ALL_PIES else _PAGE_ROWS)
    rows = len(shown)
    caption = (
        "Each pie has the shares of the gene trees' quartets for its branch and for the two alternatives; an empty "
        "one has no gene to decide it. Weak and ringed branches carry their numbers in branches.tsv. Branch lengths "
        "are not to scale." + " The tree is folded: species.nex has every branch's frequencies." * (rows < species)
    )
    pages = math.ceil(rows / _PAGE_ROWS)
    per_page = math.ceil(rows / pages)
    step = min(15.0, (BODY.height - _KEY_HEIGHT - text_height(caption) - 24) / per_page)
    drawing = PieDrawing(result, outline, shown, step)
    meanings = ("the branch (q1)", "the commoner alternative (q2)", "the rarer (q3)")
    key = [(Symbol("s", colour), meaning) for colour, meaning in zip(_COLOURS, meanings, strict=True)]
    key += [(_IMBALANCED, "q2 significantly above q3")] * any(branch.imbalanced for branch in result.branches)
    for page, first in enumerate(range(0, rows, per_page), 1):
        document.heading("Quartet frequencies" + f", part {page} of {pages}" * (pages > 1))
        box = document.block(min(per_page, rows - first) * step, _KEY_HEIGHT + text_height(caption))
        drawing.draw(document.sheet, box, first)
        document.sheet.key(box.left, document.block(_KEY_HEIGHT).top + 11, key)
    document.caption(caption)


def add_alternatives(document: Document, result: Result) -> None:
    numbered = list(enumerate(result.branches, 1))
    weak = [(number, branch) for number, branch in numbered if branch.support < STRONG and branch.voting_genes]
    weak.sort(key=lambda entry: entry[1].support)
    imbalanced = sorted((entry for entry in numbered if entry[1].imbalanced), key=lambda entry: entry[1].imbalance_p)
    if weak:
        text = _ROWS
        if contradicted := sum(branch.contradicted for branch in result.branches):
            text += (
                f" The genes contradict {counted(contradicted, 'branch', 'branches')}: their trees give another pairing"
                f" a support of {STRONG} or more, or their joint likelihood gives the branch less than {REJECTED}."
            )
        _add_rows(document, "What else the weakest branches could be", text, weak[:MOST_WEAK], result)
    if imbalanced:
        text = (
            "Lineage sorting makes a branch's two alternatives equally common. At "
            f"{counted(len(imbalanced), 'branch', 'branches')} they differ (chi-square test, p below {SIGNIFICANT} "
            "after correcting for the number of branches). That points to gene flow within one of the two pairs of the "
            f"commoner (orange), or to a bad sample. gene_conflict.tsv shows which genes disagree. {_ROWS}"
            + f" The {MOST_IMBALANCED} clearest are drawn."
            * (len(imbalanced) > MOST_IMBALANCED)
        )
        _add_rows(document, "Unequal alternatives", text, imbalanced[:MOST_IMBALANCED], result)


def _add_rows(document: Document, title: str, text: str, rows: Sequence[tuple[int, Branch]], result: Result) -> None:
    leaves, height = result.tree.leaves, 4 * _NAME_STEP + 24
    document.heading(title)
    document.keep_together(text_height(text, TEXT_SIZE) + height + 6)
    document.paragraph(text)
    for number, branch in rows:
        box = document.block(height)
        note = f"Branch {number}: support {support_text(branch.support)}, {counted(branch.deciding_genes, 'gene')}"
        note += ", contradicted" * branch.contradicted + f", p = {branch.imbalance_p:.2g}" * branch.imbalanced
        document.sheet.text(box.left, box.top + 6, note, 7, bold=True)
        names = [_name(group, leaves, box.width / 3 - 52) for group in branch.groups]
        for place, pairing in enumerate(_PAIRINGS):
            panel = Box(box.left + place * box.width / 3, box.top + 13, box.width / 3, 4 * _NAME_STEP)
            _draw_pairing(document.sheet, panel, [names[group] for group in pairing], branch, place)


def _name(group: Group, leaves: Sequence[str], room: float) -> str:
    others = f" + {group.size - 1:,} more" * (group.size > 1)
    return lettering.shortened(leaves[group.start], _NAME_SIZE, room - lettering.width(others, _NAME_SIZE)) + others


def _draw_pairing(sheet: Sheet, box: Box, names: Sequence[str], branch: Branch, place: int) -> None:
    """Two pairs, and the branch between them in its colour."""
    stem, fork, tip = box.left + 25, box.left + 34, box.left + 43
    levels = [box.top + (row + 0.5) * _NAME_STEP for row in range(4)]
    upper, lower = box.top + _NAME_STEP, box.top + 3 * _NAME_STEP
    sheet.lines([[(fork, upper), (stem, upper), (stem, lower), (fork, lower)]], _COLOURS[place], 1.6)
    sheet.lines([[(tip, one), (fork, one), (fork, other), (tip, other)] for one, other in (levels[:2], levels[2:])])
    sheet.text(stem - 4, (upper + lower) / 2, percent(branch.quartet_frequencies[place]), 7, align="right", colour=INK)
    for level, name in zip(levels, names, strict=True):
        sheet.text(tip + 2.5, level, name, _NAME_SIZE)
