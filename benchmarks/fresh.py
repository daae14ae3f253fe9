"""Error on new simulations: divided against undivided, and against the number of genes.

    python -m benchmarks.fresh seeds
    python -m benchmarks.fresh genes

The second needs FastTree on PATH, for the concatenation.
"""

import argparse
import logging
from dataclasses import replace
from statistics import mean

import sdsr_core as api
from benchmarks.accuracy import forced_size
from benchmarks.measuring import error_of, print_header, print_row, reference_of, scratch_folder
from benchmarks.simulate import Scenario, write_set

KINDS = {
    "lineage sorting": Scenario(200, 100, 500, coalescent_height=40),
    "much lineage sorting": Scenario(200, 100, 500, height=0.06, coalescent_height=10),
    "transfers": Scenario(200, 100, 500, coalescent_height=200, transfers=30),
    "missing data": Scenario(200, 100, 500, coalescent_height=40, absent=0.3, fragments=0.3),
    "saturation": Scenario(100, 100, 500, height=1.5, coalescent_height=40),
}
GROWING = {
    "50 species, lineage sorting": Scenario(50, sites=500, coalescent_height=8),
    "6 species, anomaly zone": Scenario(6, sites=1000, height=0.1, coalescent_height=2, anomaly=True),
}
GENE_COUNTS = (25, 100, 400, 1000)


def by_seed(seeds: range) -> None:
    print_header("simulation", "undivided", "divided", "`--paper`", "from the true gene trees")
    rows = []
    for name, scenario in KINDS.items():
        errors = []
        for seed in seeds:
            with scratch_folder() as folder:
                data = api.read_data(write_set(replace(scenario, seed=seed), folder) / "genes")
                size = forced_size(scenario.species)
                results = (
                    api.run(data),
                    api.run(data, max_size=size),
                    api.run(data, max_size=size, paper=True),
                    api.run(folder / "true_gene_trees.nwk"),
                )
                errors.append([error_of(result.tree, reference_of(folder)) for result in results])
        rows.append([mean(column) for column in zip(*errors, strict=True)])
        print_row(name, *rows[-1])
    print_row("mean", *map(mean, zip(*rows, strict=True)))


def by_genes(seeds: range) -> None:
    print_header("simulation", "method", *(f"{count} genes" for count in GENE_COUNTS))
    for name, scenario in GROWING.items():
        ways = {"undivided": {}, "divided": {"max_size": forced_size(scenario.species)}}
        if scenario.anomaly:
            ways["concatenation, FastTree"] = {"method": "fasttree"}
        errors = {way: {count: [] for count in GENE_COUNTS} for way in ways}
        for seed in seeds:
            with scratch_folder() as folder:
                write_set(replace(scenario, genes=GENE_COUNTS[-1], seed=seed), folder)
                for count in GENE_COUNTS:
                    data = api.read_data(sorted((folder / "genes").iterdir())[:count])
                    for way, options in ways.items():
                        errors[way][count].append(error_of(api.run(data, **options).tree, reference_of(folder)))
        for way in ways:
            print_row(name, way, *map(mean, errors[way].values()))


def main() -> None:
    tables = {"seeds": by_seed, "genes": by_genes}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--first-seed", type=int, default=101)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    logging.disable()
    tables[options.table](range(options.first_seed, options.first_seed + options.seeds))


if __name__ == "__main__":
    main()
