"""The parts of a video's frame that never change: words, the gauges of capacity, and the legend."""

from __future__ import annotations

import textwrap
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from ..looks import Look
from ..marks import MEETING
from ..theme import WAIT_STOPS_MIN
from . import symbols
from .symbols import COLOURS, INK, PAGE, font, stamp

WIDTH, HEIGHT = 960, 540  # the units of every measure here
LEGEND_Y = 527
MUTED = COLOURS["muted"]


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
