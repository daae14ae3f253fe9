"""What the programs that read an alignment share: the tree of a concatenation, and the tree of one gene."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sdsr_core.io.export import Concatenation
from sdsr_core.model.alphabet import STATE_OF, STATES, Kind
from sdsr_core.model.dataset import content_digest
from sdsr_core.model.genes import UNRESOLVED, Gene, GeneTree
from sdsr_core.model.method import Method, Subtree
from sdsr_core.model.tree import Tree, renamed, star
from sdsr_core.stages.subtree.methods.interface import Job
from sdsr_core.stages.subtree.methods.runner import neutral_ids, program_seed, scratch_folder

ALIGNMENT = "alignment.fasta"

#: RAxML and IQ-TREE give a branch without any change the length 1e-6, and FastTree less.
ZERO_LENGTH = 2e-6


@dataclass(frozen=True)
class Search:
    """One tree search. `folder` holds the file `ALIGNMENT`, and the program's files go there too."""

    subject: str  # for messages
    folder: Path
    ids: list[str]
    sites: dict[Kind, int]  # in the order of the columns
    method: Method
    seed: int
    supports: bool  # whether to label the inner nodes with supports from 0 to 1

    def rows(self) -> dict[str, str]:
        """The alignment, for a program that needs it in another form."""
        return dict(zip(self.ids, (self.folder / ALIGNMENT).read_text().split()[1::2], strict=True))


Engine = Callable[[Search], Tree]


def concatenated_tree(job: Job, engine: Engine) -> Subtree:
    species = job.data.species
    if not any(_is_informative(gene) for gene in job.data.genes):
        warning = f"{job.name}: no site is informative about these species, so their subtree is left unresolved."
        return Subtree(star(species), warnings=(warning,))
    tree = _search(job, Concatenation.of(job.data.genes), engine, job.name, program_seed(job), supports=False)
    return Subtree(renamed(tree, dict(zip(neutral_ids(len(species)), species, strict=True))))


def gene_tree(job: Job, gene: Gene, engine: Engine, *, supports: bool) -> GeneTree:
    """A gene's tree. Branches of no length are collapsed, for a program resolves them by the rows' order."""
    samples, ids = gene.samples.tolist(), neutral_ids(len(gene.samples))
    if _is_informative(gene):
        subject, seed = f"{job.name}, gene {gene.name!r}", program_seed(job, content_digest(gene))
        rows = replace(gene, samples=np.arange(len(ids), dtype=np.int32))
        tree = _search(job, Concatenation.of([rows]), engine, subject, seed, supports=supports)
    else:
        tree = star(ids)
    inner = set(tree.parents)
    values = [
        (_support(label) if supports else 1.0) if node in inner and length > ZERO_LENGTH else UNRESOLVED
        for node, (label, length) in enumerate(zip(tree.labels, tree.lengths, strict=True))
    ]
    return GeneTree.from_tree(gene.name, tree, dict(zip(ids, samples, strict=True)), values)


def _search(job: Job, matrix: Concatenation, engine: Engine, subject: str, seed: int, *, supports: bool) -> Tree:
    ids = neutral_ids(max(matrix.species) + 1)
    with scratch_folder() as folder:
        with (folder / ALIGNMENT).open("w") as stream:
            stream.writelines(matrix.fasta(ids))
        rows = [ids[species] for species in matrix.species]
        return engine(Search(subject, folder, rows, matrix.sites_by_kind(), job.method, seed, supports))


def _is_informative(gene: Gene) -> bool:
    """Whether any site has two states twice each. Without one, the programs guess or fail."""
    states = STATE_OF[gene.kind][gene.codes()]
    shared = np.array([(states == state).sum(axis=0) > 1 for state in range(len(STATES[gene.kind]))])
    return bool((shared.sum(axis=0) > 1).any())


def _support(label: str) -> float:
    try:
        value = float(label)
    except ValueError:
        return 0.0
    return min(value, 1.0) if value > 0 else 0.0
