"""Stage 2: cut the species into subsets."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from sdsr_core.inference import memory
from sdsr_core.inference.distances import similarity_triangle
from sdsr_core.inference.genetrees.infer import with_gene_trees
from sdsr_core.inference.single_copy import single_copy
from sdsr_core.model.method import Method, as_method, require_alignments
from sdsr_core.model.plan import Cut, Part, Plan, Subset, check_same_data, cut_recursively, subset_at
from sdsr_core.model.similarity import Similarity
from sdsr_core.stages.partition.cutter import CorrectedCutter, published_cut
from sdsr_core.util import defaults
from sdsr_core.util.errors import SdsrError
from sdsr_core.util.progress import log
from sdsr_core.util.resources import require_memory
from sdsr_core.util.startup import check_seed, own_threads


def checked_max_size(max_size: int | None, min_fraction: float, method: Method | str) -> int:
    """Refuse impossible settings. Return τ: as it was given, or else to suit the method."""
    name = as_method(method).name
    if name not in defaults.METHODS:
        raise SdsrError(f"--method cannot be {name!r}. Choose one of {', '.join(defaults.METHODS)}.")
    if max_size is None:
        max_size = defaults.MAX_SIZE if name in defaults.OWN_METHODS else defaults.MAX_SIZE_FOR_PROGRAMS
    if max_size < defaults.SMALLEST_MAX_SIZE:
        raise SdsrError(
            f"--max-size is {max_size}. Give {defaults.SMALLEST_MAX_SIZE} or more: "
            "with their outgroups, smaller sets cannot be cut."
        )
    if not 0 <= min_fraction <= 0.5:
        raise SdsrError(f"--min-fraction is {min_fraction}. Give a share from 0 to 0.5.")
    return max_size


def partition(
    similarity: Similarity,
    *,
    max_size: int | None = None,
    min_fraction: float = defaults.MIN_FRACTION,
    paper: bool = False,
    method: Method | str = defaults.METHOD,
    seed: int = defaults.SEED,
    threads: int | None = None,
) -> Plan:
    """Cut the species until no subset, with its outgroups, has more than `max_size`.

    Args:
        max_size: the paper's τ. By default it is 500 for a built-in method, and 50 for an outside program.
        min_fraction: the paper's β, the least share of a set on either side of a cut.
        paper: follow Algorithm 1 as published, here and in `merge`.
        method: the method that will build the subtrees. It chooses τ, and is refused if it needs alignments that
            the data lack.
    """
    max_size = checked_max_size(max_size, min_fraction, method)
    require_alignments(as_method(method), similarity.data)
    check_seed(seed)
    began = time.perf_counter()
    plan = Plan(similarity.species, similarity.fingerprint, max_size, min_fraction, paper, seed, (), ())
    with own_threads(threads) as count:
        if len(plan.species) <= max_size:
            return replace(plan, parts=(Part(tuple(range(len(plan.species))), ()),))
        cuts, parts = cut_recursively(len(plan.species), max_size, _cutter(plan, similarity, count))
    log.info("Cut %d species into %d subsets", len(plan.species), len(parts))
    return replace(plan, cuts=cuts, parts=parts, seconds=time.perf_counter() - began)


def _cutter(plan: Plan, similarity: Similarity, threads: int) -> Callable[[tuple[int, ...]], Cut]:
    data = plan.building_data(similarity)
    require_memory(memory.for_cutting(data, similarity.distance, paper=plan.paper), "cutting")
    if not plan.paper:
        data = with_gene_trees(data, seed=plan.seed, threads=threads)
        return CorrectedCutter(replace(similarity, data=data), plan.min_fraction, plan.max_size)
    distance = plan.cutting_distance(similarity)
    data = single_copy(data) if data.multi_copy else data
    triangle = similarity.triangle
    if triangle is None or similarity.screened is not similarity.data:
        triangle = similarity_triangle(data, distance, threads)
    given = Similarity(replace(data, gene_trees=(), replicates=()) if data.genes else data, distance, triangle)
    return partial(published_cut, similarity=given, min_fraction=plan.min_fraction, threads=threads)


def subsets(plan: Plan, similarity: Similarity) -> Iterator[Subset]:
    """The plan's subsets, each with its own copy of the data, made one at a time."""
    check_same_data(plan, similarity)
    data = plan.building_data(similarity)
    return (subset_at(plan, data, index) for index in range(len(plan.parts)))
