import math
import subprocess
import sys

import numpy as np
import pytest

from sdsr_core.io.readers.data import read_data
from sdsr_core.io.tsv import write_tsv
from sdsr_core.model.provenance import GeneRecord, TaxonRecord
from sdsr_core.report.input_tables import write_input_tables
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import ROWS, fasta, genes_of, rows_of, save, warned


def test_the_figures_of_a_gene_and_a_species(tmp_path):
    path = save(tmp_path, fasta(), "one.fa")
    provenance = read_data(path).provenance
    assert provenance.genes == (GeneRecord("one", str(path), "dna", 5, 16, 4, 77 / 80, True, ""),)
    assert provenance.taxa[-1] == TaxonRecord("eel", 1, 14, 14 / 16, 1, True, "")
    assert provenance.settings["names"] == "first-word"


def test_informative_sites_among_many_species(tmp_path):
    rows = {f"s{number}": "A" + "AC"[number < 256] + "AC"[number < 1] for number in range(600)}
    assert read_data(save(tmp_path, fasta(rows))).provenance.genes[0].informative_sites == 1


def test_every_species_left_out_has_a_reason(tmp_path):
    save(tmp_path, fasta(ROWS | {"blank": "N?-" * 5 + "n", "bare": ""}), "one.fa")
    save(tmp_path, fasta({"ant": "AC", "bee": "AC", "fox": "AC", "cat": "--"}), "small.fa")
    data = read_data(tmp_path)
    assert genes_of(data) == {"one": ROWS}
    assert {taxon.name: taxon.note for taxon in data.provenance.taxa if not taxon.used} == {
        "bare": "has only gaps and unknown residues",
        "blank": "has only gaps and unknown residues",
        "fox": "occurs only in skipped genes",
    }
    assert "skipped: 'small'" in warned(data)
    assert "left out: 'bare', 'blank', 'fox'" in warned(data)


def test_empty_columns_keep_their_place(tmp_path):
    rows = {name: "--" + row for name, row in ROWS.items()}
    assert rows_of(read_data(save(tmp_path, fasta(rows)))) == rows


def test_fewer_than_four_species(tmp_path):
    with pytest.raises(SdsrError, match=r"at least 4 species.*has 3"):
        read_data(save(tmp_path, fasta(dict.fromkeys("abc", "ACGT"))))


def test_groups_that_share_no_gene(tmp_path):
    for gene, names in enumerate(["abcd", "defg", "wxyz"]):
        save(tmp_path, fasta(dict.fromkeys(names, "ACGT")), f"{gene}.fa")
    with pytest.raises(SdsrError, match=r"2 groups that share no gene.*'w', 'x', 'y', 'z'"):
        read_data(tmp_path)
    save(tmp_path, fasta(dict.fromkeys("abgz", "ACGT")), "link.fa")
    assert len(read_data(tmp_path).species) == 11


def test_a_species_with_few_companions_is_named(tmp_path):
    save(tmp_path, fasta({f"s{number}": "ACGT" for number in range(40)}), "1.fa")
    save(tmp_path, fasta(dict.fromkeys(["s1", "s2", "s3", "loner"], "ACGT")), "2.fa")
    assert "uncertain: 'loner'." in warned(read_data(tmp_path))


def test_a_gene_given_twice(tmp_path):
    path = save(tmp_path, fasta({name: row * 4 for name, row in ROWS.items()}))
    data = read_data([path, path])
    assert len(data.genes) == 1
    assert "is identical to" in warned(data)


def test_one_warning_stands_for_many_files(tmp_path):
    for gene in range(9):
        save(tmp_path, fasta().replace("bee", "bée").encode("cp1252"), f"{gene}.fa")
    warnings = read_data(tmp_path).provenance.warnings
    assert len(warnings) == 3
    assert "6 more places" in warnings[-1]


def test_the_tables(tmp_path):
    write_input_tables(read_data(save(tmp_path, fasta().replace("ant", "=A1"), "@one.fa")).provenance, tmp_path)
    genes, taxa = ((tmp_path / name).read_text().splitlines() for name in ("genes.tsv", "taxa.tsv"))
    assert genes[1] == f"'@one\t{tmp_path}/@one.fa\tdna\t5\t16\t4\t0.9625\tyes\t\t\t\t"
    assert taxa[:2] == [
        "species\tgenes\tknown_sites\tcoverage\tindividuals\tused\tnote\tcoalescent_length",
        "'=A1\t1\t16\t1\t1\tyes\t\t",
    ]


def test_cells(tmp_path):
    cells = [
        -1,
        -0.5,
        1 / 3,
        np.float32(0.1),
        np.int64(10**7),
        math.nan,
        None,
        False,
        "a\tb\n",
        "-x",
        " +x",
        '"=x"',
    ]
    write_tsv(tmp_path / "t", ["=h"], iter([cells]))
    assert (tmp_path / "t").read_text() == (
        "'=h\n-1\t-0.5\t0.333333\t0.1\t10000000\t\t\tno\ta\\tb\\n\t'-x\t' +x\t'\"=x\"\n"
    )


def test_reading_imports_nothing_heavy():
    code = "import sys, sdsr_core.io.readers.data; print({'numba', 'scipy', 'Bio', 'dendropy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
