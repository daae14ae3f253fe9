"""Time, memory and error against the size of the data, with default settings and pictures.

    python -m benchmarks.scale FOLDER 1000x100 10000x100 --plot scale.png

A size is SPECIESxGENES. FOLDER keeps the simulated sets (10000x500 takes 2 GB) and each size's figures; the table
and the plot show all sizes that it holds.
"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path
from statistics import mean

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

import sdsr_core as api
from benchmarks.measuring import SDSR, cost_of, error_of, print_header, print_row, reference_of, scratch_folder, warm_up
from benchmarks.simulate import Scenario, write_set
from sdsr_core.io.readers.newick import parse_newick

Figures = dict[str, float]


def scenario_of(species: int, genes: int) -> Scenario:
    """Lineage sorting and transfers that leave the true gene trees about 0.3 off at every size."""
    return Scenario(species, genes, 400, coalescent_height=150, transfers=0.04 * species)


def measure(species: int, genes: int, folder: Path, threads: int) -> Figures:
    if not (folder / "reference.nwk").exists():
        write_set(scenario_of(species, genes), folder)
    with scratch_folder() as out:
        cost = cost_of(*SDSR, "run", folder / "genes", "-o", out, "--threads", threads, "--quiet")
        error = error_of(api.read_tree(out / "species.nwk"), reference_of(folder))
    with (folder / "true_gene_trees.nwk").open() as lines:
        off = mean(error_of(parse_newick(next(lines), "gene"), reference_of(folder)) for _ in range(min(genes, 5)))
    return {"species": species, "genes": genes, "off": off, "error": error, **asdict(cost)}


def plot(rows: list[Figures], path: Path) -> None:
    figure = Figure((9, 3.4), layout="constrained")
    series = {
        "more species, 100 genes": [row for row in rows if row["genes"] == 100],
        "more genes, 100 species": [row for row in rows if row["species"] == 100],
        "more genes, 10,000 species": [row for row in rows if row["species"] == 10_000],
    }
    for axes, key, label in zip(figure.subplots(1, 2), ("cpu", "megabytes"), ("CPU seconds", "peak MB"), strict=True):
        for name, some in series.items():
            axes.loglog([row["species"] * row["genes"] for row in some], [row[key] for row in some], "o-", label=name)
        axes.set(xlabel="species × genes", ylabel=label)
        axes.yaxis.set(
            major_locator=LogLocator(subs=(1, 2, 5)),
            major_formatter=StrMethodFormatter("{x:,.0f}"),
            minor_formatter=NullFormatter(),
        )
        axes.grid(alpha=0.3)
    figure.axes[0].legend(frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sizes", nargs="*")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    warm_up()
    for size in options.sizes:
        species, genes = map(int, size.split("x"))
        figures = measure(species, genes, options.folder / size, options.threads)
        (options.folder / size / "figures.json").write_text(json.dumps(figures))
    rows = [json.loads(path.read_text()) for path in options.folder.glob("*/figures.json")]
    rows.sort(key=lambda row: (row["species"], row["genes"]))
    print_header("species × genes", "true gene trees off by", "error", "CPU s", "wall s", "peak MB")
    for row in rows:
        costs = (f"{row[key]:,.0f}" for key in ("cpu", "wall", "megabytes"))
        print_row(f"{row['species']:,} × {row['genes']:,}", f"{row['off']:.2f}", row["error"], *costs)
    if options.plot:
        plot(rows, options.plot)


if __name__ == "__main__":
    main()
