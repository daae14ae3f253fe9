"""Measure every branch of a finished topology, and write the measurements on its tree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sdsr_core.inference.likelihood.sparse import likelihood_support, thinly_sampled
from sdsr_core.inference.speciestree.alternatives import gene_votes, imbalance_p
from sdsr_core.inference.speciestree.lengths import branch_lengths
from sdsr_core.inference.speciestree.support import branch_support
from sdsr_core.inference.speciestree.terminals import terminal_lengths
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.result import LIKELIHOOD, Branch, Group, Votes
from sdsr_core.model.tree import Tree, from_children, postorder

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Measured:
    tree: Tree
    branches: tuple[Branch, ...]
    votes: Votes
    terminal_lengths: dict[str, float]


def measure(
    topology: Topology,
    data: Dataset,
    threads: int,
    *,
    tops: Sequence[int],
    seams: Flags,
    given: Flags,
    collapsed: Flags | None = None,
    concatenated: bool = False,
) -> Measured:
    """The flags are for the topology's inner edges.

    Args:
        tops: the half-edges of the root's children: both halves of an edge, or the three subtrees at a node.
        given: the edges that the user's tree has.
        collapsed: the edges that only resolve a polytomy, and are left out.
        concatenated: whether the joint likelihood measures every branch, and not only the thinly sampled ones.
    """
    edges, back = topology.inner_edges, topology.back
    supports, fitted = likelihood_support(topology, data, concatenated | thinly_sampled(topology, data), threads)
    lengths = np.where(np.isnan(fitted), branch_lengths(topology, data, threads), fitted)
    halved = list(tops) if len(tops) == 2 else []
    lengths[halved] /= 2

    index_of = {half: index for halves in (edges, back[edges]) for index, half in enumerate(halves.tolist())}
    hidden = {half for half, index in index_of.items() if collapsed is not None and collapsed[index]}
    children = topology.subtrees(tops)
    spans = _spans(children)
    children = _without(children, hidden)
    placed = [
        (node, half, index_of[half])
        for node, half in enumerate(postorder(children, -1))
        if half in index_of and half not in halved[1:]
    ]
    shown = edges[[index for _, _, index in placed]]
    groups = topology.around(shown)
    votes, counts = gene_votes(topology, data, groups, threads)
    branches = branch_support(topology, data, groups, counts, threads)
    for row in np.flatnonzero(~np.isnan(supports[shown])):
        branches[row] = replace(branches[row], support=float(supports[shown[row]]), support_kind=LIKELIHOOD)
    finished = tuple(
        replace(
            branch,
            node=node,
            seam=bool(seams[index]),
            given=bool(given[index]),
            groups=_groups(topology, around, half, spans),
            imbalance_p=p,
        )
        for (node, half, index), branch, around, p in zip(
            placed, branches, groups.tolist(), imbalance_p(branches), strict=True
        )
    )
    labels = {3 * leaf: name for leaf, name in enumerate(data.species)}
    for (_, half, _), branch in zip(placed, branches, strict=True):
        labels[half] = labels[int(back[half])] = f"{branch.support:.4g}"
    tree = from_children(children, -1, labels, dict(enumerate(lengths.tolist())))
    return Measured(tree, finished, votes, terminal_lengths(topology, data, threads))


def _spans(children: dict[int, list[int]]) -> dict[int, Group]:
    spans: dict[int, Group] = {}
    seen = 0
    for half in postorder(children, -1):
        start = spans[children[half][0]].start if children[half] else seen
        seen += not children[half]
        spans[half] = Group(start, seen - start)
    return spans


def _without(children: dict[int, list[int]], hidden: set[int]) -> dict[int, list[int]]:
    """The tree with some branches collapsed, and its leaves in the same order."""
    kept: dict[int, list[int]] = {}
    waiting = [(-1, -2)]
    while waiting:
        half, parent = waiting.pop()
        if half not in hidden:
            kept.setdefault(parent, []).append(half)
            kept[half], parent = [], half
        waiting += [(child, parent) for child in reversed(children[half])]
    return kept


def _groups(topology: Topology, halves: list[int], below: int, spans: dict[int, Group]) -> tuple[Group, ...]:
    """Rename the four groups so that D leads to the root, or else is the larger of the two above the branch."""
    above = [place for place, half in enumerate(halves) if topology.back[half] // 3 != below // 3]
    last = max(above, key=lambda place: (halves[place] not in spans, topology.sizes[halves[place]]))
    # Exclusive-or keeps each group's partner in all three arrangements.
    a, b, c, d = (halves[place ^ last ^ 3] for place in range(4))
    if d in spans:
        return spans[a], spans[b], spans[c], spans[d]
    start, size = spans[int(topology.back[d])]
    return spans[a], spans[b], spans[c], Group((start + size) % topology.species, topology.species - size)
