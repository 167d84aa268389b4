"""A video's frames: titles and a clock above the maps, running figures, gauges and a legend under them."""

from __future__ import annotations

import textwrap
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from ...support.units import Floats
from ..clip import Clip
from ..maps import view_of
from ..scene import MEETING, scene_of
from ..theme import FIGURES, WAIT_STOPS_MIN, Look
from . import symbols
from .moving_map import Motion, MovingMap
from .symbols import COLOURS, INK, OVERSAMPLE, PAGE, font, stamp

WIDTH, HEIGHT = 960, 540  # the units of every measure here
LEGEND_Y = 527
MUTED = COLOURS["muted"]

TITLES, MAP_TOP, GAUGES_TOP = 44, 72, 482
QUEUE_ROOM = 0.1  # for a pile of parcels and its number


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Backdrop:
    def __init__(self, width: int) -> None:
        self.zoom = width / WIDTH
        self.image = Image.new("RGB", self.pixels(WIDTH, HEIGHT), PAGE)
        self.pen = ImageDraw.Draw(self.image)

    def pixels(self, x: float, y: float) -> tuple[int, int]:
        return round(x * self.zoom), round(y * self.zoom)

    def text(
        self,
        text: str,
        x: float,
        y: float,
        size: float,
        colour: str = MUTED,
        *,
        bold: bool = False,
        anchor: str = "ls",
    ) -> float:
        """Gives its width."""
        face = font(size * self.zoom, bold)
        self.pen.text(self.pixels(x, y), text, colour, face, anchor)
        return face.getlength(text) / self.zoom

    def sentence(self, text: str, box: Box) -> None:
        """On one line or two, across a map."""
        lines = textwrap.wrap(text, int(box.width / 6.6), max_lines=2, placeholder="…")
        for n, line in enumerate(lines):
            self.text(
                line, box.x + box.width / 2, box.y + 14 * n - 7 * (len(lines) - 1), 12, INK, anchor="mm"
            )

    def gauges(self, balance: dict[str, Any], scale: float, box: Box) -> None:
        """`scale` is the packages an hour that fill a bar."""
        longest = box.width - 375
        for row, each in enumerate(balance["capacities"][::-1]):
            y, over = box.y + 26 - 15 * row, each["demand"] > each["capacity"]
            self.text(each["name"][:11], box.x, y, 11)
            for rate, fill, outline in (
                (each["demand"], COLOURS["alarm"], None),
                (each["capacity"], PAGE, COLOURS[each["family"]]),
                (min(each["demand"], each["capacity"]), COLOURS[each["family"]], None),
            ):
                corners = self.pixels(box.x + 68, y - 9) + self.pixels(box.x + 68 + longest * rate / scale, y)
                self.pen.rectangle(corners, fill, outline)
            words = "demand {}, capacity {} an hour".format(*each["figures"])
            self.text(words, box.x + longest + 76, y, 11, COLOURS["alarm"] if over else MUTED, bold=over)
        self.text(balance["cost"], box.x + box.width, box.y + 12, 13, INK, bold=True, anchor="rs")
        self.text("a package", box.x + box.width, box.y + 26, 11, anchor="rs")

    def legend(self, days: list[dict[str, Any]]) -> None:
        size = 0.75 * self.zoom
        kinds = {look["kind"]: Look(**look) for day in days for look in day["looks"]}
        looks = sorted(kinds.values(), key=lambda look: look.symbol == "drone")
        meetings = any(MEETING in day["marks"]["kind"] for day in days)
        closed = any(day["closed"] for day in days)
        short = meetings or closed or any(look.tint >= 0 for look in looks)
        entries = [
            (look.kind.capitalize() + " and load" * (not n), symbols.vehicle(look, None, 3 if n else 8, size))
            for n, look in enumerate(looks)
        ]
        entries.append(("DC" if short else "Distribution centre", symbols.hub(0, size)))
        if any(day["zones"] for day in days):
            entries.append(("TP" if short else "Transshipment point", symbols.hub(1, size)))
        if closed:
            entries.append(("Closed airspace", symbols.dot(11, None, COLOURS["alarm"], size)))
        entries.append(("Queue", symbols.pile(6, size)))
        if meetings:
            entries.append(("Meeting place", symbols.shape("meeting", size)))
        x = 14.0
        for text, symbol in entries:
            stamp(self.image, symbol, *self.pixels(x + 12, LEGEND_Y))
            x += 43 + self.text(text, x + 29, LEGEND_Y + 4, 12)
        x += 14 + self.text("Waiting  0" if closed else "Customer waiting  0", x + 4, LEGEND_Y + 4, 12)
        for wait in np.linspace(0, WAIT_STOPS_MIN[-1], 6):
            stamp(self.image, symbols.customer(wait, self.zoom), *self.pixels(x, LEGEND_Y))
            x += 13
        self.text(f"{WAIT_STOPS_MIN[-1]}+ min", x - 2, LEGEND_Y + 4, 12)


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
        hubs = np.vstack([each.places[each.layout.hubs] - each.day["shift"] for each in motions])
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
