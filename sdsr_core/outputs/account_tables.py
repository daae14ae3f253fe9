"""The account of the data, as ``genes.tsv`` and ``taxa.tsv``."""

from operator import attrgetter
from pathlib import Path

from sdsr_core.account import Account
from sdsr_core.atomic import PathLike
from sdsr_core.outputs.tsv import write_tsv

_GENE_FIELDS = ("source", "kind", "species", "sites", "informative_sites", "coverage", "used", "note")
_TAXON_FIELDS = ("genes", "known_sites", "coverage", "individuals", "used", "note")


def write_account(account: Account, folder: PathLike) -> None:
    genes = map(attrgetter("name", *_GENE_FIELDS), account.genes)
    write_tsv(Path(folder, "genes.tsv"), ("gene", *_GENE_FIELDS), genes)
    taxa = map(attrgetter("name", *_TAXON_FIELDS), account.taxa)
    write_tsv(Path(folder, "taxa.tsv"), ("species", *_TAXON_FIELDS), taxa)
