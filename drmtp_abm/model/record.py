"""What a run leaves behind: when each package passed each stage, and each vehicle's legs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from struct import Struct
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..support.units import Arrays, Ints

if TYPE_CHECKING:
    from .fleet import Squad
    from .orders import Package

VEHICLES = ("truck", "drone")  # the two families: on the road, and in the air
ACTIVITIES = (
    "loading",
    "driving",
    "parking",
    "serving",
    "flying",
    "unloading",
    "waiting",
    "launching",
    "charging",
)
PACKAGE_NUMBERS = ("order", "customer", "tp", "drone", "truck")  # -1 where there is none
# NaN if not yet, or if the system skips that stage
PACKAGE_TIMES = ("placed_min", "left_dc_min", "at_tp_min", "on_truck_min", "launched_min", "delivered_min")

TYPES = "qqqddqqdq"  # of the fields of Leg: q is a whole number, and d a float
ROW = Struct(TYPES)


class Leg(NamedTuple):
    """One thing that a vehicle does. Between legs it is idle, where the last one ended."""

    vehicle: str  # its family
    number: int
    activity: str
    start_min: float
    end_min: float
    origin: int  # a place of the layout
    destination: int
    km: float
    load: int  # packages on board


new_leg = partial(tuple.__new__, Leg)  # from a tuple of all the fields, which is quicker than Leg(...)


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """Two tables, as columns of plain numbers."""

    packages: Arrays  # PACKAGE_NUMBERS and PACKAGE_TIMES; row n is package n
    legs: Arrays  # the fields of Leg, with vehicle and activity as indices; each vehicle's in order of time
    start_min: float  # the window that is measured; the run ends with it
    end_min: float
    activities: tuple[str, ...] = ACTIVITIES  # and after them any of the system's own
    totals: Arrays | None = None  # of each vehicle's legs in the window, if the legs themselves were not kept
    squads: list[Squad] | None = None  # the scenario's, if they were at hand


def vehicle_index(legs: Any) -> Ints:
    """One number for each vehicle of either family. `totals` has a row for each such number."""
    return legs["number"] * len(VEHICLES) + legs["vehicle"]


def package_columns(packages: list[Package]) -> Arrays:
    types = dict.fromkeys(PACKAGE_NUMBERS, int) | dict.fromkeys(PACKAGE_TIMES, float)
    table = np.fromiter(map(attrgetter(*types), packages), np.dtype(list(types.items())), len(packages))
    return {name: table[name].copy() for name in types}


def forget_after(end: float, packages: Arrays) -> None:
    """Blank what happened to the packages after `end`."""
    launched_later = packages["launched_min"] > end
    packages["drone"][launched_later | (packages["left_dc_min"] > end)] = -1
    packages["truck"][packages["on_truck_min"] > end] = -1
    for name in PACKAGE_TIMES:
        packages[name][packages[name] > end] = np.nan


COLUMNS = list(zip(Leg._fields, TYPES, strict=True))


class Logbook:
    def __init__(self) -> None:
        self.count = 0
        self._rows = bytearray()
        self._codes = {activity: n for n, activity in enumerate(ACTIVITIES)}

    def add(self, leg: Leg) -> None:
        self._rows += self._row(leg)
        self.count += 1

    def replace(self, index: int, leg: Leg) -> None:
        self._rows[index * ROW.size : (index + 1) * ROW.size] = self._row(leg)

    def columns(self, more: Iterable[Leg] = (), until: float = np.inf) -> tuple[Arrays, tuple[str, ...]]:
        """Those that have begun by `until`, with `more` after them; and the activities, by their numbers."""
        rows = b"".join([self._rows, *map(self._row, more)])
        table = np.frombuffer(rows, np.dtype(COLUMNS))
        begun = table["start_min"] <= until
        columns = {name: table[name][begun] for name in Leg._fields}
        names = list(self._codes)
        own = columns["activity"][columns["activity"] >= len(ACTIVITIES)]
        activities = (*ACTIVITIES, *sorted(names[code] for code in np.unique(own)))
        renumbered = np.array([activities.index(name) if name in activities else -1 for name in names])
        return columns | {"activity": renumbered[columns["activity"]]}, activities

    def _row(self, leg: Leg) -> bytes:
        family, number, activity, start, end, origin, destination, km, load = leg
        if activity not in self._codes:
            self._codes[activity] = len(self._codes)
        return ROW.pack(
            family == "drone", number, self._codes[activity], start, end, origin, destination, km, load
        )
