"""Improve the joined tree, within what the methods and the user have fixed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdsr_core.inference.likelihood.sparse import likeliest, thinly_sampled
from sdsr_core.inference.speciestree.constraint import Constraint
from sdsr_core.inference.speciestree.improve import improve
from sdsr_core.inference.speciestree.repair import repaired
from sdsr_core.inference.speciestree.search import Regraft
from sdsr_core.inference.speciestree.topology import Keys, Topology
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.given import GivenTree
from sdsr_core.model.method import Subtree
from sdsr_core.model.plan import Plan
from sdsr_core.stages.merge.join import Joined
from sdsr_core.stages.merge.seams import kept_splits, near
from sdsr_core.util.defaults import CONCATENATION, METHOD
from sdsr_core.util.progress import Warnings, log

#: Subtrees this many steps from a seam are tried in other places again, as their subset could not show them all.
SEARCHED_AGAIN = 4


@dataclass(frozen=True, eq=False)
class Refined:
    topology: Topology
    regrafts: list[Regraft]
    given: NDArray[np.bool_]  # which inner edges the user's constraint has
    was_repaired: bool
    concatenated: bool  # whether the joint likelihood chose every branch


def refine(
    plan: Plan,
    joined: Joined,
    subtrees: Sequence[Subtree],
    given: GivenTree | None,
    data: Dataset,
    threads: int,
    warnings: Warnings,
) -> Refined:
    topology = start = joined.topology.sorted()
    forced = []
    if given:
        forced = [Constraint.from_tree(given.tree, plan.species)]
        topology = repaired(start, given.tree, plan.species)
        for message in given.warnings:
            warnings.add(message)
        if not len(forced[0].sides):
            warnings.add(
                f"{given.source}: the tree has no branch with two species on each side, so it constrains nothing. "
                "Name the species outside a clade too, as in ((A,B),C,D,E);"
            )
    was_repaired, regrafts = topology is not start, list[Regraft]()
    concatenated = {subtree.method and subtree.method.name for subtree in subtrees} == {CONCATENATION}
    kept = kept_splits(plan, joined, subtrees, CONCATENATION if concatenated else METHOD)
    is_rough, is_cut = was_repaired or joined.has_polytomies, bool(plan.cuts) and not plan.paper
    searched = _searched(joined)
    if is_rough or (is_cut and not concatenated):
        topology, regrafts = improve(topology, data, threads, [*kept, *forced], searched)
    if not plan.paper and (is_rough or is_cut or not concatenated):
        free = concatenated | thinly_sampled(topology, data)
        for constraint in kept:
            free &= ~constraint.edges_in(topology)
        around = None
        if concatenated:
            around = topology.inner_edges[free & ~np.isin(topology.keys[topology.inner_edges], searched)]
        elif free.any():
            log.info("%d of the %d branches have too few genes to vote: the likelihood decides", free.sum(), len(free))
        topology = likeliest(topology, data, free, threads, around, *forced)
    held = forced[0].edges_in(topology) if forced else np.zeros(len(topology.inner_edges), bool)
    return Refined(topology, regrafts, held, was_repaired, concatenated)


def _searched(joined: Joined) -> Keys:
    """The names of both sides of the subtrees' splits, away from the seams."""
    topology = joined.topology
    close = near(topology, joined.seams, SEARCHED_AGAIN)
    edges = np.setdiff1d(np.concatenate(joined.inferred), np.concatenate([close, topology.back[close]]))
    return np.append(topology.keys[edges], topology.keys[topology.back[edges]])
