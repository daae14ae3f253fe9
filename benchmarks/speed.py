"""CPU time against FastTree and ASTRAL-IV: warm, and as Galaxy jobs with an empty cache. Run it on an idle machine.

    python -m benchmarks.speed DATA

DATA holds ``sim_ils`` and ``cynipoid_protein``. FastTree and astral4 are taken from PATH. All run on one thread, from
files to files. SDSR runs as a release has it, with pictures and every table, and its times are medians of three.
"""

import argparse
import compileall
import shutil
import statistics
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import sdsr_core as api
from benchmarks.measuring import cost_of, error_of, print_header, print_row, reference_of, scratch_folder
from benchmarks.peers import astral_seconds, fasttree_seconds
from scripts.layout import ROOT, TOOLS

REPEATS = 3
EVERY_TABLE = ("--write-gene-trees", "--write-gene-votes")

#: Runs one `sdsr` command, and returns its CPU seconds.
Job = Callable[..., float]


def assemble(folder: Path) -> Path:
    """The tools' folder, with nothing compiled yet."""
    shutil.copytree(ROOT / "sdsr_core", folder / "sdsr_core", ignore=shutil.ignore_patterns("__pycache__", "*.bc"))
    shutil.copy(TOOLS / "sdsr.py", folder)
    return folder


def job(tools: Path, cache: Path | None, *arguments: object) -> float:
    with scratch_folder() as empty:
        variables = {"NUMBA_CACHE_DIR": str(cache or empty), "HOME": str(empty)}
        return cost_of(sys.executable, "-B", tools / "sdsr.py", *arguments, "--quiet", environment=variables).cpu


def one_job(sdsr: Job, genes: Path, out: Path) -> float:
    return sdsr("run", genes, "-o", out, "--threads", 1, *EVERY_TABLE)


def workflow(sdsr: Job, genes: Path, out: Path) -> float:
    similarity, cut, single = out / "similarity.npz", out / "cut", ("--threads", 1)
    seconds = sdsr("similarity", genes, "-o", similarity, "--tables", out / "tables", *single)
    seconds += sdsr("partition", similarity, "-o", cut, *single)
    subtrees = {subset: cut / f"{subset.stem}.nwk" for subset in sorted((cut / "subsets").iterdir())}
    seconds += sum(sdsr("subtree", subset, "-o", subtree, *single) for subset, subtree in subtrees.items())
    stages = ("--plan", cut / "plan.json", "--similarity", similarity, *subtrees.values())
    return seconds + sdsr("merge", *stages, "-o", out, *single, *EVERY_TABLE)


def peer_seconds(data_set: Path, step: int, *, with_astral: bool) -> float:
    data = api.read_data(data_set / "genes")
    # By size, as a few long genes take much of the time.
    genes = sorted(data.genes, key=lambda gene: gene.packed.size)[step // 2 :: step]
    with scratch_folder() as folder:
        seconds = fasttree_seconds(genes, data.species, folder) + (astral_seconds(folder) if with_astral else 0)
    return seconds * len(data.genes) / len(genes)


def report(title: str, way: Callable[[Job, Path, Path], float], sdsr: Job, data_set: Path, peer: float) -> None:
    times = []
    for _ in range(REPEATS):
        with scratch_folder() as out:
            times.append(way(sdsr, data_set / "genes", out))
            error = error_of(api.read_tree(out / "species.nwk"), reference_of(data_set))
    ours = statistics.median(times)
    print_row(f"{data_set.name}, {title}", error, f"{ours:.1f}", f"{peer:.0f}", f"{peer / ours:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="estimate the peers from every Nth gene")
    options = parser.parse_args()
    dna, protein = options.data / "sim_ils", options.data / "cynipoid_protein"
    with scratch_folder() as folder:
        checkout, release = assemble(folder / "checkout"), assemble(folder / "release")
        script = ("-m", "scripts.precompile", release / "sdsr_core" / "kernels" / "precompiled")
        cost_of(sys.executable, *script)
        installed = shutil.copytree(release, folder / "installed")
        compileall.compile_dir(installed, quiet=1)
        cold, warm = partial(job, release, None), partial(job, installed, folder / "cache")
        for data_set in (dna, protein):
            one_job(warm, data_set / "genes", folder / data_set.name)

        peer = peer_seconds(dna, options.every, with_astral=False)
        protein_peer = peer_seconds(protein, options.every, with_astral=True)
        print_header("run", "error", "CPU s", "the peer's" + ", estimated" * (options.every > 1), "times as fast")
        report("warm", one_job, warm, dna, peer)
        report("one job with an empty cache", one_job, cold, dna, peer)
        report("the workflow's jobs, each with an empty cache", workflow, cold, dna, peer)
        report("the first run of a checkout", one_job, partial(job, checkout, None), dna, peer)
        report("warm", one_job, warm, protein, protein_peer)


if __name__ == "__main__":
    main()
