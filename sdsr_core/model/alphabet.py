"""The codes in which residues are held. Stage files store them, so they never change.

Code 0 is anything unknown: a gap, ``?``, ``N`` in DNA, ``X`` in protein. A DNA code is a bit mask of the
bases that it allows (A 1, C 2, G 4, T 8). Protein codes 1 to 20 are the amino acids; 21 to 23 are B, Z and J.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sdsr_core.kernels.columns import code_counts

Kind = Literal["dna", "protein"]
Codes = NDArray[np.uint8]

UNKNOWN = 0
LETTERS: dict[Kind, str] = {"dna": "-ACMGRSVTWYHKDB", "protein": "-ARNDCQEGHILKMFPSTWYVBZJ"}
STATES: dict[Kind, str] = {"dna": "ACGT", "protein": "ARNDCQEGHILKMFPSTWYV"}


def _allowed_states(kind: Kind) -> NDArray[np.bool_]:
    allowed = np.ones((len(LETTERS[kind]), len(STATES[kind])), bool)
    for code, letter in enumerate(LETTERS[kind][1:], 1):
        if kind == "dna":
            allowed[code] = [code >> base & 1 for base in range(4)]
        else:
            meanings = {"B": "ND", "Z": "QE", "J": "IL"}.get(letter, letter)
            allowed[code] = [state in meanings for state in STATES[kind]]
    return allowed


#: ``ALLOWED[kind][code, state]``: may the code stand for the state?
ALLOWED = {kind: _allowed_states(kind) for kind in STATES}

#: ``STATE_OF[kind][code]``: the one state that a code means, or -1 if it is unknown or ambiguous.
STATE_OF = {
    kind: np.where(allowed.sum(axis=1) == 1, allowed.argmax(axis=1), -1).astype(np.int8)
    for kind, allowed in ALLOWED.items()
}


def spell(row: Codes, kind: Kind) -> str:
    """Turn codes back into upper-case letters, with ``-`` for the unknown."""
    return row.tobytes().translate(LETTERS[kind].encode().ljust(256, b"-")).decode()


def state_counts(codes: Codes, kind: Kind) -> NDArray[np.int32]:
    """[state, site]: how many rows have exactly that state."""
    return code_counts(codes).T[np.flatnonzero(STATE_OF[kind] >= 0)]
