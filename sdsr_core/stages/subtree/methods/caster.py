"""CASTER-site: a coalescent-aware species tree straight from the sites of a DNA alignment."""

from sdsr_core.model.dataset import Dataset
from sdsr_core.model.method import Method, Subtree
from sdsr_core.model.tree import Tree
from sdsr_core.stages.subtree.methods.aster import aster_program, run_aster
from sdsr_core.stages.subtree.methods.interface import Job
from sdsr_core.stages.subtree.methods.likelihood import ALIGNMENT, Search, concatenated_tree
from sdsr_core.util.errors import SdsrError, name_some

PROGRAM = aster_program("CASTER-site", "caster-site")


def check(method: Method, data: Dataset) -> dict[str, str]:
    if proteins := [gene.name for gene in data.genes if gene.kind == "protein"]:
        raise SdsrError(
            f"--method caster reads only DNA, but these genes are protein: {name_some(proteins)}. "
            "Choose another --method, or leave them out."
        )
    return PROGRAM.versions()


def build(job: Job) -> Subtree:
    return concatenated_tree(job, _infer)


def _infer(search: Search) -> Tree:
    return run_aster(
        PROGRAM,
        ["-i", ALIGNMENT, "-f", "fasta"],
        folder=search.folder,
        ids=search.ids,
        seed=search.seed,
        subject=search.subject,
    )
