"""Protein columns with few residues, held in four states.

A step of the likelihood costs the square of the states. Which amino acids a column has matters little if it has
only two, or if all but one stand alone: the column then supports one split or none, and its own rate says how firmly.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sdsr_core.inference.likelihood.model import Model
from sdsr_core.inference.likelihood.patterns import Patterns
from sdsr_core.kernels.columns import CODES, code_counts
from sdsr_core.model.alphabet import STATE_OF, UNKNOWN

_STATES = 4
_EQUAL_RATES = Model.of(np.ones((_STATES, _STATES)), np.full(_STATES, 1 / _STATES))


def in_four_states(gene: Patterns) -> tuple[Patterns, NDArray[np.bool_]]:
    """A protein with each pattern's residues numbered like bases, and which patterns may be read from that."""
    counts = code_counts(gene.codes)
    counts[:, UNKNOWN] = 0
    ranks = np.cumsum(counts > 0, axis=1)
    residues, shared = ranks[:, -1], np.count_nonzero(counts > 1, axis=1)
    simple = (residues <= 2) | ((residues <= _STATES) & (shared <= 1))
    simple &= ~counts[:, STATE_OF["protein"] < 0].any(axis=1)
    bases = ((1 << np.minimum(ranks, _STATES)) >> 1).astype(np.uint8)
    cells = gene.codes + np.arange(0, counts.size, CODES)
    return replace(gene, kind="dna", model=_EQUAL_RATES, codes=bases.take(cells)), simple
