import pytest

from sdsr_core.io.readers.data import read_data
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import ROWS, columns, fasta, genes_of, nexus, save, warned

GENES = {"a": columns(1, 2, 3, 4, 5, 6, 15, 16), "b": columns(*range(7, 15))}


def cut(tmp_path, partitions):
    return read_data(save(tmp_path, fasta()), partitions=save(tmp_path, partitions, "parts"))


@pytest.mark.parametrize(
    "text",
    [
        "DNA, a = 1-6, 15-16\nDNA, b = 7-14\n\n  \n",
        "# genes\r\nGTR{1,2,3}+G,a=15 - 16,1–6\r\nHKY, b=7-14 # the second",
        "a = 1-6 15 16;\nb = 7-14;",
        "charset a = 1-6 15-.; charset 'b' = 7-14;",
        '"DNA, a = 1-6, 15-16"\n"DNA, b = 7-14"\n'.encode("utf-16"),
        "#nexus\nbegin sets;\ncharset a = 1-6\n15-16; [x]\ncharset b = all.phy: DNA, 7-14;\nend;",
        "begin sets; charset all = 1-16; charset a = 1-6 15-16; charset b = 7-14; charset p1 = 1-.\\3; end;",
        "#NEXUS\nbegin sets; charpartition genes = a: 1-6 15-16, b: 7-14; end;",
        "#NEXUS\nbegin mrbayes; charset x = 1-6; charset a = x 15-16; charset b = 7-14;"
        "partition genes = 2: a, b; set partition = genes; end;",
        "DNA, a = 1-6\\3, 2-6\\3, 3-6/3, 15-16\nDNA, b = 7-14",
    ],
)
def test_forms_of_partition_files(tmp_path, text):
    data = cut(tmp_path, text)
    assert (genes_of(data), warned(data)) == (GENES, "")


def test_codon_strides(tmp_path):
    data = cut(tmp_path, "DNA, p12 = 1-16\\3, 2-16\\3\nDNA, p3 = 3-16/3")
    assert genes_of(data) == {
        "p12": columns(1, 2, 4, 5, 7, 8, 10, 11, 13, 14, 16),
        "p3": columns(3, 6, 9, 12, 15),
    }
    assert "codon positions" in warned(data)


def test_sites_in_no_gene_are_reported(tmp_path):
    assert "10 of the 16 sites to no gene, the first being site 7" in warned(cut(tmp_path, "a = 1-6"))


def test_a_protein_model_declares_protein(tmp_path):
    data = cut(tmp_path, "DNA, a = 1-6\nLG+G, b = 7-16")
    assert {gene.name: gene.kind for gene in data.genes} == {"a": "dna", "b": "protein"}


def test_a_species_is_absent_from_a_gene_where_it_has_no_data(tmp_path):
    assert "eel" not in genes_of(cut(tmp_path, "a = 1-14\nb = 15-16"))["b"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1-6\n\nb = 7-17", "line 3: 7-17 goes past the end"),
        ("a = 0-6", "line 1: 0-6 is not a range"),
        ("a = 6-1", "not a range"),
        ("a = 1-6\\0", "not a range"),
        ("a = 1-6\nb 7-16", "line 2: 'b 7-16' cannot be understood"),
        ("a = 1-6x", "not a list of sites"),
        ("a =", "has no sites"),
        ("a = 1-6\nb = 6-16", "site 6 is in both 'a' and 'b'"),
        ("\n", "defines no genes"),
        (
            "#nexus\nbegin sets;\ncharset a = 1.phy: 1-6;\ncharset b = 2.phy: 7-9;end;",
            "line 4: .* several files",
        ),
    ],
)
def test_partition_refusals(tmp_path, text, message):
    with pytest.raises(SdsrError, match=f"parts.*{message}"):
        cut(tmp_path, text)


def test_partitions_fit_one_alignment(tmp_path):
    gene, parts = save(tmp_path, fasta()), save(tmp_path, "a = 1-16", "parts")
    with pytest.raises(SdsrError, match="one concatenated alignment"):
        read_data([gene, gene], partitions=parts)
    with pytest.raises(SdsrError, match="only one of them"):
        read_data(gene, partitions=parts, window=5)
    with pytest.raises(SdsrError, match="is a tree"):
        read_data(save(tmp_path, "(a,b,c,d);"), partitions=parts)


def test_a_nexus_file_is_cut_by_its_own_charsets(tmp_path):
    path = save(tmp_path, nexus(after="begin sets; charset a = 1-6 15-16; charset b = 7-14; end;"))
    assert genes_of(read_data(path)) == GENES
    assert genes_of(read_data(path, partitions=save(tmp_path, "c = 1-16", "parts"))) == {"c": ROWS}


@pytest.mark.parametrize("sets", ["charset a = 1-6;", "charset a = 1-9; charset b = 5-16;", "charset a = x;"])
def test_charsets_that_are_no_partition_leave_one_gene(tmp_path, sets):
    data = read_data(save(tmp_path, nexus(after=f"begin sets; {sets} end;"), "whole"))
    assert genes_of(data) == {"whole": ROWS}
    assert "read as one gene" in warned(data)


def test_a_mixed_matrix_is_cut_by_type(tmp_path):
    data = read_data(save(tmp_path, nexus(form="datatype=mixed(DNA:1-6, Protein:7-16)")))
    assert sorted((gene.kind, gene.sites) for gene in data.genes) == [("dna", 6), ("protein", 10)]


def test_windows(tmp_path):
    data = read_data(save(tmp_path, fasta(), "chr.fa"), window=12)
    assert genes_of(data) == {"chr:1-12": columns(*range(1, 13)), "chr:13-16": columns(13, 14, 15, 16)}
