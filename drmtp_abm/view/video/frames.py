"""A video's frames: titles and a clock above the maps, running figures, gauges and a legend under them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from ...results.one_day import time_of_day
from ...results.result import Result
from ...units import Floats
from ..clip import balance, sentence, subtitle
from ..maps import frame
from ..zones import Plane
from . import symbols
from .backdrop import WIDTH, Backdrop, Box
from .motion import Motion
from .moving_map import MovingMap
from .symbols import COLOURS, OVERSAMPLE, PAGE, font, stamp

TITLES, MAP_TOP, GAUGES_TOP = 44, 72, 482
FIGURES = {"mean": "Mean delivery", "delivered": "Delivered", "backlog": "Backlog", "km": "Truck km"}
QUEUE_ROOM = 0.1  # for a pile of parcels and its number


class Tile(NamedTuple):
    """One running figure. Its whole curve is drawn once, and uncovered as time passes."""

    name: str
    box: Box
    values: Floats
    curve: Image.Image


class Frames:
    def __init__(self, results: Sequence[Result], titles: Sequence[str], minutes: Floats, width: int) -> None:
        self.clock_min = time_of_day(results[-1], minutes[0]) if results[-1].scenario.working_days else 0
        self.minutes, self.zoom, self.race = minutes, width / WIDTH, len(results) > 1
        self.backdrop = Backdrop(width)
        self.maps: list[tuple[Box, MovingMap]] = []
        self.tiles: list[Tile] = []
        motions = [Motion(result, Plane(result._layout.region.roads)) for result in results]
        ways = [motion.ways(minutes[0], minutes[-1]) for motion in motions]
        figures, balances = [motion.figures(minutes) for motion in motions], list(map(balance, results))
        rates = [
            each[name] for side in balances for each in side["capacities"] for name in ("demand", "capacity")
        ]
        for side, result in enumerate(results):
            box = Box(8 + 476 * side, MAP_TOP, 468, 352) if self.race else Box(8, MAP_TOP, 740, 404)
            city = [n for n, other in enumerate(results) if _city(other) == _city(result)]
            layouts, seen = [results[n]._layout for n in city], np.vstack([ways[n] for n in city])
            view = frame(layouts, box.width / box.height, headroom=QUEUE_ROOM, ways=seen)
            pixels = self.backdrop.pixels(box.width, box.height)
            self.maps.append((box, MovingMap(motions[side], view, pixels, self.zoom)))
            self._title(box, titles[side], result, self._colour(side))
            self._add_tiles(side, figures)
            self.backdrop.gauges(
                balances[side], max([1, *rates]), Box(box.x + 6, GAUGES_TOP, box.width - 12, 30)
            )
        self.backdrop.legend(motions)
        self._canvas = self.backdrop.image.copy()

    def draw(self, index: int) -> Image.Image:
        """The picture is good until the next call, because a new one takes as long as drawing on it."""
        picture, minute = self._canvas, self.minutes[index]
        picture.paste(self.backdrop.image)
        for box, moving in self.maps:
            picture.paste(moving.draw(minute), self.backdrop.pixels(box.x, box.y))
        hours, past = divmod(int(self.clock_min + minute - self.minutes[0] + 1e-6), 60)
        clock = symbols.label(f"{hours % 24 if self.clock_min else hours}:{past:02}", 24 * self.zoom)
        stamp(picture, clock, *self.backdrop.pixels(WIDTH / 2 if self.race else 855, TITLES / 2))
        for name, box, values, curve in self.tiles:
            text = _duration(values[index]) if name == "mean" else f"{values[index]:,.0f}"
            number = symbols.label(text, self.zoom * (19 if self.race else 26))
            x, y = self.backdrop.pixels(box.x, box.y + (26 if self.race else 32))
            stamp(picture, number, x + number.width / 2, y)
            left, bottom = self.backdrop.pixels(box.x, box.y + box.height)
            shown = curve.crop((0, 0, round(curve.width * (index + 1) / len(values)), curve.height))
            picture.paste(shown, (left, bottom - curve.height))
        return picture

    def _add_tiles(self, side: int, figures: list[dict[str, Floats]]) -> None:
        """In a row under the map in a race, and otherwise in a column beside it."""
        for n, (name, label) in enumerate(FIGURES.items()):
            if self.race:
                box = Box(14 + 476 * side + 116 * n, 426, 106, 51)
            else:
                box = Box(766, 70 + 110 * n, 178, 92)
            values = figures[side][name]
            top = max(np.nanmax(other[name], initial=1) for other in figures)  # one scale for both sides
            self.tiles.append(Tile(name, box, values, self._curve(values / top, box, self._colour(side))))
            self.backdrop.text(label, box.x, box.y + 12, 11.5 if self.race else 13)

    def _colour(self, side: int) -> str:
        return COLOURS["series"][side if self.race else 1]

    def _title(self, box: Box, title: str, result: Result, colour: str) -> None:
        title = " ".join(title.split())[:100]
        while font(18).getlength(title) > (370 if self.race else 720):
            title = title[:-2] + "…"
        middle = box.x + box.width / 2
        self.backdrop.text(title, middle, 21, 18, colour, bold=True, anchor="ms")
        self.backdrop.text(subtitle(title, result.scenario), middle, 37, 12, anchor="ms")
        self.backdrop.sentence(sentence(result.scenario), box._replace(y=(TITLES + MAP_TOP) / 2 - 2))

    def _curve(self, shares: Floats, box: Box, colour: str) -> Image.Image:
        """A small chart of values from 0 to 1. Its floor is drawn at once."""
        floor = self.backdrop.pixels(box.x, box.y + box.height) + self.backdrop.pixels(
            box.x + box.width, box.y + box.height
        )
        self.backdrop.pen.line(floor, COLOURS["rule"])
        width, height = self.backdrop.pixels(box.width, box.height - (37 if self.race else 50))
        width, height = OVERSAMPLE * width, OVERSAMPLE * height
        image = Image.new("RGB", (width, height), PAGE)
        pen = round(1.6 * OVERSAMPLE * self.zoom)
        x, y = np.linspace(0, width, len(shares)), pen / 2 + (1 - shares) * (height - pen)
        points = np.column_stack([x, y])
        if known := points[np.isfinite(shares)].ravel().tolist():
            ImageDraw.Draw(image).line(known, colour, pen, "curve")
        return image.reduce(OVERSAMPLE)


def _city(result: Result) -> str:
    return result._layout.region.roads.key


def _duration(minutes: float) -> str:
    return "-" if np.isnan(minutes) else f"{minutes:,.0f} min"
