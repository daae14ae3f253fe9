"""The installed programs, on data whose tree is known."""

from pathlib import Path

import pytest

from sdsr_core.io.readers.data import read_data
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.method import Method
from sdsr_core.stages.subtree.methods import fasttree, iqtree, raxml
from sdsr_core.stages.subtree.methods.interface import Job
from sdsr_core.stages.subtree.methods.likelihood import gene_tree
from tests.stages.subtree.support import PROGRAMS, SPECIES, assert_true_tree, dataset, evolved, gene, need, subtree
from tests.support import splits

ENGINES = {"fasttree": fasttree.infer, "iqtree": iqtree.infer, "raxml": raxml.infer}


@pytest.mark.parametrize("name", ["fasttree", "iqtree", "raxml", "caster", "astral", "wastral", "builtin"])
def test_finds_the_tree_under_the_exact_names(name):
    need(name)
    found = subtree(dataset("dna", "dna", "dna"), name)
    assert_true_tree(found.tree)
    assert found.method == Method(name)
    assert found.programs == (PROGRAMS[name].versions() if name in PROGRAMS else {})


@pytest.mark.parametrize(
    ("name", "model"),
    [("fasttree", "JC"), ("iqtree", "JC"), ("iqtree", "HKY"), ("raxml", "JC"), ("raxml", "HKY")],
)
def test_dna_models(name, model):
    need(name)
    assert_true_tree(subtree(dataset("dna"), name, dna_model=model).tree)


@pytest.mark.parametrize("model", ["LG", "WAG", "JTT"])
@pytest.mark.parametrize("name", ENGINES)
def test_protein_models_with_ambiguous_residues(name, model):
    need(name)
    rows = {index: row + "BZJ-A"[index] for index, row in evolved(1, "protein", 60).items()}
    data = Dataset(SPECIES, (gene("one", rows, "protein"),))
    assert_true_tree(subtree(data, name, protein_model=model).tree)


@pytest.mark.parametrize("name", ["iqtree", "raxml"])
def test_dna_and_protein_together(name):
    need(name)
    protein, dna = evolved(1, "protein", 60), evolved(2)
    del protein[4], dna[0]
    data = Dataset(SPECIES, (gene("one", protein, "protein"), gene("two", dna)))
    assert_true_tree(subtree(data, name, dna_model="JC").tree)


@pytest.mark.parametrize("name", ENGINES)
def test_protein_that_looks_like_dna(name):
    need(name)
    rows = {index: row + "E" for index, row in evolved(1, sites=100).items()}
    assert_true_tree(subtree(Dataset(SPECIES, (gene("one", rows, "protein"),)), name).tree)


@pytest.mark.parametrize("name", ENGINES)
def test_dna_with_empty_columns_ambiguity_and_no_g(name):
    need(name)
    rows = {index: "--" + row + "YWMHA"[index] for index, row in evolved(2, letters="ACT").items()}
    assert_true_tree(subtree(Dataset(SPECIES, (gene("one", rows),)), name).tree)


@pytest.mark.parametrize("name", ENGINES)
def test_gene_tree_has_supports_from_zero_to_one(name):
    need(name)
    data = dataset("dna")
    job = Job("subset_007", data, Method("wastral", gene_tree_method=name, dna_model="JC"), 1, 1)
    tree = gene_tree(job, data.genes[0], ENGINES[name], supports=True).named(SPECIES)
    assert_true_tree(tree)
    supports = [float(label) for label in tree.labels if label and label not in SPECIES]
    assert len(supports) == 2
    assert all(0.9 < support <= 1 for support in supports)


@pytest.mark.parametrize("name", ENGINES)
def test_gene_tree_leaves_identical_sequences_unresolved(name):
    need(name)
    rows = evolved(3)
    data = Dataset(SPECIES, (gene("one", {0: rows[0], 1: rows[1], 2: rows[0], 3: rows[1], 4: rows[0]}),))
    job = Job("subset_007", data, Method("astral", gene_tree_method=name, dna_model="JC"), 1, 1)
    tree = gene_tree(job, data.genes[0], ENGINES[name], supports=False).named(SPECIES)
    assert splits(tree, SPECIES) == {0b01010}


@pytest.mark.parametrize(("name", "source"), [("astral", "fasttree"), ("wastral", "iqtree"), ("astral", "raxml")])
def test_summary_of_outside_gene_trees(name, source):
    need(name, source)
    constant = gene("constant", dict.fromkeys(range(4), "ACGT"))
    data = Dataset(SPECIES, (*dataset("dna").genes, constant))
    found = subtree(data, name, gene_tree_method=source, dna_model="JC")
    assert_true_tree(found.tree)
    assert set(found.programs) == {PROGRAMS[name].title, PROGRAMS[source].title}


def _gene_trees(folder: Path, lines: list[str]) -> Dataset:
    (folder / "genes.nwk").write_text("\n".join(lines))
    return read_data([folder / "genes.nwk"])


@pytest.mark.parametrize("name", ["astral", "wastral"])
def test_gene_trees_as_input_rooted_partial_or_unresolved(name, tmp_path):
    need(name)
    data = _gene_trees(tmp_path, ["((a,c),(e,(b,d)));", "((a,c),b,d,e);", "(a,e,(b,d));", "(a,b,c,d,e);"])
    assert splits(subtree(data, name).tree, "abcde") == {0b11010, 0b01010}


@pytest.mark.parametrize(("name", "split"), [("astral", 0b1100), ("wastral", 0b1010)])
def test_only_wastral_prefers_one_sure_tree_to_two_doubtful_ones(name, split, tmp_path):
    need(name)
    data = _gene_trees(tmp_path, ["((a,b)35,c,d);", "((a,b)40,c,d);", "((a,c)100,b,d);"])
    assert splits(subtree(data, name).tree, "abcd") == {split}


def test_threads_do_not_change_the_tree():
    need("wastral", "fasttree")
    data = read_data([Path(__file__).parents[3] / "test-data/example/genes"])
    options = {"gene_tree_method": "fasttree", "dna_model": "JC", "subtree_genes": 4}
    one, three = (subtree(data, "wastral", threads=threads, **options).tree.newick() for threads in (1, 3))
    assert one == three
