"""What is common to all methods: refusals, the choice of genes, and species without data."""

import subprocess
import sys
from dataclasses import replace

import pytest

from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.genes import GeneTree
from sdsr_core.model.method import Method, Subtree
from sdsr_core.model.tree import star
from sdsr_core.stages.subtree.methods import check_method, fasttree
from sdsr_core.stages.subtree.methods.choice import choose_genes, species_with_data
from sdsr_core.stages.subtree.methods.finish import unrooted
from sdsr_core.util.errors import SdsrError
from tests.stages.subtree.support import SPECIES, assert_true_tree, dataset, evolved, gene, need, subtree

TREES = Dataset(
    tuple("abcd"),
    gene_trees=(GeneTree.from_tree("one", star("abcd"), dict(zip("abcd", range(4), strict=True)), [1.0] * 5),),
)


def sampled(*members: str) -> Dataset:
    """A gene for each string of species, which are digits."""
    genes = (gene(f"gene{n}", {int(digit): "ACGT" for digit in held}) for n, held in enumerate(members))
    return Dataset(tuple("0123456789"[: int(max("".join(members))) + 1]), tuple(genes))


@pytest.fixture
def jobs(monkeypatch):
    """Stands in for FastTree with a rooted ladder, and records the jobs."""
    seen = []

    def ladder(job):
        seen.append(job)
        first, *rest = job.data.species
        return Subtree(parse_newick("(" * len(rest) + first + "".join(f",{name})" for name in rest) + ";", ""))

    monkeypatch.setattr(fasttree, "check", lambda method, data: {"FastTree": "9"})
    monkeypatch.setattr(fasttree, "build", ladder)
    return seen


@pytest.mark.parametrize(
    ("method", "data", "message"),
    [
        (Method("mrbayes"), dataset("dna"), "--method cannot be 'mrbayes'. Choose one of builtin"),
        (Method("astral", gene_tree_method="nj"), dataset("dna"), "--gene-tree-method cannot be"),
        (Method(dna_model="LG"), dataset("dna"), "--dna-model cannot be"),
        (Method(protein_model="GTR"), dataset("dna"), "--protein-model cannot be"),
        (Method(subtree_genes=0), dataset("dna"), "--subtree-genes cannot be 0"),
        (Method(subtree_genes=2.5), dataset("dna"), "--subtree-genes cannot be 2.5"),
        (Method("raxml", gene_tree_method="iqtree"), dataset("dna"), "does not use --gene-tree-method"),
        (Method("astral", gene_tree_method="iqtree"), TREES, "gene trees already"),
        *[(Method(name), TREES, "needs alignments") for name in ("raxml", "iqtree", "fasttree", "caster")],
        (Method("caster"), dataset("dna", "protein"), "are protein: 'gene1'"),
        (Method("fasttree"), dataset("dna", "protein"), "cannot concatenate DNA with protein"),
        (Method("fasttree", dna_model="HKY"), dataset("dna"), "no HKY model"),
    ],
)
def test_refusals(method, data, message):
    with pytest.raises(SdsrError, match=message):
        check_method(method, data)


def test_outside_methods_do_not_load_scipy():
    modules = ", ".join(f"sdsr_core.stages.subtree.methods.{name}" for name in ("astral", "wastral", "caster"))
    script = f"import sys, {modules}; print('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"


def test_three_species_are_a_star(jobs):
    found = subtree(Dataset(("a", "b", "c")), "fasttree")
    assert (found.tree.newick(), found.warnings, jobs) == ("(a,b,c);", (), [])


def test_no_genes_give_a_star_and_a_warning(jobs):
    found = subtree(Dataset(tuple("abcde")), "fasttree")
    assert (found.tree.newick(), found.programs, jobs) == ("(a,b,c,d,e);", {}, [])
    assert "'a', 'b', 'c', 'd', 'e'" in found.warnings[0]


def test_species_without_data_joins_a_polytomy(jobs):
    found = subtree(sampled("0134", "012"), "fasttree")
    assert jobs[0].data.species == tuple("0134")
    assert found.tree.newick() == "((0,1),3,4,2);"
    (warning,) = found.warnings
    assert warning.startswith("subset_007: ")
    assert "holds '2', so" in warning


@pytest.mark.parametrize("count", [None, 2, 3])
def test_data_is_passed_on_untouched_when_nothing_is_dropped(jobs, count):
    data = sampled("0123", "1234")
    found = subtree(data, "fasttree", subtree_genes=count)
    assert (jobs[0].data.species, jobs[0].data.genes) == (data.species, data.genes)
    assert (found.programs, found.warnings) == ({"FastTree": "9"}, ())


def test_a_subroutine_that_loses_a_species_is_caught(jobs, monkeypatch):
    monkeypatch.setattr(fasttree, "build", lambda job: Subtree(star("0112")))
    with pytest.raises(SdsrError, match=r"subset_007: .* lacks '3' and repeats '1'"):
        subtree(sampled("0123"), "fasttree")


def test_real_program_never_sees_a_species_without_data():
    need("fasttree")
    species = (*SPECIES, "Ötzi")
    found = subtree(replace(dataset("dna"), species=species), "fasttree")
    assert_true_tree(found.tree, species)


def test_no_informative_site_gives_a_star_and_a_warning():
    need("fasttree")
    found = subtree(Dataset(SPECIES, (gene("one", dict.fromkeys(range(5), evolved(1)[0])),)), "fasttree")
    assert found.tree.newick() == star(SPECIES).newick()
    assert "no site is informative" in found.warnings[0]


def test_chosen_genes_cover_the_rare_species():
    chosen = choose_genes(sampled("012345", "012345", "012345", "0126"), 2)
    assert [gene.name for gene in chosen.genes] == ["gene0", "gene3"]
    assert species_with_data(chosen).tolist() == list(range(7))


def test_further_genes_go_to_the_species_seen_least():
    chosen = choose_genes(sampled("01234567", "0123", "0123", "4567"), 3)
    assert [gene.name for gene in chosen.genes] == ["gene0", "gene1", "gene3"]


def test_more_genes_than_asked_for_rather_than_a_species_without_data(jobs):
    found = subtree(sampled("0123", "0123", "3456"), "fasttree", subtree_genes=1)
    assert [gene.name for gene in jobs[0].data.genes] == ["gene0", "gene2"]
    assert "2 genes were used, not 1" in found.warnings[0]


def test_gene_trees_are_chosen_too():
    assert len(choose_genes(replace(TREES, gene_trees=TREES.gene_trees * 3), 2).gene_trees) == 2


@pytest.mark.parametrize(
    ("rooted", "expected"),
    [
        ("((a:1,b:1)0.9:2,(c:1,d:1):3);", "(a:1,b:1,(c:1,d:1)0.9:5);"),
        ("(a:1,(b:1,(c:1,d:1):1)0.5:2);", "(b:1,(c:1,d:1):1,a:3);"),
        ("(a,b,(c,d));", "(a,b,(c,d));"),
    ],
)
def test_unrooting(rooted, expected):
    assert unrooted(parse_newick(rooted, "")).newick() == expected
