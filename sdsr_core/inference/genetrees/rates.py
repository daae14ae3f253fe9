"""The rates of a gene's sites, from the changes that parsimony counts on a tree."""

import numpy as np

from sdsr_core.inference.likelihood.model import GAMMA_SHAPES, STATE_MASKS, Reals
from sdsr_core.inference.likelihood.patterns import Patterns
from sdsr_core.kernels.changes import ANYTHING, trace_changes
from sdsr_core.kernels.topology import Integers, edges_of
from sdsr_core.model.alphabet import UNKNOWN

#: Parsimony misses more changes the denser they are, so a rate is raised by e to this many times its changes for each
#: row. With less, saturated trees come out short; with more, their topologies suffer.
HIDDEN = 3.5
#: Beyond so many changes for each row, a site is saturated and its count says no more.
DENSEST = 0.5


def count_changes(gene: Patterns, back: Integers) -> tuple[float, Reals, Reals]:
    """The length of the tree; each pattern's changes; and the length of the part on which it is known."""
    masks = STATE_MASKS[gene.kind].copy()
    masks[UNKNOWN] = ANYTHING
    sets = np.empty((len(back) // 3, len(gene.weights)), np.uint32)
    masks.take(gene.codes, out=sets[: len(gene.codes)], mode="clip")
    tallies = np.zeros((2, len(gene.weights)), np.float32)
    length = trace_changes(sets, back, edges_of(back), gene.weights.astype(np.float32), tallies)
    changes, expected = tallies.astype(np.float64)
    return length, changes, expected


def site_rates(gene: Patterns, back: Integers) -> tuple[Reals, float]:
    """Each pattern's rate, with a mean of 1, and the mean length of a branch.

    Changes are Poisson and rates are gamma, with the shape from their variance. A rate is its posterior mean.
    """
    length, changes, expected = count_changes(gene, back)
    weights, rows = gene.weights, len(gene.codes)
    scale = (weights @ changes + 1) / (weights @ expected + 1)
    expected *= scale
    excess = weights @ ((changes - expected) ** 2 - expected)
    shape = np.clip(weights @ expected**2 / max(float(excess), 1e-9), GAMMA_SHAPES[0], GAMMA_SHAPES[-1])
    rates = (changes + shape) / (expected + shape)
    rates *= np.exp(HIDDEN * np.minimum(rates * (length * scale / rows), DENSEST))
    mean = weights @ rates / weights.sum()
    return rates / mean, length * scale * mean / (2 * rows - 3)
