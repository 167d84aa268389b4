"""Ties, meetings, hand-overs and waiting in a video, drawn as js/marks.js draws them in a browser."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from ...units import Floats
from ..drawing_rules import RULES
from ..marks import HANDOVER, HUB, MEETING, MET, TIE, WAITING
from . import symbols
from .symbols import COLOURS, stamp


class Mark(NamedTuple):
    """One at an instant, in pixels. Where it has no vehicle, its giver or its taker is its place."""

    kind: int
    age: float
    minutes: float
    giver: Floats
    taker: Floats
    place: Floats
    by_drone: bool

    @classmethod
    def of(
        cls, row: tuple[Any, ...], minute: float, vehicles: list[Floats], places: Floats, trucks: int
    ) -> Mark:
        start, end, kind, giver, taker, place = row
        first, second = (places[place] if who == HUB else vehicles[who] for who in (giver, taker))
        return cls(kind, minute - start, end - start, first, second, places[place], giver >= trucks)


def draw_links(picture: Image.Image, marks: list[Mark], size: float) -> None:
    pen, width = ImageDraw.Draw(picture), max(1, round(1.5 * size))
    for mark in marks:
        if mark.kind == TIE:
            pen.line([*mark.giver, *mark.taker], COLOURS["drone"], width)
        elif mark.kind == MEETING:
            pen.line([*mark.taker, *mark.place], COLOURS["meet"], width)
            stamp(picture, symbols.shape("meeting", size), *mark.place)


def draw_events(picture: Image.Image, marks: list[Mark], size: float, crowded: bool) -> None:
    down = np.array([0, size])
    for mark in marks:
        if mark.kind == HANDOVER:
            share = mark.age / min(RULES["parcelMin"], mark.minutes) % 1
            stamp(picture, symbols.shape("parcel", size), *mark.giver + share * (mark.taker - mark.giver))
        elif mark.kind == MET and not crowded:
            stamp(picture, symbols.dot(RULES["metRing"], None, COLOURS["meet"], size), *mark.place - 9 * down)
            label = symbols.label("hand-over", 12 * size, 2, COLOURS["meet"])
            stamp(picture, label, *mark.place + RULES["metRing"] * down)
        elif mark.kind == WAITING and not crowded:
            text = "waits" if mark.age < 1 else f"waits {int(mark.age)} min"
            spot = mark.giver + RULES["below"]["drone" if mark.by_drone else "truck"] * down
            stamp(picture, symbols.label(text, 12 * size, 2, COLOURS["alarm"]), *spot)
