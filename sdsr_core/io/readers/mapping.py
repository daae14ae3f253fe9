"""Which individuals belong to which species."""

import re
from collections.abc import Collection, Iterator, Sequence

from sdsr_core.io.readers import table
from sdsr_core.io.readers.names import as_sampled
from sdsr_core.io.readers.table import Row
from sdsr_core.io.readers.text import excerpt
from sdsr_core.util.errors import SdsrError

_FORMS = (
    "Write each line as 'individual<tab>species' or as 'species:individual1,individual2', "
    "or title the columns 'individual' and 'species'."
)
# In order of preference. "Taxon" can title either column.
_SPECIES_TITLES = (
    r"(species|sp|scientific|binomial|(specific|species)?epithet|genusspecies)(name|id|label)?",
    r"(taxon|taxa|organism)(name|id|label)?",
    r"(population|pop|group)(name|id|label)?",
)
_INDIVIDUAL_TITLE = (
    r"(individual|ind|sample|specimen|accession|sequence|allele|gene|tip|label|name|id|taxon|trait)s?(name|id|label)?"
)
_BINOMIAL = re.compile(r"[A-Z][a-z]+[ _][a-z]{2,}.*")

Entry = tuple[Row, str, list[str]]  # with a species and its individuals


def parse_mapping(sheets: Sequence[str], source: str, names: Collection[str], warnings: list[str]) -> dict[str, str]:
    """The species of each individual. Some `names` from the data tell which sheet and column holds those."""
    text = max(sheets, key=lambda sheet: sum(cell in names for cell in re.split(r"[\t\n]", sheet)))
    lines = table.lines_of(text)
    is_list = table.is_usual(r"^[^\t]*:\s|^[^\t]*\t\s*:", lines) or (
        table.is_usual(r"^[^,;]*:", lines) and not table.is_usual("\t", lines)
    )
    species_of: dict[str, str] = {}
    notes: list[str] = []
    for row, species, individuals in _listed(lines) if is_list else _tabled(table.rows_of(lines), names, notes):
        if not species or not individuals or not all(individuals):
            raise SdsrError(f"{source}, line {row.number}: {excerpt(row.line)} cannot be understood. {_FORMS}")
        for individual in map(as_sampled, individuals):
            if species_of.setdefault(individual, species) != species:
                raise SdsrError(
                    f"{source}, line {row.number}: the individual {excerpt(individual)} is given to both "
                    f"{excerpt(species_of[individual])} and {excerpt(species)}. {_FORMS}"
                )
    if not species_of:
        raise SdsrError(f"{source}: names no individuals. {_FORMS}")
    warnings += [f"{source}: {note}" for note in notes]
    return species_of


def _listed(lines: list[tuple[int, str]]) -> Iterator[Entry]:
    for number, line in lines:
        species, _, individuals = line.partition(":")
        yield Row(number, line, []), species.strip(), list(filter(None, table.cells_of(individuals, ",")))


def _titled(titles: Row, pattern: str) -> list[int]:
    plain = (re.sub(r"\(.*\)|[\W_]", "", title).lower() for title in titles.cells)
    return [column for column, title in enumerate(plain) if re.fullmatch(pattern, title)]


def _matches(rows: list[Row], column: int, names: Collection[str]) -> int:
    return len({cell for row in rows if (cell := as_sampled(row.cell(column))) in names})


def _tabled(rows: list[Row], names: Collection[str], notes: list[str]) -> Iterator[Entry]:
    for index, row in enumerate(rows[:20]):
        is_data = any(cell in names for cell in row.cells)
        if len(row.filled) > 1 and any(_titled(row, pattern) for pattern in _SPECIES_TITLES):
            body = _without_notes(rows[index + 1 :], names)
            if entries := _under_titles(table.aligned_titles(row, body), body, names, is_data):
                return entries
        if is_data:
            break
    # Spreadsheets pad rows with empty cells, and people line columns up with several tabs.
    rows = _without_notes(rows, names)
    if rows and all(len(row.filled) > 2 and row.filled[1] == str(len(row.filled) - 2) for row in rows):
        return ((row, row.filled[0], row.filled[2:]) for row in rows)  # ASTRAL's "species 2 a b"
    if sum(len(row.filled) <= 2 for row in rows) > len(rows) / 2:
        rows = [Row(row.number, row.line, row.filled) for row in rows]
    return _without_titles(rows, names, notes)


def _without_notes(rows: list[Row], names: Collection[str]) -> list[Row]:
    """A title or a footnote is a phrase that fills one cell."""
    return [row for row in rows if len(row.filled) != 1 or row.filled[0] in names or " " not in row.filled[0]]


def _under_titles(titles: Row, rows: list[Row], names: Collection[str], is_doubtful: bool) -> Iterator[Entry] | None:
    candidates = [column for pattern in _SPECIES_TITLES for column in _titled(titles, pattern)]
    called_so, genus = _titled(titles, _INDIVIDUAL_TITLE), _titled(titles, "genus(name)?")
    others = [column for column in range(len(titles.cells)) if column not in (candidates[0], *genus)]
    sample = max(others, key=lambda column: (_matches(rows, column, names), column in called_so), default=-1)
    # Without a title for the samples, "pop" or "group" may be just the name of the first species.
    is_named = sample >= 0 and not is_doubtful and _matches(rows, sample, names) > 0
    is_repeated = any(row.cell(candidates[0]) == titles.cell(candidates[0]) for row in rows[:1])
    if sample not in called_so and (not is_named or is_repeated):
        return None
    rows = [row for row in rows if row.cells != titles.cells and row.cell(sample)]
    return (
        (row, _binomial(row.cell(genus[0]) if genus else None, row.cell(candidates[0])), [row.cell(sample)])
        for row in rows
    )


def _binomial(genus: str | None, species: str) -> str:
    """Beside a genus, the column of species can hold the epithet, or the whole name."""
    if genus is not None and not genus and species.islower():
        return ""  # as under a merged cell; the epithet alone would join species of different genera
    if (
        not genus
        or not species
        or re.match(rf"{re.escape(genus)}[ _]|{re.escape(genus[0])}\.|[A-Z][a-z]+[ _]", species)
    ):
        return species
    return f"{genus}_{species}"


def _without_titles(rows: list[Row], names: Collection[str], notes: list[str]) -> Iterator[Entry]:
    widths = sorted(len(row.cells) for row in rows)
    columns = range(widths[len(widths) // 2] if rows else 0)
    is_count = [table.counts_rows(rows[len(rows) > 2 :], column) for column in columns]
    sample = max(columns, key=lambda column: (_matches(rows, column, names), -column), default=0)
    others = [column for column in columns if column != sample and any(row.cell(column) for row in rows)]
    if len(others) > 1:
        others = [column for column in others if not is_count[column]]

    def mostly(pattern: str | re.Pattern[str], column: int) -> bool:
        return sum(re.fullmatch(pattern, row.cell(column)) is not None for row in rows) > 0.7 * len(rows)

    is_split = len(others) == 2 and mostly("[A-Z][a-z]+", others[0]) and mostly("[a-z][-a-z.]+", others[1])
    if is_split:
        # A tissue or a sex looks like an epithet too, and would cut each species in pieces.
        notes.append(
            f"columns {others[0] + 1} and {others[1] + 1} were taken for genus and epithet, as in "
            f"{excerpt(_binomial(*map(rows[-1].cell, others)))}. To say which is which, title the columns "
            "'individual', 'species' and, if it has its own, 'genus'."
        )
    elif len(others) > 1:
        others = [column for column in others if mostly(_BINOMIAL, column)]
    if len(others) == 1 and others[0] < sample:
        notes.append(
            f"the data's names are in column {sample + 1}, so column {others[0] + 1} was taken for the species. "
            "If that is right, title the columns 'species' and 'individual'."
        )
    for index, row in enumerate(rows):
        if index == 0 and len(rows) > 1 and len(row.filled) == 1 and row.filled[0] not in names:
            continue  # a title of one word
        if is_split:
            species = _binomial(row.cell(others[0]), row.cell(others[1]))
        else:
            is_clear = len(others) == 1 and len(row.filled) <= len(columns)
            species = row.cell(others[0]) if is_clear else ""
        yield row, species, [row.cell(sample)]
