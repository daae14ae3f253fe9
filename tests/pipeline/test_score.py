"""Scoring a tree that the user brings."""

import json
import random
import re
from dataclasses import replace

import pytest

import sdsr_core as api
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.tree import children_of, clade_masks, restricted
from tests.support import EXAMPLE, GENES, collapsed, gene_tree, make_tree, names, sdsr, table, untidy_gene_trees

FIXTURES = EXAMPLE.parent / "scoring"


def clades(tree, species):
    return clade_masks(tree, {name: bit for bit, name in enumerate(species)})


@pytest.mark.parametrize(
    "options", [(), ("--outgroup", "Species_04,Species_07,Species_09"), ("--outgroup", "Species_05")]
)
def test_our_own_tree_gets_the_numbers_of_its_run(options, tmp_path):
    ran, scored = tmp_path / "ran", tmp_path / "scored"
    assert sdsr("run", GENES, "-o", ran, "--no-pictures", "--write-gene-votes", *options) == 0
    assert sdsr("score", ran / "species.nwk", GENES, "-o", scored, "--no-pictures", "--write-gene-votes") == 0
    for name in ("species.nwk", "gene_conflict.tsv", "gene_votes.tsv"):
        assert (scored / name).read_text() == (ran / name).read_text()
    assert table(scored / "branches.tsv") == [row | {"given": "yes"} for row in table(ran / "branches.tsv")]
    given, own = table(scored / "score.tsv")
    assert given | {"tree": "sdsr"} == own
    assert own["branches_not_in_other"] == "0"
    assert api.compare(api.read_tree(scored / "sdsr_tree.nwk"), api.read_tree(ran)).robinson_foulds == 0


@pytest.mark.parametrize("name", ["near", "far"])
def test_another_tree_gets_the_frequencies_and_the_score_of_astral(name):
    result = api.score(FIXTURES / f"{name}.nwk", FIXTURES / "genes.nwk")
    theirs, species = api.read_tree(FIXTURES / f"{name}.astral.nwk"), result.plan.species
    label_of = {mask: label for mask, label in zip(clades(theirs, species), theirs.labels, strict=True) if label}
    masks = clades(result.tree, species)
    assert len(result.branches) == len(species) - 3
    for branch in result.branches:
        label = label_of.get(masks[branch.node]) or label_of[masks[branch.node] ^ masks[-1]]
        found = {key: float(value) for key, value in re.findall(r"(\w+)=([^;\]]+)", label)}
        frequencies = (found["q1"], *sorted((found["q2"], found["q3"]), reverse=True))
        assert branch.quartet_frequencies == pytest.approx(frequencies, abs=2e-6)
        assert branch.support == pytest.approx(found["pp1"], abs=2e-6)
        assert branch.alternative_support == pytest.approx(max(found["pp2"], found["pp3"]), abs=2e-6)
    assert result.scoring.given.quartet_score == json.loads((FIXTURES / "scores.json").read_text())[name]
    assert result.scoring.given < result.scoring.own
    rejected = [warning for warning in result.warnings if "strongly reject" in warning]
    assert len(rejected) == sum(branch.contradicted for branch in result.branches) > 0


@pytest.mark.parametrize("seed", range(25))
def test_the_topology_and_the_root_stay(seed):
    rng = random.Random(seed)
    count = rng.randint(6, 20)
    genes = (gene_tree(make_tree(count), names(count)), *untidy_gene_trees(count, 4, seed))
    tree = restricted(make_tree(count, seed=seed + 1), rng.sample(names(count), rng.randint(4, count)))
    tree = collapsed(tree, rng.choice([0, 0.4, 1]), rng)
    result = api.score(tree, api.Dataset(names(count), (), genes), threads=1)
    assert sorted(clades(result.tree, names(count))) == sorted(clades(tree, names(count)))
    assert result.rooted == (len(children_of(tree)[-1]) == 2)
    assert len(result.branches) == api.compare(tree, tree).splits_in_first


def test_collapsing_branches_leaves_the_numbers_of_the_others(example):
    own = api.run(example, outgroup="Species_05")
    result = api.score(collapsed(own.tree, 0.4, random.Random(3)), example)

    def numbers(result):
        masks = clades(result.tree, example.species)
        return {masks[one.node]: replace(one, node=0, given=False, groups=(), imbalance_p=0) for one in result.branches}

    assert 5 < len(result.branches) < 21
    assert numbers(result).items() <= numbers(own).items()


def test_species_that_only_one_side_has_are_listed(tmp_path, capsys):
    kept = [f"Species_{number:02}" for number in range(1, 7)]
    (tmp_path / "tree.nwk").write_text("(Dodo,({},{}),({},({},{},{})));".format(*kept))
    assert sdsr("score", tmp_path / "tree.nwk", GENES, "-o", tmp_path / "out") == 0
    messages = capsys.readouterr().err
    assert "the data have no 'Dodo'" in messages
    assert "lacks 'Species_07'" in messages
    notes = {row["species"]: row["note"] for row in table(tmp_path / "out" / "taxa.tsv") if row["used"] == "no"}
    assert len(notes) == 19
    assert notes["Dodo"].startswith("only in")
    assert notes["Species_24"].startswith("not in")
    tree = api.read_tree(tmp_path / "out")
    assert sorted(tree.leaves) == kept
    assert len(children_of(tree)[-1]) > 2


def test_the_scored_tree_is_never_replaced(tmp_path, example):
    api.write_result(api.run(example), tmp_path, pictures=False)
    before = (tmp_path / "species.nwk").read_text()
    assert sdsr("score", tmp_path, GENES, "-o", tmp_path) == 2
    with pytest.raises(api.SdsrError, match="this is an input"):
        api.write_result(api.score(tmp_path / "species.nwk", example), tmp_path, pictures=False)
    assert (tmp_path / "species.nwk").read_text() == before


def test_a_tree_with_a_name_twice_is_refused(example):
    with pytest.raises(api.SdsrError, match="'Species_01' twice"):
        api.score(parse_newick("((Species_01,Species_02),Species_03,Species_04,Species_01);"), example)
