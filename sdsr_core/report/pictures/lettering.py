"""The font: which letters it has, and how much room they take."""

import unicodedata
from collections.abc import Iterable
from functools import cache
from itertools import repeat

from sdsr_core.report.pictures.fonts import Style, face
from sdsr_core.report.pictures.wording import counted, listed

MISSING_LETTER = "□"


@cache
def _has(letter: str) -> bool:
    return unicodedata.category(letter)[0] != "C" and face("regular").has(letter)


@cache
def _advance(letter: str, style: Style) -> float:
    return face(style).advance(letter if _has(letter) else MISSING_LETTER)


def drawable(text: str) -> str:
    return "".join(letter if _has(letter) else MISSING_LETTER for letter in text)


def font_warnings(names: Iterable[str]) -> list[str]:
    changed = [name for name in names if drawable(name) != name]
    if not changed:
        return []
    return [
        f"The font of the pictures lacks letters of {counted(len(changed), 'species name')} "
        f"({listed(changed, 3)}) and shows a box for each. species.nwk has the names in full."
    ]


def width(text: str, size: float, style: Style = "regular") -> float:
    """In points, without kerning."""
    return size * sum(map(_advance, text, repeat(style)))


def _fitting(text: str, size: float, room: float) -> int:
    """How many letters fit, from the start."""
    for count, letter in enumerate(text):
        room -= size * _advance(letter, "regular")
        if room < 0:
            return count
    return len(text)


def shortened(text: str, size: float, room: float) -> str:
    """The text without its middle, if need be: names often differ only in their last letters."""
    if width(text, size) <= room + 1e-6:
        return text
    room -= width("…", size)
    head = text[: _fitting(text, size, 0.6 * room)]
    tail = _fitting(text[::-1], size, room - width(head, size))
    return f"{head}…{text[len(text) - tail :]}"


def wrapped(text: str, size: float, room: float) -> list[str]:
    """Lines that fit. A word is broken only if it is longer than a line."""
    lines: list[str] = []
    for word in text.split():
        if lines and width(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
            continue
        while word:
            count = max(1, _fitting(word, size, room))
            lines.append(word[:count])
            word = word[count:]
    return lines
