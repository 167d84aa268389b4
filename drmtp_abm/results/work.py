"""What each squad of vehicles did in the window, and for how long it was on duty."""

from __future__ import annotations

from math import fsum
from typing import NamedTuple

import numpy as np

from ..model.fleet import Squad, squads_of
from ..model.record import ACTIVITIES, VEHICLES, Record, vehicle_index
from ..region.orders import Days
from ..scenario import Scenario
from ..storage import Arrays
from ..units import Floats

LOADING, WAITING, FLYING, SERVING = map(ACTIVITIES.index, ("loading", "waiting", "flying", "serving"))


class Work(NamedTuple):
    """A squad's totals."""

    squad: Squad
    regular_min: float  # on duty, before any overtime
    km: float
    air_km: float  # of flights: the distance in still air that takes as long
    package_km: float  # that of each leg times the packages on board
    loads: float
    busy_min: float
    waiting_min: float = 0.0
    overtime_min: float = 0.0


def work_done(record: Record, scenario: Scenario, days: Days | None) -> tuple[float, list[Work]]:
    """The number of days, and each squad's work. Without `days` the run has no nights."""
    totals = record.totals or _totals(record, scenario)
    if days is None:
        regular_min = record.end_min - record.start_min
        count = regular_min / 60 / scenario.day_h
    else:
        opens = days.opens[(record.start_min <= days.opens) & (days.opens <= record.end_min)]
        count, regular_min = float(len(opens)), 60 * scenario.day_h * len(opens)
        totals |= _on_duty(record, scenario, opens) if len(opens) else {"busy_min": np.zeros(0)}
    columns = {name: column.tolist() for name, column in totals.items()}
    return count, [
        Work(
            squad,
            regular_min * len(squad.numbers),
            **{name: fsum(column[_rows(squad)]) for name, column in columns.items()},
        )
        for squad in record.squads or squads_of(scenario)
    ]


def _totals(record: Record, scenario: Scenario) -> Arrays:
    """Each vehicle is summed apart, so that how their legs interleave changes no digit."""
    legs, minutes, km = _in_window(record)
    who, waits = vehicle_index(legs), legs["activity"] == WAITING
    loaded = (legs["activity"] == LOADING) & (record.start_min <= legs["end_min"])
    air_km = km
    if scenario.wind_kmh or scenario.takeoff_s or scenario.landing_s:
        air_km = minutes * (legs["activity"] == FLYING) * scenario.drone_speed_kmh / 60
    return {
        "km": np.bincount(who, km),
        "air_km": np.bincount(who, air_km),
        "package_km": np.bincount(who, air_km * legs["load"]),
        "loads": np.bincount(who[loaded & (legs["end_min"] <= record.end_min)]),
        "busy_min": np.bincount(who, minutes),
        "waiting_min": np.bincount(who[waits], minutes[waits]),
    }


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


def _on_duty(record: Record, scenario: Scenario, opens: Floats) -> Arrays:
    """By vehicle, its busy minutes on duty, and its overtime: from `day_h` into a day until its work ends.

    A leg belongs to the day that opened last before it. Time after the next opening is that day's.
    """
    during = (opens[0] <= record.legs["start_min"]) & (record.legs["start_min"] <= record.end_min)
    legs = {name: column[during] for name, column in record.legs.items()}
    who, start, end = vehicle_index(legs), legs["start_min"], legs["end_min"]
    day = opens.searchsorted(start, "right") - 1
    paid = np.ones(len(who), bool)
    if scenario.working_days:  # a driver's day ends with the last service or drive, and not with parking
        paid = (legs["vehicle"] != VEHICLES.index("truck")) | (legs["activity"] == SERVING) | (legs["km"] > 0)
    off_duty = np.tile(opens + 60 * scenario.day_h, (who.max(initial=0) + 1, 1))
    np.maximum.at(off_duty, (who[paid], day[paid]), end[paid])
    overtime = np.minimum(off_duty, np.append(opens[1:], np.inf)) - opens - 60 * scenario.day_h
    busy = (np.minimum(end, off_duty[who, day]) - start).clip(0)
    return {
        "busy_min": np.bincount(who, busy),
        "overtime_min": np.where(overtime > 1e-9, overtime, 0).sum(axis=1),
    }
