import pytest

from sdsr_core.io.readers.data import read_data
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.io.readers.trees import read_tree, read_trees
from sdsr_core.model.dataset import fingerprint
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import fasta, save, warned
from tests.support import splits


@pytest.mark.parametrize(
    "text",
    [
        "((a:0.1,b:2)90:1e-05,c,d);",
        "\ufeff[&U] ( ( a : .1 , 'b':2. ) 90 [x [y]] : 1E-5 ,\r\n \"c\", d ) ;\r\n",
        "# a remark\n4 1\n((a:0.\n1,b:2)90:0.00001,c,d)\n",
        "((a:0.1,b:2):1e-5[90],c,d);",
    ],
)
def test_spellings_of_one_tree(text):
    assert parse_newick(text, "t").newick() == "((a:0.1,b:2)90:1e-05,c,d);"


def test_names_are_kept_exactly():
    tree = parse_newick("(a_b,'a_c','d (e),:;[f]','it''s',O'Neil,Homo sapiens,中);", "t")
    assert tree.leaves == ("a_b", "a_c", "d (e),:;[f]", "it's", "O'Neil", "Homo sapiens", "中")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("((a,b),c", "1 '\\(' still open"),
        ("(a,b)),c);", "column 6: '\\)' comes after"),
        ("(a,\n,b);", "line 2, column 1: a leaf has no name"),
        ("(a:x,b);", "'x' is not a branch length"),
        ("(a:1:2,b);", "two lengths"),
        ("(a:0,15,b:0,2);", "decimal comma"),
        ("(a(x),b);", "out of place"),
        ("('a' 'b');", "missing comma"),
        ("('a,b);", "never closes"),
        ("(a[,b);", "never closes"),
        ("(a],b);", "out of place"),
        ("(a,b); thanks", "begins with '\\('"),
        ("(a,b);(a,b);", "2 trees"),
        ("", "0 trees"),
    ],
)
def test_newick_refusals(text, message):
    with pytest.raises(SdsrError, match=f"^file.*{message}"):
        parse_newick(text, "file")


def test_a_very_deep_tree(tmp_path):
    text = "(" * 20_000 + "s" + "".join(f",s{number})" for number in range(20_000)) + ";"
    path = save(tmp_path, text)
    assert read_tree(path).newick() == text
    assert len(read_data(path).gene_trees[0].samples) == 20_001


def test_sources_and_comments(tmp_path):
    save(tmp_path, "(a,b,c)[sdsr {1}];\n", "one.nwk")
    save(tmp_path, "(a,b,d)\n(a,b,e):0\n(a,b,f);", "two.nwk")
    save(tmp_path, fasta(), "gene.fasta")
    trees = read_trees(tmp_path)
    assert [(tree.source.removeprefix(f"{tmp_path}/"), tree.comments) for tree in trees] == [
        ("one.nwk", ("sdsr {1}",)),
        *((f"two.nwk, tree {number}", ()) for number in (1, 2, 3)),
    ]
    manifest = save(tmp_path, '[{"name": "subset 1", "path": "one.nwk"}]', "list")
    assert [tree.source for tree in read_trees([], manifest)] == ["subset 1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(a,b);(a,b);", "holds 2 trees"),
        ("(a,b,a);", "'a' occurs twice"),
        ("", "holds no tree"),
        (fasta(), "is not a tree"),
        ("#NEXUS\nbegin trees; end;", "holds no tree"),
        ("#NEXUS\nbegin trees; translate 1 a, 2 b; tree t = (1,2,3); end;", "leaf 3 has no name"),
        ("#NEXUS\nbegin trees; translate 1 a, 1 b; tree t = (1,2); end;", "TRANSLATE cannot"),
        ("#NEXUS\nbegin trees; tree (a,b); end;", "has no '='"),
    ],
)
def test_tree_file_refusals(tmp_path, text, message):
    with pytest.raises(SdsrError, match=message):
        read_tree(save(tmp_path, text))


@pytest.mark.parametrize(
    "blocks",
    [
        "begin trees; translate 1 a_a,\n2 'b, b', 3 c;",
        "begin taxa; taxlabels a_a 'b, b' c; end; begin trees;",
    ],
)
def test_nexus_trees(tmp_path, blocks):
    text = f"#NEXUS\n{blocks} tree * 'x=y' [&lnP=-1] = [&R] ((1[&r={{1,2}}]:1,2)1:[&x]2,3); end;"
    assert read_tree(save(tmp_path, text)).newick() == "(('a_a':1,'b, b')1:2,c);"


def supports(tmp_path, *labels):
    text = "".join(f"((a,b){first},(c,d){second},e);\n" for first, second in labels)
    data = read_data(save(tmp_path, text))
    trees = (tree.named(data.species) for tree in sorted(data.gene_trees, key=lambda tree: tree.name))
    return [sorted(float(label) for label in tree.labels if label[:1].isdigit()) for tree in trees]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ([("0.5", "1.000")], [[0.5, 1]]),
        ([("50", "1")], [[0.01, 0.5]]),
        ([("99.5/70", "0/0.3/100")], [[0.7, 1]]),
        ([("", "")], [[1, 1]]),
        ([("Node1", "Node2")], [[1, 1]]),
        ([("", "80")], [[0, 0.8]]),
        ([("0", "1"), ("50", "100")], [[0, 0.01], [0.5, 1]]),
        ([("0", "1"), ("0.5", "1")], [[0, 1], [0.5, 1]]),
        ([("0.5", "0.9"), ("50", "90")], [[0.5, 0.9], [0.5, 0.9]]),
    ],
)
def test_supports_run_from_0_to_1(tmp_path, labels, expected):
    assert supports(tmp_path, *labels) == expected


def test_doubtful_supports_are_reported(tmp_path):
    assert "not taken for supports" in warned(read_data(save(tmp_path, "((a,b)950,c,d);")))
    assert "Only some" in warned(read_data(save(tmp_path, "((a,b)95,c,d);((a,b),c,d);")))


def test_the_order_of_trees_and_children_does_not_matter(tmp_path):
    first = read_data(save(tmp_path, "((a:1,b:2,f:1)9:1,(c,d)8,e);((a,c),b,d);"))
    second = read_data(save(tmp_path, "(d,b,(c,a));(e,(d,c)8,(f:1,b:2,a:1)9:1);"))
    assert fingerprint(first) == fingerprint(second)


def test_a_gene_tree_keeps_every_individual(tmp_path):
    path = save(tmp_path, "((a2,c),(a1,b),d,e);(a1,a2,b,c);")
    data = read_data(path, mapping=save(tmp_path, "a:a2,a1", "map"))
    (tree,) = data.gene_trees
    assert splits(tree.named(data.samples), data.samples) == splits(parse_newick("((a2,c),(a1,b),d,e);"), data.samples)
    assert [gene.used for gene in data.provenance.genes] == [True, False]


def test_trees_and_alignments_do_not_mix(tmp_path):
    save(tmp_path, fasta(), "one.fa")
    save(tmp_path, "(ant,bee,cat,dog);", "two.tre")
    with pytest.raises(SdsrError, match=r"two\.tre holds a tree, and .*one\.fa an alignment"):
        read_data(tmp_path)
