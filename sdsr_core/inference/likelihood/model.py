"""Reversible substitution models and rates across sites, estimated from the data.

SciPy is slow to load and most genes do without it, so it is imported where it is used.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.topology import Integers
from sdsr_core.model.alphabet import ALLOWED, STATE_OF, Codes, Kind

Reals = NDArray[np.float64]

#: ``STATE_MASKS[kind][code]`` has a bit for each state that the code allows.
STATE_MASKS = {
    kind: (allowed << np.arange(allowed.shape[1])).sum(axis=1).astype(np.uint32) for kind, allowed in ALLOWED.items()
}

#: A gene's own counts are topped up with this many substitutions, per state, of the pattern of all genes.
PRIOR_SUBSTITUTIONS = 15.0

#: The rates at which each site's likelihood is probed, as powers of two.
PROBE_OCTAVES = np.array([-5, -3, -2, -1, 0, 1, 2, 3])
GAMMA_SHAPES = np.geomspace(0.12, 8, 13)
GAMMA_MEANS = 2 ** np.linspace(-0.5, 1.0, 7)


@dataclass(frozen=True)
class Model:
    """A rate matrix of one substitution per unit time, in spectral form. Eigenvalue 0 comes first."""

    eigenvalues: Reals
    projection: Reals  # left eigenvectors; row 0 is the frequencies

    @classmethod
    def of(cls, exchangeabilities: Reals, frequencies: Reals) -> "Model":
        rates = exchangeabilities * (1 - np.eye(len(frequencies)))
        leaving = rates @ frequencies
        root = np.sqrt(frequencies)
        values, vectors = np.linalg.eigh((rates * np.outer(root, root) - np.diag(leaving)) / (frequencies @ leaving))
        projection = vectors.T[::-1] * root
        projection[0] = frequencies
        return cls(np.concatenate([[0], values[-2::-1]]), projection)

    def tables(self, times: Reals) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """The `transitions` and `growth` of `sdsr_core.kernels.likelihood.GENE`, one row for each time."""
        size = len(self.eigenvalues)
        exponent = np.maximum(np.outer(times, self.eigenvalues), -40)
        change = np.expm1(exponent)
        parts = (self.projection / self.projection[0])[:, :, None] * self.projection[:, None, :]
        # Eigenvalue 0 never changes anything, so its term can be that of time 0.
        change[:, 0], parts[0] = 1, np.eye(size)
        transitions = (change @ parts.reshape(size, -1)).astype(np.float32).ravel()
        growth = np.empty((len(times), 4, size), np.float32)
        growth[:, 0] = growth[:, 3] = change
        growth[:, 1] = slope = exponent * (change + 1)
        growth[:, 2] = exponent * slope
        transitions[transitions < 1e-12] = 1e-12
        return transitions, growth.ravel()


def sister_counts(codes: Codes, kind: Kind, back: Integers) -> Reals:
    """How often each pair of states is aligned in two leaves that are sisters."""
    parents = back[: 3 * len(codes) : 3] // 3
    order = np.argsort(parents, kind="stable")
    pairs = np.flatnonzero(np.diff(parents[order]) == 0)
    cells = codes[order[pairs]].astype(np.uint16) * 32 + codes[order[pairs + 1]]
    counts = np.bincount(cells.ravel(), minlength=32 * 32).reshape(32, 32)
    plain = np.flatnonzero(STATE_OF[kind] >= 0)
    return counts[np.ix_(plain, plain)].astype(np.float64)


def estimate_model(pair_counts: Reals, pooled_counts: Reals) -> Model:
    """A general reversible model from the counts of aligned states in closely related pairs of sequences."""
    size = len(pair_counts)
    pooled = pooled_counts + 1 + size * size * np.eye(size)
    counts = pair_counts + pooled * min(1.0, PRIOR_SUBSTITUTIONS * size / (pooled.sum() - pooled.trace()))
    counts += counts.T
    frequencies = counts.sum(axis=1) / counts.sum()
    scale = np.sqrt(np.outer(frequencies, frequencies))
    values, vectors = np.linalg.eigh(counts / counts.sum() / scale)
    # Undo multiple hits, as a gamma distribution of shape 1 would make them.
    corrected = (vectors * (1 - 1 / np.maximum(values, 0.1))) @ vectors.T / scale
    observed = counts / counts.sum() / scale**2
    return Model.of(np.maximum(corrected, observed / 2), frequencies)


def gamma_rates(shape: float, categories: int = 4) -> Reals:
    """The mean rate in each of equally likely categories (Yang 1994)."""
    from scipy.special import gammainc, gammaincinv

    edges = gammaincinv(shape, np.linspace(0, 1, categories + 1))
    return np.asarray(np.diff(gammainc(shape + 1, edges)) * categories)


@cache
def _priors() -> Reals:
    """For each gamma shape and mean, the probability of each probed rate."""
    from scipy.special import gammainc

    edges = np.concatenate([[0], 2 ** ((PROBE_OCTAVES[1:] + PROBE_OCTAVES[:-1]) / 2), [np.inf]])
    shape, mean = GAMMA_SHAPES[:, None, None], GAMMA_MEANS[None, :, None]
    return np.asarray(np.diff(gammainc(shape, edges * shape / mean)).reshape(-1, len(PROBE_OCTAVES)) + 1e-12)


def estimate_rates(probed: Reals, weights: Reals) -> tuple[float, Reals]:
    """From log-likelihoods, patterns × probed rates: the gamma shape, and each pattern's posterior mean rate."""
    likelihoods = np.exp(probed - probed.max(axis=1, keepdims=True))
    best = int(np.argmax(weights @ np.log((likelihoods @ _priors().T).astype(np.float32))))
    posterior = likelihoods * _priors()[best]
    return float(GAMMA_SHAPES[best // len(GAMMA_MEANS)]), posterior @ 2.0**PROBE_OCTAVES / posterior.sum(axis=1)
