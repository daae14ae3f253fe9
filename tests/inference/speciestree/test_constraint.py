"""A constraint holds, whatever it is and however the tree is built."""

import random

import numpy as np
import pytest

import sdsr_core as api
from sdsr_core.inference.speciestree.repair import repaired
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.tree import renamed, restricted
from tests.stages.subtree.support import need
from tests.support import (
    GENES,
    REFERENCE,
    SHAPES,
    collapsed,
    gene_tree,
    make_tree,
    missed,
    names,
    sdsr,
    simulated,
    splits,
    table,
    topology_of,
    untidy_gene_trees,
)


def some_of(tree, rng):
    """With species left out, and polytomies."""
    kept = rng.sample(tree.leaves, rng.choice([len(tree.leaves), rng.randint(4, len(tree.leaves))]))
    return collapsed(restricted(tree, kept), rng.choice([0, 0.3, 0.8]), rng)


def holds(tree, constraint):
    return splits(constraint, constraint.leaves) <= splits(tree, constraint.leaves)


@pytest.mark.parametrize("seed", range(3))
def test_any_topology_is_repaired(seed):
    rng = random.Random(seed)
    for _ in range(100):
        count = rng.randint(4, 40)
        start, other = (make_tree(count, rng.choice(SHAPES), rng.random()) for _ in range(2))
        constraint = some_of(other, rng)
        tree = repaired(topology_of(start), constraint, names(count)).tree(names(count))
        assert sorted(tree.leaves) == list(names(count))
        assert len(splits(tree, names(count))) == count - 3
        assert holds(tree, constraint)


def test_a_repair_changes_only_what_it_must():
    rng = random.Random(1)
    for _ in range(60):
        truth = make_tree(60, seed=rng.random())
        constraint = some_of(truth, rng)
        assert missed(truth, repaired(topology_of(truth), constraint, names(60)).tree(names(60))) == 0
    start = parse_newick("((((a,x),(b,y)),(c,d)),((e,(f,z)),(g,h)),(i,j));")
    species = tuple(sorted(start.leaves))
    found = repaired(topology_of(start), parse_newick("((a,b,c,d,e),f,g,h,i,j);"), species).tree(species)
    assert missed(parse_newick("(((((a,x),(b,y)),(c,d)),e),((f,z),(g,h)),(i,j));"), found) == 0


def test_a_free_species_does_not_follow_its_sister_far_away():
    start = parse_newick("((((a,x),b),c),((d,e),f),((g,h),i));")
    species = tuple(sorted(start.leaves))
    found = repaired(topology_of(start), parse_newick("((b,c),((d,e),f),(((a,g),h),i));"), species).tree(species)
    assert holds(found, parse_newick("((a,g,h),x,b,c,d,e,f,i);"))


def test_a_deep_constraint_needs_no_recursion():
    start, constraint = make_tree(3000, "caterpillar", 1), make_tree(3000, "caterpillar", 2)
    assert missed(constraint, repaired(topology_of(start), constraint, names(3000)).tree(names(3000))) == 0


@pytest.mark.parametrize("seed", range(40))
def test_every_split_is_in_the_result_for_any_constraint_and_any_tau(seed):
    rng = random.Random(seed)
    count = rng.randint(5, 36)
    truth = make_tree(count, rng.choice(SHAPES), seed)
    data = api.Dataset(names(count), (), (gene_tree(truth, names(count)), *untidy_gene_trees(count, 5, seed)))
    constraint = some_of(rng.choice([truth, make_tree(count, seed=-seed - 1)]), rng)
    similarity = api.measure_similarity(data, threads=1)
    plan = api.partition(similarity, max_size=rng.randint(4, count + 1), paper=seed % 4 == 1, threads=1)
    subtrees = [api.build_subtree(subset, threads=1) for subset in api.subsets(plan, similarity)]
    if seed % 2:  # as from another program, whose branches are kept too
        subtrees = [subtree.tree for subtree in subtrees]
    result = api.merge(plan, similarity, subtrees, constraint=constraint, threads=1)
    assert sorted(result.tree.leaves) == list(names(count))
    assert holds(result.tree, constraint)
    assert sum(branch.given for branch in result.branches) >= len(splits(constraint, constraint.leaves))


@pytest.mark.parametrize("seed", range(10))
def test_the_vote_among_individuals_keeps_the_constraint_too(seed):
    rng = random.Random(seed)
    trees = (gene_tree(make_tree(24), names(24)), *untidy_gene_trees(24, 6, seed))
    data = api.Dataset(names(12), (), trees, samples=names(24), species_of=np.arange(24, dtype=np.int32) // 2)
    constraint = some_of(make_tree(12, seed=seed + 1), rng)
    assert holds(api.run(data, constraint=constraint, max_size=rng.randint(5, 13), threads=1).tree, constraint)


def test_new_species_find_their_places_on_a_backbone():
    _, data, truth = simulated(species=60, genes=8, sites=1, coalescent_height=25)
    backbone = restricted(truth, data.species[:45])
    assert missed(truth, api.run(data, constraint=backbone, max_size=20).tree) < missed(truth, api.run(data).tree)


def test_a_forced_branch_that_the_genes_reject_gets_a_warning():
    species = tuple("abcdef")
    data = api.Dataset(species, (), (gene_tree(parse_newick("((a,b),(c,d),(e,f));"), species),) * 9)
    (warning,) = api.run(data, constraint=parse_newick("((a,c),b,d,e,f);")).warnings
    assert "strongly reject" in warning
    assert "It has 0% of the quartets" in warning
    assert not api.run(data, constraint=parse_newick("((a,b),c,d,e);")).warnings
    (warning,) = api.run(data, constraint=parse_newick("((a,b,c),d);")).warnings
    assert "constrains nothing" in warning


def test_the_command_lists_unknown_species_and_keeps_the_file(tmp_path, capsys):
    swaps = {"Species_02": "Species 04", "Species_04": "Species_02", "Species_05": "Dodo"}
    constraint = renamed(REFERENCE, {name: swaps.get(name, name) for name in REFERENCE.leaves})
    (file := tmp_path / "backbone.nwk").write_text(constraint.newick())
    assert sdsr("run", GENES, "-o", tmp_path / "out", "--constraint", file, "--no-pictures") == 0
    messages = capsys.readouterr().err
    assert messages.count("the data have no 'Dodo'") == messages.count("to match 'Species 04'") == 1
    assert api.compare(constraint, api.read_tree(tmp_path / "out")).robinson_foulds == 0
    assert [row["species"] for row in table(tmp_path / "out" / "taxa.tsv") if row["used"] == "no"] == ["Dodo"]
    assert sdsr("run", GENES, "-o", tmp_path / "out", "--constraint", tmp_path / "out") == 2
    assert "this is an input" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [("(Species_01,Species_02,Species_03);", "outside a clade too"), ("((w,x),y,z);", "Spell the names alike")],
)
def test_a_useless_constraint_is_refused_before_the_work(text, message, example, monkeypatch):
    monkeypatch.setattr("sdsr_core.pipeline.run.first_stage", None)
    with pytest.raises(api.SdsrError, match=message):
        api.run(example, constraint=parse_newick(text))


@pytest.mark.slow
def test_a_constraint_holds_with_an_outside_program(example):
    need("fasttree")
    constraint = restricted(
        renamed(make_tree(24), dict(zip(names(24), example.species, strict=True))), example.species[:15]
    )
    assert holds(api.run(example, method="fasttree", max_size=10, constraint=constraint).tree, constraint)
