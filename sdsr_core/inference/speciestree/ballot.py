"""The vote of the genes on a branch: one vote for each, however many species, individuals or copies it has.

The quartet score gives a gene tree as much say on a branch as it has quartets there, so a few full genes outvote
many that lack species; and with individuals it counts one deep coalescence once for each leaf below it. In the
vote, a gene's weighted quartets count as a share of all its quartets around the branch.

As far as species have further samples, a quartet's weight also fades with each node between the two leaves of a
pair: lineages that meet at once tell more than those that met others first.
"""

import copy
import math
from collections import defaultdict

import numpy as np

from sdsr_core.inference.speciestree.evidence import QuartetCounter, batches
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.kernels.paths import fill_fading
from sdsr_core.kernels.quartets import DECAY, QUARTETS, RESULTS, SUMS, Integers, Reals
from sdsr_core.model.dataset import Dataset, leaf_shares
from sdsr_core.model.genes import Indices

#: With up to this many genes, each node halves a quartet's weight. Fading removes much noise, but slightly favours
#: the group with fewer lineages. So it weakens with the root of the genes' number, and the bias falls faster than
#: the noise.
FEW_GENES = 40


def _surplus(data: Dataset) -> float:
    """How many more leaves than one a species has in a gene's trees, on average."""
    if len(data.samples) == len(data.species):
        return 0
    leaves: dict[str, list[Indices]] = defaultdict(list)
    for tree in data.gene_trees:
        leaves[tree.name].append(data.species_of[tree.samples])
    genes = [np.concatenate(parts) for parts in leaves.values()]
    return sum(map(len, genes)) / sum(len(np.unique(gene)) for gene in genes) - 1 if genes else 0


def faded(counter: QuartetCounter, decays: Reals) -> QuartetCounter:
    """A counter that multiplies each quartet's weight by the decays of the branches within its two pairs."""
    fading = np.zeros((len(decays), 3))
    fading[:, DECAY] = decays
    fill_fading(counter.trees.parents, counter.trees.left_children, fading)
    return _with(counter, fading=fading)


def _with(counter: QuartetCounter, **arrays: object) -> QuartetCounter:
    counter = copy.copy(counter)
    counter.trees = counter.trees._replace(**arrays)  # type: ignore[arg-type]
    return counter


class Ballot:
    """Counts like a `QuartetCounter`, in genes. `score` counts the quartets themselves, for the search."""

    def __init__(self, data: Dataset, threads: int) -> None:
        self.score = counter = QuartetCounter(data, weighted=True, threads=threads)
        supports = counter.trees.supports
        # Supports undervalue the short branches that the vote is about. With the root, errors are 3% fewer.
        self._supported, self._full = _with(counter, supports=np.sqrt(supports)), None
        self._searches = 1 + len(data.replicates) / max(len(data.gene_trees), 1)
        if surplus := _surplus(data):
            shares = np.concatenate([leaf_shares(data, tree) for tree in data.gene_trees + data.replicates])
            genes = len({tree.name for tree in data.gene_trees})
            decay = 0.5 ** (math.sqrt(min(FEW_GENES / genes, 1)) * min(surplus, 1))
            self.score = faded(counter, shares.astype(np.float64))
            self._supported = faded(self._supported, shares * decay ** supports.astype(np.float64))
            self._full = _with(self._supported, supports=np.ones_like(supports))

    def count(self, topology: Topology, groups: Integers) -> Reals:
        results = np.zeros((len(groups), RESULTS))
        for some in batches(len(groups), len(self.score.trees.starts)):
            found = self._supported.count_by_gene(topology, groups[some])
            totals = found[..., QUARTETS]
            if self._full:
                totals = self._full.count_by_gene(topology, groups[some])[..., SUMS : SUMS + 3].sum(axis=2)
            votes = found[..., SUMS : SUMS + 3] / np.maximum(totals, np.finfo(float).tiny)[..., None]
            results[some, SUMS : SUMS + 3] = votes.sum(axis=1) / self._searches
        return results
