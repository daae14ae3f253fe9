"""The counts of changes and of codes against plain ones, and what the search makes of them."""

import numpy as np
import pytest

from sdsr_core.inference.genetrees.rates import count_changes, site_rates
from sdsr_core.inference.genetrees.recoding import in_four_states
from sdsr_core.inference.genetrees.start import parsimony_tree
from sdsr_core.inference.likelihood.patterns import Patterns
from sdsr_core.kernels.changes import PRIOR_CHANGES
from sdsr_core.kernels.columns import CODES, code_counts
from sdsr_core.kernels.topology import turn
from sdsr_core.model.alphabet import ALLOWED, LETTERS, spell
from tests.support import simulated


def gene_on_tree(protein=False, **scenario):
    gene = simulated(genes=1, protein=protein, **scenario)[0].genes[0]
    return Patterns.of(gene.codes(), gene.kind, None), parsimony_tree(gene.codes(), gene.kind)


def slow_history(column, kind, back):
    """For each edge of one column, whether it has a change, and whether a residue is known beyond it."""
    found = {}

    def below(half):
        return [back[turn(half)], back[turn(turn(half))]] if half >= 3 * len(column) else []

    def states(half):
        if not below(half):
            return set(np.flatnonzero(ALLOWED[kind][column[half // 3]])) if column[half // 3] else None
        left, right = map(states, below(half))
        return (left & right or left | right) if left and right else left or right

    def descend(half, above):
        own = states(half)
        shared = own & above if own and above else own or above or {0}
        found[half] = not shared, own is not None
        for child in below(half):
            descend(child, {min(shared or own)})

    descend(back[0], states(0))
    return [found[half] for half in sorted(found)]


@pytest.mark.parametrize("protein", [False, True])
def test_changes_agree_with_their_slow_twin(protein):
    gene, back = gene_on_tree(protein, species=14, sites=90, height=0.8, fragments=0.4)
    gene.codes[3, ::7] = LETTERS[gene.kind].index("B")
    changed, known = np.array([slow_history(column, gene.kind, back) for column in gene.codes.T]).transpose(2, 0, 1)
    lengths = (gene.weights @ changed + PRIOR_CHANGES) / (gene.weights @ known + 1)
    length, changes, exposures = count_changes(gene, back)
    assert not known[gene.weights > 0].all()
    assert changes.tolist() == changed.sum(axis=1).tolist()
    assert exposures == pytest.approx(known @ lengths, rel=1e-5)
    assert length == pytest.approx(lengths.sum(), rel=1e-5)


def test_a_site_is_not_taken_to_be_slow_because_most_rows_lack_it():
    codes = simulated(species=200, genes=1, sites=300, height=0.5)[0].genes[0].codes()
    back = parsimony_tree(codes, "dna")
    whole, gappy = codes.copy(), codes.copy()
    gappy[40:] = 0
    gene = Patterns.of(np.hstack([whole, gappy]), "dna", None)
    rates, _ = site_rates(gene, back)
    has_gaps = (gene.codes == 0).any(axis=0)
    means = [np.average(rates, weights=gene.weights * chosen) for chosen in (has_gaps, ~has_gaps)]
    assert means == pytest.approx([1, 1], rel=0.25)


def test_code_counts_agree_with_their_slow_twin():
    codes = np.random.default_rng(1).integers(CODES, size=(300, 40), dtype=np.uint8)[:, ::2]
    assert code_counts(codes).tolist() == [[list(column).count(code) for code in range(CODES)] for column in codes.T]
    assert max(map(len, LETTERS.values())) == CODES


@pytest.mark.parametrize(
    ("column", "recoded"),
    [
        ("WWWW-W", "AAAA-A"),
        ("VVI-II", "CCA-AA"),
        ("KKKARV", "GGGACT"),
        ("KKARVW", None),
        ("IIVVLL", None),
        ("IIVVL-", None),
        ("DDDDDB", None),
    ],
)
def test_only_simple_protein_columns_are_held_in_four_states(column, recoded):
    codes = np.array([[LETTERS["protein"].index(letter)] for letter in column], np.uint8)
    gene, simple = in_four_states(Patterns.of(codes, "protein", None))
    assert (spell(gene.codes[:, 0], "dna") if simple[0] else None) == recoded
