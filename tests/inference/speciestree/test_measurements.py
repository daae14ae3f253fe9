"""Supports and lengths, against formulas and against other programs."""

import io
import math
import re
import subprocess

import dendropy
import numpy as np
import pytest
from Bio import Phylo
from scipy.integrate import quad
from scipy.special import betaincc, betaln, softmax

from sdsr_core import Dataset, run
from sdsr_core.inference.speciestree.support import local_posteriors
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.kernels.likelihood import SHORTEST
from sdsr_core.model.tree import clade_masks, renamed
from tests.stages.subtree.support import PROGRAMS, need
from tests.support import REFERENCE, gene_tree, make_tree, names, path_lengths, simulated


def by_split(tree, species):
    """Each node, under the side of its split that lacks the first species."""
    masks = clade_masks(tree, {name: bit for bit, name in enumerate(species)})
    return {mask ^ masks[-1] if mask & 1 else mask: node for node, mask in enumerate(masks[:-1])}


@pytest.mark.parametrize("counts", [(5, 3, 2), (2.5, 7.1, 0), (0, 0, 0), (40, 30, 31)])
def test_the_posterior_is_the_integral_over_branch_lengths(counts):
    def evidence(agreeing):
        def density(length):
            other = math.exp(-length) / 3
            return (3 - 6 * other) ** agreeing * (3 * other) ** (sum(counts) - agreeing) * math.exp(-length)

        return quad(density, 0, 50, points=[0.1, 1])[0]

    assert local_posteriors(np.array([counts], float))[0, 0] == pytest.approx(
        evidence(counts[0]) / sum(map(evidence, counts))
    )


@pytest.mark.parametrize("genes", [0.3, 7, 100, 3000])
def test_the_series_of_the_posterior_agrees_with_scipy(genes):
    rng = np.random.default_rng(1)
    counts = genes * np.vstack([rng.dirichlet([spread] * 3, 20) for spread in (3, 1000)])
    others = genes - counts + 1
    with np.errstate(divide="ignore"):
        logs = counts * math.log(2) + betaln(counts + 1, others) + np.log(betaincc(counts + 1, others, 1 / 3))
    assert local_posteriors(counts) == pytest.approx(softmax(logs, axis=1), abs=1e-9)


def test_posteriors_of_many_genes_do_not_overflow():
    assert local_posteriors(np.array([[20000.0, 0, 0], [0, 20000, 0], [9000, 9000, 1]]))[:, 0] == pytest.approx(
        [1, 0, 0.5]
    )


@pytest.fixture(scope="module", params=[0, 0.2], ids=["complete", "gappy"])
def scored(request, tmp_path_factory):
    """A result from true gene trees, with both in files."""
    trees = simulated(species=20, genes=50, sites=1, coalescent_height=8, absent=request.param)[1]
    result, folder = run(trees), tmp_path_factory.mktemp("scored")
    (folder / "genes").write_text(
        "".join(tree.named(trees.species).newick().replace("'", "") + "\n" for tree in trees.gene_trees)
    )
    (folder / "species").write_text(re.sub(r"'|(?<=\))[\d.e-]+", "", result.tree.newick()))
    return result, folder


def paired(result, newick):
    """Each of our branches, with the other program's label and length for it."""
    theirs, species = parse_newick(newick, "test"), result.plan.species
    split_of = {node: split for split, node in by_split(result.tree, species).items()}
    masks = clade_masks(theirs, {name: bit for bit, name in enumerate(species)})
    for branch in result.branches:
        sides = (split_of[branch.node], split_of[branch.node] ^ masks[-1])
        yield branch, next(label for mask, label in zip(masks, theirs.labels, strict=True) if mask in sides and label)


def test_frequencies_posteriors_and_coalescent_lengths_agree_with_astral(scored):
    need("astral")
    result, folder = scored
    command = ["astral4", "-C", "-c", "species", "-u", "2", "-i", "genes"]
    output = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout
    for branch, label in paired(result, output):
        theirs = {key: float(value) for key, value in re.findall(r"(\w+)=([^;\]]+)", label)}
        frequencies = (theirs["q1"], *sorted((theirs["q2"], theirs["q3"]), reverse=True))
        assert branch.quartet_frequencies == pytest.approx(frequencies, abs=2e-6)
        assert branch.support == pytest.approx(theirs["pp1"], abs=2e-6)
        assert branch.coalescent_length == pytest.approx(theirs["CULength"], abs=1e-5)


def test_concordance_factors_agree_with_iqtree(scored):
    need("iqtree")
    result, folder = scored
    command = [PROGRAMS["iqtree"].find().path, "-t", "species", "--gcf", "genes", "--prefix", "out"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    header, *rows = (line.split("\t") for line in (folder / "out.cf.stat").read_text().splitlines() if line[0] != "#")
    statistics = {row[0]: dict(zip(header, row, strict=False)) for row in rows}
    for branch, label in paired(result, (folder / "out.cf.branch").read_text()):
        assert branch.deciding_genes == int(statistics[label]["gN"])
        assert 100 * branch.concordance == pytest.approx(float(statistics[label]["gCF"]), abs=0.006)


def test_lengths_are_exact_for_genes_that_differ_only_in_rate_and_species():
    truth, rng = make_tree(16), np.random.default_rng(0)
    trees = []
    for rate in (0.5, 1.5, 1, 1, 1, 1):
        tree = gene_tree(truth, names(16))
        tree.lengths[:] *= rate
        trees.append(tree if rate != 1 else tree.renumbered(np.where(rng.random(16) < 0.7, np.arange(16), -1)))
    result = run(Dataset(names(16), (), tuple(trees)))
    np.testing.assert_allclose(path_lengths(result.tree), path_lengths(truth), rtol=1e-4)


@pytest.mark.parametrize("invariant", [3, 12])
def test_invariant_genes_shorten_the_tree_by_their_share(invariant):
    truth = make_tree(16)
    trees = tuple(gene_tree(truth, names(16)) for _ in range(6 + invariant))
    for tree in trees[6:]:
        tree.lengths[:] = SHORTEST
    result = run(Dataset(names(16), (), trees))
    np.testing.assert_allclose(path_lengths(result.tree), path_lengths(truth) * 6 / len(trees), rtol=0.01)


def test_a_species_with_only_a_slow_gene_has_a_length():
    texts = ["((a:1,b:1):1,c:1,d:1);"] * 5 + ["(((a:0.01,e:0.01):0.01,b:0.01):0.01,c:0.01,d:0.01);"]
    trees = tuple(gene_tree(parse_newick(text, "gene"), tuple("abcde")) for text in texts)
    tree = run(Dataset(tuple("abcde"), (), trees)).tree
    assert tree.lengths[tree.labels.index("e")] > 0.01


def test_a_few_transfers_do_not_change_the_lengths():
    truth = parse_newick("(((a:1,b:1):2,c:3):1,d:4,e:4);", "truth")
    transfer = parse_newick("((c:3,b:3):1,(d:1,a:1):3,e:4);", "transfer")
    trees = tuple(gene_tree(tree, tuple("abcde")) for tree in [truth] * 7 + [transfer] * 3)
    result = run(Dataset(tuple("abcde"), (), trees))
    np.testing.assert_allclose(path_lengths(result.tree), path_lengths(truth), rtol=0.15)


def test_a_branch_with_a_change_in_few_genes_keeps_their_mean():
    texts = [f"(((a:{0.01 * (gene < 3)},b:1):2,c:3):1,d:4,e:4);" for gene in range(10)]
    trees = tuple(gene_tree(parse_newick(text, "gene"), tuple("abcde")) for text in texts)
    tree = run(Dataset(tuple("abcde"), (), trees)).tree
    assert tree.lengths[tree.labels.index("a")] == pytest.approx(0.003, rel=0.01)


def test_lengths_from_alignments_follow_the_true_ones(example):
    tree = run(example).tree
    truth = path_lengths(REFERENCE)
    assert np.corrcoef(path_lengths(tree).ravel(), truth.ravel())[0, 1] > 0.98
    assert path_lengths(tree).sum() / truth.sum() == pytest.approx(1, abs=0.25)


def test_gene_trees_without_lengths_give_a_tree_without():
    tree = gene_tree(make_tree(6), names(6))
    tree.lengths[:] = 0
    assert ":" not in run(Dataset(names(6), (), (tree,))).tree.newick()


def test_the_newick_opens_in_dendropy_and_biopython(example):
    odd = ["Homo sapiens", "a_b", "it's", "(x, y)", "q:1;", "[z]", "Émys", "$1"]
    result = run(example, outgroup="Species_01")
    tree = renamed(result.tree, dict(zip(example.species, [*odd, *example.species[len(odd) :]], strict=True)))
    first = dendropy.Tree.get(data=tree.newick(), schema="newick")
    assert tuple(leaf.taxon.label for leaf in first.leaf_node_iter()) == tree.leaves
    assert first.length() == pytest.approx(np.nansum(tree.lengths), rel=1e-5)
    second = Phylo.read(io.StringIO(tree.newick()), "newick")
    assert tuple(leaf.name for leaf in second.get_terminals()) == tree.leaves
    supports = sorted(clade.confidence for clade in second.get_nonterminals() if clade.confidence is not None)
    assert supports == pytest.approx(sorted(branch.support for branch in result.branches), rel=1e-3)


def test_the_newick_opens_in_iqtree(example, tmp_path):
    need("iqtree")
    (tmp_path / "ours").write_text(run(example).tree.newick())
    (tmp_path / "again").write_text(run(example, max_size=10).tree.newick())
    subprocess.run(
        [PROGRAMS["iqtree"].find().path, "-rf", "ours", "again"], cwd=tmp_path, check=True, capture_output=True
    )
    assert next(tmp_path.glob("*.rfdist")).read_text().split()[-1] == "0"
