"""The symbols of js/symbols.js for Pillow. Each is drawn large, shrunk to smooth it, and then stamped."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import ceil
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.colors import to_hex
from PIL import Image, ImageDraw, ImageFont, ImageOps
from shapely.affinity import rotate

from ..maps import wait_colours, zone_colour
from ..theme import LIGHT, RULES, SHAPES, WAIT_STOPS_MIN, Look, Part, pile_rows

OVERSAMPLE = 4
HEADING_STEP = 15
SHADES = 16
LEAST_LEGIBLE = 0.7  # the smallest size that carries a number
COLOURS = LIGHT
PAGE, INK = COLOURS["page"], COLOURS["ink"]
CLEAR = (0, 0, 0, 0)
WAIT_SHADES = [to_hex(wait_colours(COLOURS)(shade / (SHADES - 1))) for shade in range(SHADES)]


def stamp(picture: Image.Image, symbol: Image.Image, x: float, y: float) -> None:
    width, height = symbol.size
    left, top = round(x - width / 2), round(y - height / 2)
    picture.paste(symbol, (left, top, left + width, top + height), symbol)


@lru_cache(maxsize=32)
def font(size: float, bold: bool = True) -> ImageFont.FreeTypeFont:
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"  # Matplotlib brings them to every platform
    return ImageFont.truetype(Path(mpl.get_data_path(), "fonts", "ttf", name), size)


@lru_cache(maxsize=512)
def label(text: str, size: float, halo: int = 0, colour: str = INK) -> Image.Image:
    """Text around the middle of its image."""
    image = Image.new("RGBA", (ceil(font(size).getlength(text)) + 2 * halo, 2 * ceil(size)), CLEAR)
    middle = (image.width / 2, image.height / 2)
    ImageDraw.Draw(image).text(middle, text, colour, font(size), "mm", stroke_width=halo, stroke_fill=PAGE)
    return image


def vehicle(look: Look, heading: float | None, load: int, size: float) -> Image.Image:
    """`heading` is -180 to 180 degrees, or None at rest. A vehicle shows its load, or is hollow."""
    heading = None if heading is None else HEADING_STEP * round(heading / HEADING_STEP)
    return _numbered(look, heading, load, size)


@lru_cache(maxsize=2048)
def _numbered(look: Look, heading: int | None, load: int, size: float) -> Image.Image:
    image = _body(look, heading, load > 0, size).copy()
    if load and size >= LEAST_LEGIBLE:
        if look.symbol != "drone":
            x, y, height = -4.5 * _facing(heading) * size, -2 * size, 11 if load < 100 else 8
        else:
            x, y, height = 0, 0, 10 if load < 10 else 8
        middle = (image.width / 2 + x, image.height / 2 + y)
        ImageDraw.Draw(image).text(middle, str(load), PAGE, font(height * size), "mm")
    return image


@lru_cache(maxsize=256)
def hub(number: int, size: float) -> Image.Image:
    """The DC is hub 0, and the TPs follow."""
    if number == 0:
        image, text, height, drop = _render(SHAPES["dc"], size), "DC", 13.0, 2.5
    else:
        box = Part([_rounded(18 if number > 10 else 15, 10, 6)], "body", "page", 4)
        image = _render([box], size, zone_colour(COLOURS, number - 1))
        text, height, drop = f"TP{number - 1}", 11.5, 0
    middle = (image.width / 2, image.height / 2 + drop * size)
    ImageDraw.Draw(image).text(middle, text, PAGE, font(height * size), "mm")
    return image


@lru_cache(maxsize=256)
def pile(parcels: int, size: float) -> Image.Image:
    """As high as its rows are."""
    rows, pitch = pile_rows(parcels), round(RULES["parcel"] * size)
    image = Image.new("RGBA", (pitch * rows[0][0] + 1, pitch * len(rows) + 1), CLEAR)
    for row, (room, filled) in enumerate(rows):
        for n in range(filled):
            left, top = pitch * (n + (rows[0][0] - room) / 2), pitch * (len(rows) - row - 1)
            corners = (left, top, left + pitch, top + pitch)
            ImageDraw.Draw(image).rectangle(corners, COLOURS["cargo"], COLOURS["rim"])
    return image


@lru_cache(maxsize=512)
def tally(count: int, size: float) -> Image.Image:
    text = f"{count:,}"
    half, size = 3.5 + 4 * len(text), size * (0.85 + 0.1 * len(text))
    image = _render([Part([_rounded(half, 7.5, 3)], "page", "cargo", 3.5)], size)
    ImageDraw.Draw(image).text((image.width / 2, image.height / 2), text, INK, font(12 * size), "mm")
    return image


@lru_cache(maxsize=16)
def shape(name: str, size: float) -> Image.Image:
    return _render(SHAPES[name], size)


def customer(minutes: float, size: float) -> Image.Image:
    shade = min(SHADES - 1, int(minutes / WAIT_STOPS_MIN[-1] * (SHADES - 1)))
    return dot(3.6 + 1.6 * shade / SHADES, WAIT_SHADES[shade], COLOURS["rim"], size)


@lru_cache(maxsize=256)
def dot(radius: float, fill: str | None, outline: str | None, size: float) -> Image.Image:
    return _render([Part([(0, 0, radius)], fill, outline, 1.5 if fill else 2)], size)


@lru_cache(maxsize=512)
def _body(look: Look, heading: int | None, loaded: bool, size: float) -> Image.Image:
    """A drone turns to its heading. A truck would be hard to know on its side, so it has an arrow instead."""
    is_truck, own = look.symbol != "drone", COLOURS["own"]
    ink = own[look.tint % len(own)] if look.tint >= 0 else COLOURS["truck" if is_truck else "drone"]
    parts = SHAPES[f"{'loaded' if loaded else 'empty'} {look.symbol}"]
    if not is_truck:
        return _render(parts, size, ink, heading or 0)
    body = _render(parts, size, ink)
    body = body if _facing(heading) > 0 else ImageOps.mirror(body)
    if heading is None:
        return body
    image = _render(SHAPES["arrow"], size, ink, heading)
    image.alpha_composite(body, ((image.width - body.width) // 2,) * 2)
    return image


def _facing(heading: float | None) -> int:
    return -1 if abs(heading or 0) > 90 else 1


def _rounded(half_width: float, half_height: float, radius: float) -> tuple[float, ...]:
    inner = shapely.box(radius - half_width, radius - half_height, half_width - radius, half_height - radius)
    return tuple(shapely.get_coordinates(inner.buffer(radius)).ravel())


def _render(parts: Sequence[Part], size: float, body: str = INK, turn: float = 0) -> Image.Image:
    """A colour is one of the theme's names, "body", or a code."""
    layers = []
    for outlines, fill, stroke, width in parts:
        lines = [rotate(_line(outline), -turn, (0, 0)) for outline in outlines]
        layers += [(line.buffer(width / 2), stroke) for line in lines if stroke]
        layers += [(shapely.Polygon(line.coords), fill) for line in lines if fill]
    half = ceil(size * max(abs(edge) for area, _ in layers for edge in area.bounds)) + 1
    image = Image.new("RGBA", (2 * half * OVERSAMPLE,) * 2)
    for area, colour in layers:
        mask = Image.new("1", image.size)
        for n, ring in enumerate(shapely.get_rings(area)):  # the holes follow the outside
            points = (shapely.get_coordinates(ring) * size + half) * OVERSAMPLE
            ImageDraw.Draw(mask).polygon(points.ravel().tolist(), int(n == 0))
        image.paste(body if colour == "body" else COLOURS.get(colour, colour), mask=mask)
    return image.reduce(OVERSAMPLE)


def _line(outline: tuple[float, ...]) -> Any:
    if len(outline) == 3:
        return shapely.Point(outline[:2]).buffer(outline[2]).exterior
    return shapely.LineString(np.reshape(outline, (-1, 2)))
