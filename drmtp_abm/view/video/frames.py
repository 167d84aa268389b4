"""A video's frames: titles and a clock above the maps, running figures, gauges and a legend under them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from ...units import Floats
from ..clip import Clip
from ..drawing_rules import FIGURES
from ..maps import view_of
from ..scene import scene_of
from . import symbols
from .backdrop import WIDTH, Backdrop, Box
from .motion import Motion
from .moving_map import MovingMap
from .symbols import COLOURS, OVERSAMPLE, PAGE, font, stamp

TITLES, MAP_TOP, GAUGES_TOP = 44, 72, 482
QUEUE_ROOM = 0.1  # for a pile of parcels and its number


class Tile(NamedTuple):
    """One running figure. Its whole curve is drawn once, and uncovered as time passes."""

    name: str
    box: Box
    values: Floats
    curve: Image.Image


class Frames:
    """So many pictures, evenly spread from the clip's start to its end."""

    def __init__(self, clip: Clip, count: int, width: int) -> None:
        scene = scene_of(clip)
        days, self.opening = scene["days"], scene["clock"]
        self.minutes = np.linspace(0, days[0]["minutes"], count)
        self.zoom, self.race = width / WIDTH, len(days) > 1
        self.backdrop = Backdrop(width)
        self.maps: list[tuple[Box, MovingMap]] = []
        self.tiles: list[Tile] = []
        motions = [Motion(day, run._layout) for day, run in zip(days, clip.runs, strict=True)]
        figures, balances = [each.figures(self.minutes) for each in motions], [day["balance"] for day in days]
        corners = np.reshape(scene["frame"], (2, 2))
        hubs = np.vstack([each.places[each.layout.depot :] - each.day["shift"] for each in motions])
        seen = np.vstack([corners, hubs + np.array([0, QUEUE_ROOM * np.ptp(corners, axis=0).max()])])
        rates = [
            each[name] for side in balances for each in side["capacities"] for name in ("demand", "capacity")
        ]
        for side, day in enumerate(days):
            box = Box(8 + 476 * side, MAP_TOP, 468, 352) if self.race else Box(8, MAP_TOP, 740, 404)
            view = view_of(motions[side].plane, seen + day["shift"], box.width / box.height)
            pixels = self.backdrop.pixels(box.width, box.height)
            self.maps.append((box, MovingMap(motions[side], view, pixels, self.zoom)))
            self._title(box, day, self._colour(side))
            self._add_tiles(side, figures)
            self.backdrop.gauges(
                balances[side], max([1, *rates]), Box(box.x + 6, GAUGES_TOP, box.width - 12, 30)
            )
        self.backdrop.legend(days)
        self._canvas = self.backdrop.image.copy()

    def draw(self, index: int) -> Image.Image:
        """The picture is good until the next call, because a new one takes as long as drawing on it."""
        picture, minute = self._canvas, self.minutes[index]
        picture.paste(self.backdrop.image)
        for box, moving in self.maps:
            picture.paste(moving.draw(minute), self.backdrop.pixels(box.x, box.y))
        clock = symbols.label(_clock_text(minute, self.opening), 24 * self.zoom)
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
        for n, (name, (label, _)) in enumerate(FIGURES.items()):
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

    def _title(self, box: Box, day: dict[str, Any], colour: str) -> None:
        title = " ".join(day["title"].split())[:100]
        while font(18).getlength(title) > (370 if self.race else 720):
            title = title[:-2] + "…"
        middle = box.x + box.width / 2
        self.backdrop.text(title, middle, 21, 18, colour, bold=True, anchor="ms")
        self.backdrop.text(day["subtitle"], middle, 37, 12, anchor="ms")
        self.backdrop.sentence(day["sentence"], box._replace(y=(TITLES + MAP_TOP) / 2 - 2))

    def _curve(self, shares: Floats, box: Box, colour: str) -> Image.Image:
        """A small chart of values from 0 to 1. Its floor is drawn at once."""
        bottom = box.y + box.height
        floor = self.backdrop.pixels(box.x, bottom) + self.backdrop.pixels(box.x + box.width, bottom)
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


def _clock_text(minute: float, opening: float | None) -> str:
    """The time of day in a working day, and otherwise the time since the start."""
    hours, past = divmod(int((opening or 0) + minute + 1e-3), 60)
    return f"{hours}:{past:02}" if opening is None else f"{hours % 24:02}:{past:02}"


def _duration(minutes: float) -> str:
    return "\u2013" if np.isnan(minutes) else f"{minutes:,.{int(minutes < 9.95)}f} min"
