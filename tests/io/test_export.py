"""The FASTA and partition files of a subset."""

import subprocess

import pytest

from sdsr_core.io.export import write_concatenation
from sdsr_core.io.readers.trees import read_tree
from sdsr_core.model.dataset import Dataset
from sdsr_core.util.errors import SdsrError
from tests.stages.subtree.support import PROGRAMS, SPECIES, TRUE_SPLITS, dataset, gene, need
from tests.stages.subtree.test_build import TREES
from tests.support import splits

IDS = ["s1", "s2", "s3", "s4", "s5"]


def export(data, folder):
    return write_concatenation(data, IDS, folder / "subset.fasta", folder / "subset.txt")


def test_files_have_no_empty_column_and_plain_distinct_names(tmp_path):
    first = gene("cox 1", {0: "A-C", 1: "A-G", 2: "R-T", 3: "A--"})
    second = gene("cox,1", {1: "-GG", 2: "-GA", 3: "-GC", 4: "-TT"})
    assert export(Dataset(SPECIES, (first, second)), tmp_path) == []
    assert (tmp_path / "subset.fasta").read_text() == ">s1\nAC--\n>s2\nAGGG\n>s3\nRTGA\n>s4\nA-GC\n>s5\n--TT\n"
    assert (tmp_path / "subset.txt").read_text() == "DNA, g1_cox_1 = 1-2\nDNA, g2_cox_1 = 3-4\n"


def test_dna_comes_before_protein(tmp_path):
    protein, dna = (
        gene("p", dict.fromkeys(range(5), "MKE"), "protein"),
        gene("d", dict.fromkeys(range(5), "AC")),
    )
    (warning,) = export(Dataset(SPECIES, (protein, dna)), tmp_path)
    assert "mixes DNA and protein" in warning
    assert (tmp_path / "subset.fasta").read_text().startswith(">s1\nACMKE\n")
    assert (tmp_path / "subset.txt").read_text() == "DNA, g1_d = 1-2\nLG, g2_p = 3-5\n"


def test_species_without_data_is_left_out_by_name(tmp_path):
    (warning,) = export(Dataset(SPECIES, (gene("one", {0: "A", 1: "-", 2: "C", 3: "G", 4: "T"}),)), tmp_path)
    assert "leaves out 'Bos_taurus'," in warning
    assert (tmp_path / "subset.fasta").read_text() == ">s1\nA\n>s3\nC\n>s4\nG\n>s5\nT\n"


def test_no_data_no_files(tmp_path):
    (warning,) = export(Dataset(SPECIES), tmp_path)
    assert "no FASTA file" in warning
    assert not list(tmp_path.iterdir())


def test_gene_trees_are_refused(tmp_path):
    with pytest.raises(SdsrError, match="--fasta needs alignments"):
        export(TREES, tmp_path)


@pytest.mark.parametrize("kind", ["dna", "protein"])
def test_iqtree_reads_the_files(kind, tmp_path):
    need("iqtree")
    export(dataset(kind, kind), tmp_path)
    arguments = ["-s", "subset.fasta", "-spp", "subset.txt", "-fast", "-seed", "1", "-pre", "out"]
    subprocess.run([PROGRAMS["iqtree"].find().path, *arguments], cwd=tmp_path, check=True)
    assert splits(read_tree(tmp_path / "out.treefile"), IDS) == TRUE_SPLITS
