"""A start tree by Fitch parsimony: stepwise addition, then subtree pruning and regrafting.

Unknown residues allow every state, so fragments need no distance to sequences that they do not overlap.
``sets[slot, block of 256 sites, state]`` is a vector of bits. The slots after the nodes' own are scratch.
"""

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.jit import helper, kernel
from sdsr_core.kernels.simd import LANES, load, popcount, splat, store, total
from sdsr_core.kernels.topology import Integers, face_edge, link, turn

Sets = NDArray[np.uint32]

#: A new leaf's search starts at a similar leaf, or its cost would grow with the tree. It takes the most similar of this
#: many, which are the first and most complete; then of as many that started from that one; and so on while it gains.
LANDMARKS = 64
#: Among fewer leaves the walk from a landmark is cheap, and it searches more widely.
FIRST_FOLLOWER = 16 * LANDMARKS
#: The columns of `followers`: the last leaf that started from this one, the one before this, and how many did.
LAST, BEFORE, COUNT = range(3)


@helper
def _join(sets: Sets, states: tuple[int, ...], into: int, left: int, right: int) -> None:
    size = sets.shape[1]
    for block in range(0, size, len(states) * LANES):
        common = splat(np.uint32(0))
        for state in range(len(states)):
            at = block + state * LANES
            common |= load(sets, left * size + at) & load(sets, right * size + at)
        for state in range(len(states)):
            at = block + state * LANES
            a, b = load(sets, left * size + at), load(sets, right * size + at)
            store(sets, into * size + at, (a & b) | ((a | b) & (common ^ -1)))


@helper
def _agreement(sets: Sets, states: tuple[int, ...], mover: int, left: int, right: int) -> int:
    """The number of sites that need no further change if `mover` is attached between the other two."""
    size = sets.shape[1]
    count = splat(np.uint32(0))
    for block in range(0, size, len(states) * LANES):
        common = in_both = in_either = splat(np.uint32(0))
        for state in range(len(states)):
            at = block + state * LANES
            a, b, own = (
                load(sets, left * size + at),
                load(sets, right * size + at),
                load(sets, mover * size + at),
            )
            common |= a & b
            in_both |= a & b & own
            in_either |= (a | b) & own
        count += popcount(in_both | (in_either & (common ^ -1)))
    return np.int64(total(count))  # type: ignore[return-value]


@helper
def _similar_leaf(sets: Sets, states: tuple[int, ...], new: int, followers: Integers) -> int:
    best, most = 0, -1
    for leaf in range(min(new, LANDMARKS)):
        score = _agreement(sets, states, new, leaf, leaf)
        if score > most:
            best, most = leaf, score
    searched = -1
    while best != searched:
        searched, leaf = best, followers[best, LAST]
        for _ in range(followers[searched, COUNT]):
            score = _agreement(sets, states, new, leaf, leaf)
            if score > most:
                best, most = leaf, score
            leaf = followers[leaf, BEFORE]
    if new >= FIRST_FOLLOWER and followers[best, COUNT] < LANDMARKS:
        followers[new, BEFORE], followers[best, LAST] = followers[best, LAST], new
        followers[best, COUNT] += 1
    return best


@kernel
def fill_sets(codes: NDArray[np.uint8], masks: Sets, sets: Sets, scratch: Sets) -> None:
    """The leaves' sets, from their codes in whole blocks and each code's mask of states. `scratch` holds a block."""
    _, blocks, states, _ = sets.shape
    for leaf in range(len(codes)):
        for block in range(blocks):
            for site in range(len(scratch)):
                scratch[site] = masks[codes[leaf, block * len(scratch) + site]]
            for state in range(states):
                bits = splat(np.uint32(0))
                for bit in range(32):
                    bits |= ((load(scratch, bit * LANES) >> state) & 1) << bit
                store(sets, ((leaf * blocks + block) * states + state) * LANES, bits)


@kernel
def place(
    sets: Sets,
    states: tuple[int, ...],
    joints: Integers,
    margin: int,
    back: Integers,
    facing: Integers,
    stack: Integers,
    followers: Integers,
) -> int:
    """Put the subtree opposite each half-edge where it costs least, and count those that moved.

    A half-edge that is not in the tree yet brings the next leaf with it. The search for a place turns back where it
    costs `margin` changes, and a quarter, more than the best so far.
    """
    nodes, moves = len(facing), 0
    leaves, sites = nodes // 2 + 1, sets.shape[1] // len(states) * 32
    for step in range(len(joints)):
        anchor = joint = joints[step]
        adding = back[joint] < 0
        if adding:
            new = joint // 3 - leaves + 2
            link(back, joint, 3 * new)
            anchor = 3 * _similar_leaf(sets, states, new, followers)
        for index in range(face_edge(back, facing, stack, anchor) - 1, -1, -1):
            half = stack[index]
            _join(sets, states, half // 3, back[turn(half)] // 3, back[turn(turn(half))] // 3)
        if not adding:
            anchor = back[turn(joint)]
            link(back, anchor, back[turn(turn(joint))])
        mover = back[joint] // 3
        best = anchor
        best_score = _agreement(sets, states, mover, anchor // 3, back[anchor] // 3)
        # The stack holds the half-edges by which the walk enters a node, each with the slot behind it.
        stack[0], stack[1], stack[2], stack[3] = anchor, -1, back[anchor], -1
        height = 4
        while height:
            height -= 2
            entry, depth = stack[height], stack[height + 1]
            behind = back[entry] // 3
            if depth >= 0:
                way = back[entry]
                one, other = turn(way), turn(turn(way))
                if facing[way // 3] != one:
                    one, other = other, one
                behind = nodes + depth
                _join(sets, states, behind, behind - 1 if depth else back[one] // 3, back[other] // 3)
                score = _agreement(sets, states, mover, behind, entry // 3)
                if score > best_score:
                    best, best_score = entry, score
                if score < best_score - margin - (sites - best_score) // 4:
                    continue
            if entry >= 3 * leaves:
                stack[height], stack[height + 1] = back[turn(entry)], depth + 1
                stack[height + 2], stack[height + 3] = back[turn(turn(entry))], depth + 1
                height += 4
        if best != anchor:
            moves += 1
            for index in range(face_edge(back, facing, stack, best) - 1, -1, -1):
                half = stack[index]
                _join(sets, states, half // 3, back[turn(half)] // 3, back[turn(turn(half))] // 3)
        link(back, turn(turn(joint)), back[best])
        link(back, turn(joint), best)
        facing[joint // 3] = -1
    return moves
