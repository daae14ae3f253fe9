import dataclasses
import pickle
import random

import pytest

from sdsr_core import compare
from sdsr_core.cli import commands
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.tree import from_children, renamed, restricted
from tests.support import collapsed, make_tree, names, sdsr, splits, table


def sides_only_in(one, other, shared):
    sides = []
    for mask in splits(one, shared) - splits(other, shared):
        bit = 2 * mask.bit_count() <= len(shared)
        sides.append(tuple(name for place, name in enumerate(shared) if mask >> place & 1 == bit))
    return tuple(sorted(sides, key=lambda side: (len(side), side)))


@pytest.mark.parametrize("seed", range(60))
def test_the_differences_are_those_of_bit_masks(seed):
    rng = random.Random(seed)
    species = names(rng.randint(6, 24))
    first = make_tree(len(species), seed=seed)
    a, b = rng.sample(species, 2)
    swapped = renamed(first, {name: name for name in species} | {a: b, b: a})
    second = rng.choice([first, swapped, collapsed(swapped, 0.3, rng), make_tree(len(species), seed=-seed - 1)])
    first, second = (restricted(tree, rng.sample(species, len(species) - rng.randrange(2))) for tree in (first, second))
    found = compare(first, second)
    shared = found.shared_species
    assert (found.splits_in_first, found.splits_in_second) == (len(splits(first, shared)), len(splits(second, shared)))
    assert found.missing_from_second == sides_only_in(first, second, shared)
    assert found.missing_from_first == sides_only_in(second, first, shared)


def test_a_comparison_is_a_plain_record():
    found = compare(parse_newick("((a,b),c,(d,e));"), parse_newick("(a,b,c,d,e);"))
    assert dataclasses.asdict(found)["missing_from_second"] == (("a", "b"), ("d", "e"))
    assert found == dataclasses.replace(found) == pickle.loads(pickle.dumps(found))
    assert dataclasses.replace(found, missing_from_second=()).robinson_foulds == 0


def ladder(leaves):
    count = len(leaves)
    children = [[]] * count + [[count + step - 1 if step else 0, step + 1] for step in range(count - 1)]
    return from_children(children, len(children) - 1, dict(enumerate(leaves)))


def test_a_table_too_long_to_write_is_abridged_with_a_warning(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(commands, "MOST_NAMES_LISTED", 3 * 34)
    species = names(20)
    (tmp_path / "a").write_text(ladder(species).newick())
    (tmp_path / "b").write_text(ladder([*species[1:], species[0]]).newick())
    assert sdsr("compare", tmp_path / "a", tmp_path / "b", "--splits", tmp_path / "splits") == 0
    rows = table(tmp_path / "splits")
    assert (len(rows), rows[-1]["size"], rows[-1]["species"].count(",")) == (34, "10", 2)
    assert rows[-1]["species"].endswith(" and 7 more")
    assert "at most 3 species" in capsys.readouterr().err
