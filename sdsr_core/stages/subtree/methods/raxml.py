"""RAxML 8: likelihood with gamma-distributed rates. The paper's CA-ML."""

import functools
import re
import threading
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from sdsr_core.io.export import partition_lines
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.method import Method, Subtree
from sdsr_core.model.tree import Tree
from sdsr_core.stages.subtree.methods.interface import Job
from sdsr_core.stages.subtree.methods.likelihood import ALIGNMENT, Search, concatenated_tree
from sdsr_core.stages.subtree.methods.programs import Program
from sdsr_core.stages.subtree.methods.runner import run_for_tree
from sdsr_core.util.resources import thread_count

_VECTOR_BUILDS = {"-AVX2": "avx2", "-AVX": "avx", "-SSE3": "pni"}
_DNA_FLAGS = {"GTR": [], "HKY": ["--HKY85"], "JC": ["--JC69"]}

# A threaded build takes at least two threads, which wait for each other by spinning. With more threads
# than cores it is a hundred times slower.
_PAIRS_OF_CORES = threading.Semaphore(max(1, thread_count(None) // 2))


@functools.cache
def _processor_flags() -> frozenset[str]:
    with suppress(OSError):
        return frozenset(Path("/proc/cpuinfo").read_text().split())
    return frozenset(["pni"])


def _is_usable(path: Path) -> bool:
    for ending, flag in _VECTOR_BUILDS.items():
        if path.name.endswith(ending):
            return flag in _processor_flags()
    # Debian's raxmlHPC is a script around the threaded builds beside it.
    with suppress(OSError), path.open("rb") as stream:
        start = stream.read(2000)
        return not (start.startswith(b"#!") and b"raxmlHPC-PTHREADS" in start)
    return True


PROGRAM = Program(
    "RAxML",
    tuple(f"raxmlHPC{threads}{vectors}" for threads in ("", "-PTHREADS") for vectors in (*_VECTOR_BUILDS, "")),
    "-v",
    r"RAxML version (\d+(?:\.\d+)*)",
    "raxml",
    "raxml",
    _is_usable,
)


def check(method: Method, data: Dataset) -> dict[str, str]:
    return PROGRAM.versions()


def build(job: Job) -> Subtree:
    found = concatenated_tree(job, infer)
    return replace(found, warnings=(*found.warnings, *build_warnings()))


def build_warnings() -> tuple[str, ...]:
    if not _is_threaded():
        return ()
    return (
        "Only a threaded build of RAxML is installed. It takes two cores whatever --threads says, and is "
        "very slow on a busy machine. Bioconda's raxml package has the sequential builds.",
    )


def infer(search: Search) -> Tree:
    search = _made_acceptable(search)
    tree = _run(search, ["-n", "search"], "RAxML_bestTree.search")
    if search.supports:
        arguments = ["-f", "J", "-t", "RAxML_bestTree.search", "-n", "supports"]
        tree = _run(search, arguments, "RAxML_fastTreeSH_Support.supports")
    return tree


def _made_acceptable(search: Search) -> Search:
    """Rewrite what RAxML refuses: the residue J, which is I or L, and DNA that lacks a base.

    Each lacking base gets a column in which only one row is known, and which so favours no tree.
    """
    rows, dna = search.rows(), search.sites.get("dna", 0)
    present = {base for row in rows.values() for base in "ACGT" if base in row[:dna]}
    lacking = "".join(base for base in "ACGT" if dna and base not in present)
    with (search.folder / ALIGNMENT).open("w") as stream:
        for index, (name, row) in enumerate(rows.items()):
            stream.write(f">{name}\n{'-' * len(lacking) if index else lacking}{row.replace('J', 'X')}\n")
    return replace(search, sites={**search.sites, "dna": dna + len(lacking)}) if lacking else search


def _is_threaded() -> bool:
    return "PTHREADS" in PROGRAM.find().path.name


def _run(search: Search, task: list[str], output: str) -> Tree:
    arguments = ["-s", ALIGNMENT, *_model_arguments(search), "-p", str(search.seed), "--no-seq-check", *task]
    threaded = _is_threaded()
    with _PAIRS_OF_CORES if threaded else nullcontext():
        return run_for_tree(
            PROGRAM.find(),
            [*arguments, "-T", "2"] if threaded else arguments,
            folder=search.folder,
            output=output,
            ids=search.ids,
            subject=search.subject,
            to_newick=_supports_as_labels,
        )


def _model_arguments(search: Search) -> list[str]:
    method = search.method
    if "dna" not in search.sites:
        return ["-m", f"PROTGAMMA{method.protein_model}"]
    arguments = ["-m", "GTRGAMMA", *_DNA_FLAGS[method.dna_model]]
    if "protein" in search.sites:
        models = {"dna": "DNA", "protein": method.protein_model}
        lines = partition_lines((models[kind], kind, sites) for kind, sites in search.sites.items())
        (search.folder / "partitions.txt").write_text(lines)
        arguments += ["-q", "partitions.txt"]
    return arguments


def _supports_as_labels(newick: str) -> str:
    """An SH-like support is written as a percentage after the length: ``):0.1[97]``."""
    return re.sub(r"\)(:[^,()\[]+)\[(\d+)\]", lambda found: f"){int(found[2]) / 100}{found[1]}", newick)
