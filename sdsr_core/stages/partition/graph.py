"""The similarity graph of the gene trees, as a product with a vector, so that no pair of species is ever listed."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sdsr_core.inference.speciestree.evidence import pack
from sdsr_core.kernels.paths import diffuse
from sdsr_core.kernels.quartets import Reals
from sdsr_core.model.dataset import Dataset, leaf_shares
from sdsr_core.model.genes import Floats
from sdsr_core.model.internode import similarity_lengths
from sdsr_core.stages.partition.fiedler import two_means

#: The similarity is raised to this power, so that a species is tied to its near relatives. On sparse data, powers
#: from 2 to 4 cut about equally well; at 1 the cuts blur, and at 8 they only peel off small clades.
SHARPNESS = 3
#: Votes settle in two or three rounds. This only ends a cycle.
MOST_ROUNDS = 10


def _settled(sides: NDArray[np.bool_], least: int, vote: Callable[[NDArray[np.bool_]], Reals]) -> NDArray[np.bool_]:
    """Cut by the votes until no species changes sides, or a side would get fewer than `least`.

    The cut is not at zero: transfers can take each member of a clade out of it in most genes, and a majority would
    then wear the clade away.
    """
    for _ in range(MOST_ROUNDS):
        votes = vote(sides)
        voted = np.where(votes == 0, sides, two_means(votes, least))
        if np.array_equal(voted, sides) or not least <= np.count_nonzero(voted) <= len(sides) - least:
            break
        sides = voted
    return sides


class GeneTreeGraph:
    def __init__(self, data: Dataset) -> None:
        trees = data.gene_trees
        self.species = len(data.species)
        self.trees = pack(data, trees, weighted=True)
        self.decays = np.exp(-SHARPNESS * np.concatenate([np.empty(0, np.float32), *map(similarity_lengths, trees)]))
        self.leaves = np.flatnonzero(self.trees.leaf_species >= 0)
        self.owners = self.trees.leaf_species[self.leaves].astype(np.intp)
        self.shares = np.concatenate([np.empty(0, np.float32), *(leaf_shares(data, tree) for tree in trees)])[
            self.leaves
        ]
        self.nodes_per_tree = np.diff(self.trees.starts)
        self.leaves_per_tree = (self.nodes_per_tree + 1) // 2
        self.first_leaves = np.cumsum(self.leaves_per_tree) - self.leaves_per_tree
        self.degrees = self._diffused(np.ones(len(self.leaves), np.float32))
        self._root_degrees = np.sqrt(self.degrees)
        self._volumes = self._per_tree(self.degrees)
        self._scale = np.maximum(self._per_species(np.ones_like(self.degrees)), 1) ** -0.5

    def _diffused(self, at_leaves: NDArray[np.floating]) -> Floats:
        values = np.zeros(len(self.decays), np.float32)
        values[self.leaves] = at_leaves * self.shares
        diffuse(self.trees.parents, self.decays, values)
        return values[self.leaves]

    def _per_tree(self, at_leaves: Floats) -> Floats:
        return np.add.reduceat(at_leaves * self.shares, self.first_leaves)

    def _per_species(self, at_leaves: NDArray[np.floating]) -> Reals:
        return np.asarray(np.bincount(self.owners, at_leaves * self.shares, self.species), np.float64)

    def product(self, vector: Reals) -> Reals:
        """Times the mean of each gene's normalised similarity, less that gene's trivial eigenvector.

        Without the subtraction, the leading vectors would tell which species share genes, not which are related.
        """
        values = (vector * self._scale).astype(np.float32)[self.owners]
        trivial = self._per_tree(values * self._root_degrees) / self._volumes
        result = self._diffused(values / self._root_degrees) / self._root_degrees
        return self._per_species(result - trivial.repeat(self.leaves_per_tree) * self._root_degrees) * self._scale

    def closeness(self, group: NDArray[np.bool_]) -> Reals:
        """Each species' mean similarity to the members of a group, over the genes that hold both."""
        members = group[self.owners].astype(np.float32)
        shared = self._per_species(self._per_tree(members).repeat(self.leaves_per_tree))
        return self._per_species(self._diffused(members)) / np.maximum(shared, 1)

    def _around(self, values: NDArray[np.floating]) -> Reals:
        """Each species' mean of the values of its relatives, weighted by similarity, and averaged over its genes."""
        return self._per_species(self._diffused(values[self.owners]) / self.degrees) * self._scale**2

    def corrected(self, sides: NDArray[np.bool_], least: int) -> NDArray[np.bool_]:
        """Let the genes vote on each species' side, and then its relatives, so that no small clade is torn apart."""
        if not len(self.leaves):
            return sides
        sides = _settled(sides, least, lambda now: self._votes(now, least / len(now)))
        # With one step, a species hears mostly itself. A third blurs the cut.
        return _settled(sides, least, lambda now: self._around(self._around(now - 0.5)))

    def _votes(self, sides: NDArray[np.bool_], least: float) -> Reals:
        """Each gene votes by its branch that correlates best with the sides, weighted by the squared correlation.

        The branch must have at least the share `least` of the gene's leaves on each side.
        """
        sizes, roots = self.trees.sizes, self.trees.starts[1:] - 1
        upper = np.zeros(len(sizes) + 1, np.int32)
        upper[self.leaves + 1] = sides[self.owners]
        running = np.cumsum(upper, dtype=np.int32)
        # In postorder, a clade of k leaves is the 2k - 1 nodes that end in its root.
        firsts = np.arange(len(sizes)) - 2 * sizes + 2
        hits = (running[1:] - running[firsts]).astype(np.float32)
        shares = hits[roots] / sizes[roots]
        inside = sizes / sizes[roots].repeat(self.nodes_per_tree)
        excess = hits - sizes * shares.repeat(self.nodes_per_tree)
        strength = excess**2 / np.maximum(inside * (1 - inside), 1e-9) * (np.abs(inside - 0.5) <= 0.5 - least)
        most = np.maximum.reduceat(strength, self.trees.starts[:-1])
        ties = np.flatnonzero(strength == most.repeat(self.nodes_per_tree))
        best = ties[np.searchsorted(ties, self.trees.starts[:-1])]
        weights = np.sign(excess[best]) * most / np.maximum(sizes[roots] ** 2.0 * shares * (1 - shares), 1e-9)
        below = (self.leaves >= firsts[best].repeat(self.leaves_per_tree)) & (
            self.leaves <= best.repeat(self.leaves_per_tree)
        )
        votes = self._per_species(np.where(below, 1, -1) * weights.repeat(self.leaves_per_tree)) * self._scale**2
        # Near relatives vote together, or a clade near the cut would be split by which genes its species have.
        return self._around(votes)
