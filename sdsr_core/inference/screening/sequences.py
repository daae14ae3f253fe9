"""What an alignment shows before there is a tree: rows that are reversed, slipped or random, and unaligned genes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sdsr_core.inference.screening.groups import quantile_by
from sdsr_core.inference.screening.profile import Profile, Stretch
from sdsr_core.inference.screening.words import Positions, displaced_share
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.findings import (
    NEARLY_IDENTICAL,
    NO_SAMPLE,
    NOT_ALIGNED,
    OUT_OF_REGISTER,
    RANDOM,
    REVERSED,
    Finding,
)
from sdsr_core.model.genes import Floats, Gene
from sdsr_core.util.parallel import threaded_map

#: The log odds from which a stretch is looked into...
SUSPECT = 10
#: ...if it is this share of its row. A shorter one does less harm than the loss of the row.
LONG = 0.1
#: A stretch that no move explains is random if it has less than this share of its species' usual agreement...
RANDOM_AGREEMENT = 0.4
#: ...is this share of its row...
LONG_IF_RANDOM = 0.2
#: ...and none of so many rows with a like stretch is this like it. If one is, they are a clade that differs.
COMPANIONS, AKIN = 64, 0.5
#: A gene is not aligned if this share of its rows has slipped, or of the words that the others share.
DISPLACED = 1 / 3
ROWS_FOR_WORDS = 16
#: Rows less alike than this are no more alike than chance.
UNRELATED = 0.03
#: The data are nearly all identical if this share of the rows is the same as its gene's consensus.
IDENTICAL = 0.9


class _Look(NamedTuple):
    """At one gene alone."""

    findings: list[Finding]
    unexplained: dict[int, Stretch]  # by row
    agreements: Floats
    identical_rows: int


def find_in_sequences(data: Dataset, threads: int) -> list[Finding]:
    looks = list(threaded_map(_look_at, data.genes, threads))
    species = np.concatenate([data.species_of[gene.samples] for gene in data.genes])
    usual = quantile_by(species, np.concatenate([look.agreements for look in looks]), 0.5, len(data.species))
    findings = [finding for look in looks for finding in look.findings]
    for gene, look in zip(data.genes, looks, strict=True):
        for row, stretch in look.unexplained.items():
            sample = int(gene.samples[row])
            if evidence := _why_random(stretch, min(float(usual[data.species_of[sample]]), 1)):
                findings.append(Finding(gene.name, sample, RANDOM, evidence))
    identical = sum(look.identical_rows for look in looks)
    if identical >= IDENTICAL * len(species):
        evidence = f"{identical:,} of the {len(species):,} sequences do not differ from their gene's consensus."
        findings.append(Finding("", NO_SAMPLE, NEARLY_IDENTICAL, evidence))
    return findings


def _look_at(gene: Gene) -> _Look:
    profile = Profile(gene)
    odds, starts, stops = profile.worst_blocks()
    doubtful = np.flatnonzero(odds >= SUSPECT / 2)
    doubtful = doubtful[np.argsort((starts + stops)[doubtful], kind="stable")]
    findings, unexplained = {}, {}
    for place, row in enumerate(doubtful.tolist()):
        if odds[row] < SUSPECT or (stretch := profile.stretch(row, starts[row], stops[row])).share < LONG:
            continue
        if finding := _moved(profile, row, stretch):
            findings[row] = finding
        elif stretch.share >= LONG_IF_RANDOM:
            near = doubtful[max(place - COMPANIONS // 2, 0) : place + COMPANIONS // 2]
            if not _has_kin(profile, row, stretch, near[near != row]):
                unexplained[row] = stretch
    if evidence := _why_not_aligned(profile, findings):
        return _Look([Finding(gene.name, NO_SAMPLE, NOT_ALIGNED, evidence)], {}, profile.agreements(), 0)
    return _Look([*findings.values()], unexplained, profile.agreements(), profile.identical_rows())


def _layouts(profile: Profile, row: int, start: int, stop: int) -> Iterator[Positions]:
    """The columns of a row's letters: without its gaps, and with them, as they may stand for sites not read."""
    known = start + np.flatnonzero(profile.states[row, start:stop] >= 0)
    yield known
    filled = profile.filled[(profile.filled >= known[0]) & (profile.filled <= known[-1])]
    if not np.array_equal(filled, known):
        yield filled


def _moved(profile: Profile, row: int, stretch: Stretch) -> Finding | None:
    """The row's fault, if a shift or a reversal makes it fit."""
    gene, states = profile.gene, profile.states[row]
    readings = [("", states, 1), ("Read backwards", states, -1)]
    if gene.kind == "dna":
        readings.insert(1, ("As its reverse complement", np.where(states < 0, states, 3 - states), -1))
    for reading, letters, step in readings:
        for layout in _layouts(profile, row, stretch.start, stretch.stop):
            columns = layout[::step]
            matched = states[columns] == profile.consensus[columns]
            if fit := profile.index.better_fit(letters[columns], matched):
                moved = columns[fit.start : fit.stop]
                known = np.count_nonzero(states[moved] >= 0)
                shift = int(profile.filled[fit.start + fit.offset] - moved[0])
                evidence = (
                    f"At sites {moved.min() + 1:,} to {moved.max() + 1:,} it matches "
                    f"{matched[fit.start : fit.stop].sum() / known:.0%} of the gene's consensus. "
                    f"{reading or f'Moved {abs(shift):,} to the ' + ('right' if shift > 0 else 'left')}, "
                    f"it matches {fit.matches / known:.0%}."
                )
                return Finding(gene.name, int(gene.samples[row]), REVERSED if reading else OUT_OF_REGISTER, evidence)
    return None


def _has_kin(profile: Profile, row: int, stretch: Stretch, others: Positions) -> bool:
    own = profile.states[row, stretch.start : stretch.stop]
    theirs = profile.states[others, stretch.start : stretch.stop]
    shared, alike = ((theirs >= 0) & (own >= 0)).sum(axis=1), ((theirs == own) & (own >= 0)).sum(axis=1)
    chance = profile.frequencies @ profile.frequencies
    return bool(((2 * shared >= np.count_nonzero(own >= 0)) & (alike > shared * (chance + AKIN * (1 - chance)))).any())


def _why_random(stretch: Stretch, usual: float) -> str:
    if usual <= 0 or stretch.agreement > RANDOM_AGREEMENT * usual:
        return ""
    from scipy.special import rel_entr

    chance, seen = stretch.by_chance / stretch.sites, stretch.matches / stretch.sites
    expected = chance + usual * (stretch.on_average / stretch.sites - chance)
    # A fast gene, or a fast part of one, takes a far species further still.
    least = chance + usual * 0.8 * (expected - chance)
    if seen > least or stretch.sites * (rel_entr(seen, least) + rel_entr(1 - seen, 1 - least)) < SUSPECT:
        return ""
    return (
        f"At sites {stretch.start + 1:,} to {stretch.stop:,} it matches {seen:.0%} of the conserved columns. "
        f"Chance gives {chance:.0%}, and its other genes suggest {expected:.0%}."
    )


def _why_not_aligned(profile: Profile, explained: dict[int, Finding]) -> str:
    rows = len(profile.states)
    slipped = sum(finding.kind == OUT_OF_REGISTER for finding in explained.values())
    if slipped > max(DISPLACED * rows, 2):
        return f"{slipped:,} of its {rows:,} sequences are out of register with the others."
    likeness = profile.likeness(4)
    if likeness.min() > 0.5:
        return ""
    others = np.setdiff1d(np.arange(rows), list(explained))
    some = profile.states[others[:: len(others) // ROWS_FOR_WORDS + 1]]
    if len(some) > 1 and (share := displaced_share(some, profile.gene.kind)) > DISPLACED:
        return f"Of the runs of letters that its sequences share, about {share:.0%} are in different columns."
    lengths = np.count_nonzero(profile.gene.codes(), axis=1)
    is_padded = np.array_equal(profile.gene.codes() > 0, np.arange(profile.gene.sites) < lengths[:, None])
    if is_padded and len(set(lengths)) > 2 and likeness[-1] < likeness[0] / 2 and likeness[-1] < 0.15:
        return "Its only gaps are at the right end, and its sequences grow unlike towards that end."
    if abs(profile.likeness(1)[0]) < UNRELATED and np.count_nonzero(profile.depth > 1) >= 100:
        return "Its sequences are no more alike, column by column, than random ones."
    return ""
