import pytest

from sdsr_core.io.readers.data import read_data
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import ROWS, WRITERS, fasta, genes_of, nexus, phylip, rows_of, save, warned

SAVED_AS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-no-bom": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "trailing-space": lambda text: text.replace("\n", " \t\n").encode(),
    "double-spaced": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no-last-line-end": lambda text: text.rstrip().encode(),
    "no-break-space": lambda text: text.replace(" ", "\u00a0").encode(),
    "dos-end-mark": lambda text: text.encode() + b"\x1a",
}


@pytest.mark.parametrize("form", WRITERS)
def test_every_format_reads_alike_however_it_is_saved(tmp_path, form):
    for way, saved in SAVED_AS.items():
        data = read_data(save(tmp_path, saved(WRITERS[form](ROWS))))
        assert (rows_of(data), warned(data)) == (ROWS, ""), way


@pytest.mark.parametrize(("encoding", "line_end"), [("cp1252", "\r\n"), ("mac-roman", "\r")])
def test_a_legacy_code_page_is_read_with_a_warning(tmp_path, encoding, line_end):
    text = fasta().replace("bee", "Müller").replace("\n", line_end)
    data = read_data(save(tmp_path, text.encode(encoding)))
    assert "Müller" in data.species
    assert "line 4: the text is not UTF-8" in warned(data)


def test_one_stray_byte_leaves_the_other_names_alone(tmp_path):
    content = fasta().replace("bee", "Müller").encode().replace(b"cat", b"cat \xb5m")
    assert "Müller" in read_data(save(tmp_path, content)).species


def test_fasta_comments_and_joined_files(tmp_path):
    text = "; made by hand\n" + fasta().replace(">cat\n", "\ufeff>cat\n;a remark\n")
    assert rows_of(read_data(save(tmp_path, text))) == ROWS


@pytest.mark.parametrize("form", ["phylip-interleaved", "phylip-relaxed", "stockholm"])
def test_several_alignments_in_one_file(tmp_path, form):
    other = {name: row[::-1] for name, row in ROWS.items()}
    data = read_data(save(tmp_path, WRITERS[form](ROWS) + WRITERS[form](other), "two.phy"))
    assert genes_of(data) == {"two#1": ROWS, "two#2": other}


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("Salmo gair", "Salmo gair{}"),
        ("Mesohippus", "Mesohippus{}"),
        ("H. sap", "H. sap    {}"),
    ],
)
def test_strict_phylip_names(tmp_path, name, line):
    text = WRITERS["phylip-strict"](ROWS).replace("ant       " + ROWS["ant"], line.format(ROWS["ant"]))
    assert rows_of(read_data(save(tmp_path, text)))[name] == ROWS["ant"]


@pytest.mark.parametrize("gap", [" ", "  ", "\t"])
def test_long_phylip_names_with_spaces(tmp_path, gap):
    text = "5 16\n" + "".join(f"Longgenus {name}i{gap}{row}\n" for name, row in ROWS.items())
    assert rows_of(read_data(save(tmp_path, text))) == {f"Longgenus {name}i": ROWS[name] for name in ROWS}


def test_phylip_that_fits_both_layouts_needs_a_word(tmp_path):
    body = "".join(f"{letter * 4} ACGT\nAAC{letter} CCGT\n" for letter in "ACGT")
    with pytest.raises(SdsrError, match="interleaved or as sequential"):
        read_data(save(tmp_path, "4 12\n" + body))
    assert rows_of(read_data(save(tmp_path, "4 12 S\n" + body)))["GGGG"] == "ACGTAACGCCGT"


def test_phylip_layout_is_told_by_its_indents(tmp_path):
    body = "".join(f"{letter * 4} ACGT\n  AAC{letter} CCGT\n" for letter in "ACGT")
    assert rows_of(read_data(save(tmp_path, "4 12\n" + body)))["GGGG"] == "ACGTAACGCCGT"


def test_interleaved_nexus_that_does_not_say_so(tmp_path):
    text = WRITERS["nexus-interleaved"](ROWS).replace("interleave", "")
    assert rows_of(read_data(save(tmp_path, text))) == ROWS


def test_nexus_in_all_its_freedom(tmp_path):
    text = """[a [nested] remark; it's first] #nexus
    BEGIN TAXA; DIMENSIONS NTAX = 4; TAXLABELS a 'b; [c]' O'Neil 'd''s'; END;
    Begin Characters; Dimensions NChar = 6;
      Format DataType = DNA Missing = 0 Gap = + MatchChar = : Equate = "Z=C";
      Matrix [ 1 ]
      a ACG[three]TAC 'b; [c]' ::{AG}(C,T):0
      O'Neil a+z
        :::
      'd''s' :::::{ACGT};
    EndBlock;
    begin paup; log file='x;y'; end;"""
    assert rows_of(read_data(save(tmp_path, text))) == {
        "a": "ACGTAC",
        "b; [c]": "ACRYA-",
        "O'Neil": "A-CTAC",
        "d's": "ACGTA-",
    }


def test_nexus_trees_and_morphology_beside_the_sequences(tmp_path):
    morphology = nexus(dict.fromkeys(ROWS, "01"), "datatype=standard").removeprefix("#NEXUS")
    data = read_data(save(tmp_path, nexus(after=morphology + "begin trees; tree t = (ant,bee,cat); end;")))
    assert rows_of(data) == ROWS
    assert "standard characters" in warned(data)
    assert "its trees were not" in warned(data)


REFUSALS = [
    (fasta(ROWS | {"cat": "ACG"}), "'cat' has 3 sites, but 'ant' has 16. Align"),
    (fasta() + ">bee\n" + ROWS["ant"], "'bee' occurs twice"),
    (fasta() + ">\nACGT", "line 16: a '>' has no name"),
    (fasta(ROWS | {"cat": "ACG7" * 4}), "'cat' has '7' at site 4"),
    (fasta(ROWS | {"cat": "ACG–" * 4}), "'cat' has '–' at site 4"),
    (fasta() * 400 + "\0", "zero byte"),
    (fasta().encode("utf-16")[:-1], "text is damaged"),
    (phylip().replace("5 16", "5 17"), "promises 17 sites, but the sequences have 16"),
    (phylip().replace("5 16", "5 10"), "promises 10 sites, but the sequences have 16"),
    (phylip().replace("5 16", "6 16"), "promises 6 sequences, but 5 lines"),
    (phylip().replace("5 16", "4 16"), "promises 4 sequences, but there are 5"),
    (phylip().replace("5 16", "1000000000 16"), "more than the limit"),
    (phylip().replace("5 16", "5 99999999999"), "more than the limit"),
    (phylip(ROWS | {"cat": "ACG"}), "line 4: 'cat' has 3 sites"),
    (phylip().replace("bee", "ant"), "'ant' occurs twice"),
    (nexus().replace("nchar=16", "nchar=17"), "'ant' has 16 sites, but NCHAR is 17"),
    (nexus().replace("ntax=5", "ntax=6"), "5 taxa, but NTAX is 6"),
    (nexus().replace("ntax=5", "ntax=1000000000"), "more than the limit"),
    (nexus().replace("ntax=5", "ntax=five"), "whole number"),
    (nexus().replace("bee", "ant"), "'ant' occurs twice"),
    (nexus()[:-20], "line 5: the 'matrix' command has no closing"),
    (nexus(after="[open"), "never closes"),
    (nexus(form="transpose"), "transposed"),
    (nexus(form="datatype=standard"), "not DNA, RNA or protein"),
    ("#NEXUS\nbegin sets; charset a = 1-2; end;", "Give it with --partitions"),
    (WRITERS["clustal"](ROWS).replace("bee", "ant"), "'ant' is on 4 lines"),
    (WRITERS["clustal"](ROWS).replace("bee ", "b ee "), "line 4"),
    (WRITERS["stockholm"](ROWS)[:-3], "no closing '//'"),
    ("LOCUS       X 5 bp\n", "looks like GenBank"),
    ("<html>", "looks like XML or HTML"),
    ("", "is empty"),
    ("Dear reader", "begins with 'Dear reader'"),
    (b"\x89PNG\r\n\x1a\n\0\0\0", "not text"),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_refusals_name_the_file_and_the_fault(tmp_path, content, message):
    with pytest.raises(SdsrError) as refusal:
        read_data(save(tmp_path, content))
    assert message in str(refusal.value)
    assert "gene.dat" in str(refusal.value)
