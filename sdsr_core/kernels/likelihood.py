"""Felsenstein's pruning and branch-length fitting, for eight site patterns at a time.

Partial likelihoods are ``[slot, block, state]`` vectors. Each block has one rate. A group of `mix` consecutive
blocks holds the same patterns, and their likelihoods are averaged: 4 for gamma rates, 1 for a rate per site.

A branch length is an index into `GRID`, so that a transition matrix is looked up and never computed:
row ``offsets[block] + length`` of `transitions`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.elementary import LN2, log
from sdsr_core.kernels.jit import helper, kernel
from sdsr_core.kernels.simd import (
    LANES,
    bits_of,
    dot,
    from_bits,
    load,
    load_many,
    maximum,
    splat,
    store,
    to_double,
    to_float,
    total,
)
from sdsr_core.kernels.topology import Integers, face_edge, turn

Floats = NDArray[np.float32]

OCTAVE = 16
SHORTEST = 2.0**-17
LONGEST_INDEX = 20 * OCTAVE
GRID = SHORTEST * 2 ** (np.arange(LONGEST_INDEX + 1) / OCTAVE)
# Keeps products of partial likelihoods clear of denormal numbers, which are slow.
NEGLIGIBLE = 1e-12
TINY = 1e-35
#: A step of the fit that is this small leaves a far smaller error.
CLOSE_ENOUGH = OCTAVE // 2


class Sites(NamedTuple):
    """A gene's patterns and model. The length of `states` tells the compiler the size of the alphabet."""

    states: tuple[int, ...]
    mix: int
    partials: Floats
    weights: Floats  # how often each pattern occurs
    offsets: Integers
    transitions: Floats  # [row, from, to]
    growth: Floats  # [row, 3, eigenvalue]: expm1(eigenvalue × time), and its two derivatives by log time
    projection: Floats  # the eigenvectors times the frequencies; row 0 is the frequencies
    spectrum: Floats  # scratch, the size of one slot
    exponents: Floats  # the powers of two by which `join` has scaled each pattern


@helper
def grid_index(length: float) -> int:
    index = int(math.log(max(length, SHORTEST) / SHORTEST) * (OCTAVE / LN2) + 0.5)
    return min(index, LONGEST_INDEX)


@helper
def join(sites: Sites, into: int, left: int, left_length: int, right: int, right_length: int, rescale: bool) -> None:
    """The partial likelihoods of a node, from those of two neighbours."""
    states, mix, partials, _, offsets, transitions, _, _, _, exponents = sites
    count, size = len(states), partials.shape[1]
    for group in range(len(exponents) // LANES):
        largest = splat(np.float32(TINY))
        for block in range(group * mix, group * mix + mix):
            at = block * count * LANES
            a, b = (
                load_many(partials, left * size + at, states),
                load_many(partials, right * size + at, states),
            )
            row = offsets[np.uint64(block)]
            for state in range(count):
                product = dot(transitions, ((row + left_length) * count + state) * count, a) * dot(
                    transitions, ((row + right_length) * count + state) * count, b
                )
                store(partials, into * size + at + state * LANES, product)
                largest = maximum(largest, product)
        if rescale:
            power = bits_of(largest) >> 23
            factor = from_bits(((power ^ 255) - 1) << 23)
            store(exponents, group * LANES, load(exponents, group * LANES) + to_float(power - 127))
            for block in range(group * mix, group * mix + mix):
                for state in range(count):
                    at = into * size + (block * count + state) * LANES
                    store(partials, at, load(partials, at) * factor + NEGLIGIBLE)


@helper
def fit_branch(sites: Sites, left: int, right: int, length: int, steps: int) -> int:
    """Improve the length of the branch between two slots, and leave `sites.spectrum` ready for `score_branch`."""
    states, mix, partials, weights, offsets, _, growth, projection, spectrum, _ = sites
    count, size = len(states), partials.shape[1]
    zero = splat(np.float32(0))
    for at in range(0, size, count * LANES):
        a, b = load_many(partials, left * size + at, states), load_many(partials, right * size + at, states)
        # Row 0 is the likelihood at length 0. Adding changes to it stays exact on short branches in float32.
        together = zero
        for state in range(count):
            same = load(partials, left * size + at + state * LANES) * load(partials, right * size + at + state * LANES)
            together += same * projection[state]
        store(spectrum, at, together)
        for k in range(1, count):
            store(spectrum, at + k * LANES, dot(projection, k * count, a) * dot(projection, k * count, b))

    for _ in range(steps):
        slopes = bends = zero
        for group in range(len(weights) // LANES):
            value = first = second = zero
            for block in range(group * mix, group * mix + mix):
                terms = load_many(spectrum, block * count * LANES, states)
                row = (offsets[np.uint64(block)] + length) * 3 * count
                value += dot(growth, row, terms)
                first += dot(growth, row + count, terms)
                second += dot(growth, row + 2 * count, terms)
            inverse = (zero + 1.0) / maximum(value, TINY)
            first *= inverse
            weight = load(weights, group * LANES)
            slopes += first * weight
            bends += (first * first - second * inverse) * weight
        # The log-likelihood is close to k log(t) - c t. Step to the top of the curve of that form.
        slope, bend = float(total(slopes)), float(total(bends))
        if bend <= 0:
            factor = 4.0 if slope > 0 else 0.25
        elif slope < 0.5 * bend:
            factor = bend / (bend - slope)
        else:
            factor = min(1 + 2 * slope / bend, 256.0)
        before, length = length, grid_index(GRID[length] * factor)
        if abs(length - before) <= CLOSE_ENOUGH:
            break
    return length


@helper
def score_branch(sites: Sites, length: int) -> float:
    """The log-likelihood, less scaling, at a length of the branch that was just fitted. It spoils the spectrum."""
    states, mix, _, weights, offsets, _, growth, _, spectrum, _ = sites
    count = len(states)
    likelihood = splat(0.0)
    for group in range(len(weights) // LANES):
        value = splat(np.float32(0))
        for block in range(group * mix, group * mix + mix):
            terms = load_many(spectrum, block * count * LANES, states)
            value += dot(growth, (offsets[np.uint64(block)] + length) * 3 * count, terms)
        value = log(maximum(value, TINY))
        # Left behind for callers that want each pattern's share.
        store(spectrum, group * LANES, value)
        likelihood += to_double(value * load(weights, group * LANES))
    return total(likelihood)  # type: ignore[no-any-return]


@helper
def focus(sites: Sites, back: Integers, facing: Integers, lengths: Integers, stale: Integers, half: int) -> None:
    """Make all partial likelihoods face the edge of `half`."""
    for index in range(face_edge(back, facing, stale, half) - 1, -1, -1):
        left, right = back[turn(stale[index])], back[turn(turn(stale[index]))]
        join(sites, stale[index] // 3, left // 3, lengths[left], right // 3, lengths[right], True)


@kernel
def fill_leaves(partials: Floats, masks: NDArray[np.uint32], states: int, mix: int) -> None:
    """Set the leaves' partial likelihoods from the bit masks of their allowed states."""
    at = 0
    for group in range(0, masks.size, LANES):
        for _ in range(mix):
            for state in range(states):
                store(partials, at, to_float((load(masks, group) >> state) & 1))
                at += LANES
