"""Likelihood hill climbing: branch lengths, interchanges (NNI) and regrafts (SPR)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.jit import helper, kernel
from sdsr_core.kernels.likelihood import (
    BRIEFLY,
    COMPUTED,
    NOWHERE,
    RESCALED,
    Sites,
    attachment,
    choose_genes,
    fit_branch,
    join,
)
from sdsr_core.kernels.topology import Integers, face_edge, link, turn

Reals = NDArray[np.float64]

#: What `visit` does at each edge.
SCORE, FIT, MEASURE, INTERCHANGE, REGRAFT = range(5)

#: Flags of an edge: its split must stay as it is; or only among the bound leaves, and the others may cross it.
FIXED, HELD = 1, 2

#: The most edges that a regraft walks. Further places are reached in several.
RADIUS = 12
#: Scratch slots, counted from the first after the nodes' own: each of four subtrees at the end of its branch, each
#: pair of them, two for work, and one for each step of a walk. The very last slot, `NOWHERE`, stays empty.
CARRIED, PAIRS, ACROSS, STAR, WALK = 0, 4, 6, 7, 8
SCRATCH_SLOTS = WALK + RADIUS + 1

#: A gain in log-likelihood that is more than rounding.
GAIN = 0.02
#: Fitting the branches around a move seldom wins back more than this.
HOPELESS = 5.0
#: A regraft's walk turns back where the log-likelihood has fallen by this much: it all but never rises again.
TOO_FAR = 12.0
#: A branch with less than this share of one substitution has collapsed.
COLLAPSED = 1 / 8
#: Enough to go from the shortest length to any other.
FIT_STEPS = 6

#: The three ways to pair four subtrees. The first is the present one.
ARRANGEMENTS = np.array([[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]])
MIDDLE, LIKELIHOOD = 4, 5


class Effort(NamedTuple):
    """How well the branches around an interchange's arrangements are fitted."""

    passes: int  # with 1, the present arrangement and collapsed ones are left as they are
    hopeless: float  # so is one whose log-likelihood is this far behind


QUICK, CAREFUL, EXHAUSTIVE = Effort(1, HOPELESS), Effort(2, 2 * HOPELESS), Effort(2, 1e30)


class Shape(NamedTuple):
    """The tree of `sdsr_core.kernels.topology`, with values for each half-edge."""

    leaves: int
    back: Integers
    facing: Integers
    lengths: Reals
    supports: Reals  # the approximate Bayes probability of the edge, among its three arrangements
    fixed: Integers  # `FIXED`, `HELD` or 0
    bound: Integers  # for each node: whether the subtree that its slot sums up has a bound leaf
    unsettled: Integers  # an edge is to be visited if either half is set: until it is judged, and after a move
    stack: Integers
    trials: Reals  # scratch, [arrangement, the lengths of the four subtrees' branches, MIDDLE and LIKELIHOOD]


@helper
def _focus(sites: Sites, shape: Shape, half: int) -> None:
    """Make all partial likelihoods face the edge of `half`."""
    _, back, facing, lengths, _, _, bound, _, stale, _ = shape
    for index in range(len(sites.genes)):
        sites.genes[index].active = True
    for index in range(face_edge(back, facing, stale, half) - 1, -1, -1):
        left, right = back[turn(stale[index])], back[turn(turn(stale[index]))]
        join(sites, stale[index] // 3, left // 3, lengths[left], right // 3, lengths[right], RESCALED)
        bound[stale[index] // 3] = bound[left // 3] | bound[right // 3]


@helper
def _connect(shape: Shape, one: int, other: int, length: float, fixed: int) -> None:
    link(shape.back, one, other)
    shape.lengths[one] = shape.lengths[other] = length
    shape.fixed[one] = shape.fixed[other] = fixed


@helper
def _interchange(sites: Sites, shape: Shape, here: int, short: float, effort: Effort, moving: bool) -> bool:
    """Compare the three arrangements around an inner edge, and note its support. If `moving`, take the best."""
    leaves, back, facing, lengths, supports, fixed, bound, unsettled, _, trials = shape
    scratch, there = 2 * leaves - 2, back[here]
    carried, pairs, across, star = scratch + CARRIED, scratch + PAIRS, scratch + ACROSS, scratch + STAR
    sockets = (turn(here), turn(turn(here)), turn(there), turn(turn(there)))
    ends = (back[sockets[0]], back[sockets[1]], back[sockets[2]], back[sockets[3]])
    choose_genes(sites, ends[0] // 3, ends[1] // 3, ends[2] // 3, ends[3] // 3)
    best, stale, passes = 0, True, effort.passes
    for arrangement in range(3):
        order, trial = ARRANGEMENTS[arrangement], trials[arrangement]
        for end in range(4):
            trial[end] = lengths[ends[end]]
            if stale:
                join(sites, carried + end, ends[end] // 3, trial[end], NOWHERE, 0.0, COMPUTED)
        for side in range(2):
            join(sites, pairs + side, carried + order[2 * side], 0.0, carried + order[2 * side + 1], 0.0, BRIEFLY)
        middle, likelihood = fit_branch(
            sites, pairs, pairs + 1, short if arrangement else lengths[here], FIT_STEPS, True
        )
        # An alternative whose branch shrinks to nothing is a polytomy, which the present tree can also be.
        promising = passes > 1 or (arrangement > 0 and middle > short * COLLAPSED)
        stale = promising and (not arrangement or likelihood > trials[best, LIKELIHOOD] - effort.hopeless)
        for step in range(2 * passes if stale else 0):
            side = step % 2
            join(sites, across, pairs + 1 - side, middle, NOWHERE, 0.0, COMPUTED)
            for place in range(2 * side, 2 * side + 2):
                end = order[place]
                join(sites, star, across, 0.0, carried + order[place ^ 1], 0.0, BRIEFLY)
                trial[end] = fit_branch(sites, ends[end] // 3, star, trial[end], FIT_STEPS, False)[0]
                join(sites, carried + end, ends[end] // 3, trial[end], NOWHERE, 0.0, COMPUTED)
            join(sites, pairs + side, carried + order[2 * side], 0.0, carried + order[2 * side + 1], 0.0, BRIEFLY)
            middle, likelihood = fit_branch(sites, pairs, pairs + 1, middle, FIT_STEPS, step == 2 * passes - 1)
        trial[MIDDLE], trial[LIKELIHOOD] = middle, likelihood
        if likelihood > trials[best, LIKELIHOOD] + GAIN:
            best = arrangement

    unbound = 0
    while unbound < 4 and bound[ends[unbound] // 3]:
        unbound += 1
    best *= moving and (unbound < 4 or not fixed[here])
    if best and unbound < 4:
        # Among the bound leaves, the edge is the same as that of the unbound subtree's partner, before and after.
        fixed[ends[unbound ^ 1]] |= fixed[here]
        for place in range(4):
            if ARRANGEMENTS[best, place] == unbound:
                fixed[here] = fixed[there] = fixed[ends[ARRANGEMENTS[best, place ^ 1]]] & HELD
    odds = 0.0
    for arrangement in range(3):
        odds += math.exp(trials[arrangement, LIKELIHOOD] - trials[best, LIKELIHOOD])
    for place in range(4):
        end = ARRANGEMENTS[best, place]
        if best or trials[best, end] != lengths[ends[end]]:
            facing[here // 3] = facing[there // 3] = -1
        _connect(shape, sockets[place], ends[end], trials[best, end], fixed[ends[end]])
        if best:
            unsettled[here] = unsettled[sockets[place]] = unsettled[ends[end]] = 1
    lengths[here] = lengths[there] = trials[best, MIDDLE]
    supports[here] = supports[there] = 1 / odds
    return best > 0


@helper
def _holds_rows(sites: Sites, slot: int) -> bool:
    for index in range(len(sites.genes)):
        if sites.genes[index].active and sites.slots[slot, index].partials >= 0:
            return True
    return False


@helper
def _best_place(sites: Sites, shape: Shape, start: int, mover: int, present: float, barred: int) -> int:
    """Walk outward from the edge of `start`, try the mover in the middle of each edge, and return the best, or -1.

    An edge is entered by its far half, behind which all is ready. What lies before it is the last step's slot,
    joined with the subtree that the walk passes by. It does not pass an edge with any of the `barred` flags.
    """
    leaves, back, facing, lengths, _, fixed, _, _, stack, _ = shape
    scratch = 2 * leaves - 2
    best, best_score = -1, present - HOPELESS
    stack[0], stack[1], stack[2], stack[3] = start, -1, back[start], -1
    height = 4
    while height:
        height -= 2
        entry, depth = stack[height], stack[height + 1]
        # Where the mover's genes have no rows, they cannot tell one place from another.
        if not _holds_rows(sites, entry // 3):
            continue
        goes_on = entry >= 3 * leaves and depth + 1 < RADIUS and not fixed[entry] & barred
        if depth > 0 or (depth == 0 and goes_on):
            came, passed = turn(back[entry]), turn(turn(back[entry]))
            if facing[came // 3] != came:
                came, passed = passed, came
            before = scratch + WALK + depth
            last = before - 1 if depth else back[came] // 3
            join(sites, before, last, lengths[came], back[passed] // 3, lengths[passed], RESCALED)
            join(sites, scratch + STAR, before, lengths[entry] / 2, entry // 3, lengths[entry] / 2, COMPUTED)
            score = attachment(sites, scratch + STAR, mover)
            if score > best_score and depth:  # a step of one edge is an interchange, which is done better apart
                best, best_score = entry, score
            if score < max(present, best_score) - TOO_FAR:
                continue
        if goes_on:
            stack[height], stack[height + 1] = back[turn(entry)], depth + 1
            stack[height + 2], stack[height + 3] = back[turn(turn(entry))], depth + 1
            height += 4
    return best


@helper
def _regraft(sites: Sites, shape: Shape, joint: int) -> bool:
    """Cut off the subtree opposite a half-edge, and put it back where it fits best."""
    leaves, back, facing, lengths, _, fixed, bound, unsettled, _, trials = shape
    scratch = 2 * leaves - 2
    carried, star, mover = scratch + CARRIED, scratch + STAR, back[joint] // 3
    left, right = back[turn(joint)], back[turn(turn(joint))]
    left_length, right_length, left_fixed, right_fixed = lengths[left], lengths[right], fixed[left], fixed[right]
    choose_genes(sites, mover, joint // 3, NOWHERE, NOWHERE)
    join(sites, carried, mover, lengths[joint], NOWHERE, 0.0, COMPUTED)
    join(sites, star, joint // 3, 0.0, NOWHERE, 0.0, COMPUTED)
    present = attachment(sites, star, carried)
    # Each half keeps its own flag, which says whether the walk may enter there.
    link(back, left, right)
    lengths[left] = lengths[right] = left_length + right_length

    best = _best_place(sites, shape, left, carried, present, FIXED | HELD * bound[mover])
    if best >= 0:
        _focus(sites, shape, best)
        ends, trial = (mover, best // 3, back[best] // 3), trials[0]
        choose_genes(sites, ends[0], ends[1], ends[2], NOWHERE)
        trial[0], trial[1], trial[2] = lengths[joint], lengths[best] / 2, lengths[best] / 2
        without = with_it = fit_branch(sites, ends[1], ends[2], lengths[best], 0, True)[1]
        for end in range(3):
            one, other = (end + 1) % 3, (end + 2) % 3
            join(sites, star, ends[one], trial[one], ends[other], trial[other], BRIEFLY)
            trial[end], with_it = fit_branch(sites, ends[end], star, trial[end], FIT_STEPS, end == 2)
        if with_it - without > present + GAIN:
            fixed[left] = fixed[right] = left_fixed | right_fixed
            for node in (left // 3, right // 3, joint // 3):
                unsettled[3 * node] = unsettled[3 * node + 1] = unsettled[3 * node + 2] = 1
            unsettled[best] = unsettled[back[best]] = 1
            _connect(shape, turn(turn(joint)), back[best], trial[2], 0)
            _connect(shape, turn(joint), best, trial[1], fixed[best])
            _connect(shape, joint, back[joint], trial[0], fixed[joint])
            facing[joint // 3] = -1
            return True
        _focus(sites, shape, left)
        facing[joint // 3] = -1
    _connect(shape, turn(joint), left, left_length, left_fixed)
    _connect(shape, turn(turn(joint)), right, right_length, right_fixed)
    return False


@kernel
def visit(sites: Sites, shape: Shape, halves: Integers, task: int, short: float, effort: Effort, drift: Reals) -> int:
    """Do a task at each of the half-edges, and count the moves.

    `INTERCHANGE` passes over settled edges. `SCORE` leaves each pattern's log-likelihood in its gene's spectrum.
    `short` is the length of one substitution.
    `drift` [gene, 2] sums each gene's slope and bend by its rate, over the branches that are fitted alone.
    """
    leaves, back, _, lengths, _, fixed, _, unsettled, _, _ = shape
    moves = 0
    for index in range(len(halves)):
        here = halves[index]
        there = back[here]
        if task == INTERCHANGE:
            if not unsettled[here] | unsettled[there]:
                continue
            unsettled[here] = unsettled[there] = 0
        _focus(sites, shape, here)
        if task == REGRAFT:
            moves += _regraft(sites, shape, here)
        elif task >= MEASURE and min(here, there) >= 3 * leaves and not fixed[here] & FIXED:
            moves += _interchange(sites, shape, here, short, effort, task == INTERCHANGE)
        else:
            steps = 0 if task == SCORE else FIT_STEPS
            length, _score = fit_branch(sites, here // 3, there // 3, lengths[here], steps, not steps)
            lengths[here] = lengths[there] = length
            for gene in range(len(drift)):
                drift[gene, 0] += sites.genes[gene].slope
                drift[gene, 1] += sites.genes[gene].bend
    return moves
