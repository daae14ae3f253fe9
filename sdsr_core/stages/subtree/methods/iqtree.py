"""IQ-TREE: likelihood with gamma-distributed rates."""

import re

from sdsr_core.model.dataset import Dataset
from sdsr_core.model.method import Method, Subtree
from sdsr_core.model.tree import Tree
from sdsr_core.stages.subtree.methods.interface import Job
from sdsr_core.stages.subtree.methods.likelihood import ALIGNMENT, Search, concatenated_tree
from sdsr_core.stages.subtree.methods.programs import Program
from sdsr_core.stages.subtree.methods.runner import run_for_tree

PROGRAM = Program(
    "IQ-TREE",
    ("iqtree3", "iqtree2", "iqtree"),
    "-version",
    r"IQ-TREE.* version (\d[\d.]*)",
    "iqtree",
    "iqtree",
)


def check(method: Method, data: Dataset) -> dict[str, str]:
    return PROGRAM.versions()


def build(job: Job) -> Subtree:
    return concatenated_tree(job, infer)


def infer(search: Search) -> Tree:
    # Fragments make the fast kernel underflow, hence -safe.
    arguments = [*_input_arguments(search), "-seed", str(search.seed), "-nt", "1"]
    arguments += ["-keep-ident", "-safe", "-pre", "search"]
    if search.supports:
        arguments.append("-abayes")
    return run_for_tree(
        PROGRAM.find(),
        arguments,
        folder=search.folder,
        output="search.treefile",
        ids=search.ids,
        subject=search.subject,
        to_newick=_rescale_supports,
    )


def _input_arguments(search: Search) -> list[str]:
    dna, protein = f"{search.method.dna_model}+G", f"{search.method.protein_model}+G"
    if "protein" not in search.sites:
        return ["-s", ALIGNMENT, "-st", "DNA", "-m", dna]
    if "dna" not in search.sites:
        return ["-s", ALIGNMENT, "-st", "AA", "-m", protein]
    # IQ-TREE takes a file to be of one type, so each type gets its own, without the rows that are empty.
    rows, border = search.rows(), search.sites["dna"]
    for name, columns in (("dna.fasta", slice(border)), ("protein.fasta", slice(border, None))):
        records = (f">{id_}\n{row[columns]}\n" for id_, row in rows.items() if row[columns].strip("-"))
        (search.folder / name).write_text("".join(records))
    (search.folder / "partitions.nex").write_text(
        "#nexus\nbegin sets;\ncharset dna = dna.fasta:DNA, *;\ncharset protein = protein.fasta:AA, *;\n"
        f"charpartition models = {dna}:dna, {protein}:protein;\nend;\n"
    )
    # Version 2.0.7 crashes here in its default parsimony library. -t PARS uses its own code.
    return ["-spp", "partitions.nex", "-t", "PARS"]


def _rescale_supports(newick: str) -> str:
    """An approximate Bayes support is written ``/0.97``, and is 1/3 where the data say nothing."""
    return re.sub(r"\)/?(\d[\d.e-]*):", lambda found: f"){(3 * float(found[1]) - 1) / 2:.4f}:", newick)
