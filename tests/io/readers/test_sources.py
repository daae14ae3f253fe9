import bz2
import gzip
import hashlib
import io
import json
import lzma
import os
import tarfile
import zipfile

import pytest

from sdsr_core.io.readers import limits
from sdsr_core.io.readers.data import read_data
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import ROWS, fasta, genes_of, phylip, save, warned

OTHER = {name: row[::-1] for name, row in ROWS.items()}
FILES = {
    "genes/one.fasta": fasta().encode(),
    "genes/more/two.phy.gz": gzip.compress(phylip(OTHER).encode()),
    "genes/.DS_Store": b"\0\0\0\1Bud1",
    "genes/README.md": b"> a quotation\n",
    "genes/one.fasta~": fasta().encode(),
    "__MACOSX/genes/._one.fasta": b"\0\5\x16\7",
}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            if isinstance(content, str):
                member.type, member.linkname = tarfile.SYMTYPE, content
                archive.addfile(member)
            else:
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_compression_is_told_by_content_and_the_checksum_is_the_files(tmp_path, compress):
    content = compress(fasta().encode())
    data = read_data(save(tmp_path, content, "one"))
    assert genes_of(data) == {"one": ROWS}
    (record,) = data.provenance.inputs
    assert (record.sha256, record.bytes) == (hashlib.sha256(content).hexdigest(), len(content))


@pytest.mark.parametrize(
    "pack",
    [
        None,
        zipped,
        tarred,
        lambda files: gzip.compress(tarred(files)),
        lambda files: zipped({"a": zipped(files)}),
    ],
)
def test_folders_and_archives_pass_over_strays_with_a_note(tmp_path, pack):
    for name, content in ({"all.dat": pack(FILES)} if pack else FILES).items():
        save(tmp_path, content, name)
    data = read_data(tmp_path / "all.dat" if pack else tmp_path)
    assert genes_of(data) == {"one": ROWS, "two": OTHER}
    assert sum(bool(gene.note) and not gene.used for gene in data.provenance.genes) == 4
    assert warned(data) == ""


def test_an_unexpected_stray_is_a_warning_and_a_damaged_gene_an_error(tmp_path):
    save(tmp_path, fasta(), "one.fa")
    save(tmp_path, "ant,Africa\n", "places.csv")
    save(tmp_path, zipped({"[Content_Types].xml": "<x/>"}), "places.xlsx")
    assert "places.csv', '" in warned(read_data(tmp_path))
    save(tmp_path, "Segmentation fault\n", "two.fa")
    with pytest.raises(SdsrError, match=r"two\.fa: is not an alignment"):
        read_data(tmp_path)


def test_an_empty_file_is_a_skipped_gene(tmp_path):
    data = read_data([save(tmp_path, fasta(), "one.fa"), save(tmp_path, "", "two.fa")])
    assert "skipped: 'two'" in warned(data)


def test_link_loops_in_a_folder(tmp_path):
    save(tmp_path, fasta(), "one.fa")
    (tmp_path / "loop").symlink_to(tmp_path)
    assert genes_of(read_data(tmp_path)) == {"one": ROWS}


def test_an_archive_writes_nothing_and_follows_no_link(tmp_path):
    secret = save(tmp_path, fasta(OTHER), "outside.fa")
    archive = save(tmp_path, tarred({"../up.fa": fasta().encode(), "link.fa": str(secret)}), "in/all.tar")
    before = set(tmp_path.rglob("*"))
    data = read_data(archive)
    assert genes_of(data) == {"up": ROWS}
    assert "link.fa" in warned(data)
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    "content",
    [gzip.compress(fasta().encode())[:-9], zipped(FILES)[:-30], tarred(FILES)[:1024], tarred(FILES)[:600]],
    ids=["gzip", "zip", "tar-between-files", "tar-inside-a-file"],
)
def test_a_cut_archive_is_refused(tmp_path, content):
    with pytest.raises(SdsrError, match="cannot be unpacked"):
        read_data(save(tmp_path, content))


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("FILE_BYTES", 1000, gzip.compress(b">a\n" + b"A" * 2000)),
        ("ARCHIVE_BYTES", 150, zipped(FILES)),
        ("NESTING", 1, gzip.compress(gzip.compress(fasta().encode()))),
        ("SPECIES", 4, fasta()),
        ("GENES", 1, phylip() * 2),
    ],
    ids=["file", "archive", "nesting", "species", "genes"],
)
def test_limits(tmp_path, monkeypatch, limit, value, content):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(SdsrError, match=f"more than the limit of {value:,}"):
        read_data(save(tmp_path, content))


def test_a_file_too_large_for_the_job_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setenv("GALAXY_MEMORY_MB", "100")
    path = save(tmp_path, fasta() * 10)
    os.truncate(path, 2**27)
    with pytest.raises(SdsrError, match="Not enough memory"):
        read_data(path)


def test_a_pipe():
    reading, writing = os.pipe()
    os.write(writing, fasta().encode())
    os.close(writing)
    try:
        assert list(genes_of(read_data(f"/dev/fd/{reading}")).values()) == [ROWS]
    finally:
        os.close(reading)


def test_missing_and_empty_inputs(tmp_path):
    for inputs, message in [
        (tmp_path / "no", "no such file"),
        (tmp_path, "is empty"),
        ([], "No input"),
        ("", "empty"),
    ]:
        with pytest.raises(SdsrError, match=message):
            read_data(inputs)


def test_a_manifest_names_the_genes(tmp_path):
    name = '../it\'s a/"gene"\t.fa'
    save(tmp_path, fasta(), "job/1.dat")
    entries = [{"name": name, "path": "1.dat"}, {"name": name, "path": str(save(tmp_path, fasta(OTHER)))}]
    data = read_data([], manifest=save(tmp_path, json.dumps(entries), "job/list"))
    assert [record.name for record in data.provenance.inputs] == [name] * 2
    assert sorted(gene.name for gene in data.genes) == [name, f"{name} (2)"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"name": "COI", "path": "gene.dat"}]', "COI: is not an alignment"),
        ('[{"name": "COI", "path": "gone"}]', "COI: there is no such file"),
        ('[{"name": "COI", "path": "\\u0000"}]', "COI: there is no such file"),
        ('[{"name": "COI"}]', "entry 1: has no path"),
        ('[{"name": [1], "path": "gene.dat"}]', "name is not text"),
        ("{}", "not a list"),
        ("[\n{", "line 2: is not JSON"),
        pytest.param("[" * 100_000, "not a list", id="deep"),
    ],
)
def test_manifest_refusals(tmp_path, text, message):
    save(tmp_path, "hello")
    with pytest.raises(SdsrError, match=message):
        read_data([], manifest=save(tmp_path, text, "list"))
