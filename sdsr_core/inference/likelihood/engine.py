"""Genes laid out on a tree for the likelihood kernels, and the steps of a search."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sdsr_core.inference.likelihood.model import PROBE_OCTAVES, STATE_MASKS, Reals, estimate_rates
from sdsr_core.inference.likelihood.patterns import Patterns, shift_of
from sdsr_core.kernels import rearrange
from sdsr_core.kernels.elementary import LN2
from sdsr_core.kernels.likelihood import GENE, LONGEST, NOWHERE, SHORTEST, SLOT, Floats, Sites, fill_leaves
from sdsr_core.kernels.rearrange import QUICK, Effort, Shape
from sdsr_core.kernels.simd import WIDE, aligned_empty
from sdsr_core.kernels.topology import Integers, edges_of, first_facing, joints_of
from sdsr_core.model.alphabet import STATES

#: Interchanges settle in three or four sweeps. This only ends a cycle.
MOST_SWEEPS = 12
#: A gene of n rows needs partials at n - 1 nodes, and at a few more while nodes are being turned or moved.
SPARE_PARTIALS = rearrange.SCRATCH_SLOTS + 4


def new_shape(back: Integers, lengths: Reals | float) -> Shape:
    leaves = len(back) // 6 + 1
    return Shape(
        leaves,
        back.copy(),
        first_facing(leaves),
        np.clip(np.broadcast_to(lengths, len(back)), SHORTEST, LONGEST).astype(np.float64),
        np.zeros(len(back)),
        np.zeros(len(back), np.int64),
        np.ones(len(back) // 3, np.int64),
        np.ones(len(back), np.int64),
        np.empty(len(back) + 4 * rearrange.RADIUS, np.int64),
        np.empty((3, rearrange.LIKELIHOOD + 1)),
    )


def bytes_for(gene: Patterns, rows: float) -> int:
    """About what `Likelihood` needs for so many rows of a gene: its partials, and its transition matrices."""
    return int(4 * ((2 * rows + SPARE_PARTIALS) * gene.size + len(gene.times) * gene.model.projection.size))


def _lay_out(genes: Sequence[Patterns], leaves: Sequence[Integers], nodes: int) -> Sites:
    table, slots = np.zeros(len(genes), GENE), np.empty((nodes + rearrange.SCRATCH_SLOTS, len(genes)), SLOT)
    slots["partials"], slots["owned"], slots["length"] = NOWHERE, NOWHERE, 0
    places, end = [], 0
    for gene in genes:
        states, patterns, rows = len(gene.model.eigenvalues), len(gene.weights), len(gene.times)
        sizes = {
            "weights": patterns,
            "exponents": patterns,
            "projection": states * states,
            "transitions": rows * states * states,
            "growth": rows * 4 * states,
            "ones": gene.size,
            "spectrum": gene.size,
            "matrices": 2 * states * states,
            "partials": (2 * len(gene.codes) + SPARE_PARTIALS) * gene.size,
        }
        places.append({name: slice(end, end := end + size) for name, size in sizes.items()})
    numbers, indices, used = aligned_empty(end, np.float32), [], 0
    for index, (gene, place) in enumerate(zip(genes, places, strict=True)):
        record, partials, states = table[index], place.pop("partials"), len(gene.model.eigenvalues)
        for name, part in place.items():
            record[name] = part.start
        numbers[place["weights"]], numbers[place["ones"]] = gene.weights, 1
        numbers[place["projection"]], numbers[place["exponents"]] = gene.model.projection.ravel(), 0
        numbers[place["transitions"]], numbers[place["growth"]] = gene.tables()
        fill_leaves(numbers[partials], STATE_MASKS[gene.kind].take(gene.codes), states, gene.mix)
        starts = np.arange(partials.start, partials.stop, gene.size)
        slots["partials"][leaves[index], index] = starts[: len(gene.codes)]
        indices += [gene.shifts, starts[: len(gene.codes) - 1 : -1]]
        record["shifts"], used = used, used + len(indices[-2]) + len(indices[-1])
        record["spare"], record["rate"] = used - 1, 1
        record["states"], record["mix"], record["groups"] = states, gene.mix, len(gene.weights) // WIDE
    alphabets = (0,) * len(STATES["dna"]), (0,) * int(table["states"].max())
    return Sites(*alphabets, table, slots, numbers, np.concatenate(indices))


class Likelihood:
    """Genes on one tree, which is changed in place. `leaves` has, for each gene, the leaf of each row."""

    def __init__(
        self, genes: Sequence[Patterns], leaves: Sequence[Integers], shape: Shape, effort: Effort = QUICK
    ) -> None:
        self.genes, self.shape, self.effort = genes, shape, effort
        self.sites = _lay_out(genes, leaves, len(shape.facing))
        self.rates = self.sites.genes["rate"]
        self._sizes = np.array([gene.weights.sum() * len(gene.codes) for gene in genes])
        self._one_substitution = shape.leaves / self._sizes.sum()
        self.forget()

    def forget(self) -> None:
        """To be called when rates or lengths were changed from outside."""
        self.shape.facing[self.shape.leaves :] = -1

    def _visit(self, halves: Integers, task: int, drift: Reals | None = None) -> int:
        drift = np.zeros((0, 2)) if drift is None else drift
        return rearrange.visit(self.sites, self.shape, halves, task, self._one_substitution, self.effort, drift)

    def edges(self) -> Integers:
        return edges_of(self.shape.back)

    def _array(self, gene: int, name: str) -> Floats:
        start = self.sites.genes[gene][name]
        return self.sites.numbers[start : start + len(self.genes[gene].weights)]

    def face(self, half: int) -> None:
        self._visit(np.array([half]), rearrange.SCORE)

    def partials(self, gene: int, node: int) -> Floats | None:
        """A view of the partial likelihoods that a node's slot points to, if the gene has rows there."""
        start = self.sites.slots["partials"][node, gene]
        return self.sites.numbers[start : start + self.genes[gene].size] if start >= 0 else None

    def pattern_scores(self) -> list[Reals]:
        """Each gene's log-likelihood at each pattern."""
        self.forget()
        for index in range(len(self.genes)):
            self._array(index, "exponents")[:] = 0
        self.face(0)
        return [
            self._array(index, "spectrum") + self._array(index, "exponents").astype(np.float64) * LN2 - np.log(gene.mix)
            for index, gene in enumerate(self.genes)
        ]

    def _unsettled(self) -> Integers:
        edges, unsettled = self.edges(), self.shape.unsettled
        return edges[unsettled[edges] | unsettled[self.shape.back[edges]] > 0]

    def sweep(self, task: int) -> int:
        """Visit the unsettled edges."""
        return self._visit(self._unsettled(), task)

    def fit_rates(self) -> None:
        """Fit the lengths once, and take a step in each gene's rate. The mean rate stays."""
        drift, mean = np.zeros((len(self.genes), 2)), np.average(self.rates, weights=self._sizes)
        self._visit(self._unsettled(), rearrange.FIT, drift)
        slopes, bends = drift.T
        # The bend is about the number of substitutions. A gene with very few keeps near its rate.
        self.rates *= np.clip((bends.clip(0) + 1) / np.maximum(bends - slopes + 1, 1), 0.5, 2)
        self.rates *= mean / np.average(self.rates, weights=self._sizes)
        self.forget()

    def settle(self) -> None:
        """Make interchanges until none helps. Each fits the branches around it."""
        back, first_inner = self.shape.back, 3 * self.shape.leaves
        for _ in range(MOST_SWEEPS):
            edges = self.edges()
            if not self._visit(edges[np.minimum(edges, back[edges]) >= first_inner], rearrange.INTERCHANGE):
                break
        self.shape.unsettled[:] = 0

    def regraft(self, doubtful: float = math.inf, nodes: NDArray[np.bool_] | bool = True) -> int:
        """Try elsewhere the subtrees beside edges of less than `doubtful` support, at all `nodes` or those marked."""
        shape, joints, first_inner = self.shape, joints_of(self.shape.back), 3 * self.shape.leaves
        weak = (shape.supports < doubtful) & (shape.back >= first_inner) & (shape.fixed & rearrange.FIXED == 0)
        beside_weak = (weak.reshape(-1, 3).sum(axis=1) * nodes)[joints // 3] > weak[joints]
        return self._visit(joints[beside_weak], rearrange.REGRAFT)


def with_fitted_rates(alone: Likelihood) -> tuple[Patterns, float]:
    """For one gene with one rate: the gene with its rates across sites, and by how much its tree must be stretched."""
    (gene,) = alone.genes
    probed = np.empty((len(gene.weights), len(PROBE_OCTAVES)))
    for column, shift in enumerate(shift_of(PROBE_OCTAVES)):
        alone.sites.indices[: len(gene.shifts)] = shift
        (probed[:, column],) = alone.pattern_scores()
    shape, rates = estimate_rates(probed, gene.weights)
    mean = float(np.average(rates, weights=gene.weights))
    return gene.with_gamma_rates(shape) if gene.has_few_rows else gene.with_site_rates(rates / mean), mean
