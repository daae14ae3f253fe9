"""Branch lengths in substitutions per site.

In each gene, take the nearest species in each of the four directions from a branch. Their six path lengths in
the gene tree give the branch's length, by the four-point formula. The middle ones of these are averaged.

Two species' genes part earlier than the species do, by the time that lineages take to coalesce. That time cancels in
an inner branch, and is taken off a terminal one, as CASTLES does (Tabatabaee and others 2023).
"""

import numpy as np
from numpy.typing import NDArray

from sdsr_core.inference.single_copy import in_turns
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.kernels.paths import four_point_lengths
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.genes import Floats
from sdsr_core.util.parallel import threaded_map

#: The quantiles of the genes between which lengths are averaged. Transfers lengthen a terminal branch, and shorten
#: an inner one.
TERMINAL_RANGE = (0.2, 0.7)
INNER_RANGE = (0.3, 0.9)
#: The mean in that terminal range of the wait for a coalescence, in coalescent units.
MIDDLE_WAIT = 0.63
#: Errors in the gene trees pass for lineage sorting, so a terminal branch keeps at least this share.
LEAST_SHARE = 0.25
#: Lineage sorting is taken to be absent unless it raises the log-likelihood of the disagreements by this much.
CLEARLY_BETTER = 2.0
#: If this share of the genes has no change on a branch, the few that have one hold its length, and all are averaged...
SPARSE = 1 / 3
NO_CHANGE = 5e-5
#: ...with this share at either extreme pulled in, so that a transfer or a misalignment counts for less.
EXTREME = 0.05
#: A gene slower than this share of the mean shows next to no change. It lowers the mean rate, and says no more.
SLOWEST = 0.05


def _mean_between(ranked: Floats, counts: NDArray[np.int64], quantiles: NDArray[np.float64]) -> Floats:
    """For sorted rows of `counts` numbers, and a pair of quantiles for each."""
    ranks, bounds = np.arange(ranked.shape[1], dtype=np.float32), (quantiles * counts[:, None]).astype(np.float32)
    shares = np.maximum(np.minimum(ranks + 1, bounds[:, 1:]) - np.maximum(ranks, bounds[:, :1]), 0)
    return np.asarray(np.nansum(ranked * shares, axis=1) / np.maximum(shares.sum(axis=1), 1e-12))


def coalescent_unit(lengths: Floats, by_gene: Floats) -> float:
    """In substitutions per site, from inner branches' lengths and each gene's, which is negative if it disagrees.

    Lineage sorting makes 2/3 exp(-length / unit) of the genes disagree. Transfers add a floor at any length.
    """
    if not lengths.any():
        return 0.0
    # Branches of like length are pooled, to keep the search over the grid short.
    edges = np.unique(np.quantile(lengths, np.linspace(0, 1, 101)[:-1]))
    bins = np.searchsorted(edges, lengths, side="right") - 1
    sizes, sums, against, agreeing = (
        np.bincount(bins, weights)
        for weights in (None, lengths, (by_gene < -NO_CHANGE).sum(axis=1), (by_gene > NO_CHANGE).sum(axis=1))
    )
    units, floors = np.geomspace(1e-3, 10, 120) * lengths.mean(), np.geomspace(0.002, 0.3, 12)[:, None, None]
    shares = floors + (2 / 3 - floors) * np.exp(-sums / np.maximum(sizes, 1) / units[:, None])
    fits = (np.log(shares) @ against + np.log1p(-shares) @ agreeing).max(axis=0)
    return float(units[fits.argmax()]) if fits.max() > fits[0] + CLEARLY_BETTER else 0.0


def _pooled(lengths: Floats, terminal: NDArray[np.bool_]) -> Floats:
    """One length for each row of edges × genes, allowing for genes that are fast or slow. NaN is unknown."""
    known = ~np.isnan(lengths)
    lengths = np.where(known, lengths, 0)
    plain = np.maximum(lengths.sum(axis=1), 0) / np.maximum(known.sum(axis=1), 1)
    rates = np.maximum(lengths.sum(axis=0) / np.maximum(plain @ known, 1e-12), SLOWEST)
    telling = known & (rates > SLOWEST)
    known = np.where(telling.any(axis=1, keepdims=True), telling, known)
    scaled = np.where(known, lengths / rates, np.nan)
    ranked, rows, counts = np.sort(scaled, axis=1), np.arange(len(lengths)), known.sum(axis=1)
    skipped = (counts * EXTREME).astype(int)
    pulled = np.clip(scaled, ranked[rows, skipped, None], ranked[rows, counts - 1 - skipped, None])
    pooled = np.nansum(pulled * rates, axis=1) / np.maximum(known @ rates, 1e-12)
    middle = _mean_between(ranked, counts, np.where(terminal[:, None], TERMINAL_RANGE, INNER_RANGE))
    sparse = (known & (np.abs(lengths) < NO_CHANGE)).sum(axis=1) > SPARSE * counts
    found = np.maximum(np.where(sparse, pooled, middle), 0)
    wait = MIDDLE_WAIT * coalescent_unit(found[~terminal], scaled[~terminal])
    return np.asarray(np.maximum(found - wait * terminal, found * LEAST_SHARE), np.float32)


def branch_lengths(topology: Topology, data: Dataset, threads: int) -> Floats:
    """The length of the edge of each half-edge. NaN if no gene tree has lengths."""
    back, edges = topology.back, topology.edges

    def in_gene(number: int) -> Floats:
        tree = trees[number]
        leaves = np.argsort(tree.leaf_samples, kind="stable")[len(tree.parents) // 2 :]
        turns = in_turns(data.species_of[tree.leaf_samples[leaves]], number)
        leaf_of, found = np.full(topology.species, -1, np.int32), np.empty((len(turns), len(edges)), np.float32)
        for chosen, row in zip(leaves[turns], found, strict=True):
            leaf_of[data.species_of[tree.leaf_samples[chosen]]] = chosen
            four_point_lengths(back, edges, leaf_of, tree.parents, tree.lengths, row, np.empty_like(back))
        return np.asarray(found.mean(axis=0))

    lengths = np.full(len(back), np.nan, np.float32)
    if trees := [tree for tree in data.gene_trees if tree.lengths.any()]:
        by_gene = np.column_stack(list(threaded_map(in_gene, range(len(trees)), threads)))
        lengths[edges] = lengths[back[edges]] = _pooled(by_gene, ~topology.is_inner(np.minimum(edges, back[edges])))
    return lengths
