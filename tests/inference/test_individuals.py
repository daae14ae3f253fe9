"""Several individuals of a species."""

import itertools
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulate import Scenario, species_history, write_set
from sdsr_core import Dataset, measure_similarity, read_data, read_tree, run
from sdsr_core.inference.single_copy import single_copy
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.kernels.neighbours import nearest_species
from tests.inference.speciestree.test_measurements import paired
from tests.io.readers.support import fasta, save
from tests.kernels.test_quartets import leaf_paths
from tests.stages.subtree.support import need
from tests.support import missed, sdsr, table, untidy_gene_trees

SCENARIO = Scenario(8, 30, 300, height=0.1, coalescent_height=6, individuals=5, seed=5)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_set(SCENARIO, tmp_path_factory.mktemp("individuals"))


@pytest.fixture(scope="module")
def trees(folder):
    return read_data(folder / "true_gene_trees.nwk", mapping=folder / "mapping.tsv")


@pytest.mark.parametrize("kept", [1, 0.6], ids=["complete", "gappy"])
def test_frequencies_posteriors_and_lengths_agree_with_astral(trees, folder, tmp_path, kept):
    rng, everyone = np.random.default_rng(0), np.arange(40, dtype=np.int32)
    some = tuple(tree.renumbered(np.where(rng.random(40) < kept, everyone, np.int32(-1))) for tree in trees.gene_trees)
    result = run(replace(trees, gene_trees=some), screen="off")
    save(tmp_path, "".join(tree.named(trees.samples).newick().replace("'", "") + "\n" for tree in some), "genes")
    save(tmp_path, re.sub(r"'|(?<=\))[\d.e-]+", "", result.tree.newick()), "species")
    command = ["astral4", "-C", "-c", "species", "-u", "2", "-i", "genes", "-a", folder / "mapping.tsv"]
    output = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    for branch, label in paired(result, output):
        theirs = {key: float(value) for key, value in re.findall(r"(\w+)=([^;\]]+)", label)}
        frequencies = (theirs["q1"], *sorted((theirs["q2"], theirs["q3"]), reverse=True))
        assert branch.quartet_frequencies == pytest.approx(frequencies, abs=2e-6)
        assert getattr(branch, "unweighted_support", branch.support) == pytest.approx(theirs["pp1"], abs=2e-6)
        assert branch.coalescent_length == pytest.approx(theirs["CULength"], abs=1e-5)


def test_terminal_lengths_are_those_of_the_simulation(tmp_path):
    scenario = Scenario(6, 200, 1, coalescent_height=1.5, individuals=3, seed=2)
    write_set(scenario, tmp_path)
    assert not sdsr(
        "run",
        tmp_path / "true_gene_trees.nwk",
        "--mapping",
        tmp_path / "mapping.tsv",
        "-o",
        tmp_path / "out",
        "--no-pictures",
    )
    history = species_history(scenario)
    true = {leaf: 1.5 * history.ages[node] for node, pair in enumerate(history.children[:-1]) for leaf in pair}
    rows = table(tmp_path / "out" / "taxa.tsv")
    found = [(float(row["coalescent_length"]), true[leaf]) for leaf, row in enumerate(rows) if leaf in true]
    assert len(found) >= 5
    np.testing.assert_allclose(*zip(*found, strict=True), atol=0.08, rtol=0.15)


def test_a_gene_with_many_individuals_has_one_vote(tmp_path):
    def many(species):
        return "(" + ",".join(f"{species}{number}" for number in range(12)) + ")"

    crowd = re.sub("[a-f]", lambda match: many(match[0]), "(((a,f),c),d,(e,b));")
    mapping = save(tmp_path, "".join(f"{one}:{many(one)[1:-1]}\n" for one in "abcdef"), "mapping")
    data = read_data(save(tmp_path, "(((a0,b0),c0),d0,(e0,f0));\n" * 2 + crowd), mapping=mapping)
    assert not missed(parse_newick("(((a,b),c),d,(e,f));"), run(data, screen="off").tree)


@pytest.mark.parametrize("source", ["genes", "true_gene_trees.nwk"])
def test_a_mislabelled_individual_is_named_and_changes_nothing(folder, tmp_path, source):
    wrong = save(tmp_path, (folder / "mapping.tsv").read_text().replace("1_3\tSpecies_1", "1_3\tSpecies_6"), "wrong")
    for name, mapping in (("right", folder / "mapping.tsv"), ("wrongly", wrong)):
        assert not sdsr("run", folder / source, "--mapping", mapping, "-o", tmp_path / name, "--no-pictures")
    assert not missed(read_tree(tmp_path / "right"), read_tree(tmp_path / "wrongly"))
    assert {row["misplaced"] for row in table(tmp_path / "right" / "individuals.tsv")} == {"no"}
    (found,) = (row for row in table(tmp_path / "wrongly" / "individuals.tsv") if row["misplaced"] == "yes")
    assert (found["individual"], found["species"], found["other_species"]) == ("Species_1_3", "Species_6", "Species_1")
    assert "Species_1_3 is listed as Species_6, but sits with Species_1" in (tmp_path / "wrongly/run.json").read_text()


def test_of_two_individuals_that_disagree_neither_is_dropped(tmp_path):
    genes = save(tmp_path, "(((a1,b),c),d,(e,a2));\n" * 20)
    result = run(read_data(genes, mapping=save(tmp_path, "a:a1,a2", "mapping")))
    assert [one.name for one in result.similarity.data.provenance.individuals if one.misplaced] == ["a1", "a2"]
    assert not any(finding.dropped for finding in result.similarity.data.findings)


@pytest.mark.parametrize("tree", untidy_gene_trees(12, 12, 3))
def test_nearest_species_agree_with_their_slow_twin(tree):
    species, paths = np.where(tree.leaf_samples >= 0, tree.leaf_samples // 4, np.int32(-1)), leaf_paths(tree)
    lengths, found = np.random.default_rng(0).random(len(species)), np.empty_like(species)
    nearest_species(tree.parents, species, lengths, found, np.empty((2 * len(species), 3)))
    for leaf in np.flatnonzero(species >= 0):
        sample, root = int(tree.leaf_samples[leaf]), len(species) - 1
        ways = {other: paths[other] ^ paths[sample] for other in paths if other != sample}
        # Two leaves are on one side if their ways share more than this leaf's branch, which may cross the root.
        stem = {leaf, *np.flatnonzero(tree.parents == root)} if tree.parents[leaf] == root else {leaf}
        sides = [{two // 4 for two in ways if two == one or ways[one] & ways[two] - stem} for one in ways]
        nearest = min(ways, key=lambda other: lengths[list(ways[other])].sum())
        assert found[leaf] == (sample if {sample // 4} in sides else nearest) // 4


@pytest.mark.parametrize("options", [{}, {"distance": "jc"}, {"paper": True}, {"method": "fasttree"}])
def test_cut_data_give_the_tree_of_species(folder, options):
    need(options.get("method", "builtin"))
    result = run(read_data(folder / "genes", mapping=folder / "mapping.tsv"), max_size=6, **options)
    assert result.plan.cuts
    assert missed(read_tree(folder / "reference.nwk"), result.tree) <= 1
    assert ("individual" in result.record["single_copy"]) == ("method" in options)


@pytest.mark.parametrize("method", ["astral", "wastral"])
def test_asters_programs_get_the_mapping(trees, folder, method):
    assert not missed(read_tree(folder / "reference.nwk"), run(trees, method=method).tree)


def test_concatenation_takes_neither_a_fragment_nor_a_stray(tmp_path):
    rows = {"a1": "ACG---------", "a2": "TTTTTTTTTTTT", "a3": "ACGTACGTACGT", "a4": "ACGTACGTACG-"}
    gene = save(tmp_path, fasta(rows | dict.fromkeys("bcd", "ACGTTTTTTTTT")))
    data = read_data(gene, mapping=save(tmp_path, "a:a1,a2,a3,a4", "mapping"))
    chosen = single_copy(data)
    assert chosen.samples == tuple("abcd")
    assert np.array_equal(chosen.genes[0].codes(), data.genes[0].codes()[[2, 4, 5, 6]])


def test_the_similarity_is_a_mean_over_individuals():
    trees, species_of = untidy_gene_trees(10, 5, 0), np.arange(10, dtype=np.int32) // 2
    data = Dataset(tuple("abcde"), (), tuple(trees), samples=tuple("0123456789"), species_of=species_of)
    found = -np.log(measure_similarity(data, screen="off").matrix())
    singly = [-np.log(measure_similarity(Dataset(data.samples, (), (tree,)), screen="off").matrix()) for tree in trees]
    for one, other in itertools.combinations(range(5), 2):
        blocks = [square[2 * one : 2 * one + 2, 2 * other : 2 * other + 2] for square in singly]
        means = [np.nanmean(block) for block in blocks if not np.isnan(block).all()]
        assert found[one, other] == pytest.approx(np.mean(means), abs=1e-4)
