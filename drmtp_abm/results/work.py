"""What each squad of vehicles did in the window, and for how long it was on duty."""

from __future__ import annotations

from dataclasses import replace
from math import fsum
from typing import NamedTuple

import numpy as np

from ..city.orders import Days
from ..model.record import ACTIVITIES, OUTAGES, Record, vehicle_index
from ..scenario import Scenario
from ..scenario.fleet import VEHICLES, Squad, spares_of, squads_of
from ..support.units import Arrays, Floats, Ints

BROKEN = OUTAGES.index("broken")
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
    out_min: float = 0.0  # of those two, standing off duty or broken
    spare_min: float | None = None  # that spares are paid for; None for the scenario's own vehicles


def work_done(record: Record, scenario: Scenario, days: Days | None) -> tuple[float, list[Work]]:
    """The number of days, and each squad's work. Without `days` the run has no nights."""
    worked = replace(record, legs=worked_legs(record)) if record.outages else record
    totals = record.totals or _totals(worked, scenario) | {"loads": _loads(record)}
    spares = spares_of(scenario)
    squads = [*squads_of(scenario), *spares]
    opens, ends = np.array([record.start_min]), np.array([[record.end_min]])
    if days is None:
        regular_min = record.end_min - record.start_min
        count = regular_min / 60 / scenario.day_h
    else:
        opens = days.opens[(record.start_min <= days.opens) & (days.opens <= record.end_min)]
        count, regular_min = float(len(opens)), 60 * scenario.day_h * len(opens)
        ends = _ends_of_duty(
            worked, scenario, opens, len(VEHICLES) * max((each.numbers.stop for each in squads), default=0)
        )
        totals |= _on_duty(worked, scenario, opens, ends)
    columns = {name: column.tolist() for name, column in totals.items()}
    work = []
    for squad in squads:
        sums = {name: fsum(column[_rows(squad)]) for name, column in columns.items()}
        each = Work(squad, regular_min * len(squad.numbers), **sums)
        for vehicle in range(_rows(squad).stop)[_rows(squad)] if record.outages else ():
            # A spare is paid by the hour, while anyone is on duty.
            end = ends.max(axis=0) if squad in spares else ends[vehicle % len(ends)]
            duty = np.column_stack([opens, np.minimum(end, np.append(opens[1:], np.inf))])
            out, standing = _time_out(record, worked.legs, vehicle, duty)
            each = each._replace(out_min=each.out_min + out)
            if squad in spares:
                each = each._replace(
                    regular_min=each.regular_min - regular_min + _length(duty),
                    spare_min=(each.spare_min or 0) + _length(duty) - standing,
                    overtime_min=0.0,
                )
        work.append(each)
    return count, work


def _loads(record: Record) -> Ints:
    """Those that end in the window."""
    legs = record.legs
    ended = (record.start_min <= legs["end_min"]) & (legs["end_min"] <= record.end_min)
    return np.bincount(vehicle_index(legs)[ended & (legs["activity"] == LOADING)])


def _totals(record: Record, scenario: Scenario) -> Arrays:
    """Each vehicle is summed apart, so that how their legs interleave changes no digit."""
    legs, minutes, km = _in_window(record)
    who, waits = vehicle_index(legs), legs["activity"] == WAITING
    air_km = km
    if scenario.wind_kmh or scenario.takeoff_s or scenario.landing_s:
        air_km = minutes * (legs["activity"] == FLYING) * scenario.drone_speed_kmh / 60
    return {
        "km": np.bincount(who, km),
        "air_km": np.bincount(who, air_km),
        "package_km": np.bincount(who, air_km * legs["load"]),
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


def _by_day(record: Record, opens: Floats) -> tuple[Arrays, Ints]:
    """The legs of these days, and the day of each: the one that opened last before it."""
    day = opens.searchsorted(record.legs["start_min"], "right") - 1
    during = (day >= 0) & (record.legs["start_min"] <= record.end_min)
    return {name: column[during] for name, column in record.legs.items()}, day[during]


def _ends_of_duty(record: Record, scenario: Scenario, opens: Floats, vehicles: int) -> Floats:
    """By vehicle and day: `day_h` after the opening, or when its work ends if that is later."""
    legs, day = _by_day(record, opens)
    paid = np.ones(len(day), bool)
    if scenario.working_days:  # a driver's day ends with the last service or drive, and not with parking
        paid = (legs["vehicle"] != VEHICLES.index("truck")) | (legs["activity"] == SERVING) | (legs["km"] > 0)
    ends = np.tile(opens + 60 * scenario.day_h, (vehicles or 1, 1))
    np.maximum.at(ends, (vehicle_index(legs)[paid], day[paid]), legs["end_min"][paid])
    return ends


def _on_duty(record: Record, scenario: Scenario, opens: Floats, ends: Floats) -> Arrays:
    """By vehicle, its busy minutes on duty, and its overtime. Time after the next opening is that day's."""
    legs, day = _by_day(record, opens)
    who = vehicle_index(legs)
    overtime = np.minimum(ends, np.append(opens[1:], np.inf)[: len(opens)]) - opens - 60 * scenario.day_h
    busy = (np.minimum(legs["end_min"], ends[who, day]) - legs["start_min"]).clip(0)
    return {
        "busy_min": np.bincount(who, busy),
        "overtime_min": np.where(overtime > 1e-9, overtime, 0).sum(axis=1),
    }


# Outages. A list of times is an array with a start and an end in each row, in order and with no overlap.


def worked_legs(record: Record) -> Arrays:
    """The legs, with each breakdown cut out. The pieces of a leg share its km by their time."""
    legs, outages = record.legs, record.outages
    if outages is None or not (outages["kind"] == BROKEN).any():
        return legs
    who, times = vehicle_index(legs), np.column_stack([legs["start_min"], legs["end_min"]])
    is_cut, parts = np.zeros(len(who), bool), []
    for truck in np.unique(vehicle_index(outages)[outages["kind"] == BROKEN]):
        broken, rows = _outages(outages, truck, broken=True), np.flatnonzero(who == truck)
        rows = np.unique(rows[_common(times[rows], broken)[1]])
        pieces, of = _common(times[rows], _gaps(broken))
        minutes = pieces[:, 1] - pieces[:, 0]
        km = legs["km"][rows[of]] * minutes / np.bincount(of, minutes)[of].clip(1e-12)
        cut = {"start_min": pieces[:, 0], "end_min": pieces[:, 1], "km": km}
        is_cut[rows] = True
        parts.append({name: column[rows[of]] for name, column in legs.items()} | cut)
    return {name: np.concatenate([legs[name][~is_cut], *(part[name] for part in parts)]) for name in legs}


def _time_out(record: Record, worked: Arrays, vehicle: int, duty: Floats) -> tuple[float, float]:
    """Of a vehicle's `duty`, the minutes in which it could do no work, and those in which it stood."""
    assert record.outages
    standing = _common(duty, _outages(record.outages, vehicle, broken=False))[0]
    not_standing = _common(duty, _gaps(standing))[0]
    broken = _common(not_standing, _outages(record.outages, vehicle, broken=True))[0]
    own = (vehicle_index(worked) == vehicle) & (worked["km"] > 0)
    drives = np.sort([worked["start_min"][own], worked["end_min"][own]]).T
    going_home = _common(standing, drives)[0]  # which is work all the same
    return _length(standing) + _length(broken) - _length(going_home), _length(standing)


def _outages(outages: Arrays, vehicle: int, *, broken: bool) -> Floats:
    rows = (vehicle_index(outages) == vehicle) & ((outages["kind"] == BROKEN) == broken)
    return np.column_stack([outages["start_min"][rows], outages["end_min"][rows]])


def _common(first: Floats, second: Floats) -> tuple[Floats, Ints]:
    """The times that are in both, and for each the row of `first` that it is from."""
    low = second[:, 1].searchsorted(first[:, 0], "right")
    counts = (second[:, 0].searchsorted(first[:, 1]) - low).clip(0)
    rows = np.arange(len(first)).repeat(counts)
    a, b = first[rows], second[np.arange(len(rows)) + (low + counts - counts.cumsum())[rows]]
    return np.column_stack([np.maximum(a[:, 0], b[:, 0]), np.minimum(a[:, 1], b[:, 1])]), rows


def _gaps(times: Floats) -> Floats:
    return np.concatenate([[-np.inf], times.ravel(), [np.inf]]).reshape(-1, 2)


def _length(times: Floats) -> float:
    return fsum(times[:, 1] - times[:, 0])
