"""Quartet frequencies, local posterior probabilities, concordance factors and coalescent lengths."""

import math

import numpy as np

from sdsr_core.inference.speciestree.ballot import Ballot
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.kernels.quartets import CONCORDANT, DECIDING, SUMS, VOTES, Integers, Reals
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.result import Branch

#: The rate of the Yule prior on branch lengths; ASTRAL's default.
YULE_RATE = 0.5


def local_posteriors(counts: Reals) -> Reals:
    """Sayyari and Mirarab (2016), for rows of three quartet counts in units of genes.

    Their incomplete beta functions are summed as series (DLMF 8.17.8), whose leading factors cancel. Importing
    SciPy's would take a twentieth of a small run.
    """
    whole = counts.sum(axis=1, keepdims=True) + 2 * YULE_RATE
    others, most = whole - counts, float(whole.max(initial=0))
    logs = np.zeros_like(others)
    # The terms rise for up to twice as many steps as there are genes, and then fall like a bell curve.
    for step in range(int(2 * most + 20 * math.sqrt(most)) + 80, 0, -1):
        logs = np.logaddexp(0, logs + np.log(2 / 3 * (whole + step) / (others + step)))
    odds = np.exp(logs - logs.max(axis=1, keepdims=True)) / others
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def polytomy_p(counts: Reals) -> Reals:
    """Sayyari and Mirarab (2018): the chi-square test that three counts are equal, which has two degrees of freedom."""
    expected = counts.mean(axis=1, keepdims=True)
    return np.asarray(np.exp(-((counts - expected) ** 2 / np.maximum(expected, 1e-12)).sum(axis=1) / 2))


def coalescent_length(agreeing: float, genes: float) -> float:
    """The length that is most probable under the same prior."""
    return max(0.0, -math.log(1.5 - 1.5 * agreeing / (genes + 2 * YULE_RATE)))


def branch_support(topology: Topology, data: Dataset, groups: Integers, results: Reals, threads: int) -> list[Branch]:
    """For rows of the half-edges of A, B, C and D, with their unweighted counts.

    All that depends on the root or on other branches is left for `measure`.
    """
    counts = results[:, VOTES : VOTES + 3]
    votes = Ballot(data, threads).count(topology, groups[:, :3])[:, SUMS : SUMS + 3]
    genes, deciding, posteriors = counts.sum(axis=1), results[:, DECIDING], local_posteriors(votes)
    with np.errstate(invalid="ignore"):
        columns = {
            "support": posteriors[:, 0],
            "quartet_frequencies": counts / genes[:, None],
            "concordance": results[:, CONCORDANT] / deciding,
            "deciding_genes": deciding.round().astype(int),
            "coalescent_length": np.array(list(map(coalescent_length, counts[:, 0].tolist(), genes.tolist()))),
            "voting_genes": genes,
            "alternative_support": posteriors[:, 1],
            "unweighted_support": local_posteriors(counts)[:, 0],
            "weighted_frequencies": votes / votes.sum(axis=1, keepdims=True),
            "polytomy_p": polytomy_p(votes),
        }
    cells = (map(tuple, column.tolist()) if column.ndim > 1 else column.tolist() for column in columns.values())
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True))
    return [Branch(node=-1, seam=False, **row) for row in rows]
