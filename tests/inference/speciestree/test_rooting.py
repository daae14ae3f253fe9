import numpy as np
import pytest

from sdsr_core import Dataset, SdsrError, run
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.tree import children_of, clade_masks
from tests.support import gene_tree, path_lengths

TREE = parse_newick("(((Ant:1,Bee:2):1,'Cod, Atlantic':1):2,(Dog:1,Elk:3):1,(Fox:1,Gnu:1):4);", "test")
SPECIES = tuple(sorted(TREE.leaves))
DATA = Dataset(SPECIES, (), (gene_tree(TREE, SPECIES),) * 3)


def behind_the_root(tree):
    first, _ = children_of(tree)[-1]
    mask = clade_masks(tree, {name: bit for bit, name in enumerate(SPECIES)})[first]
    return [name for bit, name in enumerate(SPECIES) if mask >> bit & 1]


@pytest.mark.parametrize(
    ("outgroup", "clade"),
    [
        ("Ant", ["Ant"]),
        ("Cod, Atlantic", ["Cod, Atlantic"]),
        (" Gnu, Fox,", ["Fox", "Gnu"]),
        (["Dog", "Elk,Fox", "Gnu"], ["Dog", "Elk", "Fox", "Gnu"]),
    ],
)
def test_the_root_sets_the_outgroup_apart_and_changes_nothing_else(outgroup, clade):
    result = run(DATA, outgroup=outgroup)
    assert result.rooted
    assert behind_the_root(result.tree) == clade == result.record["settings"]["outgroup"]
    assert not result.warnings
    assert len(result.branches) == 4
    assert all(float(result.tree.labels[b.node]) == pytest.approx(b.support, rel=1e-3) for b in result.branches)
    np.testing.assert_allclose(path_lengths(result.tree), path_lengths(TREE), rtol=1e-5)


def test_without_an_outgroup_the_tree_is_unrooted():
    result = run(DATA, outgroup="")
    assert not result.rooted
    assert len(children_of(result.tree)[-1]) == 3


def test_an_outgroup_that_is_no_clade_gets_a_warning():
    result = run(DATA, outgroup="Fox,Gnu,Ant")
    assert behind_the_root(result.tree) == ["Fox", "Gnu"]
    (warning,) = result.warnings
    assert "not a clade" in warning
    assert "lacks 'Ant'" in warning


@pytest.mark.parametrize(("outgroup", "message"), [("dogg", "nearest names are 'Dog'"), (SPECIES, "every species")])
def test_an_impossible_outgroup_is_refused_before_the_work(outgroup, message, monkeypatch):
    monkeypatch.setattr("sdsr_core.pipeline.run.first_stage", None)
    with pytest.raises(SdsrError, match=message):
        run(DATA, outgroup=outgroup)


def test_a_genus_is_named_with_a_star():
    tree = parse_newick("((Mus_a,Mus_b),Musca_c,(Dog,Elk));", "test")
    species = tuple(sorted(tree.leaves))
    data = Dataset(species, (), (gene_tree(tree, species),) * 3)
    assert run(data, outgroup="Mus_*").record["settings"]["outgroup"] == ["Mus_a", "Mus_b"]
    with pytest.raises(SdsrError, match=r"Give Mus_\* for all 2 names"):
        run(data, outgroup="Mus")
    with pytest.raises(SdsrError, match="nearest names"):
        run(data, outgroup="Rattus_*")
