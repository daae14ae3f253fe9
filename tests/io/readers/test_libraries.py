"""The objects of Biopython and DendroPy, and the formats that come through them."""

import io
import math
import subprocess
import sys

import dendropy
import pytest
from Bio import Align, AlignIO, Phylo, SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from dendropy.calculate import treecompare

import sdsr_core as api
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.dataset import fingerprint
from sdsr_core.model.tree import Tree, children_of
from tests.io.readers.support import ROWS, fasta, rows_of, save, supports_of, warned
from tests.support import GENES

ALIGNMENTS = {
    "AlignIO": lambda path: AlignIO.read(path, "fasta"),
    "Align": lambda path: Align.read(path, "fasta"),
    "records": lambda path: SeqIO.parse(io.StringIO(path.read_text()), "fasta"),
    "dict of records": lambda path: SeqIO.to_dict(AlignIO.read(path, "fasta")),
    "dict of text": lambda path: {row.id: str(row.seq) for row in AlignIO.read(path, "fasta")},
    "DendroPy": lambda path: dendropy.DnaCharacterMatrix.get(path=path, schema="fasta"),
}
TREES = {
    "Biopython": lambda text: Phylo.read(io.StringIO(text), "newick"),
    "DendroPy": lambda text: dendropy.Tree.get(data=text, schema="newick"),
}
NEWICK = "((ant:1,bee:2)90:1,(cat:3,dog:4)80:0.5,eel:5);"
ODD = Tree(
    (2, 2, 9, 5, 5, 8, 8, 8, 9, -1),
    ("Père's deer", "a_b", "0.875", "A_B", "a b", "1e-05", "1", "(x):[y];", "Clade 7", ""),
    (0.1234567890123, 0.0, 2.0, 1e-9, math.nan, 3.0, 4.0, 5.0, 6.0, math.nan),
)


@pytest.mark.parametrize("form", ALIGNMENTS)
def test_alignments_give_the_data_of_their_files(form, example):
    data = api.from_alignments({path.stem: ALIGNMENTS[form](path) for path in GENES.iterdir()})
    assert (fingerprint(data), warned(data)) == (fingerprint(example), warned(example))


def test_alignments_give_the_tree_of_their_files_and_a_whole_result(tmp_path):
    result = api.run(api.from_alignments({path.stem: AlignIO.read(path, "fasta") for path in GENES.iterdir()}))
    api.write_result(result, tmp_path, pictures=False)
    assert (tmp_path / "species.nwk").read_text() == api.run(GENES).tree.newick() + "\n"


def test_the_options_for_names_see_the_whole_header():
    alignment = AlignIO.read(io.StringIO(fasta({f"id{n} {name}": ROWS[name] for n, name in enumerate(ROWS)})), "fasta")
    assert rows_of(api.from_alignments({"g": alignment}, name_pattern=r" (\w+)")) == ROWS
    for record, name in zip(alignment, ROWS, strict=True):
        record.id = f"an {name}"
    assert api.from_alignments({"g": alignment}).species == tuple(f"an {name}" for name in ROWS)


def test_a_mapping_is_a_dict():
    data = api.from_alignments({"g": ROWS}, mapping={name: name for name in ROWS} | {"ant": "#1\t", "bee": "#1\t"})
    assert (data.species, warned(data)) == (("#1\t", "cat", "dog", "eel"), "")


@pytest.mark.parametrize("library", TREES)
@pytest.mark.parametrize(
    "text",
    [
        NEWICK,
        NEWICK.replace("90", "12.5/90").replace("80", "1/80"),
        NEWICK.replace("90", "[&prob=0.9,x=1]").replace("80", "[&prob=0.8,x=1]"),
        NEWICK.replace("90:1", ":1[&&NHX:B=90]").replace("80:0.5", ":0.5[&&NHX:B=80]"),
    ],
)
def test_trees_give_the_data_of_their_files(library, text, tmp_path):
    tree = TREES[library](text)
    for given in (tree, [tree], {"COI": tree}):
        data = api.from_trees(given)
        assert supports_of(data) == [[0.8, 0.9]]
        assert fingerprint(data) == fingerprint(api.read_data(save(tmp_path, text)))


def clades(tree):
    below = []
    for children, label in zip(children_of(tree), tree.labels, strict=True):
        below.append(frozenset().union(*(below[child] for child in children)) or frozenset([label]))
    lengths = (None if math.isnan(length) else length for length in tree.lengths)
    return dict(zip(below, zip((label or None for label in tree.labels), lengths, strict=True), strict=True))


def test_biopython_gets_the_same_tree():
    tree, found = ODD.to_biopython(), {}
    for clade in tree.find_clades():
        label = clade.name if clade.confidence is None else str(clade.confidence)
        found[frozenset(leaf.name for leaf in clade.get_terminals())] = label, clade.branch_length
    assert found == clades(ODD)
    assert [clade.confidence for clade in tree.get_nonterminals()] == [None, 0.875, None, 1e-05]
    assert (tree.rooted, parse_newick(NEWICK).to_biopython().rooted) == (True, False)


def test_dendropy_gets_the_same_tree():
    tree = ODD.to_dendropy()
    found = {
        frozenset(leaf.taxon.label for leaf in node.leaf_iter()): ((node.taxon or node).label, node.edge_length)
        for node in tree
    }
    assert (found, len(tree.taxon_namespace), tree.is_rooted) == (clades(ODD), 6, True)
    theirs = TREES["DendroPy"](NEWICK)
    assert treecompare.symmetric_difference(parse_newick(NEWICK).to_dendropy(theirs.taxon_namespace), theirs) == 0


@pytest.mark.parametrize("convert", [Tree.to_biopython, Tree.to_dendropy])
def test_a_deep_tree_goes_there_and_back(convert):
    tree = parse_newick("(" * 3000 + "s" + "".join(f",s{leaf}:1)0.5:1" for leaf in range(3000)) + ";")
    assert fingerprint(api.from_trees([convert(tree)])) == fingerprint(api.from_trees([tree]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: api.from_alignments([ROWS]), "takes a dict"),
        (lambda: api.from_alignments({"g": "g.fasta"}), "gene g: found 'str'.*read_data"),
        (lambda: api.from_alignments(ROWS), "gene ant: found 'str'"),
        (lambda: api.from_alignments({"g": ROWS | {"eel": "AC"}}), "gene g: 'eel' has 2 sites"),
        (lambda: api.from_alignments({"g": ROWS | {"eel": math.nan}}), "gene g: found 'float'"),
        (lambda: api.from_alignments({"g": [SeqRecord(Seq("ACGT"))]}), "a sequence has no name"),
        (lambda: api.from_alignments({"g": dendropy.StandardCharacterMatrix()}), "standard characters"),
        (lambda: api.from_alignments({"g": ROWS}, mapping="map.tsv"), "must be a dict"),
        (lambda: api.from_alignments({}), "There is no alignment"),
        (lambda: api.from_trees("trees.nwk"), "tree 1: found 'str'.*read_data"),
        (lambda: api.from_trees([TREES["Biopython"]("(a,b,c,(d,));")]), "tree 1: a leaf has no name"),
        (lambda: api.from_trees([TREES["Biopython"]("a;")]), "at least 4 species"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(api.SdsrError, match=message):
        call()


def lines(form):
    return "".join(form.format(name, row) + "\n" for name, row in ROWS.items())


def written(tree, form):
    stream = io.StringIO()
    Phylo.write(tree, stream, form)
    return stream.getvalue()


MSF = "x.msf MSF: 16 Type: N Check: 0 ..\n\n" + lines(" Name: {} Len: 16 Check: 0 Weight: 1") + "\n//\n\n"
ALIGNMENT_FILES = {
    "MAF": "##maf version=1\n\na score=1\n" + lines("s {}.chr1.2 0 16 + 99 {}"),
    "bare MAF": "a\n" + lines("s {} 0 16 + 99 {}"),
    "MSF": "!!NA_MULTIPLE_ALIGNMENT 1.0\n\n" + MSF + lines("{} {}").replace("-", "."),
    "bare MSF": MSF + lines("{} {}").replace("-", "~"),
    "PIR": lines(">DL;{}\nan animal\n{}*"),
    "NeXML": dendropy.DnaCharacterMatrix.from_dict(ROWS).as_string("nexml"),
}
TREE_FILES = {
    "PhyloXML": written(TREES["Biopython"](NEWICK), "phyloxml"),
    "PhyloXML of taxa": written(TREES["Biopython"](NEWICK), "phyloxml")
    .replace("<name>", "<taxonomy><scientific_name>")
    .replace("</name>", "</scientific_name></taxonomy>"),
    "NeXML": TREES["DendroPy"](NEWICK).as_string("nexml"),
    "Biopython's NeXML": written(TREES["Biopython"](NEWICK), "nexml"),
}


@pytest.mark.parametrize("form", ALIGNMENT_FILES)
def test_alignment_formats(form, tmp_path):
    data = api.read_data(save(tmp_path, ALIGNMENT_FILES[form]))
    assert (rows_of(data), warned(data)) == (ROWS, "")


@pytest.mark.parametrize("form", TREE_FILES)
def test_tree_formats(form, tmp_path):
    path = save(tmp_path, TREE_FILES[form])
    assert fingerprint(api.read_data(path)) == fingerprint(api.from_trees(parse_newick(NEWICK)))
    assert sorted(api.read_tree(path).leaves) == list(ROWS)


def test_the_species_of_a_maf_row(tmp_path):
    species = ("GCF_000001405.39", "S.cerevisiae", "a", "hg38")
    text = "##maf\n" + 2 * ("\na\n" + "".join(f"s {name}.chrI 0 4 + 9 ACGT\n" for name in species))
    data = api.read_data(save(tmp_path, text))
    assert (data.species, len(data.genes)) == (species, 2)


@pytest.mark.parametrize("text", [*ALIGNMENT_FILES.values(), *TREE_FILES.values()], ids=[*ALIGNMENT_FILES, *TREE_FILES])
def test_a_file_that_is_cut_short_is_refused(text, tmp_path):
    with pytest.raises(api.SdsrError, match=r"cut\.txt"):
        api.read_data(save(tmp_path, text.rstrip()[:-5], "cut.txt"))


def test_the_libraries_are_imported_only_when_used():
    code = (
        f"import sys, sdsr_core; sdsr_core.from_alignments({{'g': {ROWS}}}); sdsr_core.read_data({str(GENES)!r}); "
        "sys.exit(bool({'Bio', 'dendropy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
