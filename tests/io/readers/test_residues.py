import pytest

from sdsr_core.io.readers.data import read_data
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import ROWS, fasta, genes_of, nexus, rows_of, save, warned

PROTEIN = {name: "MKLPEFQI" + row for name, row in ROWS.items()}


def test_lower_case_rna_and_marks_of_the_unknown(tmp_path):
    data = read_data(save(tmp_path, fasta(ROWS | {"ant": "acgu?.*~!nXryACG"})))
    assert rows_of(data)["ant"] == "ACGT-------RYACG"


def test_dna_full_of_ambiguity_is_still_dna(tmp_path):
    data = read_data(save(tmp_path, fasta({name: "RYKMSWBDHVNN" * 3 + row for name, row in ROWS.items()})))
    assert [gene.kind for gene in data.provenance.genes] == ["dna"]


def test_dna_and_protein_genes_mix(tmp_path):
    data = read_data([save(tmp_path, fasta(), "d.fa"), save(tmp_path, fasta(PROTEIN), "p.fa")])
    assert genes_of(data) == {"d": ROWS, "p": PROTEIN}
    assert [gene.kind for gene in data.provenance.genes] == ["dna", "protein"]


def test_selenocysteine_is_unknown_and_counted(tmp_path):
    data = read_data(save(tmp_path, fasta(PROTEIN | {"ant": "UOX*BZJN" + ROWS["ant"]})))
    assert rows_of(data)["ant"].startswith("----BZJN")
    assert data.provenance.genes[0].note == "U or O read as unknown: 2"


def test_a_stray_letter_does_not_turn_dna_into_protein(tmp_path):
    data = read_data(save(tmp_path, fasta(ROWS | {"ant": "E" + ROWS["ant"][1:]})))
    assert rows_of(data)["ant"] == "-" + ROWS["ant"][1:]
    assert "not DNA (E)" in warned(data)


def test_one_protein_among_dna_is_refused(tmp_path):
    rows = {f"s{number}": "ACGT" * 4 for number in range(30)} | {"odd": "MKLPEFQI" * 2}
    with pytest.raises(SdsrError, match="'odd' looks like protein"):
        read_data(save(tmp_path, fasta(rows)))


def test_the_type_can_be_declared_or_overridden(tmp_path):
    declared = save(tmp_path, nexus(form="datatype=protein"))
    assert read_data(declared).genes[0].kind == "protein"
    assert read_data(declared, sequence_type="dna").genes[0].kind == "dna"
    long = save(tmp_path, fasta({name: row * 2 for name, row in ROWS.items()}))
    assert "looks like DNA" in warned(read_data(long, sequence_type="protein"))
    with pytest.raises(SdsrError, match="looks like protein"):
        read_data(save(tmp_path, fasta(PROTEIN)), sequence_type="dna")


def test_dna_joined_to_protein_without_partitions_is_reported(tmp_path):
    rows = {name: "MKLPEFQI" * 20 + row * 25 for name, row in ROWS.items()}
    assert "--partitions could set apart" in warned(read_data(save(tmp_path, fasta(rows))))


def test_dots_as_matches(tmp_path):
    dotted = {
        name: "".join("." if own == first else own for own, first in zip(row, ROWS["ant"], strict=True))
        for name, row in ROWS.items()
    }
    data = read_data(save(tmp_path, fasta(dotted | {"ant": ROWS["ant"]})))
    assert rows_of(data) == ROWS
    assert "residue of the first sequence" in warned(data)


def test_dots_as_gaps(tmp_path):
    data = read_data(save(tmp_path, fasta().replace("-", ".")))
    assert rows_of(data) == ROWS
    assert "read as a gap" in warned(data)
