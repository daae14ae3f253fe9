"""The genes' vote, and the support and the polytomy test that come from it."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chisquare

from sdsr_core import Dataset, run
from sdsr_core.inference.speciestree.ballot import Ballot
from sdsr_core.inference.speciestree.lengths import coalescent_unit
from sdsr_core.inference.speciestree.support import polytomy_p
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.kernels.quartets import SUMS
from tests.support import gene_tree, make_tree, missed, names, path_to_root, simulated, topology_of, untidy_gene_trees


def slow_vote(tree, groups):
    supports = np.sqrt(tree.inner_supports(weighted=True))
    paths = {sample: path_to_root(tree.parents, leaf) for leaf, sample in enumerate(tree.leaf_samples) if sample >= 0}
    quartets = list(itertools.product(*([paths[one] for one in group if one in paths] for group in groups)))
    votes = np.zeros(3)
    for a, b, c, d in quartets:
        for arrangement, (p, q, r, s) in enumerate(((a, b, c, d), (a, c, b, d), (a, d, b, c))):
            between = (p ^ r) & (p ^ s) & (q ^ r) & (q ^ s)
            votes[arrangement] += (1 - np.prod(1 - supports[list(between)])) / len(quartets)
    return votes


@pytest.mark.parametrize("seed", range(3))
def test_votes_agree_with_their_slow_twin(seed):
    trees, topology = untidy_gene_trees(10, 6, seed), topology_of(make_tree(10, seed=seed))
    groups = topology.around(topology.inner_edges)
    found = Ballot(Dataset(names(10), (), tuple(trees)), 1).count(topology, groups[:, :3])[:, SUMS : SUMS + 3]
    expected = [sum(slow_vote(tree, [topology.behind(half) for half in row]) for tree in trees) for row in groups]
    np.testing.assert_allclose(found, expected, atol=1e-5)


def test_one_full_gene_does_not_outvote_three_that_lack_species():
    species = tuple(f"{group}{number}" for group in "abcd" for number in (1, 2, 3))
    a, b, c, d = (f"(({group}1,{group}2),{group}3)" for group in "abcd")
    texts = [f"(({a},{c}),({b},{d}));", *(f"((a{n},b{n}),(c{n},d{n}));" for n in (1, 2, 3))]
    data = Dataset(species, (), tuple(gene_tree(parse_newick(text, "test"), species) for text in texts))
    assert missed(parse_newick(f"(({a},{b}),({c},{d}));", "test"), run(data).tree) == 0


def test_support_follows_the_weights_and_the_unweighted_one_does_not():
    species = tuple("abcd")
    sure, unsure = (gene_tree(parse_newick(text, "test"), species) for text in ("((a,b),(c,d));", "((a,c),(b,d));"))
    unsure = replace(unsure, supports=unsure.supports * np.float32(0.0004))
    (branch,) = run(Dataset(species, (), (sure,) * 10 + (unsure,) * 20)).branches
    assert branch.quartet_frequencies == pytest.approx((1 / 3, 2 / 3, 0))
    assert branch.weighted_frequencies == pytest.approx((10 / 10.4, 0.4 / 10.4, 0), abs=1e-4)
    assert branch.unweighted_support < 0.05 < 0.99 < branch.support
    assert branch.polytomy_p == pytest.approx(chisquare([10, 0.4, 0]).pvalue, rel=1e-3)
    assert not branch.contradicted


def test_the_polytomy_test_cannot_reject_without_votes():
    assert polytomy_p(np.array([[0.0, 0, 0], [7, 7, 7]])).tolist() == [1, 1]


def test_species_that_split_at_once_get_no_strong_branch():
    settings = {"species": 10, "genes": 150, "sites": 150, "height": 0.02, "coalescent_height": 4, "star": True}
    branches = [branch for seed in range(2) for branch in run(simulated(seed=seed, **settings)[0]).branches]
    assert max(branch.support for branch in branches) < 0.95
    assert min(branch.polytomy_p for branch in branches) > 0.01


@pytest.mark.parametrize("transfers", [0, 0.1])
def test_the_coalescent_unit_is_found_with_or_without_transfers(transfers):
    rng = np.random.default_rng(1)
    lengths = rng.exponential(0.03, 300).astype(np.float32)
    against = rng.random((300, 100)) < (transfers + (2 / 3 - transfers) * np.exp(-lengths / 0.01))[:, None]
    assert coalescent_unit(lengths, np.where(against, -0.01, 0.01)) == pytest.approx(0.01, rel=0.15)


def test_terminal_lengths_leave_out_the_wait_for_coalescence():
    _, true_trees, truth = simulated(species=40, genes=100, sites=1, coalescent_height=6)

    def terminal(tree):
        return sum(length for label, length in zip(tree.labels, tree.lengths, strict=True) if label in truth.leaves)

    assert terminal(run(true_trees).tree) == pytest.approx(terminal(truth), rel=0.12)
