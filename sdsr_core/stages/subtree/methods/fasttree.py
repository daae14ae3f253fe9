"""FastTree: approximate likelihood, with a rate category for each site."""

from sdsr_core.model.dataset import Dataset
from sdsr_core.model.method import Method, Subtree
from sdsr_core.model.tree import Tree
from sdsr_core.stages.subtree.methods.interface import Job
from sdsr_core.stages.subtree.methods.likelihood import ALIGNMENT, Search, concatenated_tree
from sdsr_core.stages.subtree.methods.programs import Program
from sdsr_core.stages.subtree.methods.runner import run_for_tree
from sdsr_core.util.errors import SdsrError

# Not FastTreeMP, whose trees vary from run to run.
PROGRAM = Program("FastTree", ("FastTree", "fasttree"), "-expert", r"FastTree (\d[\d.]*)", "fasttree", "fasttree")

_MODEL_FLAGS = {"GTR": ["-nt", "-gtr"], "JC": ["-nt"], "LG": ["-lg"], "WAG": ["-wag"], "JTT": []}


def check(method: Method, data: Dataset) -> dict[str, str]:
    kinds = {gene.kind for gene in data.genes}
    if "dna" in kinds and method.dna_model not in _MODEL_FLAGS:
        raise SdsrError(f"FastTree has no {method.dna_model} model. Choose --dna-model GTR or JC.")
    if len(kinds) > 1 and method.name == "fasttree":
        raise SdsrError(
            "FastTree cannot concatenate DNA with protein, and these genes are of both kinds. "
            "Choose --method iqtree, raxml, astral or builtin."
        )
    return PROGRAM.versions()


def build(job: Job) -> Subtree:
    return concatenated_tree(job, infer)


def infer(search: Search) -> Tree:
    model = search.method.dna_model if "dna" in search.sites else search.method.protein_model
    arguments = [*_MODEL_FLAGS[model], "-nopr", "-seed", str(search.seed)]
    if not search.supports:
        arguments.append("-nosupport")
    return run_for_tree(
        PROGRAM.find(),
        [*arguments, "-out", "tree.nwk", ALIGNMENT],
        folder=search.folder,
        output="tree.nwk",
        ids=search.ids,
        subject=search.subject,
    )
