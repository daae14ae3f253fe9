"""All four stages in one."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from functools import partial

from sdsr_core.inference import memory
from sdsr_core.inference.speciestree.rooting import find_outgroup
from sdsr_core.io.readers.data import read_data
from sdsr_core.io.readers.trees import given_tree
from sdsr_core.io.stagefiles import load_plan
from sdsr_core.model.dataset import Dataset, fingerprint
from sdsr_core.model.given import GivenTree
from sdsr_core.model.method import Method, as_method
from sdsr_core.model.result import Result
from sdsr_core.model.tree import Tree
from sdsr_core.pipeline.resume import Store
from sdsr_core.pipeline.workers import build_subtrees, check_where_it_runs, do_tasks
from sdsr_core.stages.merge.stage import merge
from sdsr_core.stages.partition.stage import checked_max_size, partition
from sdsr_core.stages.similarity import first_stage
from sdsr_core.util import defaults
from sdsr_core.util.atomic import PathLike
from sdsr_core.util.progress import log
from sdsr_core.util.resources import require_memory
from sdsr_core.util.startup import check_seed, own_threads


def run(
    data: Dataset | PathLike | Sequence[PathLike],
    *,
    distance: str = defaults.DISTANCE,
    screen: str = defaults.SCREEN,
    max_size: int | None = None,
    min_fraction: float = defaults.MIN_FRACTION,
    paper: bool = False,
    method: Method | str = defaults.METHOD,
    outgroup: str | Iterable[str] = (),
    constraint: Tree | PathLike | GivenTree | None = None,
    seed: int = defaults.SEED,
    threads: int | None = None,
    executor: Executor | None = None,
    work_folder: PathLike | None = None,
) -> Result:
    """The species tree of a data set, or of files and folders as `read_data` reads them by default.

    The options are those of `measure_similarity`, `partition`, `build_subtree` and `merge`, and:

    Args:
        executor: builds the gene trees and the subtrees, each on one thread. Its workers need no shared disk.
        work_folder: keeps the plan and each finished tree, for a later call with the same data and settings.
    """
    max_size = checked_max_size(max_size, min_fraction, method)
    check_seed(seed)
    method = as_method(method)
    with own_threads(threads) as count:
        if not isinstance(data, Dataset):
            data = read_data(data, threads=count)
        roots = [data.species[index] for index in find_outgroup(outgroup, data)]
        if constraint is not None:
            constraint = given_tree(constraint, "The constraint").among(data.species)
        programs = check_where_it_runs(method, data, executor)
        needed = memory.for_run(data, distance, max_size, count, paper=paper)
        require_memory(needed, "this run")
        log.info("Using %d thread%s, and about %s of memory", count, "s" * (count > 1), memory.in_words(needed))

        store = Store(work_folder, fingerprint(data), screen, seed)
        workers = partial(do_tasks, threads=count, executor=executor, store=store)
        similarity = first_stage(data, distance, screen, seed, count, workers)
        store = Store(work_folder, store.key, distance, max_size, min_fraction, paper)
        plan = store.find("plan", load_plan) or store.keep(
            "plan",
            partition(
                similarity,
                max_size=max_size,
                min_fraction=min_fraction,
                paper=paper,
                seed=seed,
                threads=count,
            ),
        )
        store = Store(work_folder, store.key, [part.members for part in plan.parts], method, programs)
        subtrees = build_subtrees(plan, plan.building_data(similarity), method, seed, count, executor, store)
        return merge(plan, similarity, subtrees, outgroup=roots, constraint=constraint, seed=seed, threads=count)
