"""The unrooted binary tree that the searches rearrange.

Node k owns the half-edges 3k, 3k+1 and 3k+2; a leaf uses only the first, and leaves come first. ``back[h]`` is
the other half of h's edge. Each node holds one summary of the data (state sets or partial likelihoods): that of
the subtree behind the half-edge ``facing[node]``. All summaries face the edge that is being worked on, so a
change there leaves them valid, and moving to the next edge recomputes only those in between.
"""

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.jit import helper, kernel

Integers = NDArray[np.int64]


def first_facing(leaves: int) -> Integers:
    """`facing`, before any inner node has a summary."""
    facing = np.full(2 * leaves - 2, -1)
    facing[:leaves] = 3 * np.arange(leaves)
    return facing


@helper
def turn(half: int) -> int:
    """The next half-edge of the same node."""
    return half - 2 if half % 3 == 2 else half + 1


@helper
def link(back: Integers, one: int, other: int) -> None:
    back[one] = other
    back[other] = one


@helper
def face_edge(back: Integers, facing: Integers, stale: Integers, half: int) -> int:
    """Turn all nodes to the edge of `half`. List those that turned in `stale`, outermost last, and count them."""
    count = 0
    for end in (half, back[half]):
        if facing[end // 3] != end:
            stale[count] = end
            count += 1
    done = 0
    while done < count:
        near = stale[done]
        facing[near // 3] = near
        for _ in range(2):
            near = turn(near)
            if facing[back[near] // 3] != back[near]:
                stale[count] = back[near]
                count += 1
        done += 1
    return count


@kernel
def list_edges(back: Integers, leaves: int, order: Integers, stack: Integers) -> None:
    """List every edge in preorder from leaf 0, by its half that is further from that leaf."""
    stack[0] = back[0]
    height = 1
    count = 0
    while height:
        height -= 1
        half = order[count] = stack[height]
        count += 1
        if half >= 3 * leaves:
            stack[height] = back[turn(half)]
            stack[height + 1] = back[turn(turn(half))]
            height += 2


@kernel
def count_leaves(back: Integers, leaves: int, order: Integers, sizes: Integers) -> None:
    """Given the `order` of `list_edges`, count the leaves behind every half-edge."""
    for index in range(len(order) - 1, -1, -1):
        half = order[index]
        sizes[half] = 1 if half < 3 * leaves else sizes[back[turn(half)]] + sizes[back[turn(turn(half))]]
        sizes[back[half]] = leaves - sizes[half]


def edges_of(back: Integers) -> Integers:
    """The `order` of `list_edges`."""
    leaves = len(back) // 6 + 1
    order = np.empty(2 * leaves - 3, np.int64)
    list_edges(back, leaves, order, np.empty(leaves + 1, np.int64))
    return order


def joints_of(back: Integers) -> Integers:
    """The half-edges of the inner nodes, in an order in which few summaries must be turned from one to the next."""
    edges = edges_of(back)
    halves = np.stack([back[edges], edges], axis=1).ravel()
    return halves[halves >= 3 * (len(back) // 6 + 1)]
