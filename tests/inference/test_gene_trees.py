import numpy as np
import pytest

from benchmarks.simulate import Scenario, evolve
from sdsr_core import Dataset, Method, compare, run, write_result
from sdsr_core.inference.genetrees.rates import count_changes
from sdsr_core.inference.genetrees.search import Search
from sdsr_core.inference.genetrees.start import parsimony_tree
from sdsr_core.inference.likelihood.patterns import Patterns
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.alphabet import LETTERS
from sdsr_core.model.genes import Gene
from tests.support import inferred, missed, names, simulated


def encoded(rows, kind="dna"):
    codes = np.array([[LETTERS[kind].index(letter) for letter in row] for row in rows], np.uint8)
    return Gene.from_codes("gene", kind, np.arange(len(rows), dtype=np.int32), codes)


@pytest.mark.parametrize(("protein", "species"), [(False, 10), (False, 60), (True, 10), (True, 20)])
def test_well_supported_branches_are_true(protein, species):
    data, true_trees, _ = simulated(species=species, genes=4, sites=600, protein=protein)
    sure = wrong = 0
    for tree, truth in zip(inferred(data).gene_trees, true_trees.gene_trees, strict=True):
        tree.supports[tree.supports < 0.95] = -1
        found = compare(truth.named(data.species), tree.named(data.species))
        sure, wrong = sure + found.splits_in_second, wrong + len(found.missing_from_first)
    assert sure > 0.55 * 4 * (species - 3)
    assert wrong <= 0.02 * sure


@pytest.mark.parametrize(("genes", "starts"), [(4, 3), (15, 2), (16, 1)])
def test_few_genes_are_searched_from_several_starts_but_support_counts_each_once(genes, starts):
    data = simulated(species=30, genes=genes, sites=60)[0]
    trees = inferred(data).gene_trees + inferred(data).replicates
    assert [tree.name for tree in trees] == [gene.name for gene in data.genes] * starts
    assert len({tree.named(data.species).newick() for tree in trees}) == genes * starts
    assert {branch.deciding_genes for branch in run(data).branches} == {genes}


def test_long_branches_do_not_attract():
    truth = parse_newick("((a:0.7,b:0.04):0.02,(c:0.7,d:0.04):0.02);", "test")
    rng = np.random.default_rng(1)
    alignments = (evolve(truth, Scenario(sites=2000), rng) for _ in range(15))
    data = Dataset(tuple("abcd"), tuple(encoded([rows[name] for name in "abcd"]) for rows in alignments))
    assert missed(truth, run(data).tree) == 0


def test_a_short_fragment_is_left_out_and_counted_unless_it_is_all_there_is():
    data = simulated(species=8, genes=2, sites=400)[0]
    genes = []
    for index, gene in enumerate(data.genes):
        codes = gene.codes()
        codes[0, 20:] = 0
        if index == 0:
            codes[1, 20:] = 0
        genes.append(Gene.from_codes(gene.name, "dna", gene.samples, codes))
    data = inferred(Dataset(data.species, tuple(genes)))
    assert [tree.samples.tolist() for tree in data.gene_trees] == [[0, 2, 3, 4, 5, 6, 7], list(range(8))]
    assert run(data).record["fragments_left_out"] == 1


def test_halves_that_do_not_overlap_are_placed_by_the_whole_rows():
    data, true_trees, _ = simulated(species=12, genes=1, sites=4000, coalescent_height=1000, seed=2)
    codes = data.genes[0].codes()
    codes[:3, 2000:] = codes[3:6, :2000] = 0
    halved = Dataset(data.species, (Gene.from_codes("gene", "dna", data.genes[0].samples, codes),))
    (tree,) = inferred(halved).gene_trees
    assert compare(true_trees.gene_trees[0].named(data.species), tree.named(data.species)).robinson_foulds <= 1


@pytest.mark.parametrize(
    "rows",
    [
        ["ACGTACGT"] * 6,
        ["AAAAAAAA"] * 6,
        ["A", "A", "C", "C", "G", "T"],
        ["AC----", "AC----", "--GT--", "--GT--", "----AA", "----AC"],
        ["RYRYRY", "WSWSWS", "MMMMMM", "DBDBDB", "HVHVHV", "VHVHVH"],
    ],
    ids=["identical", "one base", "one site", "no overlap", "all ambiguous"],
)
def test_genes_without_signal_give_a_whole_tree_with_no_strong_branch(rows):
    result = run(Dataset(names(6), (encoded(rows),)))
    assert sorted(result.tree.leaves) == list(names(6))
    assert len(result.branches) == 3
    assert all(0 < branch.support < 0.7 for branch in result.branches)


@pytest.mark.parametrize("options", [{}, {"paper": True}, {"distance": "jc"}, {"method": Method(subtree_genes=5)}])
def test_each_gene_is_searched_in_stage_1_alone(options, monkeypatch, tmp_path):
    data = simulated(species=30, genes=16, sites=60, absent=0.2)[0]
    climb, searches = Search.climb, []
    monkeypatch.setattr(Search, "climb", lambda search: searches.append(climb(search)))
    write_result(run(data, max_size=8, **options), tmp_path, pictures=False, gene_trees=True)
    assert len(searches) == (tmp_path / "gene_trees.nwk").read_text().count(";") == 16


@pytest.mark.parametrize("protein", [False, True])
def test_among_close_species_a_tree_is_as_long_as_the_changes_that_parsimony_counts(protein):
    data = simulated(species=100, genes=6, sites=400, height=0.02, protein=protein)[0]
    patterns = [Patterns.of(gene.codes(), gene.kind, None) for gene in data.genes]
    changes = sum(one.weights @ count_changes(one, parsimony_tree(one.codes, one.kind))[1] for one in patterns)
    assert sum(tree.lengths.sum() for tree in inferred(data).gene_trees) * 400 == pytest.approx(changes, rel=0.05)


@pytest.mark.parametrize("clades", [1, 2, 12], ids=["constant", "simple", "varied"])
def test_a_protein_with_one_sort_of_site_gets_its_tree(clades):
    rng = np.random.default_rng(1)
    rows = np.array([rng.permutation(list("ILVVVVVVVVVV")) for _ in range(60)]).T
    gene = encoded(rows[np.arange(24) * clades // 24], "protein")
    (tree,) = inferred(Dataset(names(24), (gene,))).gene_trees
    assert np.isfinite(tree.lengths).all()
    assert np.count_nonzero(tree.inner_supports(weighted=True) > 0.95) >= clades // 2
    assert (tree.supports.max() > 0.95) == (clades > 1)
