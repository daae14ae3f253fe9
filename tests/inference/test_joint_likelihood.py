"""The joint likelihood: in pieces, as a method, and on the default's thin branches."""

import numpy as np
import pytest

from sdsr_core import Dataset, Method, SdsrError, compare, run, score, write_result
from sdsr_core.inference import memory
from sdsr_core.inference.likelihood import supermatrix
from sdsr_core.inference.likelihood.pieces import pieces_of
from sdsr_core.inference.likelihood.sparse import likeliest, thinly_sampled
from sdsr_core.inference.likelihood.supermatrix import Supermatrix
from sdsr_core.inference.speciestree.constraint import Constraint
from sdsr_core.inference.speciestree.estimate import estimate_topology
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.kernels.topology import link, turn
from sdsr_core.model.dataset import select_species
from sdsr_core.model.genes import Gene
from sdsr_core.model.tree import renamed, restricted
from sdsr_core.report.pictures.methods_text import describe
from tests.support import SHAPES, inferred, make_tree, missed, simulated, table, topology_of


def sparse(seed, species=60, **settings):
    data, _, truth = simulated(
        **{"species": species, "genes": 16, "absent": 0.7, "coalescent_height": 300, "seed": seed} | settings
    )
    data = select_species(data, np.unique(np.concatenate([gene.samples for gene in data.genes])))
    return inferred(data), restricted(truth, data.species)


def kinds(result):
    return {branch.support_kind for branch in result.branches}


@pytest.fixture
def in_small_pieces(monkeypatch):
    def shrink():
        monkeypatch.setattr(supermatrix, "PIECE_BYTES", 1)
        monkeypatch.setattr(supermatrix, "SMALLEST_PIECE", 20)

    return shrink


@pytest.mark.parametrize("shape", SHAPES)
def test_pieces_are_small_trees_that_hold_each_inner_node_once(shape):
    topology = topology_of(make_tree(200, shape))
    pieces = pieces_of(topology, 30, np.zeros(398, bool))
    nodes = np.concatenate([piece.halves[3 * len(piece.ends) :: 3] // 3 for piece in pieces])
    assert sorted(nodes) == list(range(200, 398))
    for piece in pieces:
        assert len(set(Topology(piece.back).circle)) == len(piece.ends) <= 32
        assert topology.sizes[piece.ends].sum() == 200


def test_pieces_measure_what_the_whole_tree_does(in_small_pieces):
    data, truth = sparse(1, absent=0.4)
    topology = topology_of(truth)
    whole = Supermatrix(topology, data, data, topology.inner_edges, 1)
    in_small_pieces()
    cut = Supermatrix(topology, data, data, topology.inner_edges, 2)
    assert cut.piece_size == 20 < len(data.species) < whole.piece_size
    for one in (whole, cut):
        one.measure()
        assert np.array_equal(one.topology.back, topology.back)
    edges = topology.inner_edges
    np.testing.assert_allclose(cut.supports[edges], whole.supports[edges], atol=0.12)
    np.testing.assert_allclose(cut.lengths[topology.edges], whole.lengths[topology.edges], rtol=0.15, atol=0.002)


@pytest.mark.parametrize("seed", [0, 2])
def test_the_supports_of_a_branchs_three_arrangements_sum_to_one(seed):
    data, truth = sparse(seed, species=30, genes=4, absent=0.3, sites=150)
    topology = topology_of(truth)

    def support(back, edge):
        fitted = Supermatrix(Topology(back), data, data, Topology(back).inner_edges, 1)
        fitted.measure()
        return fitted.supports[edge]

    gaps = []
    for edge in topology.inner_edges.tolist():
        whole, there = support(topology.back, edge), topology.back[edge]
        for socket in (turn(there), turn(turn(there))):
            back = topology.back.copy()
            link(back, turn(edge), topology.back[socket])
            link(back, socket, topology.back[turn(edge)])
            whole += support(back, edge)
        gaps.append(abs(whole - 1))
    # Each tree has lengths and rates of its own further away.
    assert max(gaps) < 0.15


def test_a_search_in_pieces_is_as_good_and_the_same_on_any_number_of_threads(in_small_pieces):
    data, truth = sparse(2, species=90)
    whole = run(data, method="concatenation").tree
    in_small_pieces()
    one, two = (run(data, method="concatenation", threads=threads).tree for threads in (1, 2))
    assert one.newick() == two.newick()
    assert missed(truth, one) <= missed(truth, whole) + 2


def test_on_sparse_data_the_default_beats_quartets_and_says_why(tmp_path):
    errors = np.zeros(2)
    for seed in range(4):
        data, truth = sparse(seed)
        result = run(data)
        errors += missed(truth, result.tree), missed(truth, estimate_topology(data, 1).tree(data.species))
    assert errors[0] < 0.85 * errors[1]
    write_result(result, tmp_path, pictures=False)
    for row in table(tmp_path / "branches.tsv"):
        assert row["support_kind"] == ("likelihood" if int(row["deciding_genes"]) < 12 else "quartets")
    assert "too few genes had species on all four sides" in describe(result).paragraph
    scored = score(result.tree, data).branches
    assert [one.support for one in scored] == pytest.approx([one.support for one in result.branches])


def test_well_sampled_data_never_meet_the_likelihood(monkeypatch):
    monkeypatch.delattr(Supermatrix, "__init__")
    assert kinds(run(simulated(species=20, genes=6)[0])) == {"quartets"}


def test_among_many_genes_a_rare_species_needs_only_its_own(monkeypatch):
    data, _, truth = simulated(species=12, genes=30, coalescent_height=300)
    without = np.arange(12, dtype=np.int32)
    without[5] = -1
    genes = (*data.genes[:2], *(gene.renumbered(without) for gene in data.genes[2:]))
    data, fit, fitted = inferred(Dataset(data.species, genes)), supermatrix.fit_loci, []
    monkeypatch.setattr(supermatrix, "fit_loci", lambda used, n: fitted.append(len(used.gene_trees)) or fit(used, n))
    assert 1 <= thinly_sampled(topology_of(truth), data).sum() <= 2
    result = run(data)
    assert (set(fitted), kinds(result), missed(truth, result.tree)) == ({2}, {"quartets", "likelihood"}, 0)


def test_a_single_alignment_has_likelihood_support():
    data = inferred(simulated(species=15, genes=1, sites=3000)[0])
    result = run(data)
    assert kinds(result) == {"likelihood"}
    assert sum(branch.support > 0.99 for branch in result.branches) >= 9
    assert sum(result.tree.lengths[:-1]) == pytest.approx(data.gene_trees[0].lengths.sum(), rel=0.03)


def test_concatenation_mixes_dna_and_protein_and_is_divided_like_any_method():
    settings = {"species": 40, "coalescent_height": 1e4, "sites": 600}
    dna, _, truth = simulated(genes=3, **settings)
    protein = simulated(genes=5, protein=True, **settings)[0].genes[3:]
    data = inferred(Dataset(dna.species, dna.genes + protein))
    whole, cut = (run(data, method="concatenation", max_size=size) for size in (40, 12))
    assert len(cut.plan.parts) > 3
    assert kinds(whole) == kinds(cut) == {"likelihood"}
    assert missed(truth, whole.tree) <= 1
    assert compare(whole.tree, cut.tree).robinson_foulds <= 2
    assert "near the joins by NNI and SPR moves under the same likelihood" in describe(cut).paragraph


@pytest.mark.parametrize("seed", range(8))
def test_the_likelihood_keeps_a_constraint_that_it_dislikes(seed, in_small_pieces):
    data, _ = sparse(seed, species=40)
    wrong = make_tree(6 + 3 * seed, seed=seed)
    wrong = renamed(wrong, dict(zip(wrong.leaves, data.species, strict=False)))
    in_small_pieces()
    result = run(data, method=("builtin", "concatenation")[seed % 2], constraint=wrong, max_size=(14, 50)[seed % 3 > 0])
    assert not compare(wrong, result.tree).missing_from_second


def test_a_species_outside_the_constraint_crosses_its_branches():
    data, _, truth = simulated(species=20, genes=2, sites=3000, coalescent_height=1e4, seed=4)
    data, first, last = inferred(data), truth.leaves[0], truth.leaves[-1]
    given = restricted(truth, set(data.species) - {first, last})
    swapped = topology_of(renamed(truth, {name: name for name in data.species} | {first: last, last: first}))
    constraint = Constraint.from_tree(given, data.species)
    found = likeliest(swapped, data, np.ones(17, bool), 1, None, constraint)
    assert constraint.is_met_by(swapped)
    assert constraint.is_met_by(found)
    assert missed(truth, found.tree(data.species)) == 0 < missed(truth, swapped.tree(data.species))


def test_a_tree_that_one_alignment_rejects_is_contradicted():
    data, _, truth = simulated(species=12, genes=1, sites=2000, coalescent_height=1e4)
    first, last = truth.leaves[0], truth.leaves[-1]
    wrong = renamed(truth, {name: name for name in data.species} | {first: last, last: first})
    assert not any(branch.contradicted for branch in score(truth, data).branches)
    assert any("Their joint likelihood gives it" in warning for warning in score(wrong, data).warnings)


def test_a_sequence_like_no_other_is_named():
    data = simulated(species=10, genes=1)[0]
    codes = data.genes[0].codes()
    codes[3] = np.where(codes[4] == 1, 2, 1)
    junk = Dataset(data.species, (Gene.from_codes("gene", "dna", data.genes[0].samples, codes),))
    assert any(f"The branch of '{data.species[3]}' is over" in warning for warning in run(junk, screen="off").warnings)


def test_concatenation_refuses_a_model_that_it_would_ignore():
    with pytest.raises(SdsrError, match="estimates each gene's model"):
        run(simulated(species=6, genes=3)[0], method=Method("concatenation", dna_model="JC"))


def test_concatenation_refuses_gene_trees():
    with pytest.raises(SdsrError, match="needs alignments"):
        run(simulated(species=6, genes=3)[1], method="concatenation")


def test_a_supermatrix_that_cannot_fit_is_refused(monkeypatch):
    data, truth = sparse(1)
    monkeypatch.setenv("GALAXY_MEMORY_MB", str(memory.PROGRAM // 2**20 + 1))
    with pytest.raises(SdsrError, match="the joint likelihood"):
        Supermatrix(topology := topology_of(truth), data, data, topology.inner_edges, 1)
