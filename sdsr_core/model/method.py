"""How a subtree is built, and the outcome of the third stage."""

from dataclasses import dataclass, field

from sdsr_core.model.dataset import Dataset
from sdsr_core.model.tree import Tree
from sdsr_core.util import defaults
from sdsr_core.util.errors import SdsrError


@dataclass(frozen=True)
class Method:
    """How subtrees are built. The fields are the options of ``sdsr subtree``."""

    name: str = defaults.METHOD
    gene_tree_method: str = field(default=defaults.GENE_TREE_METHOD, kw_only=True)
    dna_model: str = field(default=defaults.DNA_MODEL, kw_only=True)
    protein_model: str = field(default=defaults.PROTEIN_MODEL, kw_only=True)
    subtree_genes: int | None = field(default=None, kw_only=True)

    @property
    def concatenates(self) -> bool:
        """Whether it needs one row for each species in each gene."""
        return self.name not in ("builtin", "astral", "wastral")

    @property
    def uses_gene_trees(self) -> bool:
        """Whether it works from the gene trees of stage 1."""
        return self.name in (*defaults.OWN_METHODS, "astral", "wastral") and self.gene_tree_method == "builtin"


def as_method(method: Method | str) -> Method:
    return Method(method) if isinstance(method, str) else method


def require_alignments(method: Method, data: Dataset) -> None:
    if method.concatenates and data.gene_trees and not data.genes:
        raise SdsrError(
            f"--method {method.name} needs alignments, but the input is gene trees. "
            "Choose --method builtin, astral or wastral."
        )


@dataclass(frozen=True)
class Subtree:
    """A subset's tree, unrooted, and how it came about. Only `tree` is public."""

    tree: Tree
    method: Method | None = None  # None for a tree from elsewhere
    programs: dict[str, str] = field(default_factory=dict)  # the version of each outside program that ran
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    source: str = ""  # the file it was read from
    checksum: str = ""  # of the data that it was built from, if known
