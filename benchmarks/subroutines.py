"""Each outside method alone, against the same method inside SDSR: error and CPU time.

    python -m benchmarks.subroutines DATA_SET --genes 4 --methods raxml astral+fasttree

DATA_SET is a folder with ``genes/`` and ``reference.nwk``. The error is the share of the reference's splits
that a tree lacks. The time is that of the whole command on one thread, with the programs that it starts.
"""

import argparse
from pathlib import Path

from benchmarks.measuring import error_of, print_header, print_row, reference_of, timed_run, warm_up

METHODS = ("raxml", "iqtree", "fasttree", "caster", "astral+fasttree", "wastral+fasttree")


def method_options(method: str) -> list[str]:
    name, _, source = method.partition("+")
    return ["--method", name, *(["--gene-tree-method", source] if source else [])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data_set", type=Path)
    parser.add_argument("--genes", type=int, help="use the first so many files (default: all)")
    parser.add_argument("--methods", nargs="+", default=METHODS, metavar="METHOD[+GENE_TREE_METHOD]")
    parser.add_argument("--max-size", type=int, default=50)
    parser.add_argument("--min-fraction", type=float, default=0.05)
    options = parser.parse_args()

    genes = sorted((options.data_set / "genes").iterdir())[: options.genes]
    cut = ["--max-size", options.max_size, "--min-fraction", options.min_fraction]
    # With --paper and no cut, the result is the method's own tree.
    modes = {"alone": ["--max-size", 10**6, "--paper"], "paper": [*cut, "--paper"], "default": cut}
    warm_up()
    print_header("method", "run", "error", "splits of the tree alone that it lacks", "CPU s", "speed-up")
    for method in options.methods:
        runs = {}
        for mode, settings in modes.items():
            tree, cost = runs[mode] = timed_run(genes, *method_options(method), *settings)
            alone, its_cost = runs["alone"]
            errors = error_of(tree, reference_of(options.data_set)), error_of(tree, alone)
            print_row(method, mode, *errors, f"{cost.cpu:.0f}", f"{its_cost.cpu / cost.cpu:.1f}")


if __name__ == "__main__":
    main()
