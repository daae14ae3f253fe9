"""The similarity against SciPy, start-up, compiling, and a second thread. Run it on an idle machine.

    python -m benchmarks.speed DATA

DATA holds ``sim_2000`` and ``sim_ils``.
"""

import argparse
import json
import subprocess
import time
from pathlib import Path

from scipy.spatial.distance import pdist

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

TURNS = 5


def similarity(data_set: Path) -> None:
    data = api.read_data(data_set / "genes")
    api.measure_similarity(data)
    ours = theirs = 0.0
    # In turns, so that both meet the same changes in the machine's speed.
    for turn in range(TURNS):
        began = time.process_time()
        api.measure_similarity(data, threads=1)
        between = time.process_time()
        for gene in data.genes[turn::TURNS]:
            pdist(gene.codes(), "hamming")
        ours += (between - began) / TURNS
        theirs += time.process_time() - between
    print_row(
        f"similarity of {data_set.name}", f"{ours:.2f} CPU s; `pdist` {theirs:.0f} CPU s; {theirs / ours:.0f} times"
    )


def start_up(data_set: Path) -> None:
    print_row("`sdsr --help`", f"{cost_of(*SDSR, '--help', output=subprocess.DEVNULL).wall:.2f} s")
    with scratch_folder() as folder:
        command = (*SDSR, "run", data_set / "genes", "-o", folder, "--threads", 1, "--no-pictures", "--quiet")
        cold, warm = (cost_of(*command, environment={"NUMBA_CACHE_DIR": str(folder / "cache")}).cpu for _ in range(2))
    print_row(f"run on {data_set.name}", f"{warm:.1f} CPU s")
    print_row("compiling, with an empty cache", f"{cold - warm:.1f} CPU s")


def threads(data_set: Path) -> None:
    with scratch_folder() as folder:
        one = cost_of(*SDSR, "run", data_set / "genes", "-o", folder, "--threads", 1, "--no-pictures", "--quiet")
        tree, record = api.read_tree(folder / "species.nwk"), json.loads((folder / "run.json").read_text())
    again, two = timed_run(data_set / "genes", threads=2)
    same = "the same tree" if tree.newick() == again.newick() else "ANOTHER TREE"
    print_row(f"run on {data_set.name}", f"{one.cpu:.1f} CPU s; error {error_of(tree, reference_of(data_set)):.3f}")
    print_row("of which support and lengths", f"{record['seconds']['support_and_lengths']:.1f} s")
    print_row("two threads", f"{two.wall:.1f} s against {one.wall:.1f} s; {one.wall / two.wall:.2f} times; {same}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    warm_up()
    print_header("what", "measured")
    start_up(data / "sim_ils")
    threads(data / "sim_2000")
    similarity(data / "sim_2000")


if __name__ == "__main__":
    main()
