"""From letters to codes, and the choice between DNA and protein."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from string import ascii_uppercase

import numpy as np
from numpy.typing import NDArray

from sdsr_core.io.readers.alignment import Letters, not_a_residue
from sdsr_core.io.readers.text import excerpt
from sdsr_core.model.alphabet import LETTERS, UNKNOWN, Codes, Kind, state_counts
from sdsr_core.util.errors import SdsrError

GAPS = "-?.*~!"  # MACSE marks a frameshift with "!"
_FOREIGN = 254  # a letter that the alphabet lacks
_INVALID = 255


def _table(kind: Kind, synonyms: dict[str, str]) -> bytes:
    table = bytearray([_INVALID] * 256)
    for letter in ascii_uppercase:
        code = LETTERS[kind].find(synonyms.get(letter, letter))
        table[ord(letter)] = table[ord(letter.lower())] = code if code >= 0 else _FOREIGN
    for gap in GAPS:
        table[ord(gap)] = UNKNOWN
    return bytes(table)


_TABLES: dict[Kind, bytes] = {
    "dna": _table("dna", {"U": "T", "N": "-", "X": "-"}),
    "protein": _table("protein", {"X": "-"}),
}


@dataclass(frozen=True, eq=False)
class Encoded:
    kind: Kind
    codes: Codes
    notes: list[str] = field(default_factory=list)
    doubtful: bool = False  # the notes deserve a warning


def _translated(letters: Letters, kind: Kind) -> Codes:
    return np.frombuffer(letters.tobytes().translate(_TABLES[kind]), np.uint8).reshape(letters.shape)


def encode(letters: Letters, labels: Sequence[str], kind: Kind | None, source: str) -> Encoded:
    """Encode as the given kind, or else as the letters suggest."""
    codes = _translated(letters, "dna")
    highest = codes.max(initial=0)
    if highest == _INVALID:
        row, site = divmod(int(codes.argmax()), codes.shape[1])
        raise not_a_residue(source, labels[row], site, chr(letters[row, site]))
    if highest < _FOREIGN and kind != "protein":
        return Encoded("dna", codes)
    foreign = codes == _FOREIGN
    count, known = np.count_nonzero(foreign), np.count_nonzero(codes)
    # A third of a usual protein is E, F, I, L, P and Q, which DNA lacks.
    like_dna = count <= 0.01 * known or (count <= 0.1 * known and _bases(codes) >= 0.9 * known)
    if kind == "protein" or (kind is None and not like_dna):
        doubt = ""
        if like_dna and known >= 100:
            doubt = "read as protein, but it looks like DNA"
        elif _has_dna_stretch(codes, foreign):
            doubt = "read as protein, but a long stretch looks like DNA, which --partitions could set apart"
        return _protein(letters, doubt)
    per_row = foreign.sum(axis=1)
    protein_rows = (per_row >= 5) & (per_row > 0.15 * np.count_nonzero(codes, axis=1))
    if not like_dna or protein_rows.any():
        row = int((per_row * protein_rows if protein_rows.any() else per_row).argmax())
        site = int(foreign[row].argmax())
        raise SdsrError(
            f"{source}: is read as DNA, but {excerpt(labels[row])} looks like protein "
            f"({chr(letters[row, site])!r} at site {site + 1:,}). "
            "Correct the sequence, or set --sequence-type."
        )
    strays = ", ".join(sorted(set(letters[foreign].tobytes().decode().upper())))
    note = f"letters that are not DNA ({strays}) read as unknown: {count:,}"
    return Encoded("dna", np.where(foreign, np.uint8(UNKNOWN), codes), [note], doubtful=True)


def _bases(codes: Codes) -> int:
    return sum(int(np.count_nonzero(codes == code)) for code in (1, 2, 4, 8))


def _has_dna_stretch(codes: Codes, foreign: NDArray[np.bool_]) -> bool:
    only_protein = foreign.max(axis=0)[codes.max(axis=0) > 0]
    return bool(np.diff(np.flatnonzero(only_protein), prepend=-1, append=len(only_protein)).max() > 300)


def _protein(letters: Letters, doubt: str) -> Encoded:
    codes = _translated(letters, "protein")
    notes = [doubt] if doubt else []
    if codes.max(initial=0) == _FOREIGN:
        rare = codes == _FOREIGN
        notes.append(f"U or O read as unknown: {np.count_nonzero(rare):,}")
        codes = np.where(rare, np.uint8(UNKNOWN), codes)
    return Encoded("protein", codes, notes, bool(doubt))


def resolve_dots(letters: Letters) -> tuple[Letters, str]:
    """Spell out dots that mean "as in the first row", and say how the dots were read if there is any doubt.

    Other programs write dots for gaps. A file that uses them for matches hardly ever spells a match out.
    """
    dots = letters == ord(".")
    if not dots.any() or dots[0].any():
        return letters, ""
    rows = letters | 32  # lower case
    spelt = (rows >= ord("a")) & (rows != ord("n")) & (rows != ord("x"))
    compared = spelt[1:] & spelt[0]
    if np.count_nonzero(compared & (rows[1:] == rows[0])) > 0.1 * np.count_nonzero(compared):
        return letters, "'.' read as a gap"
    return np.where(dots, letters[0], letters), "'.' read as the residue of the first sequence"


def informative_columns(codes: Codes, kind: Kind) -> NDArray[np.bool_]:
    """The sites at which two states each occur at least twice."""
    informative: NDArray[np.bool_] = (state_counts(codes, kind) >= 2).sum(axis=0) >= 2
    return informative
