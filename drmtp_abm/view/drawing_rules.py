"""The measures by which both the browser and a video draw a map. Lengths are in a symbol's units."""

from __future__ import annotations

from functools import cache
from math import ceil, cos, pi, sin, sqrt
from typing import Any

RULES: dict[str, Any] = {
    "trailMin": 2.5,
    "lookKm": 0.04,  # a heading taken this far each way does not twitch at every kink
    "rippleMin": 1.5,
    "ripple": (5, 14),  # its first radius, and how much that grows
    "parcelMin": 0.5,  # that a parcel takes from one hand to the other
    "crowd": 40,  # with more vehicles than this they are drawn smaller, and without trails or words
    "manyCustomers": 1500,  # in all; going by those who wait would make the worse side of a race look lighter
    "manyHubs": 12,
    "shrink": {"crowd": 0.72, "manyCustomers": 0.65, "manyHubs": 0.8, "rider": 0.55},
    "easing": 45,  # so near to a hub, a vehicle begins to move aside into its bay
    "hover": 22,  # of a drone at a customer, above any truck that it meets there
    "seat": (8, -15),  # between the drones on one truck, and from the truck to them
    "metRing": 27,
    "below": {"truck": 19, "drone": -20},  # from a vehicle to the words about it
    "parcel": 5.5,
    "pileAbove": {"dc": 14, "tp": 11},
}
FIGURES = {  # those that run under a map, each with its label and its explanation
    "mean": ("Mean time", "Mean delivery time so far"),
    "delivered": ("Delivered", "Packages delivered so far"),
    "backlog": ("Backlog", "Packages ordered and not yet delivered"),
    "km": ("Truck km", "Kilometres driven by all trucks so far"),
}
EXACT_PILE, TALLEST_PILE = 21, 32  # parcels, and rows


def bay(vehicle: int) -> tuple[float, float]:
    """Where a vehicle stands at a hub, so that it hides neither the hub nor another. The pile is above."""
    angle = pi * (0.03 + 0.94 * ((0.5 + vehicle * 0.618) % 1))
    return 40 * cos(angle), 29 * sin(angle)


@cache
def pile_steps() -> list[int]:
    """For each parcel that a pile can show, the least queue that shows it.

    A short queue is shown parcel by parcel. Beyond that, ten times the queue has four times the parcels.
    """
    parcels = range(1, TALLEST_PILE * (TALLEST_PILE + 1) // 2 + 1)
    return [n if n <= EXACT_PILE else ceil(EXACT_PILE * (n / EXACT_PILE) ** (1 / 0.6)) for n in parcels]


def pile_rows(parcels: int) -> list[tuple[int, int]]:
    """A pyramid, filled from the ground: for each row that is begun, its room and its parcels."""
    base, rows = ceil((sqrt(8 * parcels + 1) - 1) / 2), []
    for room in range(base, 0, -1):
        if parcels > 0:
            rows.append((room, min(room, parcels)))
        parcels -= room
    return rows
