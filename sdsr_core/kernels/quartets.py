"""Weighted quartet counts in gene trees, for eight ways of colouring the species at a time.

Colour the species A, B, C and D. Over all quartets with one species of each colour, sum the weight of those
that a gene tree resolves as AB|CD, as AC|BD and as AD|BC. A quartet's weight is ``1 - product(1 - support)``
along its inner path: wASTRAL's weighting by support (Zhang and Mirarab 2022).

One pass up a gene tree does it. Subtrees that hold only colour D are not entered, so if D is the largest set
the cost is near that of the other three.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.jit import kernel
from sdsr_core.kernels.simd import LANES, load, maximum, splat, store

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]

# The six pairs of colours. Pair 5 - i is the complement of pair i.
FIRST = np.array([0, 0, 0, 1, 1, 2]) * LANES
SECOND = np.array([1, 2, 3, 2, 3, 3]) * LANES

# A subtree's state: the number of each colour's leaves, then four for each pair of colours: the pairs whose path
# to here is not yet supported, those whose path is, and the supported pairs with a third leaf of either colour.
PAIRS = 4 * LANES
OPEN, SUPPORTED, WITH_FIRST, WITH_SECOND = (index * LANES for index in range(4))
STATE = PAIRS + 6 * 4 * LANES

#: The results for each colouring: the three sums; the same with each gene's three scaled to add up to 1;
#: the genes that hold all colours; and those with AB|CD as a split.
RESULTS = 8


class PackedTrees(NamedTuple):
    """Gene trees in postorder, end to end. Node numbers count from the start of their tree."""

    starts: Integers
    parents: NDArray[np.int32]
    left_children: NDArray[np.int32]  # -1 at a leaf; the right child is the node before
    leaf_species: NDArray[np.int32]
    leaf_nodes: NDArray[np.int32]  # [gene, species]; -1 if absent
    supports: NDArray[np.float32]
    sizes: NDArray[np.int32]  # the number of leaves below each node


@kernel
def count_quartets(
    trees: PackedTrees,
    colours: NDArray[np.uint8],
    results: Reals,
    leaves: Reals,
    stack: Reals,
    marks: Integers,
) -> None:
    """`colours` is [block, lane, species], and `results` is [block, RESULTS, lane].

    The rest is scratch: `leaves` has four vectors a species, `stack` a state for each species and one more, and
    `marks` is zero, with room for every species and then a gene tree's nodes.
    """
    starts, parents, left_children, leaf_species, leaf_nodes, supports, sizes = trees
    count = colours.shape[2]
    zero = splat(0.0)
    for block in range(len(colours)):
        coloured = 0
        for species in range(count):
            least = 3
            for lane in range(LANES):
                least = min(least, colours[block, lane, species])
            if least < 3:
                marks[coloured] = species
                coloured += 1
                for colour in range(4):
                    store(leaves, (species * 4 + colour) * LANES, zero)
                for lane in range(LANES):
                    leaves[(species * 4 + colours[block, lane, species]) * LANES + lane] = 1.0
        for result in range(RESULTS):
            store(results, (block * RESULTS + result) * LANES, zero)

        for gene in range(len(starts) - 1):
            start, size = starts[gene], starts[gene + 1] - starts[gene]
            for index in range(coloured):
                node = leaf_nodes[gene, marks[index]]
                while node >= 0 and not marks[count + node]:
                    marks[count + node] = 1
                    node = parents[start + node]
            if not marks[count + size - 1]:
                continue
            ab_cd = ac_bd = ad_bc = zero
            top = -STATE
            for node in range(size):
                if not marks[np.uint64(count + node)]:
                    continue
                near, far = left_children[start + node], node - 1
                if near < 0:
                    top += STATE
                    for at in range(0, PAIRS, LANES):
                        store(stack, top + at, load(leaves, leaf_species[start + node] * PAIRS + at))
                    for at in range(PAIRS, STATE, LANES):
                        store(stack, top + at, zero)
                    continue
                if marks[count + near] and marks[count + far]:
                    top -= STATE
                else:
                    if marks[count + far]:
                        near, far = far, near
                    for at in range(0, STATE, LANES):
                        store(stack, top + STATE + at, zero)
                    store(stack, top + STATE + 3 * LANES, zero + sizes[start + far])
                marks[count + near] = marks[count + far] = 0
                u, v = top, top + STATE
                u_support, v_support = zero + supports[start + near], zero + supports[start + far]
                for topology in range(3):
                    found = zero
                    for side in range(2):
                        pair = 5 - topology if side else topology
                        i, j = u + PAIRS + pair * 4 * LANES, v + PAIRS + pair * 4 * LANES
                        u_open, v_open = load(stack, i + OPEN), load(stack, j + OPEN)
                        u_sure = load(stack, i + SUPPORTED) + u_open * u_support
                        v_sure = load(stack, j + SUPPORTED) + v_open * v_support
                        u_open -= u_open * u_support
                        v_open -= v_open * v_support
                        # A pair on each side, the inner path supported on this side or else on that.
                        rest = v + PAIRS + (5 - pair) * 4 * LANES
                        rest_open, rest_sure = load(stack, rest + OPEN), load(stack, rest + SUPPORTED)
                        found += u_sure * (rest_open + rest_sure) + u_open * (rest_sure + rest_open * v_support)
                        # Three leaves on one side, and the fourth on the other.
                        u_first, u_second = (
                            load(stack, u + FIRST[5 - pair]),
                            load(stack, u + SECOND[5 - pair]),
                        )
                        v_first, v_second = (
                            load(stack, v + FIRST[5 - pair]),
                            load(stack, v + SECOND[5 - pair]),
                        )
                        u_three, v_three = (
                            load(stack, i + WITH_FIRST),
                            load(stack, j + WITH_FIRST),
                        )
                        found += u_three * v_second + v_three * u_second
                        store(stack, i + WITH_FIRST, u_three + v_three + u_sure * v_first + v_sure * u_first)
                        u_three, v_three = (
                            load(stack, i + WITH_SECOND),
                            load(stack, j + WITH_SECOND),
                        )
                        found += u_three * v_first + v_three * u_first
                        store(stack, i + WITH_SECOND, u_three + v_three + u_sure * v_second + v_sure * u_second)
                        born = load(stack, u + FIRST[pair]) * load(stack, v + SECOND[pair])
                        born += load(stack, v + FIRST[pair]) * load(stack, u + SECOND[pair])
                        store(stack, i + OPEN, u_open + v_open + born)
                        store(stack, i + SUPPORTED, u_sure + v_sure)
                    ab_cd, ac_bd, ad_bc = ac_bd, ad_bc, ab_cd + found
                for at in range(0, PAIRS, LANES):
                    store(stack, u + at, load(stack, u + at) + load(stack, v + at))
            marks[count + size - 1] = 0

            # With unit weights, AB|CD is a split of the gene tree exactly if all its quartets agree.
            quartets = load(stack, 0) * load(stack, LANES) * load(stack, 2 * LANES) * load(stack, 3 * LANES)
            decisive = maximum(quartets * -1.0, -1.0) * -1.0
            concordant = maximum(ab_cd - quartets + decisive, 0.0)
            scale = (zero + 1.0) / maximum(ab_cd + ac_bd + ad_bc, 1e-30)
            at = block * RESULTS * LANES
            for value in (ab_cd, ac_bd, ad_bc, ab_cd * scale, ac_bd * scale, ad_bc * scale, decisive, concordant):
                store(results, at, load(results, at) + value)
                at += LANES
