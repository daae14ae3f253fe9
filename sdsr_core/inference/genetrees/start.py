"""The first look at a gene: which rows to use, a parsimony tree, and counts for its model."""

from typing import NamedTuple

import numpy as np

from sdsr_core.inference.likelihood.model import STATE_MASKS, Reals, sister_counts
from sdsr_core.kernels import parsimony
from sdsr_core.kernels.topology import Integers, first_facing, joints_of
from sdsr_core.model.alphabet import STATES, UNKNOWN, Codes, Kind

#: In changes. See `parsimony.place`.
MARGIN = 6
#: Of moving every subtree. A third leaves the gene trees no better.
ROUNDS = 2


class Start(NamedTuple):
    rows: Integers  # the gene's row at each leaf
    back: Integers
    pair_counts: Reals


def start_tree(codes: Codes, kind: Kind, rows: Integers, rng: np.random.Generator) -> Start:
    known = np.count_nonzero(codes, axis=1)[rows]
    # Complete rows go in first, so that fragments find a frame to attach to.
    rows = rows[np.argsort(-known * rng.uniform(0.9, 1, len(rows)), kind="stable")]
    codes = codes[rows]
    back = parsimony_tree(codes, kind)
    return Start(rows, back, sister_counts(codes, kind, back))


def parsimony_tree(codes: Codes, kind: Kind, rounds: int = ROUNDS) -> Integers:
    leaves, states = len(codes), len(STATES[kind])
    varied = codes.compress(((codes != codes.max(axis=0)) & (codes != UNKNOWN)).any(axis=0), axis=1)
    blocks = varied.shape[1] // 256 + 1
    sets = np.empty((3 * leaves, blocks, states, 8), np.uint32)
    padded = np.zeros((leaves, blocks * 256), np.uint8)
    padded[:, : varied.shape[1]] = varied
    parsimony.fill_sets(padded, STATE_MASKS[kind], sets, np.empty(256, np.uint32))
    back = np.full(3 * (2 * leaves - 2), -1)
    back[0], back[3] = 3, 0
    scratch = first_facing(leaves), np.empty(4 * leaves + 8, np.int64), np.zeros((leaves, 3), np.int64)

    def place(joints: Integers) -> int:
        return parsimony.place(sets.reshape(len(sets), -1), (0,) * states, joints, MARGIN, back, *scratch)

    place(np.arange(3 * leaves, len(back), 3))
    for _ in range(rounds):
        if not place(joints_of(back)):
            break
    return back
