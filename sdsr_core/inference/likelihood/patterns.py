"""A gene as the likelihood sees it: distinct columns, a substitution model, and rates across sites."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from sdsr_core.inference.likelihood.model import PROBE_OCTAVES, Model, Reals, gamma_rates
from sdsr_core.kernels.likelihood import GRID, OCTAVE
from sdsr_core.kernels.simd import WIDE
from sdsr_core.kernels.topology import Integers
from sdsr_core.model.alphabet import Codes, Kind

#: With few sequences a site's own rate cannot be told, so the likelihood is averaged over gamma rates.
MOST_ROWS_FOR_GAMMA: dict[Kind, int] = {"dna": 24, "protein": 12}

_SLOWEST, _FASTEST = int(PROBE_OCTAVES[0]) * OCTAVE, int(PROBE_OCTAVES[-1]) * OCTAVE
_TIMES = GRID[0] * 2 ** (np.arange(_SLOWEST, len(GRID) + _FASTEST) / OCTAVE)


def shift_of(octaves: Reals | float) -> Integers:
    """The row in the tables of `_TIMES` at which a rate begins, given as a power of two."""
    return np.asarray(np.clip(np.rint(octaves * OCTAVE), _SLOWEST, _FASTEST) - _SLOWEST, np.int64)


@dataclass(frozen=True, eq=False)
class Patterns:
    """The fields are those of `sdsr_core.kernels.likelihood.GENE`."""

    kind: Kind
    model: Model
    codes: Codes  # [row, pattern], padded to whole blocks
    weights: Reals
    mix: int
    shifts: Integers
    times: Reals  # of the rows of its tables

    @classmethod
    def of(cls, codes: Codes, kind: Kind, model: Model) -> Self:
        """With one rate for all sites. A column in which nothing can be compared is left out."""
        compared = np.count_nonzero(codes, axis=0) > 1
        columns = np.ascontiguousarray(codes.T[compared] if compared.any() else codes.T)
        distinct, counts = np.unique(columns.view(f"V{len(codes)}").ravel(), return_counts=True)
        size = -(-len(counts) // WIDE) * WIDE
        patterns, weights = np.zeros((len(codes), size), np.uint8), np.zeros(size)
        patterns[:, : len(counts)], weights[: len(counts)] = distinct.view(np.uint8).reshape(-1, len(codes)).T, counts
        return cls(kind, model, patterns, weights, 1, shift_of(np.zeros(size // WIDE)), _TIMES)

    @property
    def has_few_rows(self) -> bool:
        return len(self.codes) <= MOST_ROWS_FOR_GAMMA[self.kind]

    def with_site_rates(self, rates: Reals, chosen: NDArray[np.bool_] | bool = True) -> Self:
        """The chosen patterns, each with its own rate. They are sorted so that those of a block are alike."""
        order = np.flatnonzero(chosen & (self.weights > 0))
        order = order[np.argsort(rates[order], kind="stable")]
        # A copy fills up the last block, without weight.
        padded = np.append(order, order[-1:].repeat(-len(order) % WIDE))
        weights = self.weights[padded]
        weights[len(order) :] = 0
        # A block has the mean rate of its sites, not of its patterns, or lengths would not be for each site.
        sums, sites = (values.reshape(-1, WIDE).sum(axis=1) for values in (weights * rates[padded], weights))
        shifts = shift_of(np.log2(sums / sites))
        return replace(self, codes=self.codes.take(padded, axis=1), weights=weights, shifts=shifts)

    def with_gamma_rates(self, shape: float) -> Self:
        rates = gamma_rates(shape)
        shifts = np.tile(np.arange(len(rates)) * len(GRID), len(self.weights) // WIDE)
        return replace(self, mix=len(rates), shifts=shifts, times=np.outer(rates, GRID).ravel())

    @property
    def size(self) -> int:
        """The numbers in one node's partial likelihoods."""
        return len(self.weights) * self.mix * len(self.model.eigenvalues)

    def tables(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        return self.model.tables(self.times)
