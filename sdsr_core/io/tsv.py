"""Tables of tab-separated values that are safe to open in a spreadsheet."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain
from numbers import Integral, Real

import numpy as np

from sdsr_core.util.atomic import PathLike, write_whole

_ESCAPES = str.maketrans({"\t": "\\t", "\n": "\\n", "\r": "\\r"})
# An opening quote would swallow the cells after it, or hide a formula.
_UNSAFE_STARTS = ("=", "+", "-", "@", '"')


def write_tsv(path: PathLike, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table row by row. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    with write_whole(path) as stream:
        for line in table_lines(header, rows):
            stream.write(line.encode(errors="backslashreplace"))


def table_lines(header: Iterable[str], rows: Iterable[Iterable[object]]) -> Iterator[str]:
    return ("\t".join(map(cell, row)) + "\n" for row in chain([header], rows))


def cell(value: object) -> str:
    if isinstance(value, float):  # first, because matrices have millions
        return "" if math.isnan(value) else f"{value:.6g}"
    if isinstance(value, str):
        return _text(value)
    if type(value) is int:
        return str(value)
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return cell(float(value))
    return _text(str(value))


def _text(text: str) -> str:
    if not text.isprintable():
        text = text.translate(_ESCAPES)
    return "'" + text if text.lstrip().startswith(_UNSAFE_STARTS) else text
