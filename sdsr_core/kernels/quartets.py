"""Weighted quartet counts in gene trees, for eight ways of colouring the species at a time.

Colour the species A, B, C and D. Over all quartets with one leaf of each colour, sum the weight of those that a
gene tree resolves as AB|CD, as AC|BD and as AD|BC. A quartet's weight is ``1 - product(1 - support)`` along its
inner path: wASTRAL's weighting by support (Zhang and Mirarab 2022). Read a support as the chance that a branch is
real, and the weight is the chance that the inner path has a real branch.

One pass up a gene tree does it. For colours x and y, and z of the other two, a subtree keeps the expected number of

    leaves[x]        leaves of colour x
    open[xy]         pairs x, y with no real branch between their ancestor and the top of the subtree
    closed[xy]       pairs x, y with one
    triples[xy, z]   pairs x, y that were closed when a leaf z joined them

Going up a branch of support s closes the share s of the open pairs. Where subtrees u and v join, with w the fourth
colour, and with each term also taken for u and v swapped:

    xy|zw          += closed_u[xy] open_v[zw] + closed_u[xy] closed_v[zw] / 2 + triples_u[xy, z] leaves_v[w]
    triples[xy, z] += closed_u[xy] leaves_v[z]
    open[xy]       += leaves_u[x] leaves_v[y]

A subtree of colour D alone is just a count and is not entered, so the cost follows the size of A, B and C.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.jit import inlined, kernel
from sdsr_core.kernels.simd import LANES, Vector, load, maximum, splat, store

Integers = NDArray[np.int64]
Indices = NDArray[np.int32]
Reals = NDArray[np.float64]

D = 3
#: The two colours of each pair. Pair 5 - p has the other two, so arrangement p is pair p against pair 5 - p.
FIRST, SECOND = np.array([0, 0, 0, 1, 1, 2]), np.array([1, 2, 3, 2, 3, 3])
AB, AC, BC = 0, 1, 3

# Where each group of a subtree's counts begins. A triple's third leaf is of the other pair's first or second colour.
LEAVES, OPEN, CLOSED, WITH_FIRST, WITH_SECOND, COUNTS = 0, 4, 10, 16, 22, 28

# Where each group of a colouring's results begins: the three sums; the same with each gene's three scaled to add
# up to 1; the genes that hold all colours; those with AB|CD as a split; and all quartets, resolved or not.
SUMS, VOTES, DECIDING, CONCORDANT, QUARTETS, RESULTS = 0, 3, 6, 7, 8, 9

# A branch can also multiply the weight of each quartet that has it between the two leaves of a pair. Then each node
# has that factor; and the leaves below it, and all the others, as they count on arrival at its parent.
DECAY, ARRIVING, OUTSIDE = 0, 1, 2


class PackedTrees(NamedTuple):
    """Gene trees in postorder, end to end. Nodes are numbered through all trees."""

    starts: Integers  # [tree], and the end of the last
    parents: Indices  # -1 at a root
    left_children: Indices  # -1 at a leaf; the right child is the node before
    leaf_species: Indices
    first_leaves: Indices  # [tree, species]; -1 if absent
    next_leaves: Indices  # the same species' next leaf in the tree, or -1
    supports: NDArray[np.float32]
    sizes: Indices  # the number of leaves below each node
    fading: Reals  # [node, (DECAY, ARRIVING, OUTSIDE)], or no rows


@kernel
def link_nodes(trees: PackedTrees) -> None:
    """Given each tree's own `parents` and the `leaf_species`, number the nodes through and fill in the other links."""
    starts, parents, left_children, leaf_species, first_leaves, next_leaves, _, sizes, _ = trees
    for tree in range(len(starts) - 1):
        for node in range(starts[tree], starts[tree + 1]):
            species = leaf_species[node]
            if species >= 0:
                sizes[node], next_leaves[node], first_leaves[tree, species] = 1, first_leaves[tree, species], node
            else:
                sizes[node] = sizes[left_children[node]] + sizes[node - 1]
            if parents[node] >= 0:
                parents[node] += starts[tree]
                if parents[node] > node + 1:
                    left_children[parents[node]] = node


@inlined
def _get(stack: Reals, subtree: int, count: int) -> Vector:
    return load(stack, (subtree * COUNTS + count) * LANES)


@inlined
def _put(stack: Reals, subtree: int, count: int, value: Vector) -> None:
    store(stack, (subtree * COUNTS + count) * LANES, value)


@inlined
def _add(stack: Reals, u: int, count: int, source: int, factor: Vector | float) -> None:
    _put(stack, u, count, _get(stack, u, count) + _get(stack, u, source) * factor)


@inlined
def _go_up(stack: Reals, u: int, support: float) -> None:
    for pair in range(6):
        closing = _get(stack, u, OPEN + pair) * support
        _put(stack, u, OPEN + pair, _get(stack, u, OPEN + pair) - closing)
        _put(stack, u, CLOSED + pair, _get(stack, u, CLOSED + pair) + closing)


@inlined
def _completed(stack: Reals, u: int, v: int, pair: int) -> Vector:
    """The quartets that a join completes, of those in which `pair` lies in subtree u."""
    other = 5 - pair
    return (
        _get(stack, u, CLOSED + pair) * (_get(stack, v, OPEN + other) + _get(stack, v, CLOSED + other) * 0.5)
        + _get(stack, u, WITH_FIRST + pair) * _get(stack, v, LEAVES + SECOND[other])
        + _get(stack, u, WITH_SECOND + pair) * _get(stack, v, LEAVES + FIRST[other])
    )


@inlined
def _add_both_ways(stack: Reals, u: int, v: int, count: int, one: int, other: int) -> None:
    crossed = _get(stack, u, one) * _get(stack, v, other) + _get(stack, v, one) * _get(stack, u, other)
    _put(stack, u, count, _get(stack, u, count) + _get(stack, v, count) + crossed)


@inlined
def _join(stack: Reals, u: int, sums: tuple[Vector, Vector, Vector]) -> tuple[Vector, Vector, Vector]:
    """Join the two subtrees on top of the stack into the lower, u, and add the completed quartets to the sums."""
    v = u + 1
    for pair in range(3):
        found = _completed(stack, u, v, pair) + _completed(stack, v, u, pair)
        found += _completed(stack, u, v, 5 - pair) + _completed(stack, v, u, 5 - pair)
        sums = (sums[1], sums[2], sums[0] + found)
    for pair in range(6):
        _add_both_ways(stack, u, v, WITH_FIRST + pair, CLOSED + pair, LEAVES + FIRST[5 - pair])
        _add_both_ways(stack, u, v, WITH_SECOND + pair, CLOSED + pair, LEAVES + SECOND[5 - pair])
        _add_both_ways(stack, u, v, OPEN + pair, LEAVES + FIRST[pair], LEAVES + SECOND[pair])
        _put(stack, u, CLOSED + pair, _get(stack, u, CLOSED + pair) + _get(stack, v, CLOSED + pair))
    for colour in range(4):
        _put(stack, u, LEAVES + colour, _get(stack, u, LEAVES + colour) + _get(stack, v, LEAVES + colour))
    return sums


@inlined
def _join_leaf(
    stack: Reals, u: int, leaf: tuple[Vector, ...], sums: tuple[Vector, Vector, Vector]
) -> tuple[Vector, Vector, Vector]:
    """What is left of `_join` if the other subtree is a leaf, given as its count in each colour."""
    for pair in range(3):
        found = splat(0.0)
        for own in (pair, 5 - pair):
            first, second = leaf[FIRST[5 - own]], leaf[SECOND[5 - own]]
            found += _get(stack, u, WITH_FIRST + own) * second + _get(stack, u, WITH_SECOND + own) * first
            _add(stack, u, WITH_FIRST + own, CLOSED + own, first)
            _add(stack, u, WITH_SECOND + own, CLOSED + own, second)
            crossed = (
                _get(stack, u, LEAVES + FIRST[5 - own]) * second + _get(stack, u, LEAVES + SECOND[5 - own]) * first
            )
            _put(stack, u, OPEN + 5 - own, _get(stack, u, OPEN + 5 - own) + crossed)
        sums = (sums[1], sums[2], sums[0] + found)
    for colour in range(4):
        _put(stack, u, LEAVES + colour, _get(stack, u, LEAVES + colour) + leaf[colour])
    return sums


@inlined
def _join_d(stack: Reals, u: int, leaves: float, sums: tuple[Vector, Vector, Vector]) -> tuple[Vector, Vector, Vector]:
    """What is left of `_join` if the other subtree is just so many leaves of colour D."""
    for pair in (AB, AC, BC):
        _add(stack, u, WITH_SECOND + pair, CLOSED + pair, leaves)
        _add(stack, u, OPEN + 5 - pair, LEAVES + FIRST[5 - pair], leaves)
    _put(stack, u, LEAVES + D, _get(stack, u, LEAVES + D) + leaves)
    return (
        sums[0] + _get(stack, u, WITH_FIRST + AB) * leaves,
        sums[1] + _get(stack, u, WITH_FIRST + AC) * leaves,
        sums[2] + _get(stack, u, WITH_FIRST + BC) * leaves,
    )


@inlined
def _mark_paths(trees: PackedTrees, tree: int, painted: Indices, count: int, marks: NDArray[np.bool_]) -> int:
    """Mark the paths from the painted species' leaves up to their last common ancestor. Return it, or -1."""
    start, top = trees.starts[tree], -1
    for index in range(count):
        leaf = trees.first_leaves[tree, painted[index]]
        while leaf >= 0:
            node = leaf
            top = leaf if top < 0 else top
            # A parent has a higher number than its children, so the lower of the two cannot be their ancestor.
            while not marks[node - start]:
                if node > top:
                    top = trees.parents[top]
                    marks[top - start] = True
                else:
                    marks[node - start] = True
                    node = trees.parents[node] if node < top else node
            leaf = trees.next_leaves[leaf]
    return top


@inlined
def _count_in_tree(
    trees: PackedTrees, tree: int, top: int, colours: Reals, stack: Reals, marks: NDArray[np.bool_]
) -> tuple[Vector, Vector, Vector]:
    """Visit the marked nodes, children first, and clear their marks. Row 0 of the stack ends with the whole tree."""
    starts, parents, left_children, leaf_species, _, _, supports, sizes, fading = trees
    start, fades = starts[tree], len(fading) > 0
    sums = (splat(0.0), splat(0.0), splat(0.0))
    node, u = top, -1
    while True:
        while left_children[node] >= 0:
            left, right = left_children[node], node - 1
            # Inner nodes go first, since a leaf is cheaper to join than to start from.
            is_later = left_children[left] < 0 and marks[right - start]
            node = left if marks[left - start] and not is_later else right
        u += 1
        for colour in range(4):
            _put(stack, u, LEAVES + colour, load(colours, (leaf_species[node] * 4 + colour) * LANES))
        for count in range(OPEN, COUNTS):
            _put(stack, u, count, splat(0.0))
        while True:
            _go_up(stack, u, supports[node])
            if fades:
                for count in range(LEAVES, LEAVES + 4):
                    _put(stack, u, count, _get(stack, u, count) * fading[node, DECAY])
                for count in range(WITH_FIRST, COUNTS):
                    _put(stack, u, count, _get(stack, u, count) * fading[node, DECAY])
            if node == top:
                marks[top - start] = False
                others = float(sizes[starts[tree + 1] - 1] - sizes[top])
                return _join_d(stack, u, fading[top, OUTSIDE] if fades else others, sums)
            parent = parents[node]
            is_right = node == parent - 1
            sister = left_children[parent] if is_right else parent - 1
            if not marks[sister - start]:
                sums = _join_d(stack, u, fading[sister, ARRIVING] if fades else float(sizes[sister]), sums)
            elif left_children[sister] < 0:
                at, decay = leaf_species[sister] * 4 * LANES, fading[sister, DECAY] if fades else 1.0
                a, b = load(colours, at) * decay, load(colours, at + LANES) * decay
                c, d = load(colours, at + 2 * LANES) * decay, load(colours, at + 3 * LANES) * decay
                sums = _join_leaf(stack, u, (a, b, c, d), sums)
            elif is_right:
                u -= 1
                sums = _join(stack, u, sums)
            else:
                node = sister
                break
            marks[node - start] = marks[sister - start] = False
            node = parent


@kernel
def count_quartets(
    trees: PackedTrees,
    circle: Integers,
    strokes: Integers,
    results: Reals,
    colours: Reals,
    painted: Indices,
    stack: Reals,
    marks: NDArray[np.bool_],
) -> None:
    """Add to `results` [block, RESULTS, lane]. The species stand on a `circle`, and are all of colour D at first.

    With a row of `results` for each block and tree, the trees are kept apart.
    `strokes` [block, lane, stroke] are the (start, length, colour) of three arcs that are then painted in turn.
    Scratch: `colours` [species, colour, lane], `painted` [species], `stack` [depth, COUNTS, lane], and `marks`,
    all false, with room for the species and for any tree's nodes.
    """
    rows = len(results) // len(strokes)
    for block in range(len(strokes)):
        count = 0
        for lane in range(LANES):
            for stroke in range(3):
                start, length = strokes[block, lane, stroke, 0], strokes[block, lane, stroke, 1]
                for position in range(start, start + length):
                    species = circle[position % len(circle)]
                    if not marks[species]:
                        marks[species], painted[count] = True, species
                        count += 1
                        for colour in range(4):
                            store(colours, (species * 4 + colour) * LANES, splat(1.0 if colour == D else 0.0))
                    for colour in range(4):
                        colours[species, colour, lane] = colour == strokes[block, lane, stroke, 2]
        for index in range(count):
            marks[painted[index]] = False

        for tree in range(len(trees.starts) - 1):
            top = _mark_paths(trees, tree, painted, count, marks)
            if top < 0:
                continue
            ab_cd, ac_bd, ad_bc = _count_in_tree(trees, tree, top, colours, stack, marks)
            quartets = _get(stack, 0, 0) * _get(stack, 0, 1) * _get(stack, 0, 2) * _get(stack, 0, 3)
            deciding = quartets / maximum(quartets, 1.0)
            # With unit weights, AB|CD is a split of the gene tree exactly if all its quartets agree.
            concordant = maximum(ab_cd - quartets + deciding, 0.0)
            scale = splat(1.0) / maximum(ab_cd + ac_bd + ad_bc, 1e-30)
            found = (ab_cd, ac_bd, ad_bc, ab_cd * scale, ac_bd * scale, ad_bc * scale, deciding, concordant, quartets)
            row = block * rows + tree % rows
            for result in range(RESULTS):
                at = (row * RESULTS + result) * LANES
                store(results, at, load(results, at) + found[result])
