"""The quartet search against an enumeration of quartets and moves, and against wASTRAL."""

import itertools
import subprocess

import numpy as np
import pytest

from sdsr_core import Dataset, read_data, run
from sdsr_core.inference.speciestree.agreement import quartet_scores
from sdsr_core.inference.speciestree.estimate import estimate_topology, neighbour_joining
from sdsr_core.inference.speciestree.evidence import QuartetCounter
from sdsr_core.inference.speciestree.search import climb
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.kernels.topology import link, turn
from tests.kernels.test_quartets import leaf_paths, slow_weight
from tests.support import (
    EXAMPLE,
    SHAPES,
    gene_tree,
    make_tree,
    missed,
    names,
    path_lengths,
    simulated,
    topology_of,
    untidy_gene_trees,
)


@pytest.mark.parametrize("shape", SHAPES)
def test_neighbour_joining_recovers_a_tree_from_its_path_lengths(shape):
    tree = make_tree(30, shape)
    assert missed(tree, neighbour_joining(path_lengths(tree)).tree(names(30))) == 0


class SlowScore:
    def __init__(self, trees, species):
        self.species = names(species)
        every = [leaf_paths(tree) for tree in trees]
        self.weights = {
            order: sum(
                slow_weight(t, paths, *order, True)
                for t, paths in zip(trees, every, strict=True)
                if set(order) <= set(paths)
            )
            for a, b, c, d in itertools.combinations(range(species), 4)
            for order in ((a, b, c, d), (a, c, b, d), (a, d, b, c))
        }

    def __call__(self, topology):
        paths = leaf_paths(gene_tree(topology.tree(self.species), self.species))
        return sum(
            weight
            for (a, b, c, d), weight in self.weights.items()
            if not (paths[a] ^ paths[b]) & (paths[c] ^ paths[d])
            and (paths[a] ^ paths[c]) & (paths[b] ^ paths[d])
            and (paths[a] ^ paths[d]) & (paths[b] ^ paths[c])
        )


def counter_of(trees, species):
    return QuartetCounter(Dataset(names(species), (), tuple(trees)), weighted=True, threads=1)


def regrafted(topology):
    for joint in range(3 * topology.species, len(topology.back)):
        targets = topology.subtrees(topology.children(np.array(joint)).tolist())
        for target in set(targets) - {-1, *targets[-1]}:
            back = topology.back.copy()
            link(back, *targets[-1])
            link(back, turn(turn(joint)), back[target])
            link(back, turn(joint), target)
            yield Topology(back)


def test_the_search_passes_nni_optima_and_ends_where_no_regraft_helps(monkeypatch):
    monkeypatch.setattr("sdsr_core.inference.speciestree.search.BEAM", 100)
    monkeypatch.setattr("sdsr_core.inference.speciestree.search.PATIENCE", 1)
    passed = 0
    for seed in range(6):
        trees = untidy_gene_trees(9, 10, seed)
        score, counter = SlowScore(trees, 9), counter_of(trees, 9)
        topology = neighbour_joining(path_lengths(make_tree(9, seed=seed)))
        with monkeypatch.context() as interchanges_only:
            interchanges_only.setattr("sdsr_core.inference.speciestree.search.LONGEST_WALK", 1)
            topology = climb(topology, counter)[0]
        first_optimum = score(topology)
        topology = climb(topology, counter)[0]
        assert score(topology) >= max(first_optimum, *map(score, regrafted(topology))) - 1e-6
        passed += score(topology) > first_optimum + 1e-6
    assert passed


@pytest.mark.parametrize("seed", range(3))
def test_the_shipped_beam_and_patience_find_an_optimum_from_a_random_tree(seed):
    trees = simulated(species=10, genes=12, sites=1, coalescent_height=4, absent=0.3, seed=seed)[1].gene_trees
    score = SlowScore(trees, 10)
    topology, moves = climb(neighbour_joining(path_lengths(make_tree(10, seed=seed))), counter_of(trees, 10))
    assert moves
    assert score(topology) >= max(map(score, regrafted(topology))) - 1e-6


@pytest.mark.parametrize("shape", SHAPES)
def test_the_shipped_search_brings_a_random_tree_home_when_the_genes_agree(shape):
    truth = make_tree(80, shape)
    start = neighbour_joining(path_lengths(make_tree(80, seed=5)))
    assert missed(truth, climb(start, counter_of([gene_tree(truth, names(80))], 80))[0].tree(names(80))) == 0


def test_the_score_is_as_high_as_wastrals():
    """On built-in gene trees, from 20 genes of 200 sites with much lineage sorting and a fifth of the rows absent."""
    genes = EXAMPLE.parent / "scoring" / "inferred.nwk"
    command = ["wastral", "--mode", "2", "-L", "-u", "0", "-i", genes]
    theirs = parse_newick(subprocess.run(command, check=True, capture_output=True, text=True).stdout)
    data = read_data(genes)
    counter = QuartetCounter(data, weighted=True, threads=1)
    # The genes' vote, which ends the search, departs from the score on purpose.
    ours = climb(estimate_topology(data, 1), counter)[0]
    (our_score, their_score), _ = quartet_scores((ours, topology_of(theirs)), counter)
    assert our_score >= 0.998 * their_score


def test_the_anomaly_zone_does_not_mislead():
    _, trees, truth = simulated(species=5, genes=3000, sites=1, anomaly=True)
    commonest = np.mean([not missed(truth, tree.named(trees.species)) for tree in trees.gene_trees[:300]])
    assert commonest < 0.15
    assert missed(truth, run(Dataset(trees.species, (), trees.gene_trees)).tree) == 0
