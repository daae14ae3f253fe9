"""Passes over an alignment's cells, which NumPy would make once for each state."""

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.jit import kernel

Codes = NDArray[np.uint8]

#: No alphabet has more codes.
CODES = 24


@kernel
def _count_codes(codes: Codes, counts: NDArray[np.int32]) -> None:
    rows, sites = codes.shape
    for row in range(rows):
        for site in range(sites):
            counts[site, codes[row, site]] += 1


def code_counts(codes: Codes) -> NDArray[np.int32]:
    """[site, code]: how many rows have it."""
    counts = np.zeros((codes.shape[1], CODES), np.int32)
    _count_codes(np.ascontiguousarray(codes), counts)
    return counts
