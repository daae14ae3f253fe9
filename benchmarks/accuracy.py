"""Error and CPU time on the benchmark sets: by default, forced to divide, and with --paper.

    python -m benchmarks.accuracy DATA

DATA holds one folder for each set, with ``genes/`` and ``reference.nwk``.
"""

import argparse
from pathlib import Path
from statistics import mean

from benchmarks.measuring import error_of, print_header, print_row, reference_of, timed_run, warm_up

#: The error and CPU seconds of FastTree + ASTRAL-IV, as supplied with the sets or from `benchmarks.peers`.
SIMULATED = {
    "sim_ils": (0.015, 376),
    "sim_high_ils": (0.041, 494),
    "sim_hgt": (0.015, 497),
    "sim_missing": (0.041, 400),
    "sim_deep": (0.031, 278),
}
OTHERS = {
    "sim_long_branches": (0.8, 13),
    "dipsacales": (0.098, 247),
    "udance_wol": (0.279, 680),
    "microhylidae": ("", ""),
    "cynipoid_protein": (0.176, 1788),
}


def forced_size(species: int) -> int:
    return max(4, min(50, species // 4))


def measure(data_set: Path, peer: tuple[object, object]) -> list[float]:
    reference = reference_of(data_set)
    tree, cost = timed_run(data_set / "genes")
    cut = ("--max-size", forced_size(len(tree.leaves)))
    runs = [(tree, cost), timed_run(data_set / "genes", *cut), timed_run(data_set / "genes", *cut, "--paper")]
    cells = [cell for tree, cost in runs for cell in (error_of(tree, reference), f"{cost.cpu:.1f}")]
    print_row(data_set.name, *peer, *cells[:2], cut[1], *cells[2:])
    return [error_of(tree, reference) for tree, _ in runs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    warm_up()
    print_header("set", "FastTree + ASTRAL-IV", "s", "default", "s", "τ", "divided", "s", "`--paper`", "s")
    errors = [measure(data / name, peer) for name, peer in SIMULATED.items()]
    default, divided, paper = map(mean, zip(*errors, strict=True))
    print_row(
        "mean of these", mean(error for error, _ in SIMULATED.values()), "", default, "", "", divided, "", paper, ""
    )
    for name, peer in OTHERS.items():
        measure(data / name, peer)


if __name__ == "__main__":
    main()
