"""What a file says of its sites and branches."""

import pytest

from sdsr_core.io.readers.data import read_data
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import ROWS, columns, fasta, genes_of, nexus, rows_of, save, supports_of, warned

KEPT = columns(*range(5, 16))


@pytest.mark.parametrize(
    "block",
    [
        "assumptions; exset * bad = 1-4 16; exset other = 5-9",
        "assumptions; EXSET * 'my set' (CHARACTERS = 'x y') = 1 - 4 .",
        "assumptions; exset * v (vector) = 11110000 00000001",
        "sets; charset ends = 1-4 16; end; begin assumptions; exset *bad=ends",
        "mrbayes; exclude 1-5 16; include 5; mcmc",
        "paup; exclude all; include 5-15; hsearch",
    ],
)
def test_excluded_sites_are_left_out(tmp_path, block):
    data = read_data(save(tmp_path, nexus(after=f"begin {block}; end;")))
    assert rows_of(data) == KEPT
    assert "5 of 16 sites were left out" in warned(data)


@pytest.mark.parametrize(
    "block", ["assumptions; exset unused = 1-4", "assumptions; exset * none = ", "paup; exclude 1; nj; exclude 2; nj"]
)
def test_sets_that_are_not_in_force(tmp_path, block):
    assert rows_of(read_data(save(tmp_path, nexus(after=f"begin {block}; end;")))) == ROWS


def test_partitions_and_windows_count_the_excluded_sites_too(tmp_path):
    exset = "begin assumptions; exset * x = 1-4 16; end;"
    sets = "begin sets; charset a = 1-8; charset b = 9-16; end;"
    expected = [columns(5, 6, 7, 8), columns(*range(9, 16))]
    for data in (
        read_data(save(tmp_path, nexus(after=sets + exset))),
        read_data(save(tmp_path, nexus(after=exset)), window=8),
        read_data(save(tmp_path, fasta()), partitions=save(tmp_path, sets + exset, "parts")),
    ):
        assert [rows for _, rows in sorted(genes_of(data).items())] == expected


def test_each_matrix_has_its_own_exclusions(tmp_path):
    first, second = (nexus().replace("data;", f"characters; title {title};") for title in ("one", "two"))
    text = first + second[7:] + "begin assumptions; link characters = one; exset * x = 1-4 16; end;"
    assert genes_of(read_data(save(tmp_path, text, "g.nex"))) == {"g#1": KEPT, "g#2": ROWS}


def test_an_exclusion_that_cannot_be_read_is_not_ignored(tmp_path):
    with pytest.raises(SdsrError, match=r"line \d+: the EXSET is not a list of sites from 1 to 16"):
        read_data(save(tmp_path, nexus(after="begin assumptions; exset * x = 9-99; end;")))


@pytest.mark.parametrize(
    "form",
    [
        '[&prob={}0e+00,prob_stddev=0.1,prob_range={{0.1,1}},prob(percent)="5"]:1[&length_mean=3]',
        "[&height=2,height_95%_HPD={{1,3}},posterior={}]:1",
        "node7:1[&&NHX:S=x:B={}:D=N]",
        ':[&label="{}"]1',
    ],
)
def test_supports_in_comments(tmp_path, form):
    text = f"((a[&prob=0.1],b){form.format(0.6)},(c,d){form.format(0.9)},e)[&prob=1];"
    assert supports_of(read_data(save(tmp_path, text))) == [[0.6, 0.9]]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (("/0.333", "/0.8"), [0, 0.7]),
        (("12.5/0.6", "99/1"), [0.4, 1]),
        (("0.333", "0.8"), [0, 0.7]),
        (("0.6", "0.8"), [0.6, 0.8]),
        (("0.1", "0.333"), [0.1, 0.333]),
        (("0/0.333/40", "99/1/80"), [0.4, 0.8]),
        (("[&prob=0.333]", "[&prob=0.8]"), [0.333, 0.8]),
    ],
)
def test_abayes_starts_at_a_third(tmp_path, labels, expected):
    assert supports_of(read_data(save(tmp_path, "((a,b){},(c,d){},e);".format(*labels) * 3))) == [expected] * 3


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("((a:1,b:1):0.000001,(c:1,d:1):5e-6,e:1);", [1]),
        ("((a:1,b:1)100:0.0000040,(c:1,d:1)70:0.1,e:1);", [0.7]),
        ("((a:1e-6,b:1e-6):1e-6,(c:1e-6,d:0):2e-6,e:1e-6);", []),
        ("((a:1,b:1)80:0,(c:1,(d:1,e:1)70:1):1);", [0.7, 0.8]),  # the root halves a long branch
        ("((a:0,b:0):0,(c:0,d:0):0,e:0);", [1, 1]),  # lengths that say nothing
        ("((a:1e-7,b:3e-7):2e-7,(c:1e-6,d:1e-7):1e-6,e:1e-5);", [1, 1]),  # another unit
        ("((a:0.0,b:0.0):0.05,(c:0.1,d:0.1)0.9:0.1,e:0.1);", [0.9, 1]),  # FastTree's identical sequences
        ("((a:0.0,b:0.1):0.05,(c:0.1,d:0.1)0.9:0.1,e:0.1);", [0, 0.9]),
    ],
)
def test_made_up_branches_do_not_vote(tmp_path, tree, expected):
    assert supports_of(read_data(save(tmp_path, tree))) == [expected]
