import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulate import Scenario, evolve, gene_tree, species_history, write_set
from sdsr_core.io.readers.newick import parse_newick
from tests.support import EXAMPLE, missed

EXAMPLE_SCENARIO = Scenario(species=24, genes=12, sites=600, coalescent_height=100, absent=0.05, fragments=0.05, seed=3)


def test_the_example_is_what_the_simulator_makes(tmp_path):
    write_set(EXAMPLE_SCENARIO, tmp_path)
    made = {path.relative_to(tmp_path): path.read_text() for path in tmp_path.rglob("*.*")}
    assert len(made) == 14
    assert made == {name: (EXAMPLE / name).read_text() for name in made}


def discordance(scenario, genes):
    history, rng = species_history(scenario), np.random.default_rng(0)
    return np.mean([missed(history.tree(), gene_tree(history, scenario, rng)) for _ in range(genes)])


def test_four_species_disagree_as_the_coalescent_says():
    scenario = Scenario(species=4, anomaly=True)
    assert discordance(scenario, 3000) == pytest.approx(2 / 3 * math.exp(-0.05), abs=0.025)


def test_transfers_cause_discordance_without_lineage_sorting():
    sorted_out = Scenario(species=12, coalescent_height=1e7)
    assert discordance(sorted_out, 30) == 0
    assert discordance(replace(sorted_out, transfers=3), 30) > 1


def test_a_short_branch_has_as_many_changes_as_its_length_says():
    tree, rng = parse_newick("(a:0.005,b:0.005);", "test"), np.random.default_rng(0)
    pairs = (evolve(tree, Scenario(sites=2000), rng) for _ in range(200))
    assert np.mean([np.array(list(rows["a"])) != np.array(list(rows["b"])) for rows in pairs]) == pytest.approx(
        0.01, rel=0.1
    )
