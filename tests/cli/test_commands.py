import hashlib
import json
import random
import subprocess
import sys

import dendropy
import pytest
from dendropy.calculate import treecompare

from sdsr_core import read_data, read_tree
from sdsr_core.io.readers.trees import read_trees
from tests.stages.subtree.support import PROGRAMS, need
from tests.support import EXAMPLE, GENES, REFERENCE, make_tree, missed, sdsr, table

TREE_FILES = ("species.nwk", "branches.tsv", "subsets.tsv", "moves.tsv")


def contents(folder, names=TREE_FILES):
    return {name: (folder / name).read_text() for name in names}


def test_run_writes_the_tree_and_all_beside_it(tmp_path, capsys):
    assert sdsr("run", GENES, "-o", tmp_path, "--max-size", 10, "--write-gene-trees") == 0
    assert "unrooted" in capsys.readouterr().err
    tree = read_tree(tmp_path / "species.nwk")
    assert missed(REFERENCE, tree) == 0
    assert all(length >= 0 for length in tree.lengths[:-1])
    assert (tmp_path / "tree.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    assert len(read_trees([tmp_path / "gene_trees.nwk"])) == 12

    record = json.loads((tmp_path / "run.json").read_text())
    assert (record["seed"], record["rooted"], record["settings"]["max_size"]) == (1, False, 10)
    assert {entry["sha256"] for entry in record["inputs"]} == {
        hashlib.sha256(path.read_bytes()).hexdigest() for path in GENES.iterdir()
    }
    assert {"reading", "similarity", "partition", "subtrees", "merge", "pictures"} <= set(record["seconds"])

    branches = table(tmp_path / "branches.tsv")
    assert len(branches) == 21
    assert [row["seam"] for row in branches].count("yes") == record["subsets"] - 1 >= 2
    theirs = dendropy.Tree.get(path=tmp_path / "species.nwk", schema="newick", rooting="force-rooted")
    for row in branches:
        node = theirs.mrca(taxon_labels=[row["first_species"], row["last_species"]])
        assert len(node.leaf_nodes()) == int(row["size"])
        assert (float(node.label), node.edge_length) == pytest.approx(
            (float(row["support"]), float(row["length"])), rel=1e-3
        )
        assert sum(float(row[column]) for column in ("q1", "q2", "q3")) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("source", [GENES, EXAMPLE / "true_gene_trees.nwk"], ids=["alignments", "gene trees"])
@pytest.mark.parametrize("cutting", [(), ("--max-size", 4), ("--max-size", 9), ("--max-size", 9, "--paper")], ids=str)
def test_the_stages_through_files_give_what_run_gives(source, cutting, tmp_path):
    result = ("--outgroup", "Species_07", "--no-pictures")
    assert sdsr("run", source, "-o", tmp_path / "run", *cutting, *result) == 0
    assert sdsr("similarity", source, "-o", tmp_path / "s.npz", "--tables", tmp_path) == 0
    assert sdsr("partition", tmp_path / "s.npz", "-o", tmp_path, *cutting) == 0
    for subset in (tmp_path / "subsets").iterdir():
        assert sdsr("subtree", subset, "-o", tmp_path / "trees" / f"{subset.stem}.nwk") == 0
    stages = ("--plan", tmp_path / "plan.json", "--similarity", tmp_path / "s.npz")
    assert sdsr("merge", *stages, tmp_path / "trees", "-o", tmp_path / "merge", *result) == 0
    every = (*TREE_FILES, "genes.tsv", "taxa.tsv")
    assert contents(tmp_path / "merge", every) == contents(tmp_path / "run", every)
    assert [float(row[row["species"]]) for row in table(tmp_path / "similarity.tsv")] == [1] * 24


def test_threads_and_the_order_of_files_and_rows_change_nothing(tmp_path):
    rng = random.Random(0)
    (tmp_path / "shuffled").mkdir()
    for path in GENES.iterdir():
        records = path.read_text().split(">")[1:]
        rng.shuffle(records)
        (tmp_path / "shuffled" / f"{rng.random()}.fa").write_text("".join(f">{record}" for record in records))
    for name, source, threads in (("one", GENES, 1), ("three", GENES, 3), ("mixed", tmp_path / "shuffled", 2)):
        assert sdsr("run", source, "-o", tmp_path / name, "--threads", threads, "--max-size", 9, "--no-pictures") == 0
    assert contents(tmp_path / "one") == contents(tmp_path / "three") == contents(tmp_path / "mixed")


def test_any_program_can_build_the_subtrees_from_fasta(tmp_path):
    need("fasttree")
    assert sdsr("similarity", GENES, "-o", tmp_path / "s.npz") == 0
    assert sdsr("partition", tmp_path / "s.npz", "-o", tmp_path, "--max-size", 4, "--fasta") == 0
    assert sdsr("partition", tmp_path / "s.npz", "-o", tmp_path, "--max-size", 14, "--fasta") == 0
    subsets = {row["subset"] for row in table(tmp_path / "subsets.tsv")}
    for name in ("subsets", "fasta", "partitions"):
        assert {path.stem for path in (tmp_path / name).iterdir()} == subsets
    for name in subsets:
        fasta = tmp_path / "fasta" / f"{name}.fasta"
        assert len(read_data(fasta, partitions=tmp_path / "partitions" / f"{name}.txt").genes) == 12
        command = [PROGRAMS["fasttree"].find().path, "-nt", "-out", tmp_path / f"{name}.nwk", fasta]
        subprocess.run(command, check=True, capture_output=True)
    stages = ("--plan", tmp_path / "plan.json", "--similarity", tmp_path / "s.npz")
    assert sdsr("merge", *stages, *tmp_path.glob("*.nwk"), "-o", tmp_path / "out", "--no-pictures") == 0
    assert missed(REFERENCE, read_tree(tmp_path / "out" / "species.nwk")) <= 1


def test_compare_names_the_splits_that_differ(tmp_path, capsys):
    (tmp_path / "a").write_text("((a,b),c,(d,(e,x)));")
    (tmp_path / "b").write_text("(((a,c),b),(d,e));")
    assert sdsr("compare", tmp_path / "a", tmp_path / "b") == 0
    printed = capsys.readouterr()
    assert "robinson_foulds\t2\nnormalised_robinson_foulds\t0.5\n" in printed.out
    assert printed.out.endswith("first\t2\ta, b\nsecond\t2\ta, c\n")
    assert printed.err.startswith("warning: Only the first tree has 'x'")


@pytest.mark.parametrize("seed", range(3))
def test_compare_agrees_with_dendropy(seed, tmp_path, capsys):
    taxa, theirs = dendropy.TaxonNamespace(), []
    for name in "ab":
        (tmp_path / name).write_text(make_tree(8, seed=f"{seed}{name}").newick())
        theirs.append(dendropy.Tree.get(path=tmp_path / name, schema="newick", taxon_namespace=taxa))
    assert sdsr("compare", tmp_path / "a", tmp_path / "b", "--splits", tmp_path / "splits") == 0
    distance = treecompare.symmetric_difference(*theirs)
    assert f"\nrobinson_foulds\t{distance}\n" in capsys.readouterr().out
    assert len(table(tmp_path / "splits")) == distance


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", GENES], "required: -o"),
        (["run", "nowhere", "-o", "out"], "nowhere"),
        (["run", GENES, "-o", GENES / "gene01.fasta"], "gene01.fasta: cannot be written"),
        (["run", GENES, "-o", "out", "--max-size", 2], "4 or more"),
        (["run", GENES, "-o", "out", "--threads", 0], "1 or more"),
        (["run", GENES, "-o", "out", "--outgroup", "species 3"], "nearest names are 'Species_"),
        (["similarity", GENES, "-o", "."], "this is a folder"),
        (["partition", GENES / "gene01.fasta", "-o", "out"], "not a similarity file"),
        (["merge", "--plan", "p", "--similarity", "s", "-o", "out"], "No subtrees"),
        (["compare", EXAMPLE / "reference.nwk", GENES / "gene01.fasta"], "gene01.fasta"),
    ],
)
def test_a_mistake_gets_one_message_and_status_2(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert sdsr(*arguments) == 2
    (line,) = (line for line in capsys.readouterr().err.splitlines() if not line.startswith("Read "))
    assert line.startswith("error: ")
    assert message in line
    assert not list(tmp_path.iterdir())


def test_quiet_leaves_only_warnings(tmp_path, capsys):
    assert sdsr("run", GENES / "gene01.fasta", "-o", tmp_path, "--quiet", "--no-pictures") == 0
    assert {line.split()[0] for line in capsys.readouterr().err.splitlines()} == {"warning:"}


def test_help_loads_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "sdsr_core", "--help"], capture_output=True, text=True
    )
    assert "similarity" in done.stdout
    assert "argparse" in done.stderr
    assert "numpy" not in done.stderr


def test_the_middle_stages_load_no_reader_of_alignments(tmp_path):
    assert sdsr("similarity", GENES, "-o", tmp_path / "s.npz") == 0
    for arguments in (
        ("partition", tmp_path / "s.npz", "-o", tmp_path),
        ("subtree", tmp_path / "subsets" / "subset_001.npz", "-o", tmp_path / "subtree.nwk"),
    ):
        command = [sys.executable, "-X", "importtime", "-m", "sdsr_core", *arguments]
        imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        assert "sdsr_core.io.stagefiles.datasets" in imports
        assert "sdsr_core.io.readers.formats" not in imports
