"""Names as pipelines change them."""

import re

import pytest

from sdsr_core import compare
from sdsr_core.io.readers.data import read_data
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import ROWS, fasta, save, warned

SPECIES = ("Rana_alba", "Rana_major", "Hyla_alba", "Bufo_minor", "Bufo_rubra")


def genes(tmp_path, label):
    for gene in range(4):
        labels = (label(name, gene, row) for row, name in enumerate(SPECIES))
        save(tmp_path, fasta(dict(zip(labels, ROWS.values(), strict=True))), f"{gene}.fa")
    return tmp_path


@pytest.mark.parametrize("form", ["_R_{}", "{}_single_hit", "_R_{}_multi_hit_stitched_contig_comprising_3_hits"])
def test_marks_of_pipelines_are_no_part_of_a_name(tmp_path, form):
    data = read_data(genes(tmp_path, lambda name, gene, row: form.format(name) if gene == row else name))
    assert (set(data.species), warned(data)) == (set(SPECIES), "")


@pytest.mark.parametrize(
    "form",
    [
        "{name}-{gene} a remark",
        "uce-{gene}_{name} |uce-{gene}",
        "{name}_OG{gene}_{row}",
        "gi|{gene}{row}|gb|AB{gene}{row}.1|{name}",
        "MN{gene}{row}.1 {name} voucher {row}{gene}",
        "NC_0{gene}{row}.1_{name}_cox{gene}",
        "_R_{name}@{gene}",
        "{name}{gene}",
    ],
)
def test_the_pattern_that_is_advised_works(tmp_path, form):
    genes(tmp_path, lambda name, gene, row: form.format(name=name, gene=gene, row=row))
    with pytest.raises(SdsrError, match="which gives 5 species") as refusal:
        read_data(tmp_path)
    pattern = re.search(r"--name-pattern '(.+?)',", str(refusal.value))[1]
    assert set(read_data(tmp_path, name_pattern=pattern).species) == set(SPECIES)


def test_no_pattern_is_advised_where_none_works(tmp_path):
    with pytest.raises(SdsrError, match="No --name-pattern was found"):
        read_data(genes(tmp_path, lambda _, gene, row: f"x{gene}{row}"))


def test_hybpipers_main_copy(tmp_path):
    data = read_data(genes(tmp_path, lambda name, gene, row: name + ".main" * (gene == row == 1)))
    assert re.search(r"'Rana_major\.main'.*--multi-copy", warned(data))


@pytest.mark.parametrize("typo", ["Rana_mjor", "Rana_majjor", "Rana_mayor", "Rana_mjaor", "Rana-major"])
def test_a_misspelt_name(tmp_path, typo):
    text = warned(read_data(genes(tmp_path, lambda name, gene, row: typo if gene == row == 1 else name)))
    assert all(words in text for words in ("one letter apart", repr(typo), "'Rana_major'"))


@pytest.mark.parametrize(("form", "together"), [("Rana_sp_{}", False), ("Rana_12{}", False), ("Rana_alb{}", True)])
def test_codes_and_names_that_share_a_gene_are_not_misspelt(tmp_path, form, together):
    def label(name, gene, row):
        return form.format("ab"[row if together else gene % 2]) if row <= together else name

    assert not warned(read_data(genes(tmp_path, label)))


def test_compare_takes_spaces_for_underscores_only_where_nothing_else_matches(caplog):
    first = parse_newick("((a_1,b_1),('c 1',c_1),(d,e));")
    found = compare(first, parse_newick("(('a 1','b 1'),('c 1',c_1),(d,e));"))
    assert (len(found.shared_species), found.robinson_foulds) == (6, 0)
    assert "Spaces were taken for underscores, to match 'a 1', 'b 1'." in caplog.text
