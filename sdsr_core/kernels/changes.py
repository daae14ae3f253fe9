"""Where the changes fall in one most parsimonious history of a gene (Fitch 1971), for sixteen patterns at a time."""

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.jit import helper, kernel
from sdsr_core.kernels.likelihood import Floats
from sdsr_core.kernels.simd import WIDE, Vector, load_wide, splat_wide, store, to_float, total
from sdsr_core.kernels.topology import Integers, turn

#: The set of an unknown residue. Its highest bit is no state's, so it is left only above subtrees without data.
NO_DATA = 30
ANYTHING = 2 ** (NO_DATA + 1) - 1
#: Added to an edge's changes, so that a gene without any still has a length.
PRIOR_CHANGES = 0.25


@helper
def _or_else(wanted: Vector, instead: Vector) -> tuple[Vector, Vector]:
    """In each lane the first set, or the second if that is empty; and whether it was."""
    empty = (wanted - 1) >> 31
    return wanted | (instead & ((empty - 1) ^ -1)), empty


@kernel
def trace_changes(sets: NDArray[np.uint32], back: Integers, edges: Integers, weights: Floats, tallies: Floats) -> float:
    """Given the leaves' rows of `sets` [node, pattern], with a bit for each state, and the `edges` of `list_edges`.

    An edge's length is its changes for each site that is known beyond it. To `tallies` [2, pattern] are added each
    pattern's changes, and the lengths of the edges beyond which it is known. Return the length of the tree.
    """
    size, first_inner = sets.shape[1], 3 * (len(sets) // 2 + 1)
    for index in range(len(edges) - 1, -1, -1):
        half = edges[index]
        if half >= first_inner:
            left, right = back[turn(half)] // 3 * size, back[turn(turn(half))] // 3 * size
            for at in range(0, size, WIDE):
                a, b = load_wide(sets, left + at), load_wide(sets, right + at)
                store(sets, half // 3 * size + at, _or_else(a & b, a | b)[0])
    tree_length = 0.0
    for index in range(len(edges)):
        half = edges[index]
        own, above = half // 3 * size, back[half] // 3 * size
        changes = sites = splat_wide(np.float32(0))
        for at in range(0, size, WIDE):
            allowed, weight = load_wide(sets, own + at), load_wide(weights, at)
            states, changed = _or_else(allowed & load_wide(sets, above + at), allowed)
            lowest = states & ((states - 1) ^ -1)
            store(sets, own + at, lowest | (allowed & (1 << NO_DATA)))
            store(tallies, at, load_wide(tallies, at) + to_float(changed))
            changes += to_float(changed) * weight
            sites += to_float((allowed >> NO_DATA) ^ 1) * weight
        length = (total(changes) + PRIOR_CHANGES) / (total(sites) + 1)
        tree_length += length
        for at in range(0, size, WIDE):
            known = to_float((load_wide(sets, own + at) >> NO_DATA) ^ 1)
            store(tallies, size + at, load_wide(tallies, size + at) + known * length)
    return tree_length
