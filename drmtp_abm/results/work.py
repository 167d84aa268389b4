"""What each squad of vehicles did in the window, and for how long it was on duty."""

from __future__ import annotations

from math import fsum
from typing import NamedTuple

import numpy as np

from ..model.fleet import Squad, squads_of
from ..model.record import ACTIVITIES, VEHICLES, Record
from ..scenario import Scenario
from ..storage import Arrays
from ..units import Floats, Ints

LOADING, WAITING = map(ACTIVITIES.index, ("loading", "waiting"))


class Work(NamedTuple):
    """A squad's totals."""

    squad: Squad
    regular_min: float  # on duty, before any overtime
    km: float
    package_km: float  # each leg's length times the packages on board
    loads: float
    waiting_min: float
    busy_min: float
    overtime_min: float = 0.0


def work_done(record: Record, scenario: Scenario, day_starts: Floats | None) -> tuple[float, list[Work]]:
    """The number of days, and each squad's work. Without `day_starts` the run has no nights."""
    legs, minutes, km = _in_window(record)
    who, waits = _who(legs), legs["activity"] == WAITING
    loaded = (legs["activity"] == LOADING) & (record.start_min <= legs["end_min"])
    # Each vehicle is summed apart, so that how their legs interleave changes no digit.
    by_vehicle = [
        np.bincount(who, km),
        np.bincount(who, km * legs["load"]),
        np.bincount(who[loaded & (legs["end_min"] <= record.end_min)]),
        np.bincount(who[waits], minutes[waits]),
    ]
    if day_starts is None:
        regular_min = record.end_min - record.start_min
        days = regular_min / 60 / scenario.day_h
        by_vehicle.append(np.bincount(who, minutes))
    else:
        day_starts = day_starts[day_starts <= record.end_min]
        days, regular_min = float(len(day_starts)), 60 * scenario.day_h * len(day_starts)
        by_vehicle += _on_duty(record, day_starts, 60 * scenario.day_h)
    columns = [column.tolist() for column in by_vehicle]
    return days, [
        Work(squad, regular_min * len(squad.numbers), *(fsum(column[_rows(squad)]) for column in columns))
        for squad in squads_of(scenario)
    ]


def _who(legs: Arrays) -> Ints:
    """One number for each vehicle of either family."""
    return legs["number"] * len(VEHICLES) + legs["vehicle"]


def _rows(squad: Squad) -> slice:
    step = len(VEHICLES)
    return slice(squad.numbers.start * step + VEHICLES.index(squad.family), squad.numbers.stop * step, step)


def _in_window(record: Record) -> tuple[Arrays, Floats, Floats]:
    """The legs, and the minutes and km of each that lie in the window. Across an edge, km count pro rata."""
    window = (record.start_min, record.end_min)
    late = record.legs["end_min"] >= record.start_min
    warm_up = late.argmax() if len(late) else 0  # so many legs can be skipped
    legs = {name: column[warm_up:] for name, column in record.legs.items()}
    whole = legs["end_min"] - legs["start_min"]
    minutes = legs["end_min"].clip(*window) - legs["start_min"].clip(*window)
    return legs, minutes, legs["km"] * minutes / np.maximum(whole, np.finfo(float).tiny)


def _on_duty(record: Record, day_starts: Floats, day_min: float) -> list[Floats]:
    """By vehicle, its busy minutes and its overtime: from `day_min` into a day until its last leg ends.

    A leg belongs to the day that began last before it. Time after the next day's start is that day's.
    """
    begun = (record.legs["start_min"] <= record.end_min) & (len(day_starts) > 0)
    who, start, end = _who(record.legs)[begun], record.legs["start_min"][begun], record.legs["end_min"][begun]
    last_end = np.zeros((who.max(initial=0) + 1, len(day_starts)))
    np.maximum.at(last_end, (who, (day_starts.searchsorted(start, "right") - 1).clip(0)), end)
    worked = np.minimum(last_end, np.append(day_starts[1:], np.inf)) - day_starts
    return [np.bincount(who, end - start), (worked - day_min).clip(0).sum(axis=1)]
