"""Mappings and partition tables give one result, however they were saved."""

import csv
import io

import openpyxl
import pytest

from sdsr_core.io.readers.data import read_data
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import ROWS, columns, fasta, genes_of, save, warned

SPECIES = dict(zip(ROWS, ["Aus_alba", "Aus_minor", "Bus_alba", "Cus_rubra", "Cus_minor"], strict=True))
MAPPINGS = {
    "plain": [list(pair) for pair in SPECIES.items()],
    "titled": [["Sample ID", "Species"], *map(list, SPECIES.items())],
    "found by names": [["ID", "Scientific name", "Tube"], *([f"x{n}", name, n] for n, name in SPECIES.items())],
    "split": [["species", "genus", "code"], *([*name.split("_")[::-1], n] for n, name in SPECIES.items())],
    "notes": [["sample", "notes", "species"], *([n, 'a "leaf"\nin silica', name] for n, name in SPECIES.items())],
    "split, untitled": [[n, *name.split("_")] for n, name in SPECIES.items()],
    "genus beside name": [["sample", "genus", "species"], *([n, name[:3], name] for n, name in SPECIES.items())],
    "more, untitled": [[n, "Peru", name, 1.5] for n, name in SPECIES.items()],
}
PARTITIONS = {
    "plain": [["one", 1, 9], ["two", 10, 16]],
    "titled": [["length", "End", "Start", "Locus"], [9, 9, 1, "one"], [7, 16, 10, "two"], ["Total", 16]],
    "ranges": [["gene", "sites", "model"], ["one", "1-9", "GTR"], ["two", "10–16", "GTR"]],
    "in pieces": [["gene", "from", "to"], ["one", 1, 4], ["one", 5, 9], ["two", "1e+01", "16.0"]],
}
LAYOUTS = {
    "bare": lambda rows: rows,
    "title": lambda rows: [["Table S1: what we used, in 2 parts"], [], *rows[:2], [], *rows[2:], ["As of last May"]],
    "numbered": lambda rows: [[number or "", *row] for number, row in enumerate(rows, is_untitled(rows))],
    "indented": lambda rows: [["", *row, ""] for row in rows],
}


def is_untitled(rows):
    return rows[0][0] in ("ant", "one")


def as_text(rows, delimiter, encoding="utf-8", **form):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **form).writerows(rows)
    return text.getvalue().encode(encoding)


def as_workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["About these sheets"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(stream)
    return stream.getvalue()


SAVERS = {
    "csv": lambda rows: as_text(rows, ",", "utf-8-sig"),
    "semicolons": lambda rows: as_text(rows, ";", quoting=csv.QUOTE_ALL),
    "unicode text": lambda rows: as_text(rows, "\t", "utf-16"),
    "xlsx": as_workbook,
}


@pytest.mark.parametrize("saver", SAVERS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_way_of_saving(tmp_path, saver, layout):
    gene = save(tmp_path, fasta())
    for form, rows in MAPPINGS.items():
        data = read_data(gene, mapping=save(tmp_path, SAVERS[saver](LAYOUTS[layout](rows)), "table"))
        species_of = {name: data.species[index] for name, index in zip(data.samples, data.species_of, strict=True)}
        assert (species_of, bool(warned(data))) == (SPECIES, form == "split, untitled"), form
    for form, rows in PARTITIONS.items():
        data = read_data(gene, partitions=save(tmp_path, SAVERS[saver](LAYOUTS[layout](rows)), "table"))
        assert genes_of(data) == {"one": columns(*range(1, 10)), "two": columns(*range(10, 17))}, form


def test_columns_in_the_other_order_are_pointed_out(tmp_path):
    data = read_data(save(tmp_path, fasta()), mapping=save(tmp_path, "Eel\teel\nAnt\tant", "map"))
    assert {"Eel", "Ant"} < set(data.species)
    assert "column 1 was taken for the species" in warned(data)


def test_a_guess_at_genus_and_epithet_is_pointed_out(tmp_path):
    tissues = "ant,Formica,leg\nbee,Formica,head\ncat,Felis,liver"
    gene = save(tmp_path, fasta())
    guessed = read_data(gene, mapping=save(tmp_path, tissues, "map"))
    assert "columns 2 and 3 were taken for genus and epithet, as in 'Felis_liver'" in warned(guessed)
    titled = read_data(gene, mapping=save(tmp_path, f"individual,species,tissue\n{tissues}", "map"))
    assert {"Formica", "Felis"} < set(titled.species)
    assert "epithet" not in warned(titled)


@pytest.mark.parametrize(
    ("option", "content", "message"),
    [
        ("mapping", "ant,Peru,x\nbee,Chile,y", "line 1: .* title the columns"),
        ("mapping", "sample,genus,species\nant,Aus,alba\nbee,,minor", "line 3: 'bee,,minor' cannot"),
        ("partitions", "gene,start,end\none,n/a,9\ntwo,10,16", "line 2: 'one,n/a,9' cannot"),
        ("mapping", as_workbook([["ant", "A"]])[:-30], "damaged"),
        ("partitions", "gene,start,end\none,1,9\ntwo,10,", "line 3: 'two,10,' cannot be understood"),
        ("partitions", "gene,start,end\none,0,9\ntwo,9,16", "line 2: .*Count from 1"),
    ],
)
def test_refusals(tmp_path, option, content, message):
    with pytest.raises(SdsrError, match=message):
        read_data(save(tmp_path, fasta()), **{option: save(tmp_path, content, "table")})
