"""Felsenstein's pruning and branch-length fitting, for any number of genes that share a tree and its lengths.

A gene's partial likelihoods are ``[block, state, lane]``, with a site pattern in each lane and one rate in each
block. A group of `mix` consecutive blocks holds the same patterns, and their likelihoods are averaged: 4 for gamma
rates, 1 for a rate per site.

Each node has a slot for each gene. Only where the gene has rows on both sides is anything computed or stored. With
rows on one side, the slot points to that side's partials and adds up the length between; with none, it is empty.

Transition matrices are interpolated in a table over `GRID`. A block's rate shifts the row in that table.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.elementary import LN2, log
from sdsr_core.kernels.jit import helper, kernel
from sdsr_core.kernels.simd import (
    WIDE,
    bits_of,
    dot,
    from_bits,
    load_many,
    load_wide,
    maximum,
    products,
    splat_wide,
    store,
    store_many,
    times,
    to_double,
    to_float,
    total,
)
from sdsr_core.kernels.topology import Integers

Floats = NDArray[np.float32]
States = tuple[int, ...]

#: Steps of the grid in each doubling. Interpolation is then good to 7 in 10,000, and far better on short branches.
OCTAVE = 8
SHORTEST, LONGEST = 2.0**-17, 8.0
GRID = SHORTEST * 2 ** (np.arange(20 * OCTAVE + 2) / OCTAVE)
_INVERSE_GRID = 1 / GRID
#: Keeps products of partial likelihoods clear of denormal numbers, which are slow.
NEGLIGIBLE = 1e-12
TINY = 1e-35
#: A step of the fit by less than this factor leaves a far smaller error.
CLOSE_ENOUGH = 1.42
#: Rows of a matrix that are multiplied at a time. Their sums hide the latency of fused multiply-adds, and still fit
#: the registers of AVX2. It must divide the 20 states of a protein.
BAND = 5
NOWHERE = -1
#: How to `join`: for brief use; to keep, and so rescaled; or computed even if only one side has rows.
BRIEFLY, RESCALED, COMPUTED = range(3)

GENE = np.dtype(
    [
        ("active", np.int64),  # whether the work at hand concerns this gene
        ("states", np.int64),
        ("mix", np.int64),
        ("groups", np.int64),
        # Where its arrays begin in `Sites.numbers`:
        ("weights", np.int64),  # [pattern]: how often it occurs
        ("exponents", np.int64),  # [pattern]: the powers of two by which it was scaled
        ("projection", np.int64),  # [eigenvalue, state]: eigenvectors times frequencies; row 0 is the frequencies
        ("transitions", np.int64),  # [row, from, to]
        ("growth", np.int64),  # [row, 4, eigenvalue]: expm1(eigenvalue × time), its two derivatives, and padding
        ("ones", np.int64),  # the partials of no data
        ("spectrum", np.int64),  # scratch of the same size
        ("matrices", np.int64),  # scratch for two rows of a table
        # And in `Sites.indices`:
        ("shifts", np.int64),  # [block]: its rate, as a number of rows
        ("spare", np.int64),  # the top of a stack of places for partials that no slot owns
        ("rate", np.float64),
        # Of the branch that was last fitted:
        ("beyond", np.float64),  # the length that the gene's own branch has besides; negative if it has no such branch
        ("slope", np.float64),  # its part in the derivative by the log of the rate
        ("bend", np.float64),  # and in the second, negated
    ]
)
SLOT = np.dtype([("partials", np.int64), ("owned", np.int64), ("length", np.float64)])


class Sites(NamedTuple):
    """The lengths of `states` and `other_states` tell the compiler the sizes of the alphabets, which may be alike."""

    states: States
    other_states: States
    genes: NDArray[Any]  # of GENE
    slots: NDArray[Any]  # of SLOT: [slot, gene]
    numbers: Floats
    indices: Integers


@helper
def _locate(time: float) -> tuple[int, np.float32]:
    """The row of the grid below a time, and the share of the way to the next."""
    if time <= SHORTEST:
        return 0, np.float32(0)
    row = int(math.log(min(time, LONGEST) / SHORTEST) * (OCTAVE / LN2))
    return row, np.float32((min(time, LONGEST) * _INVERSE_GRID[np.uint64(row)] - 1) * (1 / (2 ** (1 / OCTAVE) - 1)))


@helper
def _interpolate(numbers: Floats, into: int, at: int, width: int, share: np.float32) -> None:
    for block in range(width // WIDE):
        low = load_wide(numbers, at + block * WIDE)
        store(numbers, into + block * WIDE, (load_wide(numbers, at + width + block * WIDE) - low) * share + low)


@helper
def _join_gene(
    states: States,
    gene: Any,
    numbers: Floats,
    indices: Integers,
    places: tuple[int, int, int],
    lengths: tuple[float, float],
    rescale: bool,
) -> None:
    """into = P(left length) left × P(right length) right. A length of 0 costs no matrix.

    It cannot work in place: each band is stored before the next reads both sides again.
    """
    (into, left, right), (left_length, right_length) = places, lengths
    size, square = len(states) * WIDE, len(states) * len(states)
    matrix, table, shifts, exponents, mix = gene.matrices, gene.transitions, gene.shifts, gene.exponents, gene.mix
    left_row, left_share = _locate(left_length * gene.rate)
    right_row, right_share = _locate(right_length * gene.rate)
    band, ready = states[:BAND], NOWHERE
    for group in range(gene.groups):
        largest = splat_wide(np.float32(TINY))
        for block in range(group * mix, group * mix + mix):
            shift = indices[np.uint64(shifts + block)]
            if shift != ready:
                if left_length:
                    _interpolate(numbers, matrix, table + (left_row + shift) * square, square, left_share)
                if right_length:
                    _interpolate(numbers, matrix + square, table + (right_row + shift) * square, square, right_share)
                ready = shift
            for state in range(0, len(states), len(band)):
                rows, at = matrix + state * len(states), block * size
                if left_length:
                    a = times(numbers, rows, load_many(numbers, left + at, states), band)
                else:
                    a = load_many(numbers, left + at + state * WIDE, band)
                if right_length:
                    b = times(numbers, rows + square, load_many(numbers, right + at, states), band)
                else:
                    b = load_many(numbers, right + at + state * WIDE, band)
                largest = maximum(largest, store_many(numbers, into + at + state * WIDE, products(a, b)))
        if rescale:
            # By a power of two, so that each pattern's largest number is near 1.
            power = bits_of(largest) >> 23
            factor = from_bits(((power ^ 255) - 1) << 23)
            at = exponents + group * WIDE
            store(numbers, at, load_wide(numbers, at) + to_float(power - 127))
            for block in range(group * mix, group * mix + mix):
                for state in range(len(states)):
                    at = into + block * size + state * WIDE
                    store(numbers, at, load_wide(numbers, at) * factor + NEGLIGIBLE)


@helper
def _or_ones(gene: Any, partials: int) -> int:
    return partials if partials >= 0 else gene.ones


@helper
def join(sites: Sites, into: int, left: int, left_length: float, right: int, right_length: float, manner: int) -> None:
    """Fill a slot from those of two neighbours. With `right` as `NOWHERE`, it is `left` at the end of its branch."""
    states, other_states, genes, slots, numbers, indices = sites
    for index in range(len(genes)):
        gene = genes[index]
        if not gene.active:
            continue
        slot, one, other = slots[into, index], slots[left, index], slots[right, index]
        lengths = (one.length + left_length, other.length + right_length)
        if (one.partials >= 0) + (other.partials >= 0) < (1 if manner == COMPUTED else 2):
            if slot.owned >= 0:
                gene.spare += 1
                indices[gene.spare], slot.owned = slot.owned, NOWHERE
            slot.partials = max(one.partials, other.partials)
            slot.length = lengths[1] if one.partials < 0 else lengths[0]
            continue
        if slot.owned < 0:
            slot.owned = indices[gene.spare]
            gene.spare -= 1
        slot.partials, slot.length = slot.owned, 0.0
        places = (slot.owned, _or_ones(gene, one.partials), _or_ones(gene, other.partials))
        if gene.states == len(states):
            _join_gene(states, gene, numbers, indices, places, lengths, manner == RESCALED)
        else:
            _join_gene(other_states, gene, numbers, indices, places, lengths, manner == RESCALED)


@helper
def choose_genes(sites: Sites, a: int, b: int, c: int, d: int) -> None:
    """Work on the genes that have rows in two of four slots. No change between these concerns the others."""
    genes, slots = sites.genes, sites.slots
    for index in range(len(genes)):
        present = 0
        for slot in (a, b, c, d):
            present += slots[slot, index].partials >= 0
        genes[index].active = present > 1


@helper
def _project(states: States, gene: Any, numbers: Floats, left: int, right: int) -> None:
    """Split the likelihood across a branch into a term for each eigenvalue."""
    size, band, projection, spectrum = len(states) * WIDE, states[:BAND], gene.projection, gene.spectrum
    for block in range(gene.groups * gene.mix):
        a, b, at = left + block * size, right + block * size, spectrum + block * size
        # Term 0 is the likelihood at length 0. Adding changes to it stays exact on short branches in float32.
        together = dot(numbers, projection, products(load_many(numbers, a, states), load_many(numbers, b, states)))
        for term in range(0, len(states), len(band)):
            rows, into = projection + term * len(states), at + term * WIDE
            # One side at a time, as both do not fit the registers.
            store_many(numbers, into, times(numbers, rows, load_many(numbers, a, states), band))
            other = times(numbers, rows, load_many(numbers, b, states), band)
            store_many(numbers, into, products(load_many(numbers, into, band), other))
        store(numbers, at, together)


@helper
def _evaluate(states: States, gene: Any, numbers: Floats, indices: Integers, length: float, score: bool) -> float:
    """From the spectrum: the gene's slope and bend at a length; or its score, which spoils the spectrum."""
    count, matrix, spectrum, mix = len(states), gene.matrices, gene.spectrum, gene.mix
    shifts, growth, weights = gene.shifts, gene.growth, gene.weights
    row, share = _locate(length * gene.rate)
    slopes = bends = zero = splat_wide(np.float32(0))
    likelihood, ready = splat_wide(0.0), NOWHERE
    for group in range(gene.groups):
        value = first = second = zero
        for block in range(group * mix, group * mix + mix):
            shift = indices[np.uint64(shifts + block)]
            if shift != ready:
                _interpolate(numbers, matrix, growth + (row + shift) * 4 * count, 4 * count, share)
                ready = shift
            terms = load_many(numbers, spectrum + block * count * WIDE, states)
            value += dot(numbers, matrix, terms)
            first += dot(numbers, matrix + count, terms)
            second += dot(numbers, matrix + 2 * count, terms)
        value, weight = maximum(value, TINY), load_wide(numbers, weights + group * WIDE)
        if score:
            value = log(value)
            # Left behind for callers that want each pattern's share.
            store(numbers, spectrum + group * WIDE, value)
            likelihood += to_double(value * weight)
        else:
            inverse = (zero + 1.0) / value
            first *= inverse
            slopes += first * weight
            bends += (first * first - second * inverse) * weight
    gene.slope, gene.bend = total(slopes), total(bends)
    return total(likelihood)  # type: ignore[no-any-return]


@helper
def fit_branch(sites: Sites, left: int, right: int, length: float, steps: int, score: bool) -> tuple[float, float]:
    """Improve the length of the branch between two slots. If asked, also give the log-likelihood, less scaling."""
    states, other_states, genes, slots, numbers, indices = sites
    for index in range(len(genes)):
        gene, one, other = genes[index], slots[left, index], slots[right, index]
        gene.beyond = one.length + other.length if min(one.partials, other.partials) >= 0 else -1.0
        gene.slope = gene.bend = 0.0
        if gene.active and (score or gene.beyond >= 0):
            a, b = _or_ones(gene, one.partials), _or_ones(gene, other.partials)
            if gene.states == len(states):
                _project(states, gene, numbers, a, b)
            else:
                _project(other_states, gene, numbers, a, b)

    likelihood = 0.0
    while steps or score:
        slope = bend = 0.0
        for index in range(len(genes)):
            gene = genes[index]
            if not gene.active or (steps and gene.beyond < 0):
                continue
            whole = length + gene.beyond if gene.beyond >= 0 else SHORTEST
            if gene.states == len(states):
                likelihood += _evaluate(states, gene, numbers, indices, whole, not steps)
            else:
                likelihood += _evaluate(other_states, gene, numbers, indices, whole, not steps)
            share = length / whole
            gene.slope, gene.bend = gene.slope * share, gene.bend * share
            slope, bend = slope + gene.slope, bend + gene.bend * share
        if not steps:
            break
        # The log-likelihood is close to k log(t) - c t. Step to the top of the curve of that form. Far below the
        # top that step would be endless, so it gives way to one that is twice Newton's.
        if bend <= 0:
            factor = 4.0 if slope > 0 else 0.25 if slope < 0 else 1.0
        elif slope < 0.5 * bend:
            factor = bend / (bend - slope)
        else:
            factor = min(1 + 2 * slope / bend, 256.0)
        before, length = length, min(max(length * factor, SHORTEST), LONGEST)
        is_done = length == SHORTEST or before / CLOSE_ENOUGH < length < before * CLOSE_ENOUGH
        steps = 0 if is_done else steps - 1
    return length, likelihood


@helper
def attachment(sites: Sites, place: int, mover: int) -> float:
    """The log-likelihood of the mover's data given the rest, if it joins at `place`. The scaling there cancels."""
    _, _, genes, slots, numbers, _ = sites
    likelihood = splat_wide(0.0)
    for index in range(len(genes)):
        gene = genes[index]
        if not gene.active:
            continue
        rest, own, at = slots[place, index].partials, slots[mover, index].partials, 0
        for group in range(gene.groups):
            with_it = without = splat_wide(np.float32(TINY))
            for _ in range(gene.mix):
                for state in range(gene.projection, gene.projection + gene.states):
                    weighted = load_wide(numbers, rest + at) * numbers[np.uint64(state)]
                    without += weighted
                    with_it += weighted * load_wide(numbers, own + at)
                    at += WIDE
            weight = load_wide(numbers, gene.weights + group * WIDE)
            likelihood += to_double(log(maximum(with_it / without, TINY)) * weight)
    return total(likelihood)  # type: ignore[no-any-return]


@kernel
def fill_leaves(partials: Floats, masks: NDArray[np.uint32], states: int, mix: int) -> None:
    """Set the leaves' partial likelihoods from the bit masks of their allowed states."""
    at = 0
    for group in range(0, masks.size, WIDE):
        for _ in range(mix):
            for state in range(states):
                store(partials, at, to_float((load_wide(masks, group) >> state) & 1))
                at += WIDE
