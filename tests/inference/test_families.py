"""Gene families."""

import itertools
import random

import numpy as np
import pytest

from benchmarks.simulate import Scenario, write_set
from sdsr_core import SdsrError, measure_similarity, read_data, read_tree, run
from sdsr_core.inference.families import MOST_VOTES, _Sides
from sdsr_core.io.readers.newick import parse_newick
from tests.io.readers.support import save
from tests.stages.subtree.support import need
from tests.support import missed, path_to_root, sdsr, table, untidy_gene_trees


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    scenario = Scenario(10, 25, 300, coalescent_height=100, duplications=1.5, losses=1, seed=4)
    return write_set(scenario, tmp_path_factory.mktemp("families"))


def split(tmp_path, text):
    data = measure_similarity(read_data(save(tmp_path, text), multi_copy=True)).data
    return ["".join(data.samples[one] for one in tree.samples) for tree in data.gene_trees], data.provenance.genes[0]


@pytest.mark.parametrize("tree", untidy_gene_trees(14, 10, 2))
def test_species_counts_agree_with_their_slow_twin(tree):
    species = np.where(tree.leaf_samples >= 0, tree.leaf_samples % 5, -1).tolist()
    counts = _Sides(tree.parents.tolist(), species).species_counts
    paths = {leaf: path_to_root(tree.parents, leaf) for leaf, one in enumerate(species) if one >= 0}
    for node, below in itertools.product(range(len(species)), (True, False)):
        on_side = {species[leaf] for leaf, path in paths.items() if (node in path) == below}
        assert counts[node if below else ~node] == len(on_side)


def test_an_old_duplication_gives_two_trees_wherever_the_file_roots_it(tmp_path):
    trees, record = split(tmp_path, "(a,b,((c,d),((a,b),(c,d))));")
    assert trees == ["abcd", "abcd"]
    assert (record.copies, record.duplications, record.single_copy_trees) == (8, 1, 2)


def test_a_clade_that_is_split_off_keeps_one_orthologue(tmp_path):
    assert split(tmp_path, "(((((a,b),c),((a,b),c)),d),(e,f):9);")[0] == ["abcdef", "abcd"]


def test_families_without_orthologues_are_refused(tmp_path):
    with pytest.raises(SdsrError, match="No family has orthologues in 4 species"):
        split(tmp_path, "((a,b),(a,c),((a,d),(a,e)));")


def test_a_thousand_copies_do_not_outvote_the_rest(tmp_path):
    wrong = "(((a,f),c),(d,(e,b)))"
    giant = "(" * 199 + wrong + f",{wrong})" * 199 + ";"
    result = run(read_data(save(tmp_path, "(((a,b),c),d,(e,f));\n" * (MOST_VOTES + 1) + giant), multi_copy=True))
    assert not missed(parse_newick("(((a,b),c),d,(e,f));"), result.tree)
    assert result.similarity.data.provenance.genes[-1].duplications == 199


def test_the_order_of_rows_with_one_name_changes_nothing(folder, tmp_path):
    trees = []
    for seed in (0, 1):
        (tmp_path / str(seed)).mkdir()
        for path in sorted((folder / "genes").iterdir())[:5]:
            rows = path.read_text().split(">")[1:]
            random.Random(seed).shuffle(rows)
            (tmp_path / str(seed) / path.name).write_text(">" + ">".join(rows))
        trees.append(run(read_data(tmp_path / str(seed), multi_copy=True, name_pattern=r"Species_\d+")).tree.newick())
    assert trees[0] == trees[1]


@pytest.mark.parametrize("method", ["builtin", "fasttree"])
@pytest.mark.parametrize("options", [(), ("--paper",)])
def test_through_the_stage_files(folder, tmp_path, method, options):
    need(method)
    first, cuts, out = tmp_path / "first.npz", tmp_path / "cuts", tmp_path / "out"
    assert not sdsr("similarity", folder / "genes", "--multi-copy", "--mapping", folder / "mapping.tsv", "-o", first)
    assert not sdsr("partition", first, "--max-size", 8, "--fasta", "-o", cuts, *options)
    (tmp_path / "trees").mkdir()
    for subset in (cuts / "subsets").iterdir():
        assert not sdsr("subtree", subset, "--method", method, "-o", tmp_path / "trees" / f"{subset.stem}.nwk")
    assert not sdsr(
        "merge", tmp_path / "trees", "--plan", cuts / "plan.json", "--similarity", first, "-o", out, "--no-pictures"
    )
    data = read_data(folder / "genes", mapping=folder / "mapping.tsv", multi_copy=True)
    # The paper's cuts are never corrected, so they are held to a run without files, and not to the truth.
    expected = run(data, max_size=8, paper=True, method=method).tree if options else read_tree(folder / "reference.nwk")
    assert not missed(expected, read_tree(out))
    for row in table(out / "genes.tsv"):
        assert int(row["copies"]) == (folder / "genes" / f"{row['gene']}.fasta").read_text().count(">")
        assert (row["duplications"] == "0") == (row["copies"] == row["species"])
    assert ("orthologues" in (out / "run.json").read_text()) == (method == "fasttree")


@pytest.mark.parametrize(("method", "program"), [("astral", "ASTRAL-Pro"), ("wastral", "wASTRAL")])
def test_asters_programs_get_the_families_or_their_parts(folder, method, program):
    result = run(
        read_data(folder / "true_gene_trees.nwk", mapping=folder / "mapping.tsv", multi_copy=True), method=method
    )
    assert list(result.record["programs"]) == [program]
    assert not missed(read_tree(folder / "reference.nwk"), result.tree)
