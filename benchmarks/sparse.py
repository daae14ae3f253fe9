"""Sparse data: quartets against concatenation, and the cost of dividing.

    python -m benchmarks.sparse grid --plot grid.png
    python -m benchmarks.sparse dividing
    python -m benchmarks.sparse transfers
    python -m benchmarks.sparse sets DATA

DATA holds ``sim_sparse``, and ``ferns`` with its ``taxonomy.csv``.
"""

import argparse
import csv
import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import sdsr_core as api
from benchmarks.measuring import error_of, print_header, print_row, reference_of, scratch_folder, timed_run
from benchmarks.simulate import Scenario, write_set
from sdsr_core.inference.speciestree.constraint import clade_keys

GENES_AND_ABSENT = ((5, 0), (12, 0), (5, 0.5), (20, 0.4), (12, 0.6), (60, 0.6), (30, 0.75), (200, 0.8))
SORTING = {"little": 100, "some": 20, "much": 5}
WAYS = ("quartets", "concatenation", "default")
LARGE = ((1000, 100, 0), (2000, 30, 0.3), (5000, 8, 0.55), (1000, 8, 0.55), (1500, 25, 0.7))


def _with_gene_trees(scenario: Scenario) -> tuple[api.Similarity, api.Tree]:
    with scratch_folder() as folder:
        data = api.read_data(write_set(scenario, folder) / "genes", threads=1)
        return api.measure_similarity(data, threads=1), reference_of(folder)


def _result(similarity: api.Similarity, method: str = "builtin", max_size: int | None = None) -> api.Result:
    plan = api.partition(similarity, max_size=max_size, threads=1)
    subtrees = [api.build_subtree(subset, method=method, threads=1) for subset in api.subsets(plan, similarity)]
    return api.merge(plan, similarity, subtrees, threads=1)


def _three_ways(scenario: Scenario) -> Iterator[float]:
    similarity, truth = _with_gene_trees(scenario)
    trees_alone = api.Similarity(replace(similarity.screened, genes=(), findings=()), "trees", None)
    for result in (_result(trees_alone), _result(similarity, "concatenation"), _result(similarity)):
        yield error_of(result.tree, truth)


def grid(seeds: range, picture: Path | None) -> None:
    print_header("lineage sorting", "genes", "absent", *WAYS, "default less the better")
    figure = Figure((10, 3.4), layout="constrained")
    for axes, (name, height) in zip(figure.subplots(1, 3, sharey=True), SORTING.items(), strict=True):
        rows = []
        for genes, absent in GENES_AND_ABSENT:
            scenario = Scenario(80, genes, 500, coalescent_height=height, absent=absent)
            rows.append(np.mean([list(_three_ways(replace(scenario, seed=seed))) for seed in seeds], axis=0))
            print_row(name, genes, f"{absent:.0%}", *rows[-1], rows[-1][2] - rows[-1][:2].min())
        for way, errors, marker in zip(WAYS, np.transpose(rows), "^v_", strict=True):
            axes.plot(errors, marker, label=way, **({"color": "black", "ms": 20} if way == "default" else {}))
        axes.set_xticks(range(len(rows)), [f"{genes}\n{absent:.0%}" for genes, absent in GENES_AND_ABSENT])
        axes.set(title=f"{name} lineage sorting", xlabel="genes, and share of sequences absent")
        axes.grid(alpha=0.3, axis="y")
    figure.axes[0].set(ylabel="error", ylim=0)
    figure.axes[0].legend(frameon=False)
    if picture:
        figure.savefig(picture, dpi=100)


def dividing(seed: int) -> None:
    print_header("species × genes", "absent", "divided", "undivided")
    for species, genes, absent in LARGE:
        similarity, truth = _with_gene_trees(Scenario(species, genes, coalescent_height=150, absent=absent, seed=seed))
        errors = (error_of(_result(similarity, max_size=size).tree, truth) for size in (None, species))
        print_row(f"{species:,} × {genes}", f"{absent:.0%}", *errors)


def transfers(seeds: range) -> None:
    print_header("transfers in a gene", "divided", "undivided", "runs that warn of their cuts")
    for count in (40, 100, 250, 400):
        errors, warned = [], 0
        for seed in seeds:
            similarity, truth = _with_gene_trees(Scenario(1000, 20, coalescent_height=150, transfers=count, seed=seed))
            divided, undivided = (_result(similarity, max_size=size) for size in (None, 1000))
            errors.append([error_of(result.tree, truth) for result in (divided, undivided)])
            warned += any(warning.startswith("The cuts were unsure") for warning in divided.warnings)
        print_row(count, *np.mean(errors, axis=0), f"{warned} of {len(seeds)}")


def whole_families(tree: api.Tree, taxonomy: Path) -> str:
    """Of the families with two species or more."""
    leaves, families = sorted(tree.leaves), defaultdict(list)
    clades = clade_keys(tree, leaves)
    key_of = dict(zip(tree.labels, clades, strict=True))
    with taxonomy.open(encoding="utf-8") as lines:
        for row in csv.DictReader(lines):
            if row["species"] in key_of and row["family"] != "NA":
                families[row["family"]].append(key_of[row["species"]])
    sides = {*clades, *((clades[-1] - key) % 2**64 for key in clades)}
    whole = [sum(keys) % 2**64 in sides for keys in families.values() if len(keys) > 1]
    return f"{sum(whole)} of {len(whole)}"


def sets(data: Path) -> None:
    print_header("set", "run", "error", "CPU s", "peak MB", "families whole")
    concatenation = ("--method", "concatenation")
    ways = {"default": (), "concatenation": concatenation, "the same, undivided": (*concatenation, "--max-size", 10**6)}
    for folder in (data / "sim_sparse", data / "ferns"):
        reference, taxonomy = reference_of(folder), folder / "taxonomy.csv"
        for name, options in ways.items():
            tree, cost = timed_run(folder / "genes", *options)
            families = whole_families(tree, taxonomy) if taxonomy.exists() else ""
            print_row(folder.name, name, error_of(tree, reference), round(cost.cpu), round(cost.megabytes), families)
        if taxonomy.exists():
            print_row(folder.name, "the reference", "", "", "", whole_families(reference, taxonomy))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=("grid", "dividing", "transfers", "sets"))
    parser.add_argument("data", type=Path, nargs="?")
    parser.add_argument("--first-seed", type=int, default=101)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    logging.disable()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    if options.table == "grid":
        grid(seeds, options.plot)
    elif options.table == "transfers":
        transfers(seeds)
    elif options.table == "dividing":
        dividing(options.first_seed)
    else:
        sets(options.data)


if __name__ == "__main__":
    main()
