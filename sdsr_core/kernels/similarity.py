"""Similarities of all pairs of species, summed over genes.

A gene is held as bit planes, ``[block of 8 species, word of 64 sites, plane, species in block]``. Plane 0 marks
the known sites, and the others spell the state in binary. `planes` holds several genes end to end.

Both kernels fill the rows `first` to `last` of the lower triangle, and a little beyond the diagonal.
Each gene adds ``exp(-4 d)`` for the distance d in substitutions per site, which for DNA is the determinant of
the paper. It is weighted by the share of the gene's sites that are known in both species.
"""

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.elementary import exp, log
from sdsr_core.kernels.jit import helper, kernel
from sdsr_core.kernels.simd import LANES, Vector, load, maximum, popcount, splat, store, to_float

Words = NDArray[np.uint64]
Integers = NDArray[np.int64]
Floats = NDArray[np.float32]

#: The least similarity, that of saturated pairs. It keeps the graph connected.
FLOOR = 1e-8
#: Added to each state's count of matches, so that a missing state leaves the determinant positive.
PSEUDOCOUNT = 0.5


@helper
def _add(sums: Floats, weights: Floats, at: int, similarity: Vector, weight: Vector) -> None:
    store(sums, at, load(sums, at) + maximum(similarity, FLOOR) * weight)
    store(weights, at, load(weights, at) + weight)


@helper
def _unlike(planes: Words, theirs: int, mine: int, bits: tuple[int, ...]) -> Vector:
    unlike = splat(np.uint64(0))
    for plane in range(LANES, (len(bits) + 1) * LANES, LANES):
        unlike |= load(planes, theirs + plane) ^ planes[np.uint64(mine + plane)]
    return unlike


@kernel
def add_mismatch_similarity(
    planes: Words,
    starts: Integers,
    sites: Integers,
    bits: tuple[int, ...],
    states: int,
    shape: float,
    gapless: NDArray[np.bool_],
    first: int,
    last: int,
    sums: Floats,
    weights: Floats,
    counts: Floats,
) -> None:
    """Jukes-Cantor distances; with gamma-distributed rates if `shape` is positive.

    `gapless` is genes × species. `counts` (two vectors a row) is scratch.
    """
    saturation = 1 - 1 / states
    word_size = (len(bits) + 1) * LANES
    for block in range((last + LANES - 1) // LANES):
        for gene in range(len(sites)):
            size = (sites[gene] + 63) // 64 * word_size
            theirs = starts[gene] + block * size
            per_site = 1 / sites[gene]
            their_sites = splat(np.uint64(0))
            for word in range(0, size, word_size):
                their_sites += popcount(load(planes, theirs + word))
            for row in range(max(first, block * LANES), last):
                mine = starts[gene] + row // LANES * size + row % LANES
                shared = different = splat(np.uint64(0))
                # Most CPUs count bits slowly, and a row without gaps needs half as many counts.
                if gapless[gene, row]:
                    shared = their_sites
                    for word in range(0, size, word_size):
                        known = load(planes, theirs + word)
                        different += popcount(_unlike(planes, theirs + word, mine + word, bits) & known)
                else:
                    for word in range(0, size, word_size):
                        known = load(planes, theirs + word) & planes[np.uint64(mine + word)]
                        shared += popcount(known)
                        different += popcount(_unlike(planes, theirs + word, mine + word, bits) & known)
                store(counts, (row - first) * 2 * LANES, to_float(shared))
                store(counts, (row - first) * 2 * LANES + LANES, to_float(different))
            # In a loop of its own, one row's division does not hold up the next row's counting.
            for row in range(max(first, block * LANES), last):
                count = load(counts, (row - first) * 2 * LANES)
                left = maximum(
                    load(counts, (row - first) * 2 * LANES + LANES) / maximum(count, 1.0) * (-1 / saturation) + 1.0,
                    1e-6,
                )
                if shape > 0:
                    similarity = exp((exp(log(left) * (-1 / shape)) - 1.0) * (-4 * saturation * shape))
                elif states == 4:
                    similarity = left * left * left
                else:
                    similarity = exp(log(left) * (4 * saturation))
                at = (row - first) * sums.shape[1] + block * LANES
                _add(sums, weights, at, similarity, count * per_site)


@kernel
def add_logdet_similarity(
    planes: Words,
    starts: Integers,
    sites: Integers,
    bits: tuple[int, ...],
    states: int,
    first: int,
    last: int,
    sums: Floats,
    weights: Floats,
    marks: Words,
    joint: Floats,
) -> None:
    """Paralinear distances. `marks` (2 × states vectors) and `joint` (states² vectors) are scratch."""
    word_size = (len(bits) + 1) * LANES
    line = states * LANES
    nothing = splat(np.float32(0))
    for block in range((last + LANES - 1) // LANES):
        for gene in range(len(sites)):
            size = (sites[gene] + 63) // 64 * word_size
            theirs = starts[gene] + block * size
            for row in range(max(first, block * LANES), last):
                mine = starts[gene] + row // LANES * size + row % LANES
                for cell in range(states * states):
                    store(joint, cell * LANES, nothing + (PSEUDOCOUNT if cell % (states + 1) == 0 else 0.0))
                for word in range(0, size, word_size):
                    for state in range(states):
                        their_sites = load(planes, theirs + word)
                        my_sites = splat(planes[mine + word])
                        for bit in range(len(bits)):
                            flip = (state >> bit & 1) - 1
                            their_sites = their_sites & (load(planes, theirs + word + (bit + 1) * LANES) ^ flip)
                            my_sites = my_sites & (splat(planes[mine + word + (bit + 1) * LANES]) ^ flip)
                        store(marks, state * LANES, their_sites)
                        store(marks, line + state * LANES, my_sites)
                    for a in range(states):
                        for b in range(0, line, LANES):
                            both = popcount(load(marks, line + a * LANES) & load(marks, b))
                            store(joint, a * line + b, load(joint, a * line + b) + to_float(both))
                count = nothing - states * PSEUDOCOUNT
                log_determinant = nothing
                for a in range(states):
                    across = down = nothing
                    for b in range(states):
                        across += load(joint, a * line + b * LANES)
                        down += load(joint, b * line + a * LANES)
                    count += across
                    log_determinant -= log(across * down) * 0.5
                # Elimination without pivoting. A pivot that is not positive means saturation.
                for a in range(states):
                    pivot = load(joint, a * line + a * LANES)
                    healthy = maximum(maximum(pivot * -1e6, -1.0) * -1.0, 0.0)
                    log_determinant += log(maximum(pivot, 1e-30)) + (healthy - 1.0) * 100.0
                    for b in range(a + 1, states):
                        factor = load(joint, b * line + a * LANES) * healthy / maximum(pivot, 1e-6)
                        for c in range((a + 1) * LANES, line, LANES):
                            store(
                                joint,
                                b * line + c,
                                load(joint, b * line + c) - factor * load(joint, a * line + c),
                            )
                at = (row - first) * sums.shape[1] + block * LANES
                _add(sums, weights, at, exp(log_determinant * (4 / states)), count * (1 / sites[gene]))
