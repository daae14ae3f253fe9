"""The likelihood kernels against plain pruning with matrix exponentials, and against IQ-TREE."""

import re
import subprocess

import numpy as np
import pytest
from scipy.linalg import expm

from sdsr_core.inference.genetrees.start import parsimony_tree
from sdsr_core.inference.likelihood.engine import Likelihood, new_shape
from sdsr_core.inference.likelihood.model import Model, gamma_rates
from sdsr_core.inference.likelihood.patterns import Patterns
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.kernels.likelihood import SHORTEST
from sdsr_core.kernels.rearrange import FIT, INTERCHANGE, MEASURE
from sdsr_core.kernels.simd import WIDE
from sdsr_core.kernels.topology import turn
from sdsr_core.model.alphabet import ALLOWED, LETTERS, STATES, spell
from sdsr_core.model.tree import from_children, restricted
from tests.stages.subtree.support import PROGRAMS, need
from tests.support import names, simulated

SHAPE = 0.7


class Locus:
    """A gappy, ambiguous alignment that may lack species, with a model and a rate of its own."""

    def __init__(self, kind, seed, absent, **scenario):
        rng = np.random.default_rng(seed)
        size = len(STATES[kind])
        gene = simulated(genes=seed + 1, fragments=0.2, protein=size > 4, coalescent_height=1e4, **scenario)[0].genes[
            -1
        ]
        self.kind, self.codes, self.rate = kind, gene.codes().copy(), 1.37**seed
        odd = rng.random(self.codes.shape) < 0.02
        self.codes[odd] = rng.integers(len(LETTERS[kind]), size=odd.sum())
        self.rows = np.flatnonzero(rng.random(len(self.codes)) >= absent)
        self.codes[np.setdiff1d(np.arange(len(self.codes)), self.rows)] = 0
        self.codes = self.codes[:, np.count_nonzero(self.codes, axis=0) > 1]
        upper = np.triu(rng.uniform(0.3, 3, (size, size)), 1)
        self.exchange, self.frequencies = (upper + upper.T) / upper[-2, -1], rng.dirichlet(np.full(size, 20))
        self.patterns = Patterns.of(self.codes[self.rows], kind, Model.of(self.exchange, self.frequencies))

    def slow_sites(self, shape, codes, rate):
        flow = self.exchange * self.frequencies
        flow = (flow - np.diag(flow.sum(axis=1))) / (self.frequencies @ flow.sum(axis=1))

        def beyond(half):
            far = shape.back[half]
            below = (
                ALLOWED[self.kind][codes[far // 3]]
                if far < 3 * len(codes)
                else beyond(turn(far)) * beyond(turn(turn(far)))
            )
            return below @ expm(flow * rate * self.rate * shape.lengths[half]).T

        return (beyond(0) * ALLOWED[self.kind][codes[0]]) @ self.frequencies

    def slow(self, shape):
        return np.log(np.mean([self.slow_sites(shape, self.codes, rate) for rate in gamma_rates(SHAPE)], axis=0)).sum()


class Case:
    """Genes on a parsimony tree whose lengths have been fitted."""

    def __init__(self, *kinds, absent=0.0, wrong=False, species=12, sites=150, height=0.5):
        scenario = {"species": species, "sites": sites, "height": height}
        self.loci = [Locus(kind, seed, absent, **scenario) for seed, kind in enumerate(kinds)]
        whole = Locus(kinds[0], 0, 0, **scenario).codes
        self.shape = new_shape(parsimony_tree(np.roll(whole, int(wrong), axis=0), kinds[0]), 0.02)
        genes = [locus.patterns.with_gamma_rates(SHAPE) for locus in self.loci]
        self.likelihood = Likelihood(genes, [locus.rows for locus in self.loci], self.shape)
        self.likelihood.rates[:] = [locus.rate for locus in self.loci]
        for _ in range(8):
            self.likelihood.sweep(FIT)

    def fast(self):
        return sum(map(np.dot, self.likelihood.pattern_scores(), (gene.weights for gene in self.likelihood.genes)))

    def slow(self):
        return sum(locus.slow(self.shape) for locus in self.loci)


SPARSE = {"absent": 0.45, "species": 16, "sites": 300}


@pytest.mark.parametrize(
    ("kinds", "settings"),
    [("dna", {}), ("protein", {}), ("dna", {"species": 150, "height": 3}), ("dna protein dna", SPARSE)],
)
def test_gamma_likelihood_agrees_with_its_slow_twin(kinds, settings):
    case = Case(*kinds.split(), **settings)
    assert case.fast() == pytest.approx(case.slow(), rel=3e-5)


def test_likelihood_with_a_rate_for_each_site_agrees_with_its_slow_twin():
    case = Case("dna")
    (locus,) = case.loci
    rates = np.repeat(2.0 ** (np.arange(len(locus.patterns.weights) // WIDE) % 3 - 1), WIDE)
    rates[-WIDE:] = 2  # the block that is not full stays last
    gene = locus.patterns.with_site_rates(rates)
    each = [locus.slow_sites(case.shape, gene.codes, rate) for rate in (0.5, 1, 2)]
    (found,) = Likelihood([gene], [locus.rows], case.shape).pattern_scores()
    np.testing.assert_allclose(found, np.log(np.choose(np.log2(np.sort(rates)).astype(int) + 1, each)), atol=3e-3)


@pytest.mark.parametrize(("kinds", "absent"), [("dna", 0), ("dna dna dna dna", 0.3)])
def test_fitted_lengths_are_at_the_top(kinds, absent):
    case = Case(*kinds.split(), absent=absent, species=7, sites=400)
    back, lengths, best = case.shape.back, case.shape.lengths, case.slow()
    for half in np.flatnonzero(back > np.arange(len(back))):
        fitted = lengths[half]
        for factor in (0.85, 1.18):
            lengths[[half, back[half]]] = max(fitted * factor, SHORTEST)
            assert case.slow() < best + 0.02
        lengths[[half, back[half]]] = fitted


def test_fitted_gene_rates_are_at_the_top():
    case = Case("dna", "dna", "dna", **SPARSE)
    for _ in range(8):
        case.likelihood.fit_rates()
    for locus, rate in zip(case.loci, case.likelihood.rates, strict=True):
        scores = []
        for locus.rate in (rate * 0.93, rate, rate * 1.07):
            scores.append(locus.slow(case.shape))
        assert np.argmax(scores) == 1


@pytest.mark.parametrize("move", ["interchange", "regraft"])
@pytest.mark.parametrize(("kinds", "absent"), [("dna", 0), ("dna protein dna dna", 0.45)])
def test_moves_raise_the_slow_likelihood_of_a_bad_tree(move, kinds, absent):
    case = Case(*kinds.split(), wrong=True, **(SPARSE | {"absent": absent}))
    before = case.slow()
    assert (case.likelihood.regraft() if move == "regraft" else case.likelihood.sweep(INTERCHANGE)) > 0
    assert case.slow() > before + 20
    assert case.fast() == pytest.approx(case.slow(), rel=3e-5)


@pytest.mark.parametrize("seed", range(6))
def test_fixed_splits_outlast_every_move(seed):
    case = Case("dna", "dna", wrong=True, species=24, absent=0.2)
    before = Topology(case.shape.back.copy())
    fixed = np.random.default_rng(seed).choice(before.inner_edges, 5, replace=False)
    case.shape.fixed[fixed] = case.shape.fixed[before.back[fixed]] = 1
    assert case.likelihood.regraft() > 0
    case.likelihood.settle()
    case.likelihood.regraft()
    after = Topology(case.shape.back)
    assert set(after.keys[case.shape.fixed > 0]) == {*before.keys[fixed], *before.keys[before.back[fixed]]}


def test_measuring_moves_nothing_and_gives_wrong_branches_no_support():
    case = Case("dna", "dna", wrong=True, species=16)
    before = Topology(case.shape.back.copy())
    assert case.likelihood.sweep(MEASURE) == 0
    assert np.array_equal(case.shape.back, before.back)
    assert np.median(case.shape.supports[before.inner_edges]) < 0.34


@pytest.mark.parametrize(("kinds", "settings"), [("dna", {}), ("protein", {}), ("dna dna dna", SPARSE)])
def test_likelihood_agrees_with_iqtree_on_a_fixed_tree_and_model(kinds, settings, tmp_path):
    need("iqtree")
    case = Case(*kinds.split(), **settings)
    topology, species = Topology(case.shape.back), names(case.shape.leaves)

    def listed(values, separator):
        return separator.join(f"{value:.12f}" for value in values)

    theirs = 0
    for locus in case.loci:
        labels = {3 * leaf: name for leaf, name in enumerate(species)}
        lengths = dict(enumerate(case.shape.lengths * locus.rate))
        tree = from_children(topology.subtrees(topology.unrooted_tops()), -1, labels, lengths)
        (tmp_path / "tree").write_text(restricted(tree, [species[row] for row in locus.rows]).newick())
        rows = (f">{species[row]}\n{spell(locus.codes[row], locus.kind)}\n" for row in locus.rows)
        (tmp_path / "gene").write_text("".join(rows))
        if locus.kind == "dna":
            rates, kind = locus.exchange[np.triu_indices(4, 1)][:5], "DNA"
            model = f"GTR{{{listed(rates, ',')}}}+F{{{listed(locus.frequencies, ',')}}}"
        else:
            lower = [listed(locus.exchange[row, :row], " ") for row in range(1, 20)]
            (tmp_path / "matrix").write_text("\n".join([*lower, listed(locus.frequencies, " ")]))
            model, kind = "matrix", "AA"
        options = f"-s gene -te tree -blfix -redo -keep-ident -m {model}+G4{{{SHAPE}}} -st {kind}".split()
        subprocess.run([PROGRAMS["iqtree"].find().path, *options], cwd=tmp_path, check=True, capture_output=True)
        theirs += float(re.search(r"Log-likelihood of the tree: (\S+)", (tmp_path / "gene.iqtree").read_text())[1])
    assert case.fast() == pytest.approx(theirs, rel=3e-5)
