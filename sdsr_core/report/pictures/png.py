"""A sheet as a PNG file. Pillow does not smooth edges, so each shape is drawn larger and then reduced."""

import io
import math
import struct
import zlib
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageDraw, ImageFont, PngImagePlugin

from sdsr_core.report.pictures import lettering
from sdsr_core.report.pictures.fonts import Style, face
from sdsr_core.report.pictures.sheet import WHITE, Drawing, Label, Point, Sheet, channels, opacity

_FINER = 4
_TRUE_COLOUR = 2
#: Rows that are packed at a time: few enough to stay in the CPU's cache.
_BAND = 32


def save_png(sheet: Sheet, stream: BinaryIO, dpi: int, title: str) -> None:
    scale = dpi / 72
    canvas = Image.new("RGB", (int(sheet.width * scale), int(sheet.height * scale)), WHITE)
    for box, pixels in sheet.images:
        size = round(box.width * scale), round(box.height * scale)
        stretched = Image.fromarray(pixels).resize(size, Image.Resampling.NEAREST)
        canvas.paste(stretched, (round(box.left * scale), round(box.top * scale)))
    for drawing in sheet.drawings:
        for left, top in drawing.places:
            for path in drawing.paths:
                _paint(canvas, drawing, [((left + x) * scale, (top + y) * scale) for x, y in path], scale)
    for label in sheet.labels:
        _letter(canvas, label, scale)
    _write(canvas, stream, dpi, title)


def _write(canvas: Image.Image, stream: BinaryIO, dpi: int, title: str) -> None:
    """Pillow would try five filters on each row, which takes longer than the drawing and gains nothing on white."""
    packer, packed = zlib.compressobj(2), []
    for top in range(0, canvas.height, _BAND):
        band = np.asarray(canvas.crop((0, top, canvas.width, min(top + _BAND, canvas.height))))
        rows = np.zeros((len(band), 1 + 3 * canvas.width), np.uint8)  # the first byte says "no filter"
        rows[:, 1:] = band.reshape(len(band), -1)
        packed.append(packer.compress(rows.data))
    per_metre = round(dpi / 0.0254)
    stream.write(b"\x89PNG\r\n\x1a\n")
    PngImagePlugin.putchunk(stream, b"IHDR", struct.pack(">IIBB3x", *canvas.size, 8, _TRUE_COLOUR))
    PngImagePlugin.putchunk(stream, b"pHYs", struct.pack(">IIB", per_metre, per_metre, 1))
    PngImagePlugin.putchunk(stream, b"tEXt", b"Title\0" + title.encode("latin-1", "replace"))
    PngImagePlugin.putchunk(stream, b"IDAT", *packed, packer.flush())
    PngImagePlugin.putchunk(stream, b"IEND")


def _paint(canvas: Image.Image, drawing: Drawing, path: list[Point], scale: float) -> None:
    if drawing.fill:
        _smoothly(canvas, path, drawing.fill, 0)
    if not drawing.edge:
        return
    path, weight = path + path[: drawing.closed], drawing.weight * scale
    if any(x != u and y != v for (x, y), (u, v) in pairwise(path)):
        _smoothly(canvas, path, drawing.edge, weight)
        return
    # Level and upright lines are crisper on whole pixels.
    thickness = max(1, round(weight))
    for ends in pairwise(path):
        (left, right), (top, bottom) = (
            sorted(round(end - thickness / 2) for end in axis) for axis in zip(*ends, strict=True)
        )
        canvas.paste(channels(drawing.edge), (left, top, right + thickness, bottom + thickness))


def _smoothly(canvas: Image.Image, path: Sequence[Point], colour: str, weight: float) -> None:
    """Draw along a path, or with no weight fill it."""
    xs, ys = zip(*path, strict=True)
    left, top = math.floor(min(xs) - weight), math.floor(min(ys) - weight)
    mask = Image.new(
        "L", (_FINER * math.ceil(max(xs) + weight + 1 - left), _FINER * math.ceil(max(ys) + weight + 1 - top))
    )
    points = [((x - left) * _FINER, (y - top) * _FINER) for x, y in path]
    if weight:
        ImageDraw.Draw(mask).line(points, opacity(colour), round(weight * _FINER), joint="curve")
    else:
        ImageDraw.Draw(mask).polygon(points, opacity(colour))
    canvas.paste(channels(colour), (left, top), mask.reduce(_FINER))


def _letter(canvas: Image.Image, label: Label, scale: float) -> None:
    """Letter by letter, so that text is as wide as it was measured."""
    x, y, colour = label.x * scale, label.y * scale, channels(label.colour)
    for letter, style in ((letter, style) for text, style in label.runs for letter in lettering.drawable(text)):
        column, shift = divmod(round(x * _FINER), _FINER)
        mask, left, top = _glyph(letter, label.size * scale, style, shift)
        step = lettering.width(letter, label.size, style) * scale
        if label.upright:
            canvas.paste(colour, (column + top, round(y) - left - mask.width), mask.rotate(90, expand=True))
            y -= step
        else:
            canvas.paste(colour, (column + left, round(y) + top), mask)
            x += step


@lru_cache(maxsize=4096)
def _glyph(letter: str, size: float, style: Style, shift: int) -> tuple[Image.Image, int, int]:
    """A letter's ink, moved right by so many parts of a pixel, and where that begins."""
    font = _font(size * _FINER, style)
    left, top, right, bottom = (int(edge) // _FINER for edge in font.getbbox(letter, anchor="ls"))
    mask = Image.new("L", (_FINER * (right - left + 2), _FINER * (bottom - top + 1)))
    ImageDraw.Draw(mask).text((shift - left * _FINER, -top * _FINER), letter, 255, font, anchor="ls")
    return mask.reduce(_FINER), left, top


@lru_cache(maxsize=16)
def _font(size: float, style: Style) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(io.BytesIO(face(style).content), size, layout_engine=ImageFont.Layout.BASIC)
