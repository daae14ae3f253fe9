"""Path lengths between the leaves of a gene tree."""

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.jit import kernel

Indices = NDArray[np.int32]
Floats = NDArray[np.float32]


@kernel
def add_paths(
    parents: Indices,
    leaf_species: Indices,
    lengths: Floats,
    sums: Floats,
    counts: Floats,
    depths: Floats,
    leaves: Indices,
) -> None:
    """Add each pair's path length to `sums`, and 1 to `counts`, in the lower triangle.

    `depths` (a number for each node) and `leaves` (three for each node) are scratch.
    """
    size = len(parents)
    depths[size - 1] = 0
    for node in range(size - 2, -1, -1):
        depths[node] = depths[parents[node]] + lengths[node]
    # `leaves` lists the leaves so far, then their species, then a stack of where each open subtree begins.
    count, top = 0, 2 * size
    for node in range(size):
        if leaf_species[node] >= 0:
            leaves[count], leaves[size + count], leaves[top] = node, leaf_species[node], count
            count += 1
            top += 1
            continue
        top -= 1
        for i in range(leaves[top - 1], leaves[top]):
            one, stem = leaves[size + i], depths[leaves[i]] - 2 * depths[node]
            for j in range(np.uint64(leaves[top]), np.uint64(count)):
                other = leaves[np.uint64(size) + j]
                row, column = np.uint64(max(one, other)), np.uint64(min(one, other))
                sums[row, column] += stem + depths[np.uint64(leaves[j])]
                counts[row, column] += 1
