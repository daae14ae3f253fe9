"""An unrooted binary species tree, with what lies behind each of its half-edges."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.topology import Integers, count_leaves, edges_of
from sdsr_core.model.tree import Tree, from_children

Keys = NDArray[np.uint64]


def species_keys(species: int) -> Keys:
    """Random numbers. A set of species is named by the sum of its members' numbers, modulo 2**64."""
    return np.random.default_rng(0).integers(1, 2**64, species, np.uint64)


class Topology:
    """The tree of `sdsr_core.kernels.topology`, whose leaves are the species. It is never changed in place.

    Attributes:
        back: the other half of each half-edge.
        edges: each edge by its half that is further from species 0, in preorder.
        circle: the species in that order, so that those behind any half-edge are an arc of the circle.
        starts, sizes: that arc, for each half-edge.
    """

    def __init__(self, back: Integers) -> None:
        self.back = back
        self.species = species = len(back) // 6 + 1
        self.edges = edges = edges_of(back)
        self.sizes, self.starts = np.zeros_like(back), np.zeros_like(back)
        count_leaves(back, species, edges, self.sizes)
        terminal = edges < 3 * species
        self.circle = np.concatenate([[0], edges[terminal] // 3])
        self.starts[edges] = np.cumsum(terminal) - terminal + 1
        self.starts[back[edges]] = (self.starts[edges] + self.sizes[edges]) % species

    def is_inner(self, halves: Integers) -> NDArray[np.bool_]:
        """Which half-edges belong to inner nodes."""
        return halves >= 3 * self.species

    @cached_property
    def inner_edges(self) -> Integers:
        return self.edges[self.is_inner(self.edges) & self.is_inner(self.back[self.edges])]

    def children(self, halves: Integers) -> Integers:
        """For half-edges of inner nodes, [..., 2]: the two into which what is behind each divides."""
        return self.back[halves[..., None] // 3 * 3 + (halves[..., None] + np.arange(1, 3)) % 3]

    def around(self, edges: Integers) -> Integers:
        """For inner edges, [edge, 4]: the half-edges of the two groups behind it, then of the two before it."""
        return np.hstack([self.children(edges), self.children(self.back[edges])])

    def behind(self, half: int) -> Integers:
        """The species behind a half-edge."""
        return np.asarray(self.circle[(self.starts[half] + np.arange(self.sizes[half])) % self.species])

    def sums(self, values: NDArray[np.integer]) -> NDArray[np.integer]:
        """For each half-edge, the sum of the values of the species behind it."""
        running = np.concatenate([np.zeros(1, values.dtype), np.cumsum(np.tile(values[self.circle], 2))])
        return np.asarray(running[self.starts + self.sizes] - running[self.starts])

    @cached_property
    def keys(self) -> Keys:
        """For each half-edge, the name of the set behind it."""
        return self.sums(species_keys(self.species)).astype(np.uint64, copy=False)

    def is_like(self, other: "Topology") -> bool:
        """Whether the two have the same splits."""
        return bool(np.isin(self.keys[self.edges], other.keys).all())

    def nearest_edge(self, inside: Integers, least: int) -> int:
        """The half-edge whose set differs least from `inside`, of those with `least` species on each side."""
        wanted = np.zeros(self.species, np.int64)
        wanted[inside] = 1
        halves = np.column_stack([self.edges, self.back[self.edges]]).ravel()
        sizes = self.sizes[halves]
        wrong = sizes + len(inside) - 2 * self.sums(wanted)[halves]
        return int(halves[np.argmin(np.where(np.minimum(sizes, self.species - sizes) >= least, wrong, self.species))])

    def sorted(self) -> "Topology":
        """The same tree, numbered by its shape alone, so that no tie depends on how it came about."""
        inner = self.edges[self.is_inner(self.edges)]
        first = {3 * leaf: leaf for leaf in range(self.species)}
        below = {}
        for half, pair in zip(inner[::-1].tolist(), self.children(inner[::-1]).tolist(), strict=True):
            below[half] = sorted(pair, key=first.__getitem__)
            first[half] = first[below[half][0]]
        back = np.full_like(self.back, -1)
        waiting, fresh = [(int(self.back[0]), 0)], 3 * self.species
        while waiting:
            half, above = waiting.pop()
            if half in below:
                # `list_edges` goes to a node's last half-edge first.
                waiting += [(below[half][1], fresh + 1), (below[half][0], fresh + 2)]
                half, fresh = fresh, fresh + 3
            back[half], back[above] = above, half
        return Topology(back)

    def subtrees(self, tops: Sequence[int]) -> dict[int, list[int]]:
        """The children of each half-edge in the subtrees behind `tops`, and those as the children of -1."""
        onward = self.children(np.arange(len(self.back)))[:, ::-1].tolist()
        children = {-1: list(tops)}
        waiting = list(tops)
        while waiting:
            half = waiting.pop()
            children[half] = onward[half] if half >= 3 * self.species else []
            waiting += children[half]
        return children

    def unrooted_tops(self) -> list[int]:
        """The three subtrees at the node next to species 0."""
        return [0, *self.children(self.back[:1])[0, ::-1].tolist()]

    def tree(self, names: Sequence[str]) -> Tree:
        ordered = self.sorted()
        labels = {3 * leaf: name for leaf, name in enumerate(names)}
        return from_children(ordered.subtrees(ordered.unrooted_tops()), -1, labels)
