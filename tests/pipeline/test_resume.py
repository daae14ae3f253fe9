import errno
import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import sdsr_core as api
from sdsr_core.inference.genetrees.search import Search
from sdsr_core.pipeline import workers
from tests.support import GENES, sdsr

OPTIONS = ("--max-size", "8", "--no-pictures", "--threads", "1")

# Stops itself as the third subtree begins.
DYING = """
import os, signal, sys
from sdsr_core.cli import main
from sdsr_core.pipeline import workers
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
build = workers.build_subtree
def dying(subset, **options):
    if subset.name == "subset_003":
        os.kill(os.getpid(), int(sys.argv[1]))
    return build(subset, **options)
workers.build_subtree = dying
sys.exit(main(sys.argv[2:]))
"""


@pytest.fixture
def built(monkeypatch):
    """The names of the subsets that are built from here on."""
    names = []

    def counting(subset, **options):
        names.append(subset.name)
        return api.build_subtree(subset, **options)

    monkeypatch.setattr(workers, "build_subtree", counting)
    return names


@pytest.mark.parametrize(("number", "status"), [(signal.SIGKILL, -9), (signal.SIGTERM, 143), (signal.SIGINT, 130)])
def test_a_killed_run_leaves_no_result_and_goes_on_where_it_was(example, tmp_path, built, number, status):
    command = [sys.executable, "-c", DYING, str(int(number)), "run", GENES, "-o", tmp_path, *OPTIONS]
    killed = subprocess.run(command, capture_output=True, text=True)
    assert killed.returncode == status
    assert "Traceback" not in killed.stderr
    assert os.listdir(tmp_path) == [".sdsr-work"]

    assert sdsr("run", GENES, "-o", tmp_path, *OPTIONS) == 0
    assert built[0] == "subset_003"
    assert not list(tmp_path.glob(".*"))
    assert (tmp_path / "species.nwk").read_text() == api.run(example, max_size=8).tree.newick() + "\n"


def test_old_work_is_reused_only_for_the_same_data_and_settings(example, tmp_path, built):
    def rebuilds(data=example, **options):
        built.clear()
        result = api.run(data, **{"max_size": 8, "work_folder": tmp_path, **options})
        return len(built) / len(result.plan.subsets)

    assert rebuilds() == 1
    assert rebuilds(threads=1, outgroup="Species_01") == 0
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes()[:30])
    assert rebuilds() == 1
    assert rebuilds(replace(example, genes=example.genes[1:])) == 1
    for change in ({"seed": 2}, {"max_size": 9}, {"paper": True}, {"method": api.Method(subtree_genes=5)}):
        assert rebuilds(**change) == 1


def test_a_disk_that_fills_at_any_write_leaves_the_old_result_whole(tmp_path, monkeypatch, capsys):
    assert sdsr("run", GENES, "-o", tmp_path, "--outgroup", "Species_01", "--write-gene-trees", "--no-pictures") == 0
    old = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    room = 0

    def filling(_descriptor):
        nonlocal room
        room -= 1
        if room < 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr("os.fsync", filling)
    for writes in range(20):
        room = writes
        if sdsr("run", GENES, "-o", tmp_path, *OPTIONS) == 0:
            break
        assert "No space left on device" in capsys.readouterr().err
        assert {path.name: path.read_bytes() for path in tmp_path.iterdir() if path.name != ".sdsr-work"} == old
        assert not list(tmp_path.rglob("*.partial"))
    assert 5 < writes < 19
    assert (tmp_path / "species.nwk").read_bytes() != old["species.nwk"]
    assert not (tmp_path / "gene_trees.nwk").exists()


def test_a_stopped_run_keeps_the_gene_trees_that_it_finished(example, tmp_path, monkeypatch, caplog):
    climb, searches = Search.climb, []

    def stopping(search):
        searches.append(climb(search))
        if len(searches) == 6:
            raise KeyboardInterrupt

    expected = api.run(example)
    monkeypatch.setattr(Search, "climb", stopping)
    with pytest.raises(KeyboardInterrupt):
        api.run(example, work_folder=tmp_path, threads=1)
    caplog.set_level("INFO", "sdsr")
    assert api.run(example, work_folder=tmp_path).tree.newick() == expected.tree.newick()
    assert "Reusing 5 of" in caplog.text
    data = expected.similarity.data
    assert len(searches) == len(data.gene_trees + data.replicates) + 1
