"""A gene, as an alignment or as a tree. Each row or leaf is a sample, which belongs to a species."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.restriction import restrict
from sdsr_core.model.alphabet import Codes, Kind
from sdsr_core.model.tree import Tree, children_of

Indices = NDArray[np.int32]
Floats = NDArray[np.float32]

#: Fewer species than this say nothing about an unrooted tree.
SMALLEST_GENE = 4

#: The support of a branch that only spells out a polytomy.
UNRESOLVED = -1.0


def _common(many: Indices, few: Indices) -> tuple[Indices, Indices]:
    """Where the numbers that two ascending arrays share stand in each."""
    places = np.searchsorted(many, few).astype(np.int32)
    found = np.flatnonzero(np.searchsorted(many, few, "right") > places).astype(np.int32)
    return places[found], found


@dataclass(frozen=True, eq=False)
class Gene:
    """One alignment, with a row for each sample that has data. DNA is held two sites to a byte."""

    name: str
    kind: Kind
    samples: Indices  # ascending
    sites: int
    packed: Codes

    @classmethod
    def from_codes(cls, name: str, kind: Kind, samples: Indices, codes: Codes) -> Self:
        sites = codes.shape[1]
        if kind == "protein":
            return cls(name, kind, samples, sites, np.ascontiguousarray(codes))
        packed = codes[:, 0::2].copy()
        packed[:, : sites // 2] |= codes[:, 1::2] << 4
        return cls(name, kind, samples, sites, packed)

    def codes(self) -> Codes:
        """The alignment as rows × sites, in the codes of `sdsr_core.model.alphabet`."""
        if self.kind == "protein":
            return self.packed
        # Two sites at a time, as writing every other byte is slow.
        pairs = self.packed.astype(np.uint16, order="C")
        pairs |= pairs << 4
        pairs &= 0x0F0F
        return np.ascontiguousarray(pairs.astype("<u2", copy=False).view(np.uint8)[:, : self.sites])

    def renumbered(self, new_index: Indices) -> "Gene":
        """The rows of the samples whose new index is not -1. The new indices must keep their order."""
        samples = new_index[self.samples]
        kept = samples >= 0
        return replace(self, samples=samples[kept], packed=self.packed[kept])

    def on_samples(self, chosen: Indices) -> "Gene":
        """The rows of some samples, given in ascending order and numbered anew by their place there."""
        rows, samples = _common(self.samples, chosen)
        return replace(self, samples=samples, packed=self.packed[rows])


@dataclass(frozen=True, eq=False)
class GeneTree:
    """A binary tree in postorder, rooted anywhere, with each sample at most once.

    A length that is not known is 0. A support runs from 0 to 1, or is `UNRESOLVED`. The root's two branches
    are one branch of the unrooted tree, so they have the same support.
    """

    name: str
    parents: Indices
    leaf_samples: Indices  # -1 at inner nodes
    lengths: Floats
    supports: Floats

    @property
    def samples(self) -> Indices:
        return np.sort(self.leaf_samples[self.leaf_samples >= 0])

    @classmethod
    def from_tree(cls, name: str, tree: Tree, index_of: Mapping[str, int], supports: Sequence[float]) -> Self:
        """Convert a tree of any shape, given a support for each node. Leaves not in `index_of` are pruned."""
        parents: list[int] = []
        leaves: list[int] = []
        lengths: list[float] = []
        joined: list[float] = []

        def add(sample: int) -> int:
            parents.append(-1)
            leaves.append(sample)
            lengths.append(0.0)
            joined.append(UNRESOLVED)
            return len(parents) - 1

        gathered: dict[int, int] = {}  # an old node's children so far, as one new subtree
        for old, (parent, below) in enumerate(zip(tree.parents, children_of(tree), strict=True)):
            sample = -1 if below else index_of.get(tree.labels[old], -1)
            node = add(sample) if sample >= 0 else gathered.pop(old, -1)
            if node < 0 or parent < 0:
                continue
            lengths[node] += max(tree.lengths[old], 0.0) if math.isfinite(tree.lengths[old]) else 0.0
            joined[node] = max(joined[node], supports[old])
            if parent in gathered:
                sibling = gathered[parent]
                parents[sibling] = parents[node] = gathered[parent] = add(-1)
            else:
                gathered[parent] = node
        if len(parents) > 1:
            lengths[-1], joined[-1] = 0.0, UNRESOLVED
            left = parents.index(len(parents) - 1)
            joined[left] = joined[-2] = max(joined[left], joined[-2])
        return cls(
            name,
            np.array(parents, np.int32),
            np.array(leaves, np.int32),
            np.array(lengths, np.float32),
            np.array(joined, np.float32),
        )

    def renumbered(self, new_index: Indices) -> "GeneTree":
        """The tree on the samples whose new index is not -1. Every quartet of these keeps its weight."""
        return self.pruned(np.where(self.leaf_samples >= 0, new_index[self.leaf_samples], np.int32(-1)))

    def pruned(self, leaves: Indices) -> "GeneTree":
        """The same, given each node's new sample or -1."""
        nodes = np.flatnonzero(leaves >= 0).astype(np.int32)
        return self._spanning(nodes, leaves[nodes].astype(np.int32))

    def on_samples(self, chosen: Indices) -> "GeneTree":
        """The tree on some samples, as for a `Gene`. A few of many cost only as much as their ancestors."""
        samples, nodes = self._leaves_by_sample
        places, samples = _common(samples, chosen)
        order = np.argsort(nodes[places])
        return self._spanning(nodes[places[order]], samples[order])

    @cached_property
    def _leaves_by_sample(self) -> tuple[Indices, Indices]:
        nodes = np.flatnonzero(self.leaf_samples >= 0).astype(np.int32)
        nodes = nodes[np.argsort(self.leaf_samples[nodes])]
        return self.leaf_samples[nodes], nodes

    def _spanning(self, leaves: Indices, samples: Indices) -> "GeneTree":
        size = max(2 * len(leaves) - 1, 0)
        parents, leaf_samples = np.empty(size, np.int32), np.empty(size, np.int32)
        lengths, supports = np.empty(size, np.float32), np.empty(size, np.float32)
        if size:
            new, scratch = (parents, leaf_samples, lengths, supports), np.empty((len(leaves), 2), np.int32)
            restrict(self.parents, self.lengths, self.supports, leaves, samples, *new, scratch)
        return replace(self, parents=parents, leaf_samples=leaf_samples, lengths=lengths, supports=supports)

    def inner_supports(self, *, weighted: bool) -> Floats:
        """Each inner branch's support, or else 1 if it is resolved. The branch through the root counts once."""
        supports = np.maximum(self.supports, 0) if weighted else (self.supports >= 0).astype(np.float32)
        supports[self.leaf_samples >= 0] = 0
        supports[-2:] = 0
        if self.leaf_samples[-2] >= 0:
            supports[-3] = 0  # the other half of that leaf's branch
        return supports

    def named(self, names: Sequence[str]) -> Tree:
        """The unrooted tree with names, supports as labels, and its polytomies collapsed."""
        parents, leaves = self.parents.tolist(), self.leaf_samples.tolist()
        lengths, supports = self.lengths.tolist(), self.supports.tolist()
        root = len(parents) - 1
        gone = [leaf < 0 and support < 0 for leaf, support in zip(leaves, supports, strict=True)]
        gone[root] = False
        left, right = parents.index(root), root - 1
        if leaves[left] < 0 or leaves[right] < 0:
            merged, other = (left, right) if leaves[left] < 0 else (right, left)
            gone[merged] = True
            lengths[other] += lengths[merged]
        for node in reversed(range(root)):
            if gone[parents[node]]:
                parents[node] = parents[parents[node]]
        kept = [node for node in range(root) if not gone[node]]
        position = {node: index for index, node in enumerate([*kept, root])}
        has_lengths = any(lengths)
        return Tree(
            (*(position[parents[node]] for node in kept), -1),
            (*(names[leaves[node]] if leaves[node] >= 0 else f"{supports[node]:.3f}" for node in kept), ""),
            (*(lengths[node] if has_lengths else math.nan for node in kept), math.nan),
        )
