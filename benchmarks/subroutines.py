"""Each outside method alone, against the same method inside SDSR: error and CPU time.

    python -m benchmarks.subroutines DATA_SET --genes 4 --methods raxml astral+fasttree

DATA_SET is a folder with ``genes/`` and ``reference.nwk``. The error is the share of the reference's splits
that a tree lacks. The time is that of the whole command on one thread, with the programs that it starts.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

METHODS = ("raxml", "iqtree", "fasttree", "caster", "astral+fasttree", "wastral+fasttree")
EXAMPLE = Path(__file__).parents[1] / "test-data" / "example" / "genes"


def sdsr(*arguments: object) -> str:
    command = [sys.executable, "-m", "sdsr_core", *map(str, arguments)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(done.returncode)
    return done.stdout


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed_run(genes: Sequence[Path], folder: Path, options: Sequence[object]) -> float:
    before = cpu_seconds()
    sdsr("run", *genes, "-o", folder, "--threads", 1, "--no-pictures", "--quiet", *options)
    return cpu_seconds() - before


def missed(reference: Path, tree: Path) -> str:
    rows = (line.split("\t") for line in sdsr("compare", reference, tree).splitlines())
    measures = {row[0]: row[1] for row in rows if len(row) == 2}
    lacking, splits = int(measures["missing_from_second"]), int(measures["splits_in_first"])
    return f"{lacking / splits:.3f} ({lacking}/{splits})"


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
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep each run's output in this new folder")
    options = parser.parse_args()
    if options.keep and options.keep.exists():
        parser.error(f"{options.keep} exists, and a run that takes up earlier work would seem too fast")

    genes = sorted((options.data_set / "genes").iterdir())[: options.genes]
    cut = ["--max-size", options.max_size, "--min-fraction", options.min_fraction]
    # With --paper and no cut, the result is the method's own tree.
    modes = {"alone": ["--max-size", 10**6, "--paper"], "paper": [*cut, "--paper"], "default": cut}
    with tempfile.TemporaryDirectory() as scratch:
        # Fills numba's cache, so that no timed run pays for compiling.
        timed_run([EXAMPLE], Path(scratch, "warm"), ["--max-size", 10])
        print("| method | run | error | splits of the tree alone that it lacks | CPU s | speed-up |")
        print("|---|---|---|---|--:|--:|")
        for method in options.methods:
            folders = {mode: Path(options.keep or scratch, f"{method}-{mode}") for mode in modes}
            seconds = {}
            for mode, folder in folders.items():
                seconds[mode] = timed_run(genes, folder, [*method_options(method), *modes[mode]])
                error = missed(options.data_set / "reference.nwk", folder / "species.nwk")
                change = missed(folders["alone"] / "species.nwk", folder / "species.nwk")
                speed_up = seconds["alone"] / seconds[mode]
                print(f"| {method} | {mode} | {error} | {change} | {seconds[mode]:.0f} | {speed_up:.1f} |", flush=True)


if __name__ == "__main__":
    main()
