"""Likelihood hill climbing on a gene tree: branch lengths, interchanges (NNI) and regrafting (SPR)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.elementary import log
from sdsr_core.kernels.jit import helper, kernel
from sdsr_core.kernels.likelihood import GRID, OCTAVE, TINY, Sites, fit_branch, focus, grid_index, join, score_branch
from sdsr_core.kernels.simd import LANES, load, maximum, splat, to_double, total
from sdsr_core.kernels.topology import Integers, link, turn

# Scratch slots, counted from the first slot after the nodes' own. The walk of a regraft takes one per step.
UNKNOWN, NEAR, FAR, STAR, MOVER, BEST, WALK = range(7)
RADIUS = 12
SCRATCH_SLOTS = WALK + RADIUS

#: A gain in log-likelihood that is more than rounding.
GAIN = 0.02
#: An interchange that loses more than this with its outer branches held fixed is not looked at again.
HOPELESS = 5.0
#: A regraft's walk turns back where the log-likelihood has fallen by this much.
TOO_FAR = 12.0
#: A branch this far below the length of one substitution has collapsed.
COLLAPSED = 3 * OCTAVE
FIT_STEPS = 6


class Shape(NamedTuple):
    """The tree of `sdsr_core.kernels.topology`, with values for each half-edge."""

    leaves: int
    back: Integers
    facing: Integers
    lengths: Integers
    supports: NDArray[np.float64]
    unsettled: Integers  # for each node: sweeps left in which to visit it
    stack: Integers


@helper
def _fit_star(sites: Sites, spare: int, a: int, b: int, c: int, la: int, lb: int, lc: int) -> tuple[int, int, int]:
    """Fit the three branches of a node in turn."""
    for _ in range(3):
        join(sites, spare, b, lb, c, lc, False)
        la = fit_branch(sites, a, spare, la, FIT_STEPS)
        a, b, c, la, lb, lc = b, c, a, lb, lc, la
    return la, lb, lc


@helper
def _connect(back: Integers, lengths: Integers, unsettled: Integers, one: int, other: int, length: int) -> None:
    link(back, one, other)
    lengths[one] = lengths[other] = length
    unsettled[one // 3] = unsettled[other // 3] = 2


@kernel
def pattern_likelihoods(sites: Sites, shape: Shape) -> None:
    """Leave each pattern's log-likelihood in `sites.spectrum`, and its scaling in `sites.exponents`."""
    focus(sites, shape.back, shape.facing, shape.lengths, shape.stack, 0)
    fit_branch(sites, 0, shape.back[0] // 3, shape.lengths[0], 0)
    score_branch(sites, shape.lengths[0])


@kernel
def sweep(sites: Sites, shape: Shape, edges: Integers, interchange: bool, short: int, passes: int) -> int:
    """Fit the unsettled edges; if asked, try their interchanges and note their support. Count the changes.

    The support is the approximate Bayes probability of the best of the three arrangements, rescaled to run
    from 0 to 1. `short` is the length of about one substitution.
    """
    leaves, back, facing, lengths, supports, unsettled, stack = shape
    scratch = 2 * leaves - 2
    near, far = scratch + NEAR, scratch + FAR
    changes = 0
    for index in range(len(edges)):
        here = edges[index]
        there = back[here]
        if unsettled[here // 3] <= 0 and unsettled[there // 3] <= 0:
            continue
        focus(sites, back, facing, lengths, stack, here)
        if not interchange or min(here, there) < 3 * leaves:
            lengths[here] = lengths[there] = fit_branch(sites, here // 3, there // 3, lengths[here], FIT_STEPS)
            continue
        a, b, c, d = back[turn(here)], back[turn(turn(here))], back[turn(there)], back[turn(turn(there))]
        best, odds = -math.inf, 0.0
        chosen = (b, c, d, lengths[a], lengths[b], lengths[c], lengths[d], lengths[here])
        for arrangement in range(3):
            la, lb, lc, ld = lengths[a], lengths[b], lengths[c], lengths[d]
            join(sites, near, a // 3, la, b // 3, lb, False)
            join(sites, far, c // 3, lc, d // 3, ld, False)
            middle = fit_branch(sites, near, far, short if arrangement else lengths[here], FIT_STEPS)
            likelihood = score_branch(sites, middle)
            # An alternative whose branch shrinks to nothing is a polytomy, which the present tree can also be.
            promising = arrangement and middle > short - COLLAPSED
            if likelihood > best - HOPELESS * passes and (promising or passes > 1):
                for _ in range(passes):
                    la, lb, middle = _fit_star(sites, scratch + STAR, a // 3, b // 3, far, la, lb, middle)
                    join(sites, near, a // 3, la, b // 3, lb, False)
                    lc, ld, middle = _fit_star(sites, scratch + STAR, c // 3, d // 3, near, lc, ld, middle)
                    join(sites, far, c // 3, lc, d // 3, ld, False)
                likelihood = score_branch(sites, middle)
            if likelihood > best + GAIN:
                odds = odds * math.exp(best - likelihood) + 1
                best, chosen = likelihood, (b, c, d, la, lb, lc, ld, middle)
            else:
                odds += math.exp(likelihood - best)
            b, c, d = c, d, b
        if chosen[0] != b:
            changes += 1
            _connect(back, lengths, unsettled, turn(here), a, chosen[3])
            _connect(back, lengths, unsettled, turn(turn(here)), chosen[0], chosen[4])
            _connect(back, lengths, unsettled, turn(there), chosen[1], chosen[5])
            _connect(back, lengths, unsettled, turn(turn(there)), chosen[2], chosen[6])
        else:
            for side, end in enumerate((a, b, c, d)):
                lengths[end] = lengths[back[end]] = chosen[3 + side]
        lengths[here] = lengths[there] = chosen[7]
        supports[here] = supports[there] = max(1.5 / odds - 0.5, 0.0)
        facing[here // 3] = facing[there // 3] = -1
    return changes


@helper
def _attachment(sites: Sites, place: int, mover: int) -> float:
    """The log-likelihood of the mover's data given the rest. Scaling of `place` cancels in the ratio."""
    states, mix, partials, weights, _, _, _, frequencies, _, _ = sites
    size = partials.shape[1]
    likelihood = splat(0.0)
    for group in range(len(weights) // LANES):
        with_it = without = splat(np.float32(TINY))
        for block in range(group * mix, group * mix + mix):
            for state in range(len(states)):
                at = (block * len(states) + state) * LANES
                rest = load(partials, place * size + at) * frequencies[state]
                without += rest
                with_it += rest * load(partials, mover * size + at)
        likelihood += to_double(log(maximum(with_it / without, TINY)) * load(weights, group * LANES))
    return total(likelihood)  # type: ignore[no-any-return]


@kernel
def regraft(sites: Sites, shape: Shape, joints: Integers) -> int:
    """Cut off the subtree opposite each of `joints`, and put it back where it fits best. Count the moves."""
    leaves, back, facing, lengths, _, unsettled, stack = shape
    scratch = 2 * leaves - 2
    star = scratch + STAR
    moves = 0
    for index in range(len(joints)):
        joint = joints[index]
        focus(sites, back, facing, lengths, stack, joint)
        mover, stem = back[joint] // 3, lengths[joint]
        left, right = back[turn(joint)], back[turn(turn(joint))]
        left_length, right_length = lengths[left], lengths[right]
        join(sites, scratch + MOVER, mover, stem, scratch + UNKNOWN, 0, False)
        join(sites, star, left // 3, left_length, right // 3, right_length, False)
        present = _attachment(sites, star, scratch + MOVER)
        link(back, left, right)
        lengths[left] = lengths[right] = grid_index(GRID[left_length] + GRID[right_length])

        best, best_score = -1, present - HOPELESS
        stack[0], stack[1], stack[2], stack[3] = left, -1, right, -1
        height = 4
        while height:
            height -= 2
            entry, depth = stack[height], stack[height + 1]
            if depth >= 0:
                way = back[entry]
                one, other = turn(way), turn(turn(way))
                if facing[way // 3] != one:
                    one, other = other, one
                behind = scratch + WALK + depth
                before = behind - 1 if depth else back[one] // 3
                join(sites, behind, before, lengths[one], back[other] // 3, lengths[other], True)
                half = max(lengths[entry] - OCTAVE, 0)
                join(sites, star, behind, half, entry // 3, half, False)
                score = _attachment(sites, star, scratch + MOVER)
                # A step of one edge is an interchange, which `sweep` does better.
                if score > best_score and depth:
                    best, best_score = entry, score
                    join(sites, scratch + BEST, before, lengths[one], back[other] // 3, lengths[other], True)
                if score < max(present, best_score) - TOO_FAR:
                    continue
            if entry >= 3 * leaves and depth + 1 < RADIUS:
                stack[height], stack[height + 1] = back[turn(entry)], depth + 1
                stack[height + 2], stack[height + 3] = back[turn(turn(entry))], depth + 1
                height += 4

        if best >= 0:
            half = max(lengths[best] - OCTAVE, 0)
            stem, ahead, behind = _fit_star(sites, star, mover, best // 3, scratch + BEST, stem, half, half)
            score = score_branch(sites, behind)
            score -= score_branch(sites, fit_branch(sites, best // 3, scratch + BEST, lengths[best], 0))
            if score > present + GAIN:
                moves += 1
                unsettled[left // 3] = unsettled[right // 3] = 2
                focus(sites, back, facing, lengths, stack, best)
                _connect(back, lengths, unsettled, turn(turn(joint)), back[best], behind)
                _connect(back, lengths, unsettled, turn(joint), best, ahead)
                _connect(back, lengths, unsettled, joint, back[joint], stem)
                facing[joint // 3] = -1
                continue
        link(back, turn(joint), left)
        link(back, turn(turn(joint)), right)
        lengths[left], lengths[right] = left_length, right_length
    return moves
