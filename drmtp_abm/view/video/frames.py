"""A video's frames: titles and a clock above the maps, running figures and a legend under them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from ...results.one_day import time_of_day
from ...results.result import Result
from ...scenario import Scenario
from ...units import Floats
from ..clip import subtitle
from ..maps import frame
from ..theme import WAIT_STOPS_MIN
from . import symbols
from .motion import Motion
from .moving_map import MovingMap
from .symbols import COLOURS, OVERSAMPLE, PAGE, font, stamp

WIDTH, HEIGHT = 960, 540  # the units of every measure here
MAP_TOP, LEGEND_Y = 48, 525
FIGURES = {"mean": "Mean delivery", "delivered": "Delivered", "backlog": "Backlog", "km": "Truck km"}
QUEUE_ROOM = 0.1  # for the tallest pile of parcels and its number
MUTED = COLOURS["muted"]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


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
        self.still = Image.new("RGB", self._pixels(WIDTH, HEIGHT), PAGE)
        self.maps: list[tuple[Box, MovingMap]] = []
        self.tiles: list[Tile] = []
        for side, result in enumerate(results):
            self._add_map(side, result, results, titles[side])
        figures = [moving.motion.figures(minutes) for _, moving in self.maps]
        for side in range(len(results)):
            self._add_tiles(side, figures)
        self._legend()
        self._canvas = self.still.copy()

    def draw(self, index: int) -> Image.Image:
        """The picture is good until the next call, because a new one takes as long as drawing on it."""
        picture, minute = self._canvas, self.minutes[index]
        picture.paste(self.still)
        for box, moving in self.maps:
            picture.paste(moving.draw(minute), self._pixels(box.x, box.y))
        hours, past = divmod(int(self.clock_min + minute - self.minutes[0] + 1e-6), 60)
        clock = symbols.label(f"{hours % 24 if self.clock_min else hours}:{past:02}", 24 * self.zoom)
        stamp(picture, clock, *self._pixels(WIDTH / 2 if self.race else 855, MAP_TOP / 2))
        for name, box, values, curve in self.tiles:
            text = _duration(values[index]) if name == "mean" else f"{values[index]:,.0f}"
            number = symbols.label(text, self.zoom * (19 if self.race else 26))
            x, y = self._pixels(box.x, box.y + (26 if self.race else 32))
            stamp(picture, number, x + number.width / 2, y)
            left, bottom = self._pixels(box.x, box.y + box.height)
            shown = curve.crop((0, 0, round(curve.width * (index + 1) / len(values)), curve.height))
            picture.paste(shown, (left, bottom - curve.height))
        return picture

    def _add_map(self, side: int, result: Result, results: Sequence[Result], title: str) -> None:
        box = Box(8 + 476 * side, MAP_TOP, 468, 402) if self.race else Box(8, MAP_TOP, 740, 462)
        city = result._layout.region.roads.key
        in_city = [other._layout for other in results if other._layout.region.roads.key == city]
        view = frame(in_city, box.width / box.height, headroom=QUEUE_ROOM)
        pixels = self._pixels(box.width, box.height)
        self.maps.append((box, MovingMap(Motion(result, view.plane), view, pixels, self.zoom)))
        self._title(box.x + box.width / 2, title, result.scenario, self._colour(side))

    def _add_tiles(self, side: int, figures: list[dict[str, Floats]]) -> None:
        """In a row under the map in a race, and otherwise in a column beside it."""
        for n, (name, label) in enumerate(FIGURES.items()):
            if self.race:
                box = Box(14 + 476 * side + 116 * n, 454, 106, 56)
            else:
                box = Box(766, 56 + 115 * n, 178, 96)
            values = figures[side][name]
            top = max(np.nanmax(other[name], initial=1) for other in figures)  # one scale for both sides
            self.tiles.append(Tile(name, box, values, self._curve(values / top, box, self._colour(side))))
            self._text(label, box.x, box.y + 12, 11.5 if self.race else 13, MUTED, bold=False)

    def _colour(self, side: int) -> str:
        return COLOURS["series"][side if self.race else 1]

    def _title(self, x: float, title: str, scenario: Scenario, colour: str) -> None:
        title = " ".join(title.split())[:100]
        while font(18).getlength(title) > (370 if self.race else 720):
            title = title[:-2] + "…"
        self._text(title, x, 23, 18, colour, anchor="ms")
        self._text(subtitle(title, scenario), x, 40, 12, MUTED, bold=False, anchor="ms")

    def _curve(self, shares: Floats, box: Box, colour: str) -> Image.Image:
        """A small chart of values from 0 to 1. Its floor is drawn at once."""
        floor = self._pixels(box.x, box.y + box.height) + self._pixels(box.x + box.width, box.y + box.height)
        ImageDraw.Draw(self.still).line(floor, COLOURS["rule"])
        width, height = self._pixels(box.width, box.height - (37 if self.race else 50))
        width, height = OVERSAMPLE * width, OVERSAMPLE * height
        image = Image.new("RGB", (width, height), PAGE)
        pen = round(1.6 * OVERSAMPLE * self.zoom)
        x, y = np.linspace(0, width, len(shares)), pen / 2 + (1 - shares) * (height - pen)
        points = np.column_stack([x, y])
        if known := points[np.isfinite(shares)].ravel().tolist():
            ImageDraw.Draw(image).line(known, colour, pen, "curve")
        return image.reduce(OVERSAMPLE)

    def _legend(self) -> None:
        size, motions = 0.75 * self.zoom, [moving.motion for _, moving in self.maps]
        kinds = {look.kind: look for motion in motions for look in motion.cast.looks}
        looks = sorted(kinds.values(), key=lambda look: look.symbol == "drone")
        crowded = any(look.tint >= 0 for look in looks)
        pile = Image.new("RGBA", self._pixels(24, 28))
        symbols.draw_queue(pile, 3, pile.width / 2, 22 * self.zoom, size)
        entries = [
            *(
                (
                    look.kind.capitalize() + " and load" * (not n),
                    symbols.vehicle(look, None, 3 if n else 8, size),
                    True,
                )
                for n, look in enumerate(looks)
            ),
            ("DC" if crowded else "Distribution centre", symbols.hub(0, size), True),
            (
                "TP" if crowded else "Transshipment point",
                symbols.hub(1, size),
                any(each.layout.tp_places for each in motions),
            ),
            ("Queue", pile, True),
        ]
        x = 14.0
        for text, symbol, used in entries:
            if used:
                stamp(self.still, symbol, *self._pixels(x + 12, LEGEND_Y))
                x = self._legend_text(text, x + 29) + 14
        x = self._legend_text("Customer waiting  0", x + 4) + 10
        for wait in np.linspace(0, WAIT_STOPS_MIN[-1], 6):
            stamp(self.still, symbols.customer(wait, self.zoom), *self._pixels(x, LEGEND_Y))
            x += 13
        self._legend_text(f"{WAIT_STOPS_MIN[-1]}+ min", x - 2)

    def _legend_text(self, text: str, x: float) -> float:
        """Write it from `x`, and give where it ends."""
        self._text(text, x, LEGEND_Y + 4, 12, MUTED, bold=False)
        return x + font(12 * self.zoom, False).getlength(text) / self.zoom

    def _text(
        self,
        text: str,
        x: float,
        y: float,
        size: float,
        colour: str,
        *,
        bold: bool = True,
        anchor: str = "ls",
    ) -> None:
        face = font(size * self.zoom, bold)
        ImageDraw.Draw(self.still).text(self._pixels(x, y), text, colour, face, anchor)

    def _pixels(self, x: float, y: float) -> tuple[int, int]:
        return round(x * self.zoom), round(y * self.zoom)


def _duration(minutes: float) -> str:
    if np.isnan(minutes):
        return "-"
    return f"{minutes:.0f} min" if minutes < 180 else f"{minutes / 60:.1f} h"
