"""What a run leaves behind: when each package passed each stage, and each vehicle's legs."""

from __future__ import annotations

from dataclasses import dataclass, fields
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from ..scenario.fleet import VEHICLES
from ..support.units import Arrays, Ints

if TYPE_CHECKING:
    from .orders import Package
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
OUTAGES = ("absent", "standing", "broken")  # a spare is absent until it first comes on duty
PACKAGE_NUMBERS = ("order", "customer", "tp", "drone", "truck")  # -1 where there is none
# NaN if not yet, or if the system skips that stage
PACKAGE_TIMES = ("placed_min", "left_dc_min", "at_tp_min", "on_truck_min", "launched_min", "delivered_min")


@dataclass(slots=True, eq=False)
class Leg:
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


# In a record the vehicle and the activity are numbers too.
LEG_TYPES = {field.name: float if field.type == "float" else int for field in fields(Leg)}


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """Two tables, as columns of plain numbers."""

    packages: Arrays  # PACKAGE_NUMBERS, "shuttle" if there are any, and PACKAGE_TIMES; row n is package n
    legs: Arrays  # the fields of Leg, with vehicle and activity as indices; each vehicle's in order of time
    start_min: float  # the window that is measured; the run ends with it
    end_min: float
    activities: tuple[str, ...] = ACTIVITIES  # and after them any of the system's own
    totals: Arrays | None = None  # of each vehicle's legs in the window, if the legs themselves were not kept
    outages: Arrays | None = (
        None  # vehicle, number, kind (of OUTAGES), start_min and end_min, if there are any
    )
    storms: tuple[tuple[float, float], ...] = ()  # the start and the end of each random one


def vehicle_index(legs: Any) -> Ints:
    """One number for each vehicle of either family. `totals` has a row for each such number."""
    return legs["number"] * len(VEHICLES) + legs["vehicle"]


def package_columns(packages: list[Package], *, with_shuttles: bool) -> Arrays:
    numbers = (*PACKAGE_NUMBERS, "shuttle") if with_shuttles else PACKAGE_NUMBERS
    return _columns(packages, dict.fromkeys(numbers, int) | dict.fromkeys(PACKAGE_TIMES, float))


def leg_columns(legs: list[Leg]) -> tuple[Arrays, tuple[str, ...]]:
    """And the activities, by their numbers."""
    columns = _columns(legs, LEG_TYPES | {"vehicle": object, "activity": object})
    activities = (*ACTIVITIES, *sorted(set(columns["activity"]).difference(ACTIVITIES)))
    for name, words in (("vehicle", VEHICLES), ("activity", activities)):
        numbers = {word: number for number, word in enumerate(words)}
        columns[name] = np.fromiter(map(numbers.get, columns[name]), int, len(legs))
    return columns, activities


def _columns(things: list[Any], types: dict[str, Any]) -> Arrays:
    table = np.fromiter(map(attrgetter(*types), things), np.dtype(list(types.items())), len(things))
    return {name: table[name].copy() for name in types}


def forget_after(end: float, packages: Arrays) -> None:
    """Blank what happened to the packages after `end`."""
    launched_later = packages["launched_min"] > end
    packages["drone"][launched_later | (packages["left_dc_min"] > end)] = -1
    if "shuttle" in packages:
        packages["shuttle"][packages["left_dc_min"] > end] = -1
    packages["truck"][packages["on_truck_min"] > end] = -1
    for name in PACKAGE_TIMES:
        packages[name][packages[name] > end] = np.nan
