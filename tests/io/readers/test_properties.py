import gzip
import os
import random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sdsr_core.io.readers.data import read_data
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.alphabet import LETTERS
from sdsr_core.model.dataset import fingerprint
from sdsr_core.model.tree import from_children
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import ROWS, WRITERS, fasta, nexus, rows_of, save
from tests.io.readers.test_sources import FILES, tarred, zipped

ROUNDS = int(os.environ.get("SDSR_TEST_ROUNDS", "1"))  # raise it for a longer search

seeded = settings(
    max_examples=10 * ROUNDS,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

PLAIN_NAMES = st.text("abcXYZ019_.|", min_size=1, max_size=9)
ANY_NAMES = st.text("aB1 _'\"()[]{},:;>#=\\é中", min_size=1, max_size=12).map(str.strip).filter(bool)


@st.composite
def alignments(draw, names=PLAIN_NAMES):
    kind = draw(st.sampled_from(["dna", "protein"]))
    sites = draw(st.integers(1, 30))
    rest = st.text(LETTERS[kind], min_size=sites, max_size=sites)
    start = "ACG" if kind == "dna" else "LIP" * 3
    return {name: start + draw(rest) for name in draw(st.lists(names, min_size=4, max_size=7, unique=True))}


@pytest.mark.parametrize("form", WRITERS)
@seeded
@given(rows=alignments())
def test_written_alignments_read_back(tmp_path, form, rows):
    assert rows_of(read_data(save(tmp_path, WRITERS[form](rows)))) == rows


@pytest.mark.parametrize("write", [fasta, nexus])
@seeded
@given(rows=alignments(ANY_NAMES))
def test_any_name_survives(tmp_path, write, rows):
    assert rows_of(read_data(save(tmp_path, write(rows)), names="whole")) == rows


@seeded
@given(names=st.lists(ANY_NAMES, min_size=2, max_size=12, unique=True), rng=st.randoms())
def test_written_trees_read_back(names, rng):
    children, roots = [[] for _ in names], list(range(len(names)))
    while len(roots) > 1:
        rng.shuffle(roots)
        size = rng.randint(2, 3)
        children.append(roots[:size])
        roots = [*roots[size:], len(children) - 1]
    lengths = {node: rng.randint(0, 99) / 8 for node in range(len(children))}
    tree = from_children(children, roots[0], dict(enumerate(names)), lengths)
    assert parse_newick(tree.newick(), "t") == tree


@seeded
@given(genes=st.lists(alignments(), min_size=2, max_size=3), rng=st.randoms())
def test_order_names_and_threads_do_not_matter(tmp_path, genes, rng):
    genes = [rows | {"shared": next(iter(rows.values()))} for rows in genes]
    first = read_data([save(tmp_path, fasta(rows), f"a{n}") for n, rows in enumerate(genes)], threads=1)
    shuffled = [dict(rng.sample(list(rows.items()), len(rows))) for rows in reversed(genes)]
    second = read_data([save(tmp_path, nexus(rows), f"b{n}") for n, rows in enumerate(shuffled)], threads=2)
    assert fingerprint(first) == fingerprint(second)


SETS = "begin sets; charset a = 1-9\\3 2-9\\3 3-9\\3; charset b = 10-.; charpartition p = x: a, y: b; end;"
SAMPLES = {form: ("inputs", write(ROWS).encode()) for form, write in WRITERS.items()} | {
    "charsets": ("inputs", nexus(form='datatype=dna matchchar=. equate="Z={AC}"', after=SETS).encode()),
    "utf-16": ("inputs", fasta().encode("utf-16")),
    "newick": ("inputs", b"[&U]((a:0.1,'b b':1e-3)90/80:1[5],(c,d)0.5,e);\n(a,(c,d),e);"),
    "nexus-trees": ("inputs", b"#NEXUS\nbegin trees;translate 1 a,2 'b',3 c,4 d;tree t=[&R]((1,2),3,4);end;"),
    "gzip": ("inputs", gzip.compress(fasta().encode(), mtime=0)),
    "zip": ("inputs", zipped(FILES)),
    "tar": ("inputs", tarred(FILES)[:3000]),
    "raxml": ("partitions", b"DNA, a = 1-9\\3, 2-9/3\nLG, b = 10-16\n"),
    "sets": ("partitions", f"#nexus\n{SETS}".encode()),
    "columns": ("mapping", b'sample,species\nant,"A"\nbee,A\n'),
    "astral": ("mapping", b"A:ant,bee\nC:cat\n"),
    "manifest": ("manifest", b'[{"name": "g", "path": "whole"}]'),
}


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice([0, 1, 1, 1, 5, 20, len(content)])
        marks = bytes([rng.choice(b"\n\t '\"()[]{},:;=>#\\/-.09")])
        content[start:end] = rng.choice([b"", rng.randbytes(1), marks, marks, content[start:end] * 2, b"9" * 30])
    return bytes(content)


@pytest.mark.parametrize("sample", SAMPLES)
def test_damage_gives_data_or_our_error(tmp_path, sample):
    argument, content = SAMPLES[sample]
    whole, rng = save(tmp_path, fasta(), "whole"), random.Random(sample)
    refusals = []
    for _ in range(50 * ROUNDS):
        try:
            data = read_data(**{"inputs": whole, argument: save(tmp_path, damaged(content, rng))}, threads=1)
        except SdsrError as error:
            refusals.append(str(error))
        else:
            assert len(data.species) >= 4
    assert refusals
    assert [message for message in refusals if "\n" in message or not message.endswith(".")] == []
