"""A gene's consensus, and the stretch of each row that is least like it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdsr_core.inference.screening.words import Positions, States, WordIndex
from sdsr_core.model.alphabet import ALLOWED, STATE_OF, state_counts
from sdsr_core.model.genes import Floats, Gene

#: Rows are compared in blocks of conserved columns, one byte of bits each.
BLOCK = 8
#: Agreement is 0 by chance and 1 for the average row. A stretch is scored as having one of these two.
SOUND, UNSOUND = 0.8, 0.15


class Stretch(NamedTuple):
    """Columns `start` to `stop` of a row, counted at the conserved ones that it has."""

    start: int
    stop: int
    sites: int
    matches: int
    by_chance: float
    on_average: float
    share: float  # of the row

    @property
    def agreement(self) -> float:
        return (self.matches - self.by_chance) / (self.on_average - self.by_chance)


class Profile:
    def __init__(self, gene: Gene) -> None:
        self.gene = gene
        codes = gene.codes()
        table = STATE_OF[gene.kind].tobytes().ljust(256, b"\xff")
        self.states: States = np.frombuffer(codes.tobytes().translate(table), np.int8).reshape(codes.shape)
        self.counts = state_counts(codes, gene.kind).astype(np.float64)
        self.depth, commonest = self.counts.sum(axis=0), self.counts.max(axis=0)
        self.consensus: States = self.counts.argmax(axis=0).astype(np.int8)
        self.frequencies = (self.counts.sum(axis=1) + 1) / (self.depth.sum() + len(self.counts))
        average, chance = (commonest - 1) / np.maximum(self.depth - 1, 1), self.frequencies[self.consensus]
        self.conserved = np.flatnonzero((commonest >= 3) & (2 * commonest > self.depth) & (average > chance + 0.1))

        def by_block(cells: NDArray[np.bool_]) -> Floats:
            return np.bitwise_count(np.packbits(cells, axis=1)).astype(np.float32)

        def block_means(values: NDArray[np.float64]) -> Floats:
            blocks = np.arange(len(self.conserved)) // BLOCK
            return (np.bincount(blocks, values[self.conserved]) / np.bincount(blocks)).astype(np.float32)

        kept = self.states.take(self.conserved, axis=1)
        self.known, self.matches = by_block(kept >= 0), by_block(kept == self.consensus[self.conserved])
        self.chance, self.average = block_means(chance), block_means(average)

    @cached_property
    def filled(self) -> Positions:
        """The columns that are more than a few rows' insertion."""
        return np.flatnonzero(self.depth >= 0.25 * np.quantile(self.depth, 0.9))

    @cached_property
    def index(self) -> WordIndex:
        return WordIndex(self.consensus[self.filled], self.gene.kind)

    def likeness(self, parts: int) -> NDArray[np.float64]:
        """In each part of the gene, how alike two rows are: 0 by chance, 1 if the same, and 1 if none overlap."""
        part = np.arange(self.gene.sites) * parts // self.gene.sites
        alike = np.bincount(part, (self.counts * (self.counts - 1)).sum(axis=0))
        pairs, chance = np.bincount(part, self.depth * (self.depth - 1)), self.frequencies @ self.frequencies
        return np.asarray(((alike + 1) / (pairs + 1) - chance) / (1 - chance))

    def agreements(self) -> Floats:
        """Of each whole row."""
        room = self.known @ (self.average - self.chance)
        return np.asarray((self.matches.sum(axis=1) - self.known @ self.chance + 1) / (room + 1))

    def identical_rows(self) -> int:
        """How many could be the consensus. An ambiguous letter can rule that out, as in RY coding."""
        alike = ((self.states == self.consensus) | (self.states < 0)).all(axis=1)
        if not alike.any():
            return 0
        codes = self.gene.codes()[alike]
        allowed = ALLOWED[self.gene.kind]
        consensus = np.where(self.depth > 0, self.consensus, allowed[codes.max(axis=0)].argmax(axis=1))
        return int(np.count_nonzero(allowed[codes, consensus].all(axis=1)))

    def worst_blocks(self) -> tuple[Floats, Positions, Positions]:
        """For each row, the run of blocks that is likeliest to be unsound: its log odds, start and stop."""
        sound, unsound = (self.chance + level * (self.average - self.chance) for level in (SOUND, UNSOUND))
        for_match, for_mismatch = np.log(unsound / sound), np.log((1 - unsound) / (1 - sound))
        sums = np.zeros((len(self.known), len(sound) + 1), np.float32)
        np.cumsum(self.matches * (for_match - for_mismatch) + self.known * for_mismatch, axis=1, out=sums[:, 1:])
        rises = sums - np.minimum.accumulate(sums, axis=1)
        stops = rises.argmax(axis=1)
        starts = np.where((rises == 0) & (np.arange(sums.shape[1]) <= stops[:, None]), np.arange(sums.shape[1]), 0)
        return rises.max(axis=1), starts.max(axis=1), stops

    def stretch(self, row: int, start: int, stop: int) -> Stretch:
        known, columns = self.known[row, start:stop], self.conserved[start * BLOCK : stop * BLOCK]
        return Stretch(
            int(columns[0]),
            int(columns[-1]) + 1,
            int(known.sum()),
            int(self.matches[row, start:stop].sum()),
            float(known @ self.chance[start:stop]),
            float(known @ self.average[start:stop]),
            float(known.sum() / self.known[row].sum()),
        )
