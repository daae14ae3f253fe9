"""Files as particular programs write them."""

import gzip

import pytest

from sdsr_core.io.readers import limits
from sdsr_core.io.readers.data import read_data
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import ROWS, columns, fasta, genes_of, phylip, rows_of, save, warned

HALVES = [columns(*range(1, 10)), columns(*range(10, 17))]
TREE = "((ant,bee),cat,(dog,eel));\n"


def lines(form, rows=ROWS):
    return "".join(form.format(name, row) + "\n" for name, row in rows.items())


@pytest.mark.parametrize(
    "text",
    [
        phylip() + "# Stacks v2.60;  Phylip sequential; May 01, 2022\n",
        phylip().replace("16", "16  GC"),
        phylip().replace("16", "16 G\nG 3\n12312312\n31231231"),
        "5 16 I\n" + lines("{}") + "1\n" + lines("{1}", HALVES[0]) + "10\n" + lines("{1}", HALVES[1]),
        "5 16\n" + lines("{}\n{}   16"),
        "#\n#\n" + lines(">{}\n{}").replace("-", " "),
        lines(">{}\n{}").replace("-", " "),
        "#MEGA\n!Title a #1 gene;\n!Format\n DataType=DNA indel=_;\n" + lines("#{}_{{x}} {} [a [b]]").replace("-", "_"),
        "#mega\nTITLE: old\n" + lines("#{} {}", HALVES[0]) + "\n" + lines("#{}\n{}", HALVES[1]),
    ],
)
def test_dialects(tmp_path, text):
    data = read_data(save(tmp_path, text))
    assert (rows_of(data), warned(data)) == (ROWS, "")


@pytest.mark.parametrize(
    "text",
    [
        fasta() + TREE,
        phylip() + TREE,
        phylip() + "\n1\n" + TREE,
        phylip() + "5 1\n" + TREE,
        phylip() + "// end\n4 200\nthat were left out",
        phylip() + "\nFrom a paper\n",
    ],
)
def test_what_follows_the_sequences_is_passed_over_with_a_word(tmp_path, text):
    data = read_data(save(tmp_path, text))
    assert rows_of(data) == ROWS
    assert warned(data)


def test_a_sequence_too_many_is_no_note(tmp_path):
    with pytest.raises(SdsrError, match="promises 5 sequences, but there are 6"):
        read_data(save(tmp_path, phylip() + "\nfox ACGTACGTACGTAAAC\n"))


@pytest.mark.parametrize(
    "text",
    [
        "".join(lines("{}     {}", half) + f"//    *  - |{number}:chr1:5-9|\n" for number, half in enumerate(HALVES)),
        "".join(lines(">{}     {}", half) + "//      |\n" for half in HALVES),
        "#mega\n" + "".join(f"!Gene=g{n} Domain=d;\n" + lines("#{} {}", half) for n, half in enumerate(HALVES)),
        phylip().replace("16", "16 G\nG 2 9 7"),
    ],
)
def test_files_that_say_where_their_genes_are(tmp_path, text):
    assert [rows for _, rows in sorted(genes_of(read_data(save(tmp_path, text))).items())] == HALVES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"##fileformat=VCFv4.3\n#CHROM\tPOS\n", "VCF.*vcf2phylip"),
        (b"@read1\nACGT\n+\nIIII\n", "FASTQ.*Assemble"),
        (b"LOCUS       AB000001     20 bp    DNA\n", "GenBank.*align"),
        (b"BAM\x01\x00\x00", "BAM.*consensus"),
    ],
)
def test_other_data_are_refused_with_the_missing_step(tmp_path, content, message):
    save(tmp_path, content, "second")
    for inputs in (save(tmp_path, gzip.compress(content)), tmp_path):
        with pytest.raises(SdsrError, match=message):
            read_data(inputs)


@pytest.mark.parametrize("tree", ["(a,b,c,:);\n", "(a,b,c,:)\n"])
@pytest.mark.parametrize("counts", [[6], [3, 3]])
def test_too_many_trees_are_refused_before_any_is_parsed(tmp_path, monkeypatch, tree, counts):
    monkeypatch.setattr(limits, "GENES", 5)
    with pytest.raises(SdsrError, match="limit of 5"):
        read_data([save(tmp_path, tree * count, str(number)) for number, count in enumerate(counts)])
