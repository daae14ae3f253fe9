"""The other two arrangements of each branch: whether they are equally common, and which genes have them."""

import math
from collections.abc import Sequence

import numpy as np

from sdsr_core.inference.speciestree.evidence import QuartetCounter, batches
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.kernels.quartets import DECIDING, RESULTS, SUMS, VOTES, Integers, Reals
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.result import Branch, Votes


def imbalance_p(branches: Sequence[Branch]) -> list[float]:
    """The chi-square test that q2 and q3 are equal, as lineage sorting has them. Corrected by Holm's method."""
    counts = np.array([[share * one.voting_genes for share in one.quartet_frequencies[1:]] for one in branches])
    second, third = np.nan_to_num(counts).reshape(-1, 2).T
    deviations = np.abs(second - third) / np.sqrt(2 * np.maximum(second + third, 1e-12))
    plain = np.array([math.erfc(deviation) for deviation in deviations.tolist()])
    order = np.argsort(plain, kind="stable")
    corrected = np.empty_like(plain)
    corrected[order] = np.maximum.accumulate(plain[order] * np.arange(len(plain), 0, -1))
    return list(np.minimum(corrected, 1).tolist())


def gene_votes(topology: Topology, data: Dataset, groups: Integers, threads: int) -> tuple[Votes, Reals]:
    """For rows of the half-edges of A, B, C and D. A gene votes for the arrangement of most of its quartets.

    A and B change places in `groups` where that makes AC|BD the commoner alternative. Also return the unweighted
    counts of all genes together.
    """
    genes = len(data.gene_trees)
    choices = np.empty((len(groups), genes), np.int8)
    supports = np.empty((len(groups), genes), np.float16)
    totals, results = np.zeros((genes, 3)), np.empty((len(groups), RESULTS))
    plain = QuartetCounter(data, weighted=False, threads=threads)
    weighted = QuartetCounter(data, weighted=True, threads=threads, replicates=False)
    for some in batches(len(groups), genes):
        counts, weights = (counter.count_by_gene(topology, groups[some, :3]) for counter in (plain, weighted))
        second, third = counts[..., VOTES + 1 : VOTES + 3].sum(axis=1).T
        swapped = np.flatnonzero(third > second)
        for table, column in ((groups[some], 0), (counts, VOTES + 1), (counts, SUMS + 1), (weights, SUMS + 1)):
            table[swapped, ..., column : column + 2] = table[swapped, ..., column : column + 2][..., ::-1]
        results[some] = counts.sum(axis=1)
        shares = counts[..., VOTES : VOTES + 3]
        best = shares.argmax(axis=2)[..., None]
        count, weight = (np.take_along_axis(table, SUMS + best, 2)[..., 0] for table in (counts, weights))
        has_majority = shares.max(axis=2) > 0.5 + 1e-9
        abstention = np.where(counts[..., DECIDING] > 0, Votes.UNRESOLVED, Votes.ABSENT)
        choices[some] = np.where(has_majority, best[..., 0] + 1, abstention)
        supports[some] = np.where(has_majority, weight / np.maximum(count, 1e-30), np.nan)
        totals += shares.sum(axis=0)
    return Votes(tuple(tree.name for tree in data.gene_trees), choices, supports, totals), results
