"""Likelihood trees for all genes of a data set."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdsr_core.inference import memory
from sdsr_core.inference.genetrees.search import Search
from sdsr_core.inference.genetrees.start import Start, start_tree
from sdsr_core.inference.likelihood.model import Reals, estimate_model
from sdsr_core.kernels.topology import Integers
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.findings import FRAGMENT, Finding
from sdsr_core.model.genes import SMALLEST_GENE, Gene, GeneTree
from sdsr_core.util.parallel import threaded_map
from sdsr_core.util.progress import log, track
from sdsr_core.util.resources import require_memory

#: A sequence is a fragment too short to place if it has less than this share of a typical row's sites...
LEAST_SHARE = 0.2
#: ...unless it has this many.
ENOUGH_SITES = 150
#: With few genes, the luck of one search shows in the species tree. Each is then searched from several starts...
MOST_STARTS = 3
#: ...as long as that makes no more trees than this.
FEW_TREES = 30

Arrays = Sequence[NDArray[Any]]


class Task(NamedTuple):
    """A piece of work on one gene, which any process can do. Its outcome is plain arrays, which can be stored."""

    name: str
    function: Callable[..., Arrays]
    gene: Gene
    arguments: tuple[object, ...]

    def do(self) -> Arrays:
        return self.function(self.gene, *self.arguments)


#: Does the tasks, and gives their outcomes in the same order. The label says what they make.
Workers = Callable[[Sequence[Task], str], Iterable[Arrays]]


def _placeable_rows(gene: Gene) -> Integers:
    """The rows with enough sites that at least three other rows have too."""
    known = gene.codes() != 0
    sites = np.count_nonzero(known & (known.sum(axis=0) >= SMALLEST_GENE), axis=1)
    return np.flatnonzero(sites >= max(1, min(ENOUGH_SITES, LEAST_SHARE * float(np.median(sites)))))


def _rows_to_place(data: Dataset, threads: int) -> list[Integers]:
    rows = list(threaded_map(_placeable_rows, data.genes, threads))
    placed = np.zeros(len(data.species), bool)
    for gene, kept in zip(data.genes, rows, strict=True):
        placed[data.species_of[gene.samples[kept]]] = True
    # A species that has nothing but fragments keeps them.
    return [
        np.union1d(kept, np.flatnonzero(~placed[data.species_of[gene.samples]]))
        for gene, kept in zip(data.genes, rows, strict=True)
    ]


def _fragments(gene: Gene, placed: Integers) -> Iterator[Finding]:
    if len(placed) == len(gene.samples):
        return
    known = np.count_nonzero(gene.codes(), axis=1)
    for row in np.setdiff1d(np.arange(len(known)), placed):
        evidence = (
            f"It has {known[row]:,} of the gene's {gene.sites:,} sites, and shares too few with the other sequences "
            "to be placed. Only the gene's tree leaves it out."
        )
        yield Finding(gene.name, int(gene.samples[row]), FRAGMENT, evidence, dropped=True)


def _start(gene: Gene, rows: Integers, seed: list[int]) -> Arrays:
    return start_tree(gene.codes(), gene.kind, rows, np.random.default_rng(seed))


def _search(gene: Gene, start: Start, pooled_counts: Reals) -> Arrays:
    model = estimate_model(start.pair_counts, pooled_counts)
    search = Search(gene.codes()[start.rows], gene.kind, model, start.back)
    search.climb()
    tree = search.gene_tree(gene.name, gene.samples[start.rows])
    return tree.parents, tree.leaf_samples, tree.lengths, tree.supports


def with_gene_trees(data: Dataset, *, seed: int, threads: int, workers: Workers | None = None) -> Dataset:
    """The data with a tree for each alignment that has four species to place. Data with gene trees stay as they are."""
    if data.gene_trees or data.family_trees or not data.genes:
        return data
    if workers is None:
        require_memory(memory.for_gene_trees(data, threads), "inferring the gene trees")

    def outcomes(tasks: Sequence[Task], label: str) -> Iterable[Arrays]:
        return track(workers(tasks, label) if workers else threaded_map(Task.do, tasks, threads), len(tasks), label)

    rows = _rows_to_place(data, threads)
    usable = [
        index
        for index, gene in enumerate(data.genes)
        if len(np.unique(data.species_of[gene.samples[rows[index]]])) >= SMALLEST_GENE
    ]
    log.info("Inferring %d gene tree%s", len(usable), "s" * (len(usable) != 1))
    attempts = max(1, min(MOST_STARTS, FEW_TREES // max(len(usable), 1)))
    tasks = [
        Task(f"start_{index}_{attempt}", _start, data.genes[index], (rows[index], [seed, index, attempt]))
        for attempt in range(attempts)
        for index in usable
    ]
    starts = [Start(*arrays) for arrays in outcomes(tasks, "start trees")]
    pooled = {
        kind: sum(start.pair_counts for task, start in zip(tasks, starts, strict=True) if task.gene.kind == kind)
        for kind in {task.gene.kind for task in tasks}
    }
    tasks = [
        Task(task.name.replace("start", "tree"), _search, task.gene, (start, pooled[task.gene.kind]))
        for task, start in zip(tasks, starts, strict=True)
    ]
    found = outcomes(tasks, "gene trees")
    trees = tuple(GeneTree(task.gene.name, *arrays) for task, arrays in zip(tasks, found, strict=True))
    findings = (*data.findings, *(one for index in usable for one in _fragments(data.genes[index], rows[index])))
    return replace(data, gene_trees=trees[: len(usable)], replicates=trees[len(usable) :], findings=findings)
