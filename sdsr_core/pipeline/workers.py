"""Building many gene trees or subtrees: on this machine's threads, or through an executor."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import replace
from functools import partial
from typing import TypeVar

from sdsr_core.inference.genetrees.infer import Arrays, Task
from sdsr_core.inference.memory import held
from sdsr_core.io.stagefiles import load_subtree
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.method import Method, Subtree
from sdsr_core.model.plan import Plan, subset_at
from sdsr_core.model.provenance import Provenance
from sdsr_core.pipeline.resume import Store
from sdsr_core.stages.subtree.methods import check_method
from sdsr_core.stages.subtree.stage import build_subtree
from sdsr_core.util.parallel import threaded_map
from sdsr_core.util.progress import log, track
from sdsr_core.util.resources import MEGABYTE
from sdsr_core.util.startup import own_threads

#: Data wait in this process's memory until an executor's worker is done with them.
MOST_IN_FLIGHT = 400 * MEGABYTE

Outcome = TypeVar("Outcome")


def check_where_it_runs(method: Method, data: Dataset, executor: Executor | None) -> dict[str, str]:
    """`check_method`, on a worker if there are any: only they need the outside programs."""
    if executor is None:
        return check_method(method, data)
    one_of_each_kind = tuple({gene.kind: gene for gene in data.genes}.values())
    sample = Dataset(data.species, one_of_each_kind, data.gene_trees[:1])
    return executor.submit(check_method, method, sample).result()


def _do_alone(task: Task) -> Arrays:
    with own_threads(1):
        return task.do()


def do_tasks(
    tasks: Sequence[Task], label: str, threads: int, executor: Executor | None, store: Store
) -> Iterator[Arrays]:
    """The `Workers` of the gene trees. Each outcome is stored as soon as it is there."""
    done = {task.name: arrays for task in tasks if (arrays := store.find_arrays(task.name))}
    if done:
        log.info("Reusing %d of %d %s from an earlier run", len(done), len(tasks), label)
    waiting = [task for task in tasks if task.name not in done]
    if executor is None:
        found = threaded_map(lambda task: (task.name, store.keep_arrays(task.name, task.do())), waiting, threads)
    else:
        calls = ((task.name, partial(_do_alone, task), task.gene.packed.nbytes) for task in waiting)
        found = _elsewhere(calls, executor, store.keep_arrays)
    for task in tasks:
        while task.name not in done:
            done.update([next(found)])
        yield done.pop(task.name)


def build_subtrees(
    plan: Plan, data: Dataset, method: Method, seed: int, threads: int, executor: Executor | None, store: Store
) -> list[Subtree]:
    names = list(plan.subsets)
    done = {name: subtree for name in names if (subtree := store.find(name, load_subtree))}
    if done:
        log.info("Reusing %d of %d subtrees from an earlier run", len(done), len(names))
    waiting = [index for index, name in enumerate(names) if name not in done]
    if not waiting:
        return list(done.values())
    log.info("Building %d subtree%s by the %s method", len(waiting), "s" * (len(waiting) > 1), method.name)
    # Side by side, since most programs cannot use more threads without changing their tree.
    at_once = min(threads, len(waiting))

    def build_here(index: int) -> tuple[str, Subtree]:
        subtree = build_subtree(subset_at(plan, data, index), method=method, seed=seed, threads=threads // at_once)
        return names[index], store.keep(names[index], subtree)

    if executor is None:
        if at_once > 1:
            # The largest go first, so that the threads finish together.
            waiting.sort(key=lambda index: -len(plan.parts[index].members))
        built = threaded_map(build_here, waiting, at_once)
    else:
        subsets = (subset_at(plan, replace(data, provenance=Provenance()), index) for index in waiting)
        build = partial(build_subtree, method=method, seed=seed, threads=1)
        built = _elsewhere(((one.name, partial(build, one), held(one.data)) for one in subsets), executor, store.keep)
    return list((done | dict(track(built, len(waiting), "subtrees"))).values())


def _elsewhere(
    calls: Iterable[tuple[str, Callable[[], Outcome], int]], executor: Executor, keep: Callable[[str, Outcome], Outcome]
) -> Iterator[tuple[str, Outcome]]:
    """Given each call with its name and its size in bytes, the outcomes as they come."""
    pending: dict[Future[Outcome], tuple[str, int]] = {}
    in_flight = 0

    def collect() -> Iterator[tuple[str, Outcome]]:
        nonlocal in_flight
        done = wait(pending, return_when=FIRST_COMPLETED).done
        # Successes first, so that they are kept even if another has failed.
        for future in sorted(done, key=lambda future: future.exception() is not None):
            name, size = pending.pop(future)
            in_flight -= size
            yield name, keep(name, future.result())

    try:
        for name, call, size in calls:
            pending[executor.submit(call)] = name, size
            in_flight += size
            while len(pending) > 1 and in_flight > MOST_IN_FLIGHT:
                yield from collect()
        while pending:
            yield from collect()
    finally:
        for future in pending:
            future.cancel()
