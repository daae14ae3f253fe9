"""DejaVu Sans, as matplotlib carries it, so that the pictures do not depend on the fonts of the machine."""

import io
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

from fontTools.ttLib import TTFont

from sdsr_core.util.errors import SdsrError

Style = Literal["regular", "bold", "italic"]

_FILES = {"regular": "DejaVuSans", "bold": "DejaVuSans-Bold", "italic": "DejaVuSans-Oblique"}
_EMBEDDED_TABLES = {
    "GlyphOrder",
    "OS/2",
    "cvt ",
    "fpgm",
    "glyf",
    "head",
    "hhea",
    "hmtx",
    "loca",
    "maxp",
    "name",
    "prep",
}


def _font_file(name: str) -> Path:
    # Importing matplotlib would take longer than all the drawing.
    package = find_spec("matplotlib")
    places = [Path(package.origin).with_name("mpl-data")] if package and package.origin else []
    # Debian keeps it with the system's data.
    for place in (*places, Path("/usr/share/matplotlib/mpl-data")):
        if (path := place / "fonts" / "ttf" / f"{name}.ttf").exists():
            return path
    raise SdsrError(f"The pictures need matplotlib's font {name}. Install matplotlib with pip, or give --no-pictures.")


class Face:
    """Lengths are shares of the font's size."""

    def __init__(self, name: str) -> None:
        self.name, self.content = name, _font_file(name).read_bytes()
        font = self._open()
        head, self._unit = font["head"], 1 / font["head"].unitsPerEm
        self.bounds: list[float] = [edge * self._unit for edge in (head.xMin, head.yMin, head.xMax, head.yMax)]
        # The glyphs' own names are slow to read, and are not embedded.
        self._order = [".notdef", *map(str, range(1, font["maxp"].numGlyphs))]
        font.setGlyphOrder(self._order)
        self._glyph_of, self._metrics = font.getBestCmap(), font["hmtx"].metrics

    def _open(self) -> Any:
        return TTFont(io.BytesIO(self.content), lazy=True, recalcBBoxes=False, recalcTimestamp=False)

    def has(self, letter: str) -> bool:
        return ord(letter) in self._glyph_of

    def _glyph(self, letter: str) -> str:
        return str(self._glyph_of.get(ord(letter), ".notdef"))

    def advance(self, letter: str) -> float:
        return float(self._metrics[self._glyph(letter)][0] * self._unit)

    def subset(self, letters: Sequence[str]) -> tuple[bytes, list[int]]:
        """A TrueType file with only these letters, and the number of each one's glyph there."""
        font = self._open()
        font.setGlyphOrder(self._order)
        outlines, metrics = font["glyf"], font["hmtx"]
        names = [".notdef", *map(self._glyph, letters)]
        for name in names:  # the list grows by the parts of accented letters
            names += outlines[name].getComponentNames(outlines)
        names = list(dict.fromkeys(names))
        outlines.glyphs = {name: outlines[name] for name in names}
        metrics.metrics = {name: metrics[name] for name in names}
        font.setGlyphOrder(names)
        for table in set(font.keys()) - _EMBEDDED_TABLES:
            del font[table]
        stream = io.BytesIO()
        font.save(stream, reorderTables=False)
        return stream.getvalue(), [font.getGlyphID(self._glyph(letter)) for letter in letters]


@cache
def face(style: Style) -> Face:
    return Face(_FILES[style])
