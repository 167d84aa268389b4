"""The summary of a run, computed from its record: the packages' times, the vehicles' work, and the costs."""

from __future__ import annotations

import re
from math import fsum
from typing import Any, NamedTuple

import numpy as np

from ..city.layout import Layout
from ..city.orders import Days
from ..model.record import ACTIVITIES, PACKAGE_TIMES, Record, vehicle_index
from ..scenario import Scenario
from ..scenario.energy import flight_kwh
from ..scenario.fleet import VEHICLES, Squad, fleet_of, squads_of
from ..support.units import Arrays, Floats
from .stability import is_stable, late_days
from .stages import stage_minutes

LOADING, WAITING, FLYING, SERVING = map(ACTIVITIES.index, ("loading", "waiting", "flying", "serving"))


def summarise(record: Record, scenario: Scenario, layout: Layout) -> dict[str, Any]:
    """A figure that does not exist, such as the mean of no deliveries, is None."""
    packages, calendar = record.packages, layout.region.demand.days(scenario)
    placed, delivered = len(packages["order"]), int(np.count_nonzero(np.isfinite(packages["delivered_min"])))
    rows = np.flatnonzero(packages["delivered_min"] >= record.start_min)
    measured = {name: packages[name][rows] for name in (*PACKAGE_TIMES, "drone")}
    minutes = measured["delivered_min"] - measured["placed_min"]
    hours, stages = minutes / 60, stage_minutes(measured)

    days, work = work_done(record, scenario, calendar)
    kinds = {kind: _Totals(work, "kind", kind) for kind in (*VEHICLES, *(each.squad.kind for each in work))}
    trucks, drones = kinds.pop("truck"), kinds.pop("drone")
    on_road, in_air = (_Totals(work, "family", family) for family in VEHICLES)
    summary = {
        "mean_delivery_h": _ratio(hours.sum(), len(hours)),
        "p90_delivery_h": _quantile(hours, 0.9),
        **{f"mean_{stage}_h": _ratio(spent.sum() / 60, len(hours)) for stage, spent in stages.items()},
        "truck_km": trucks["km"],
        "truck_km_per_day": _ratio(trucks["km"], days),
        "drone_km_per_day": _ratio(drones["km"], days),
        "routes_per_truck": _ratio(trucks["loads"], trucks.vehicles),
        "truck_utilisation": trucks.utilisation,
        "drone_utilisation": drones.utilisation,
        "truck_wait_h_per_day": _ratio(trucks["waiting_min"] / 60, days),
        "drone_wait_h_per_day": _ratio(drones["waiting_min"] / 60, days),
        **cost_figures(
            scenario, work, days, len(hours), flight_kwh(scenario, in_air["air_km"], in_air["package_km"])
        ),
        "placed": placed,
        "delivered": delivered,
        "in_system": placed - delivered,
        "stable": is_stable(record)
        if calendar is None
        else not (scenario.working_days and late_days(record, calendar)),
        "days": days,
        "overtime_h_per_day": _ratio(on_road["overtime_min"] / 60, days),
        "on_time_share": _ratio(np.count_nonzero(minutes <= 60 * scenario.promise_h + 1e-9), len(minutes)),
    }
    for kind, totals in kinds.items():  # the system's own
        name = re.sub(r"\W", "_", kind)
        summary |= {
            f"{name}_km_per_day": _ratio(totals["km"], days),
            f"{name}_utilisation": totals.utilisation,
        }
    return summary


class _Totals:
    """The work of the squads of one kind, or of one family."""

    def __init__(self, work: list[Work], by: str, name: str) -> None:
        self.work = [each for each in work if getattr(each.squad, by) == name]

    def __getitem__(self, name: str) -> float:
        return fsum(getattr(each, name) for each in self.work)

    @property
    def vehicles(self) -> int:
        return sum(len(each.squad.numbers) for each in self.work)

    @property
    def utilisation(self) -> float | None:
        return _ratio(self["busy_min"], self["regular_min"] + self["overtime_min"])


def _quantile(values: Floats, share: float) -> float | None:
    """`np.quantile`, in a fraction of its time."""
    if len(values) < 2:
        return _ratio(values.sum(), len(values))
    below, part = divmod(share * (len(values) - 1), 1)
    split = np.partition(values, int(below))
    low, high = split[int(below)], split[int(below) + 1 :].min()
    return float((high - low) * part + low)


def _ratio(total: Any, count: float) -> float | None:
    return float(total / count) if count else None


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


def fixed_cost_per_day(scenario: Scenario, squads: list[Squad]) -> float:
    """Drivers, vehicles and TPs: what a fleet costs before it moves, and so the least that it can cost."""
    wages = sum(len(squad.numbers) * scenario.day_h * squad.cost_per_h for squad in squads)
    vehicles = sum(len(squad.numbers) * squad.cost_per_day for squad in squads)
    return wages + vehicles + fleet_of(scenario).tps * scenario.tp_cost_per_day


def cost_figures(
    scenario: Scenario, work: list[Work], days: float, delivered: int, kwh: float
) -> dict[str, float | None]:
    """From the window's totals."""
    running = sum(each.km * each.squad.cost_per_km for each in work) + kwh * scenario.electricity_cost_per_kwh
    overtime = sum(each.overtime_min / 60 * each.squad.cost_per_h for each in work) * scenario.overtime_factor
    cost = days * fixed_cost_per_day(scenario, [each.squad for each in work]) + running + overtime
    co2 = sum(each.km * each.squad.co2_kg_per_km for each in work) + kwh * scenario.electricity_co2_kg_per_kwh
    shares = {
        "drone_kwh_per_day": (kwh, days),
        "cost_per_day": (cost, days),
        "cost_per_package": (cost, delivered),
        "co2_kg_per_day": (co2, days),
        "co2_kg_per_package": (co2, delivered),
    }
    return {name: total / count if count else None for name, (total, count) in shares.items()}
