"""What the gene trees say about sets of species."""

from collections.abc import Iterator

import numpy as np

from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.kernels import quartets
from sdsr_core.kernels.quartets import Integers, PackedTrees, Reals
from sdsr_core.kernels.simd import LANES, aligned_empty
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.genes import GeneTree
from sdsr_core.util.parallel import threaded_map

#: Enough work to outweigh a thread's start, and little enough to share out evenly.
BLOCKS_PER_TASK = 16
#: Where the gene trees are kept apart, so many pairs of a colouring and a tree are counted at a time.
BATCH = 2**18


def batches(rows: int, counts_per_row: int) -> Iterator[slice]:
    step = max(BATCH // max(counts_per_row, 1), LANES)
    return (slice(first, first + step) for first in range(0, rows, step))


def pack(data: Dataset, trees: tuple[GeneTree, ...], *, weighted: bool) -> PackedTrees:
    starts = np.cumsum([0, *(len(tree.parents) for tree in trees)])
    parents = np.concatenate([np.empty(0, np.int32), *(tree.parents for tree in trees)])
    samples = np.concatenate([np.empty(0, np.int32), *(tree.leaf_samples for tree in trees)])
    supports = np.concatenate([np.empty(0, np.float32), *(tree.inner_supports(weighted=weighted) for tree in trees)])
    leaf_species = np.append(data.species_of, -1).astype(np.int32)[samples]
    left_children, next_leaves, sizes = np.full((3, len(parents)), -1, np.int32)
    first_leaves, no_fading = np.full((len(trees), len(data.species)), -1, np.int32), np.empty((0, 3))
    packed = PackedTrees(
        starts, parents, left_children, leaf_species, first_leaves, next_leaves, supports, sizes, no_fading
    )
    quartets.link_nodes(packed)
    return packed


class QuartetCounter:
    """Counts quartets: weighted by support, in replicates too; or with ASTRAL's unit weights, once for each gene."""

    def __init__(self, data: Dataset, *, weighted: bool, threads: int, replicates: bool = True) -> None:
        self.threads = threads
        self.trees = pack(data, data.gene_trees + data.replicates * (weighted and replicates), weighted=weighted)

    def count(self, topology: Topology, groups: Integers) -> Reals:
        """The results of `count_quartets`, for rows of the half-edges that have A, B and C behind them."""
        return self._count(topology, groups, 1)[:, 0]

    def count_by_gene(self, topology: Topology, groups: Integers) -> Reals:
        """The same for each gene tree: [row, tree, result]."""
        return self._count(topology, groups, len(self.trees.starts) - 1)

    def _count(self, topology: Topology, groups: Integers, tallies: int) -> Reals:
        strokes = _strokes(topology.starts[groups], topology.sizes[groups], topology.species)
        return self.count_strokes(topology.circle, strokes, tallies)

    def count_strokes(self, circle: Integers, strokes: Integers, tallies: int) -> Reals:
        """[row, tally, result], for rows of three strokes. There is one tally, or one for each tree."""
        if not tallies:
            return np.zeros((len(strokes), 0, quartets.RESULTS))
        species = len(circle)
        # Eight colourings share a pass, which costs as much as all their painted species together.
        widest = strokes[np.arange(len(strokes)), strokes[:, :, 1].argmax(axis=1)]
        order = np.lexsort((widest[:, 0], np.frexp(widest[:, 1])[1] // 2))[::-1]
        blocks = np.pad(strokes[order], ((0, -len(order) % LANES), (0, 0), (0, 0))).reshape(-1, LANES, 3, 3)
        results = np.zeros((len(blocks), tallies, quartets.RESULTS, LANES))
        nodes = int(np.diff(self.trees.starts).max(initial=0))

        def task(first: int) -> None:
            some = slice(first, first + BLOCKS_PER_TASK)
            colours, stack = _vectors(species, 4), _vectors(nodes // 2 + 2, quartets.COUNTS)
            painted, marks = np.empty(species, np.int32), np.zeros(max(species, nodes), bool)
            rows = results[some].reshape(-1, quartets.RESULTS, LANES)
            quartets.count_quartets(self.trees, circle, blocks[some], rows, colours, painted, stack, marks)

        firsts = range(0, len(blocks), BLOCKS_PER_TASK)
        list(threaded_map(task, firsts, self.threads if len(firsts) > 1 else 1))
        return results.transpose(0, 3, 1, 2).reshape(-1, tallies, quartets.RESULTS)[np.argsort(order)]


def _vectors(rows: int, columns: int) -> Reals:
    return aligned_empty(rows * columns * LANES, np.float64).reshape(rows, columns, LANES)


def _strokes(starts: Integers, sizes: Integers, species: int) -> Integers:
    """Paint so that the largest of the four sets is the one left as D, which costs nothing."""
    largest = np.column_stack([sizes, species - sizes.sum(axis=1)]).argmax(axis=1)
    # Exclusive-or renames the colours, and keeps each one's partner in all three arrangements.
    strokes = np.stack([starts, sizes, np.arange(3) ^ (largest ^ quartets.D)[:, None]], axis=2)
    rows = np.flatnonzero(largest != quartets.D)
    start, size, _ = strokes[rows, largest[rows]].T
    strokes[rows, largest[rows]] = strokes[rows, 0]
    # What was D is no arc. It is what the other two strokes leave of all that is outside the largest set.
    strokes[rows, 0] = np.column_stack([start + size, species - size, largest[rows]])
    return strokes
