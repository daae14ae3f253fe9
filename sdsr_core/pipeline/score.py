"""The result for a tree that the user brings."""

import itertools
import time
from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from sdsr_core.inference.speciestree.agreement import quartet_scores
from sdsr_core.inference.speciestree.constraint import Constraint
from sdsr_core.inference.speciestree.evidence import QuartetCounter
from sdsr_core.inference.speciestree.improve import improve
from sdsr_core.inference.speciestree.measure import measure
from sdsr_core.inference.speciestree.repair import repaired
from sdsr_core.inference.speciestree.rooting import given_root, is_rooted
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.io.readers.data import read_data
from sdsr_core.io.readers.trees import given_tree
from sdsr_core.model.dataset import Dataset, select_species
from sdsr_core.model.findings import NO_SAMPLE
from sdsr_core.model.given import GivenTree
from sdsr_core.model.plan import Part
from sdsr_core.model.result import Result, Scoring, TreeScore
from sdsr_core.model.similarity import Similarity
from sdsr_core.model.tree import Tree, restricted
from sdsr_core.pipeline.run import run
from sdsr_core.stages.merge import cautions
from sdsr_core.stages.merge.join import join
from sdsr_core.util import defaults
from sdsr_core.util.atomic import PathLike
from sdsr_core.util.errors import name_some
from sdsr_core.util.progress import Warnings, log
from sdsr_core.util.startup import own_threads


def score(
    tree: Tree | PathLike | GivenTree,
    data: Dataset | PathLike | Sequence[PathLike],
    *,
    distance: str = defaults.DISTANCE,
    screen: str = defaults.SCREEN,
    seed: int = defaults.SEED,
    threads: int | None = None,
) -> Result:
    """Measure a tree's branches with the data, as `run` measures its own, and compare the two trees' quartet scores.

    The topology and the root stay, on the species that the tree and the data share. A branch next to a polytomy is
    measured with the polytomy resolved as the genes prefer.
    """
    given = given_tree(tree, "The scored tree")
    rooted = is_rooted(given.tree)
    with own_threads(threads) as count:
        if not isinstance(data, Dataset):
            data = read_data(data, threads=count)
        given = given.among(data.species)
        own = run(data, distance=distance, screen=screen, seed=seed, threads=count)

        began = time.perf_counter()
        log.info("Measuring the branches of the given tree")
        warnings = Warnings(message for message in own.warnings if message != cautions.undecided_warning(own.branches))
        similarity = Similarity(_shared(own.similarity.data, given, warnings), defaults.TREE_DISTANCE, None)
        data, whole = similarity.screened, Part(tuple(range(len(similarity.species))), ())
        plan = replace(own.plan, species=data.species, cuts=(), parts=(whole,))
        ours = join(plan, [restricted(own.tree, data.species)]).topology.sorted()
        constraint = Constraint.from_tree(given.tree, data.species)
        topology = repaired(ours, given.tree, data.species)
        if not constraint.edges_in(topology).all():
            topology = improve(topology, data, count, [constraint])[0]
        held = constraint.edges_in(topology)
        tops = given_root(topology, given.tree, data.species, rooted=rooted)
        measured = measure(topology, data, count, tops=tops, seams=held & False, given=held, collapsed=~held)
        scoring = Scoring(*_scores((topology, ours), data, count), own.tree, int(constraint.edges_in(ours).sum()))
    cautions.warn_of_branches(data, measured.branches, warnings)
    cautions.warn_of_contradictions(measured, given.source, warnings)
    record = own.record | {
        "settings": own.record["settings"] | {"scored_tree": given.source},
        "inputs": [asdict(one) for one in data.provenance.inputs],
        "species": len(data.species),
        "subsets": 1,
        "rooted": rooted,
        "seconds": own.record["seconds"] | {"scoring": round(time.perf_counter() - began, 3)},
        "warnings": list(warnings),
    }
    branches, votes, tips = measured.branches, measured.votes, measured.terminal_lengths
    return Result(measured.tree, rooted, branches, tuple(warnings), record, (), similarity, plan, votes, scoring, tips)


def _shared(data: Dataset, given: GivenTree, warnings: Warnings) -> Dataset:
    """The data of the tree's species. The others are listed."""
    for message in given.warnings:
        warnings.add(message)
    lacking = set(data.species).difference(given.tree.leaves)
    if lacking:
        warnings.add(
            f"{given.source}: the tree lacks {name_some(sorted(lacking))}, so it is scored without their data. "
            "taxa.tsv lists them all. To add them to the tree, give it to 'sdsr run' as the --constraint."
        )
    note = f"not in {given.source}"
    taxa = tuple(replace(one, used=False, note=note) if one.name in lacking else one for one in data.provenance.taxa)
    kept = np.array([name not in lacking for name in data.species])
    shared = select_species(data, np.flatnonzero(kept).astype(np.int32))
    new_index = {NO_SAMPLE: NO_SAMPLE} | dict(zip(np.flatnonzero(kept[data.species_of]).tolist(), itertools.count()))
    findings = tuple(
        replace(one, sample=new_index[one.sample], other_sample=new_index.get(one.other_sample, NO_SAMPLE))
        for one in data.findings
        if one.sample in new_index
    )
    return replace(shared, findings=findings, provenance=given.noted_in(replace(data.provenance, taxa=taxa)))


def _scores(topologies: tuple[Topology, Topology], data: Dataset, threads: int) -> tuple[TreeScore, TreeScore]:
    (plain, quartets), (weighted, weight) = (
        quartet_scores(topologies, QuartetCounter(data, weighted=weighted, threads=threads))
        for weighted in (False, True)
    )
    given, own = (
        TreeScore(round(count), count / max(quartets, 1), agreeing / max(weight, 1e-30))
        for count, agreeing in zip(plain, weighted, strict=True)
    )
    return given, own
