"""The likelihood's rate, the stages through files, start-up, and a second thread. Run it on an idle machine.

    python -m benchmarks.parts DATA

DATA holds ``sim_2000``.
"""

import argparse
import statistics
import subprocess
import timeit
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import sdsr_core as api
from benchmarks.measuring import (
    SDSR,
    cost_of,
    error_of,
    print_header,
    print_row,
    reference_of,
    scratch_folder,
    timed_run,
    warm_up,
)
from benchmarks.scale import scenario_of
from benchmarks.simulate import Scenario, write_set
from sdsr_core.inference.genetrees.rates import site_rates
from sdsr_core.inference.genetrees.start import start_tree
from sdsr_core.inference.likelihood.engine import Likelihood, new_shape
from sdsr_core.inference.likelihood.model import estimate_model
from sdsr_core.inference.likelihood.patterns import Patterns

TURNS = 5


def pruning(*, protein: bool) -> None:
    """The multiply-adds of the transition matrices alone, against those of BLAS, which is near the CPU's peak."""
    with scratch_folder() as folder:
        (gene,) = api.read_data(write_set(Scenario(50, 1, 500, protein=protein), folder) / "genes").genes
    rows = np.arange(len(gene.samples))
    start = start_tree(gene.codes(), gene.kind, rows, np.random.default_rng(1))
    model = estimate_model(start.pair_counts, start.pair_counts)
    patterns = Patterns.of(gene.codes()[start.rows], gene.kind, model)
    rates, length = site_rates(patterns, start.back)
    likelihood = Likelihood([patterns.with_site_rates(rates)], [rows], new_shape(start.back, length))
    square = np.ones((512, 512), np.float32)

    def prune() -> None:
        likelihood.forget()
        likelihood.face(0)

    with threadpool_limits(1):
        ours, blas = (min(timeit.repeat(work, number=1, repeat=500)) for work in (prune, lambda: square @ square))
    rate = 2 * (2 * len(rows) - 2) * patterns.size * len(model.eigenvalues) / ours
    print_row(f"pruning, {gene.kind}", f"{rate / 1e9:.0f} GFLOP/s; BLAS {2 * len(square) ** 3 / blas / 1e9:.0f}")


def stages(genes: int) -> None:
    def seconds(*arguments: object) -> float:
        return cost_of(*SDSR, *arguments, "--threads", 1, "--quiet").cpu

    ratios = []
    with scratch_folder() as folder:
        inputs = write_set(scenario_of(1000, genes), folder) / "genes"
        # In turns, so that both meet the same changes in the machine's speed.
        for turn in range(TURNS):
            out = folder / str(turn)
            similarity, cut, trees = out / "similarity.npz", out / "cut", out / "trees"
            whole = seconds("run", inputs, "-o", out / "whole", "--max-size", 1000)
            staged = seconds("similarity", inputs, "-o", similarity)
            staged += seconds("partition", similarity, "-o", cut, "--max-size", 400)
            staged += sum(seconds("subtree", one, "-o", trees / f"{one.stem}.nwk") for one in cut.glob("subsets/*"))
            staged += seconds("merge", "--plan", cut / "plan.json", "--similarity", similarity, trees, "-o", out / "m")
            ratios.append(staged / whole)
    print_row(f"1,000 × {genes}: the stages at τ 400 ÷ an undivided run", f"{statistics.median(ratios):.2f}")


def start_up() -> None:
    print_row("`sdsr --help`", f"{cost_of(*SDSR, '--help', output=subprocess.DEVNULL).wall:.2f} s")


def threads(data_set: Path) -> None:
    tree, one = timed_run(data_set / "genes")
    again, two = timed_run(data_set / "genes", threads=2)
    same = "the same tree" if tree.newick() == again.newick() else "ANOTHER TREE"
    print_row(f"run on {data_set.name}", f"{one.cpu:.1f} CPU s; error {error_of(tree, reference_of(data_set)):.3f}")
    print_row("two threads", f"{two.wall:.1f} s against {one.wall:.1f} s; {one.wall / two.wall:.2f} times; {same}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    warm_up()
    print_header("what", "measured")
    start_up()
    pruning(protein=False)
    pruning(protein=True)
    for genes in (40, 100):
        stages(genes)
    threads(data / "sim_2000")


if __name__ == "__main__":
    main()
