"""The alternatives, the genes' votes and species.nex, as the files have them."""

import dendropy
import pytest
from scipy.stats import chisquare

import sdsr_core as api
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.genes import GeneTree
from tests.kernels.test_agreement import weighted_quartets
from tests.support import simulated, table

SPECIES = tuple("abcdef")


def written(folder, texts, outgroup="f", species=SPECIES):
    """The result of gene trees on a to f, whose inner labels are their supports."""
    trees = []
    for number, text in enumerate(texts):
        tree = parse_newick(text)
        supports = [float(label) if label[:1].isdigit() else 1.0 for label in tree.labels]
        trees.append(GeneTree.from_tree(f"g{number:02}", tree, {name: at for at, name in enumerate(SPECIES)}, supports))
    result = api.run(api.Dataset(species, (), tuple(trees)), outgroup=outgroup)
    api.write_result(result, folder, pictures=False, gene_votes=True)
    return result


GENES = [
    *["((((a,b),c),d),e,f);"] * 30,
    *["((((b,c),a),d),e,f);"] * 13,
    "((((b,c)0.6,a),d),e,f);",
    *["((((a,c),b),d),e,f);"] * 2,
    "((a,c),d,(e,f));",
]


def test_the_alternatives_are_named_and_tested(tmp_path):
    written(tmp_path, GENES)
    first, *others = table(tmp_path / "branches.tsv")
    assert (first["species"], first["q2_joins"], first["q3_joins"]) == ("a, b", "b + c", "a + c")
    assert float(first["imbalance_p"]) == pytest.approx(3 * chisquare([14, 2]).pvalue, rel=1e-5)
    assert [row["imbalanced"] for row in (first, *others)] == ["yes", "no", "no"]


def test_each_gene_has_its_conflicts_and_its_votes(tmp_path):
    written(tmp_path, GENES)
    rows = {row["gene"]: list(row.values())[1:] for row in table(tmp_path / "gene_conflict.tsv")}
    assert len(rows) == len(GENES)
    assert rows["g00"] == ["1", "3", "3", "0", "0", "0", ""]
    assert rows["g30"] == ["0.666667", "3", "2", "1", "0", "1", "1"]
    assert rows["g43"] == ["0.666667", "3", "2", "1", "0", "0", ""]
    assert rows["g46"] == ["1", "2", "2", "0", "0", "0", ""]
    votes = {
        row["gene"]: (row["vote"], row["support"]) for row in table(tmp_path / "gene_votes.tsv") if row["branch"] == "1"
    }
    assert [votes.get(gene) for gene in ("g00", "g43", "g44", "g46")] == [("q1", "1"), ("q2", "0.6"), ("q3", "1"), None]


@pytest.mark.parametrize("outgroup", [(), "Species_03", "Species_01,Species_02"])
def test_the_named_groups_have_the_frequencies_in_the_gene_trees(outgroup):
    data = simulated(species=10, genes=12, sites=1, coalescent_height=3)[1]
    result = api.run(data, outgroup=outgroup)
    leaves = [data.species.index(leaf) for leaf in result.tree.leaves] * 2
    genes = [dict(weighted_quartets(tree, False)) for tree in data.gene_trees]

    def share(one, other, third, fourth):
        pairs = [sorted((sorted((a, b)), sorted((c, d)))) for a in one for b in other for c in third for d in fourth]
        return sum((*left, *right) in gene for gene in genes for left, right in pairs) / len(pairs) / len(genes)

    for branch in result.branches:
        a, b, c, d = (leaves[start : start + size] for start, size in branch.groups)
        assert sorted(a + b + c + d) == list(range(10))
        assert branch.quartet_frequencies == pytest.approx((share(a, b, c, d), share(a, c, b, d), share(b, c, a, d)))


@pytest.mark.parametrize("outgroup", [(), "a_b"])
def test_the_nexus_opens_in_dendropy_with_the_numbers_of_the_table(outgroup, tmp_path):
    species = ("2", "Homo sapiens", "[x, y]:1;", "a_b", "it's", "Émys")
    result = written(tmp_path, GENES, outgroup, species)
    tree = dendropy.Tree.get(path=tmp_path / "species.nex", schema="nexus")
    assert tuple(leaf.taxon.label for leaf in tree.leaf_node_iter()) == result.tree.leaves
    assert tree.is_rooted == result.rooted
    assert api.read_tree(tmp_path / "species.nex").leaves == result.tree.leaves
    nodes = [node for node in tree.postorder_node_iter() if node.annotations]
    for node, row in zip(nodes, table(tmp_path / "branches.tsv"), strict=True):
        assert len(node.leaf_nodes()) == int(row["size"])
        numbers = {key: text for key, text in row.items() if text and not key.endswith(("species", "joins"))}
        assert node.annotations.values_as_dict() == numbers
