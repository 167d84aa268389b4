"""The symbols' outlines, for the browser and for videos. Each lies around (0, 0), with y downwards."""

from __future__ import annotations

from typing import NamedTuple

type Outline = tuple[float, ...]  # x, y and the radius of a circle, or else x and y of each point of a line


class Part(NamedTuple):
    """It is stroked and then filled. A colour is a name in the theme, or "body" for the vehicle's own."""

    outlines: list[Outline]
    fill: str | None
    stroke: str | None = None
    width: float = 0


def _closed(*points: float) -> Outline:
    return (*points, *points[:2])


def _box(left: float, top: float, right: float, bottom: float) -> Outline:
    return _closed(left, top, right, top, right, bottom, left, bottom)


def _truck(cargo: str) -> list[Part]:
    """From the side, facing right."""
    box, cab = _box(-13, -9, 4, 5), _closed(5.5, -5, 10, -5, 13.5, -0.5, 13.5, 5, 5.5, 5)
    wheels: list[Outline] = [(8, 6, 2.7), (-7.5, 6, 2.7)]
    return [
        Part([box, cab, *wheels], None, "page", 4.5),
        Part([box], cargo, "body", 2.6),
        Part([cab], "body", "body", 1),
        Part([_closed(7, -3.4, 9.3, -3.4, 11.6, -0.4, 7, -0.4)], "page"),
        Part(wheels, "body", "page", 1.6),
    ]


def _bike(cargo: str) -> list[Part]:
    box = _box(-11.5, -7.5, 2.5, 3)
    wheels: list[Outline] = [(10, 7.5, 3.4), (-5, 7.5, 3.4)]
    frame: list[Outline] = [(10, 7.5, 8, -5, 11.5, -5), (8.7, -1, 3, 6.5, -1, 6.5)]
    return [
        Part([box, *frame, *wheels], None, "page", 5.5),
        Part(wheels, "page", "body", 3),
        Part(frame, None, "body", 1.8),
        Part([box], cargo, "body", 2.6),
    ]


def _drone(cargo: str) -> list[Part]:
    """From above, with its nose to the right."""
    rotors: list[Outline] = [(x, y, 3.4) for x in (-7, 7) for y in (-7, 7)]
    return [
        Part(rotors, None, "page", 5.5),
        Part([(-6.5, -6.5, 6.5, 6.5), (-6.5, 6.5, 6.5, -6.5)], None, "body", 2.2),
        Part(rotors, "page", "body", 3),
        Part([_closed(11.5, 0, 6.5, -3, 6.5, 3)], "body"),
        Part([(0, 0, 5.4 if cargo == "body" else 2.8)], cargo, "body", 2.6),
    ]


_VEHICLES = {"truck": _truck, "bike": _bike, "drone": _drone}
_DIAMOND = _closed(0, -10, 10, 0, 0, 10, -10, 0)
SHAPES = {
    **{f"loaded {name}": parts("body") for name, parts in _VEHICLES.items()},
    **{f"empty {name}": parts("page") for name, parts in _VEHICLES.items()},
    "arrow": [Part([_closed(22.5, 0, 16, -4, 17.2, 0, 16, 4)], "body", "page", 2.5)],
    "meeting": [Part([_DIAMOND], None, "page", 5), Part([_DIAMOND], None, "meet", 2.5)],
    "parcel": [Part([_box(-4, -4, 4, 4)], "cargo", "ink", 2.4)],
    "dc": [Part([_closed(-15, 12, -15, -5, 0, -14, 15, -5, 15, 12)], "ink", "page", 4)],
}
