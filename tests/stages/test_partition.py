import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from sdsr_core import Method, SdsrError, measure_similarity, partition
from sdsr_core.model.dataset import Dataset, select_species
from sdsr_core.stages.merge.seams import misplaced_clades
from sdsr_core.stages.partition import fiedler
from tests.support import exact_similarity, make_tree, simulated, topology_of


@pytest.mark.parametrize("least", [1, 2, 4])
def test_two_means_is_the_best_of_all_groupings(least):
    def scatter(values, upper):
        return sum(group.var() * len(group) for group in (values[upper], values[~upper]))

    groupings = [
        np.array(bits) for bits in itertools.product([False, True], repeat=9) if least <= sum(bits) <= 9 - least
    ]
    for values in np.random.default_rng(least).lognormal(0, 2, (5, 9)):
        best = min(scatter(values, upper) for upper in groupings)
        assert scatter(values, fiedler.two_means(values, least)) == pytest.approx(best)


def test_the_iterative_solver_agrees_with_a_dense_one():
    matrix = fiedler.normalise(exact_similarity(make_tree(80)).matrix())
    found, dense = fiedler.fiedler_vector(matrix), np.linalg.eigh(matrix.astype(float))[1][:, -2]
    np.testing.assert_allclose(found, dense * np.sign(dense @ found), atol=1e-4)


def test_paper_follows_algorithm_1():
    data = simulated(species=30, genes=6, transfers=3)[0]
    plan = partition(measure_similarity(data), max_size=8, min_fraction=0.2, paper=True)
    assert len(plan.cuts) > 3
    for cut in plan.cuts:
        some, laplacians = select_species(data, cut.members), []
        for gene in some.genes:
            matrix = measure_similarity(Dataset(some.species, (gene,)), distance="jc").matrix().astype(float)
            degrees = matrix.sum(axis=1)
            laplacians.append(np.eye(len(matrix)) - matrix / np.sqrt(np.outer(degrees, degrees)))
        vector = np.linalg.eigh(np.mean(laplacians, axis=0))[1][:, 1]
        vector *= np.sign(vector @ cut.fiedler)
        np.testing.assert_allclose(cut.fiedler, vector, atol=1e-4)
        sides = np.array(cut.sides)
        assert vector[sides == 0].max() < vector[sides == 1].min()
        assert min(np.bincount(sides)) >= 0.2 * len(sides)
        for side in (0, 1):
            offsets = np.abs(vector - vector[sides != side].mean())
            assert cut.outgroups[side] in cut.side(1 - side)
            assert offsets[cut.members.index(cut.outgroups[side])] <= offsets[sides != side].min() + 1e-4


@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize(("max_size", "min_fraction"), [(4, 0), (4, 0.5), (7, 0.05), (23, 0.3), (24, 0.05)])
def test_subsets_are_small_and_share_out_the_species(similarity, max_size, min_fraction, paper):
    plan = partition(similarity, max_size=max_size, min_fraction=min_fraction, paper=paper)
    assert all(3 <= len(part.members) <= max_size for part in plan.parts)
    members = Counter(member for part in plan.parts for member in part.members if member not in part.outgroups)
    assert members == Counter(range(24))
    assert (len(plan.parts) == 1) == (max_size == 24)


@pytest.mark.parametrize("value", [1, 1e-8, 0.5, math.nan], ids=["identical", "saturated", "star", "disconnected"])
def test_graphs_without_structure_are_still_cut(similarity, value):
    flat = replace(similarity, distance="jc", triangle=np.full(24 * 23 // 2, value, np.float32))
    plan = partition(flat, max_size=6)
    assert max(map(len, plan.subsets.values())) <= 6
    assert all(np.isfinite(cut.fiedler).all() for cut in plan.cuts)
    assert plan.cuts == partition(flat, max_size=6).cuts


def test_an_outgroup_has_the_genes_of_the_side_that_it_roots():
    data = simulated(species=20, genes=10)[0]
    first = partition(measure_similarity(data), max_size=19).cuts[0].outgroups[0]
    without = np.arange(20, dtype=np.int32)
    without[first] = -1
    sparse = replace(data, genes=(*data.genes[:2], *(gene.renumbered(without) for gene in data.genes[2:])))
    assert first not in partition(measure_similarity(sparse), max_size=19).cuts[0].outgroups


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_size": 3}, "4 or more"),
        ({"min_fraction": 0.6}, "0 to 0.5"),
        ({"min_fraction": math.nan}, "0 to 0.5"),
        ({"method": "best"}, "cannot be 'best'"),
        ({"seed": -1}, "0 or more"),
    ],
)
def test_impossible_settings_are_refused(similarity, options, message):
    with pytest.raises(SdsrError, match=message):
        partition(similarity, **options)


@pytest.mark.parametrize(("method", "size"), [("builtin", 500), ("raxml", 50), (Method("astral"), 50)])
def test_an_unset_size_suits_the_method(similarity, method, size):
    assert partition(similarity, method=method).max_size == size
    assert partition(similarity, method=method, max_size=30).max_size == 30


def test_a_method_that_cannot_use_gene_trees_is_refused_before_the_cuts(similarity):
    trees = measure_similarity(Dataset(similarity.species, (), similarity.data.gene_trees))
    assert partition(trees, method="astral").max_size == 50
    with pytest.raises(SdsrError, match="--method raxml needs alignments"):
        partition(trees, method="raxml")


@pytest.mark.parametrize("distance", ["trees", "jc"])
def test_sparse_genes_of_different_rates_are_cut_along_the_true_tree(distance):
    data, _, truth = simulated(species=300, genes=12, sites=300, absent=0.55, coalescent_height=300)
    plan = partition(measure_similarity(data, distance=distance), max_size=100)
    assert misplaced_clades(topology_of(truth), plan) <= len(plan.cuts)


def test_transfers_do_not_wear_the_sides_away():
    misplaced = 0
    for seed in range(1, 5):
        data, _, truth = simulated(
            species=400, genes=16, sites=200, absent=0.4, transfers=50, coalescent_height=150, seed=seed
        )
        misplaced += misplaced_clades(topology_of(truth), partition(measure_similarity(data), max_size=150))
    # A plain majority of the genes misplaces 70.
    assert misplaced < 40


def test_gene_trees_without_a_resolved_branch_are_still_cut(similarity):
    stars = tuple(replace(tree, supports=np.full_like(tree.supports, -1)) for tree in similarity.data.gene_trees)
    plan = partition(measure_similarity(Dataset(similarity.species, (), stars)), max_size=6)
    assert max(map(len, plan.subsets.values())) <= 6
