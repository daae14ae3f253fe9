import pytest

from sdsr_core.io.readers.data import read_data
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import ROWS, fasta, rows_of, save, warned

INDIVIDUALS = ROWS | {"eel2": "GGGG----------TT"}


def relabelled(form):
    return fasta({form.format(name): row for name, row in ROWS.items()})


def test_the_first_word_of_a_header_is_the_name(tmp_path):
    path = save(tmp_path, relabelled("{} COI, partial"))
    assert rows_of(read_data(path)) == ROWS
    assert read_data(path, names="whole").species[0] == "ant COI, partial"


def test_headers_cut_to_one_name(tmp_path):
    with pytest.raises(SdsrError, match=r"'Rana ant' and 'Rana bee' both give the name 'Rana'.*--names whole"):
        read_data(save(tmp_path, relabelled("Rana {}")))


def test_binomials_cut_to_the_genus_are_reported(tmp_path):
    rows = {f"{name.title()} {name}us": row for name, row in ROWS.items()}
    assert "'Ant antus' became 'Ant'" in warned(read_data(save(tmp_path, fasta(rows))))


def test_gene_ids_in_headers(tmp_path):
    paths = [save(tmp_path, relabelled(f"uce-{gene}_{{}} |x"), f"{gene}.fa") for gene in (1, 2)]
    with pytest.raises(SdsrError, match=r"share no species.*--name-pattern"):
        read_data(paths)
    assert read_data(paths, name_pattern=r"_(\S+)").species == tuple(ROWS)


def test_implausibly_many_names(tmp_path):
    for gene in range(3):
        save(tmp_path, relabelled(f"{{}}{gene}").replace(f"ant{gene}", "ant"), f"{gene}.fa")
    assert "13 names, but no gene has more than 5" in warned(read_data(tmp_path))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name_pattern": "("}, "not a regular expression"),
        ({"name_pattern": "(a)"}, "finds no name in 'bee'"),
        ({"name_pattern": "(.)$"}, "both give the name 't'"),
        ({"names": "last"}, "first-word or whole"),
        ({"sequence_type": "rna"}, "auto, dna, protein"),
        ({"window": 0}, "--window is 0"),
    ],
)
def test_bad_options(tmp_path, options, message):
    with pytest.raises(SdsrError, match=message):
        read_data(save(tmp_path, fasta()), **options)


@pytest.mark.parametrize("pair", [("Rana_a", "rana_a"), ("Rana a", "Rana_a"), ("\u00e9", "e\u0301")])
def test_lookalikes_stay_apart_with_a_warning(tmp_path, pair):
    data = read_data(save(tmp_path, fasta(ROWS | dict.fromkeys(pair, ROWS["ant"]))), names="whole")
    assert set(pair) < set(data.species)
    assert "differ only by case" in warned(data)


def mapped(tmp_path, text):
    return read_data(save(tmp_path, fasta(INDIVIDUALS)), mapping=save(tmp_path, text, "map"))


@pytest.mark.parametrize(
    "text",
    [
        "eel\tE el\neel2\tE el\n",
        "# a remark\r\n\r\neel \t\t E el\t\r\neel2\tE el",
        'Sample,Species\n"eel","E el"\n,\neel2, E el,\n',
        "Our eels\nspecies;individual\nE el;eel\nE el;eel2\n".encode("utf-16"),
        "Place\tSpecies\tSample ID\n\tE el\teel\nNile\tE el\teel2",
        "taxon,species\neel,E el\neel2,E el",
        'eel   "E el"\neel2 "E el"',
        "E el:eel,eel2\n",
        "E el : eel2, eel,\n",
        "E el:\teel2,eel\n",
        '"E el" 2 eel eel2',
    ],
)
def test_each_individual_keeps_its_row(tmp_path, text):
    data = mapped(tmp_path, text)
    assert rows_of(data)["eel"] == ROWS["eel"]
    assert (data.samples[:3], data.species_of[:3].tolist()) == (("eel", "eel2", "ant"), [0, 0, 1])
    assert (data.provenance.taxa[0].name, data.provenance.taxa[0].individuals) == ("E el", 2)


def test_unmapped_and_absent_individuals_are_listed(tmp_path):
    data = mapped(tmp_path, "eel:eel2,eel3\nant:ant\nbee:bee")
    assert data.species == tuple(ROWS)
    assert "does not list 'cat', 'dog'." in warned(data)
    assert "in no gene: 'eel3'" in warned(data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("eel\tA\neel\tB", "line 2: the individual 'eel' is given to both"),
        ("eel\tA\nant\tB\nbee", "line 3: 'bee' cannot be understood"),
        ("sample,species,place\neel,,Nile", "line 2: 'eel,,Nile' cannot"),
        ("sample\tspecies\nE1\teel\nA1\tant", "name species already"),
        ("EEL\tA", "Case, spaces and underscores"),
        ("fox\tA", "none of its individuals"),
        ("", "names no individuals"),
    ],
)
def test_mapping_refusals(tmp_path, text, message):
    with pytest.raises(SdsrError, match=message):
        mapped(tmp_path, text)
