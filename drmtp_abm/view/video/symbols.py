"""The symbols of js/symbols.js for Pillow. Each is drawn large, shrunk to smooth it, and then stamped."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import shapely
from matplotlib.colors import to_hex
from PIL import Image, ImageDraw, ImageFont
from shapely.affinity import rotate, scale

from ..drawing_rules import RULES, pile_rows
from ..looks import Look
from ..maps import wait_colours, zone_colour
from ..theme import LIGHT, WAIT_STOPS_MIN

OVERSAMPLE = 4
HEADING_STEP = 15
SHADES = 16
LEAST_LEGIBLE = 0.7  # the smallest size that carries a number
COLOURS = LIGHT
PAGE, INK = COLOURS["page"], COLOURS["ink"]
CLEAR = (0, 0, 0, 0)
WAIT_SHADES = [to_hex(wait_colours(COLOURS)(shade / (SHADES - 1))) for shade in range(SHADES)]


class Part(NamedTuple):
    shape: Any  # of Shapely, around (0, 0), with y downwards
    fill: str | None
    outline: str | None = None
    reach: float = 0  # of the outline, beyond the shape


def stamp(picture: Image.Image, symbol: Image.Image, x: float, y: float) -> None:
    picture.paste(symbol, (round(x - symbol.width / 2), round(y - symbol.height / 2)), symbol)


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
        shape, fill = shapely.Polygon([(-15, 12), (-15, -5), (0, -14), (15, -5), (15, 12)]), INK
        text, height, drop = "DC", 13.0, 2.5
    else:
        half = 13 if number > 10 else 9
        shape, fill = shapely.box(-half, -4, half, 4).buffer(6), zone_colour(COLOURS, number - 1)
        text, height, drop = f"TP{number - 1}", 11.5, 0
    image = _render([Part(shape, fill, PAGE, 2)], size)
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
    image = _render([Part(shapely.box(-half, -7.5, half, 7.5), PAGE, COLOURS["cargo"], 1.75)], size)
    ImageDraw.Draw(image).text((image.width / 2, image.height / 2), text, INK, font(12 * size), "mm")
    return image


@lru_cache(maxsize=8)
def meeting(size: float) -> Image.Image:
    diamond = shapely.Polygon([(0, -8), (8, 0), (0, 8), (-8, 0)])
    return _render([Part(diamond, None, COLOURS["meet"], 2.5)], size)


@lru_cache(maxsize=8)
def parcel(size: float) -> Image.Image:
    return _render([Part(shapely.box(-4, -4, 4, 4), COLOURS["cargo"], INK, 1.2)], size)


def customer(minutes: float, size: float) -> Image.Image:
    shade = min(SHADES - 1, int(minutes / WAIT_STOPS_MIN[-1] * (SHADES - 1)))
    return dot(3.6 + 1.6 * shade / SHADES, WAIT_SHADES[shade], COLOURS["rim"], size)


@lru_cache(maxsize=256)
def dot(radius: float, fill: str | None, outline: str | None, size: float) -> Image.Image:
    return _render([Part(_disc(0, 0, radius), fill, outline, 0.75 if fill else 1.8)], size)


@lru_cache(maxsize=512)
def _body(look: Look, heading: int | None, loaded: bool, size: float) -> Image.Image:
    """A drone turns to its heading. A truck would be hard to know on its side, so it has an arrow instead."""
    is_truck, own = look.symbol != "drone", COLOURS["own"]
    ink = own[look.tint % len(own)] if look.tint >= 0 else COLOURS["truck" if is_truck else "drone"]
    if not is_truck:
        turned = _drone(ink, loaded)
    elif heading is None:
        turned = []
    else:
        turned = [Part(shapely.Polygon([(22.5, 0), (16, -4), (17.2, 0), (16, 4)]), ink)]
    parts = [p._replace(shape=rotate(p.shape, -(heading or 0), (0, 0))) for p in turned]
    if is_truck:
        body = _bike(ink, loaded) if look.symbol == "bike" else _truck(ink, loaded)
        parts += [p._replace(shape=scale(p.shape, _facing(heading), origin=(0, 0))) for p in body]
    return _render(parts, size)


def _facing(heading: float | None) -> int:
    return -1 if abs(heading or 0) > 90 else 1


def _truck(ink: str, loaded: bool) -> list[Part]:
    """From the side, facing right."""
    box, wheels = shapely.box(-13, -9, 4, 5), _disc(8, 6, 2.7) | _disc(-7.5, 6, 2.7)
    cab = shapely.Polygon([(5.5, -5), (10, -5), (13.5, -0.5), (13.5, 5), (5.5, 5)])
    return [
        Part(box | cab | wheels, PAGE, PAGE, 2.25),
        Part(box, ink if loaded else PAGE, ink, 1.3),
        Part(cab, ink, ink, 0.5),
        Part(shapely.Polygon([(7, -3.4), (9.3, -3.4), (11.6, -0.4), (7, -0.4)]), PAGE),
        Part(wheels, ink, PAGE, 0.8),
    ]


def _bike(ink: str, loaded: bool) -> list[Part]:
    box, wheels = shapely.box(-11.5, -7.5, 2.5, 3), _disc(10, 7.5, 3.4) | _disc(-5, 7.5, 3.4)
    frame = shapely.MultiLineString(
        [[(10, 7.5), (8, -5), (11.5, -5)], [(8.7, -1), (3, 6.5), (-1, 6.5)]]
    ).buffer(0.9)
    return [
        Part(box | frame | wheels, PAGE, PAGE, 2.5),
        Part(wheels, PAGE, ink, 1.5),
        Part(frame, ink),
        Part(box, ink if loaded else PAGE, ink, 1.3),
    ]


def _drone(ink: str, loaded: bool) -> list[Part]:
    """From above, with its nose to the right."""
    rotors = shapely.union_all([_disc(x, y, 3.4) for x in (-7, 7) for y in (-7, 7)])
    return [
        Part(rotors, PAGE, PAGE, 2.75),
        Part(shapely.MultiLineString([[(-7, -7), (7, 7)], [(-7, 7), (7, -7)]]).buffer(1.1), ink),
        Part(rotors, PAGE, ink, 1.5),
        Part(shapely.Polygon([(11.5, 0), (6.5, -3), (6.5, 3)]), ink),
        Part(_disc(0, 0, 5.4 if loaded else 2.8), ink if loaded else PAGE, ink, 1.3),
    ]


def _render(parts: Sequence[Part], size: float) -> Image.Image:
    half = ceil(size * max(abs(edge) + part.reach for part in parts for edge in part.shape.bounds)) + 1
    image = Image.new("RGBA", (2 * half * OVERSAMPLE,) * 2)
    pen = ImageDraw.Draw(image)
    for part in parts:
        layers = [(part.shape.buffer(part.reach), part.outline)] if part.outline else []
        for shape, colour in [*layers, (part.shape, part.fill)]:
            for ring in shapely.get_exterior_ring(shapely.get_parts(shape)):
                points = (shapely.get_coordinates(ring) * size + half) * OVERSAMPLE
                pen.polygon(points.ravel().tolist(), colour or CLEAR)
    return image.reduce(OVERSAMPLE)


def _disc(x: float, y: float, radius: float) -> Any:
    return shapely.Point(x, y).buffer(radius)
