"""The demand on the drones and on the trucks, against what they could carry. See docs/start.md."""

from __future__ import annotations

from math import inf
from typing import Any, NamedTuple

import numpy as np

from ..model.record import ACTIVITIES
from ..scenario.energy import most_packages
from ..scenario.fleet import VEHICLES, Squad, setting, squads_of
from ..scenario.own import system_class
from ..support.units import Arrays, Ints
from .result import Result
from .work import worked_legs

ONCE_A_TRIP = [ACTIVITIES.index(activity) for activity in ("parking", "waiting", "charging")]


class Capacity(NamedTuple):
    """Of the vehicles that have one role, in packages an hour."""

    family: str
    name: str
    demand: float
    capacity: float


def capacities(run: Result) -> list[Capacity]:
    """In the order of a journey. Vehicles that carried nothing in the time measured are left out."""
    record, found = run._record, []
    delivered = record.packages["delivered_min"] >= record.start_min
    ordered = _ordered_an_hour(run)
    for role in ("drone", "shuttle", "truck"):
        squads = [squad for squad in squads_of(run.scenario) if squad.role == role and squad.numbers]
        if delivered.any() and 0 < (most := sum(_most_an_hour(run, squad) for squad in squads)) < inf:
            kinds = {squad.kind for squad in squads}
            name = f"{kinds.pop().capitalize()}s" if len(kinds) == 1 else f"All {role}s"
            share = float((record.packages[role][delivered] >= 0).mean())
            found.append(Capacity(squads[0].family, name, share * ordered, most))
    return found


def _ordered_an_hour(run: Result) -> float:
    """Over the hours in which orders come."""
    record, days = run._record, run._layout.region.demand.days(run.scenario)
    window = (record.start_min, record.end_min)
    opens, closes = np.array(window)[:, None] if days is None else np.clip(days, *window)
    placed = np.count_nonzero(record.packages["placed_min"] >= record.start_min)
    return 60 * placed / max(60, float((closes - opens).sum()))  # a history may have all its orders at once


def _most_an_hour(run: Result, squad: Squad) -> float:
    """If they never stood idle and always left full, at this run's minutes a trip and minutes a package."""
    record = run._record
    legs = worked_legs(record)
    rows = _of(squad, legs["number"]) & (legs["vehicle"] == VEHICLES.index(squad.family))
    rows &= legs["start_min"] >= record.start_min
    legs = {name: column[rows] for name, column in legs.items()}
    minutes = (np.minimum(legs["end_min"], record.end_min) - legs["start_min"]).clip(0)
    trips = _trips(legs, squad)
    # Its part in a package's journey ends at the door, or where it hands the package on.
    done = record.packages["delivered_min"]
    if squad.role != "truck":
        handed_on = np.fmin(np.fmin(record.packages["at_tp_min"], record.packages["on_truck_min"]), done)
        done = np.where(np.isnan(record.packages["launched_min"]), handed_on, done)
    packages = np.count_nonzero(_of(squad, record.packages[squad.role]) & (done >= record.start_min))
    if not packages:
        return 0.0
    between_doors = (legs["load"] > 0) & (run._layout.kinds[legs["origin"]] == "customer")
    by_package = np.where(legs["km"] > 0, between_doors, ~np.isin(legs["activity"], ONCE_A_TRIP))
    room = max(packages, trips and trips * _full_load(run, squad, legs))
    each = minutes[by_package].sum() / packages + minutes[~by_package].sum() / room
    return float(60 * len(squad.numbers) / each) if each else inf


def _of(squad: Squad, numbers: Ints) -> Any:
    return (squad.numbers.start <= numbers) & (numbers < squad.numbers.stop)


def _trips(legs: Arrays, squad: Squad) -> int:
    starts = ["loading", "launching"] if squad.family == "drone" else ["loading"]
    return int(np.isin(legs["activity"], [ACTIVITIES.index(activity) for activity in starts]).sum())


def _full_load(run: Result, squad: Squad, legs: Arrays) -> float:
    scenario = run.scenario
    if squad.family == "truck":
        return setting(scenario, squad.vehicle, "capacity") or inf
    if system_class(scenario.system).drones_ride:
        return 1  # it serves one customer a flight, so its loads cannot grow
    outward = (legs["origin"] == run._layout.depot) & (legs["km"] > 0)
    if not scenario.battery_kwh or not outward.any():
        return scenario.drone_capacity
    out, back = (km[legs["destination"][outward]].tolist() for km in run._layout.flights.round_trips)
    trips = zip(out, back, strict=True)
    return float(np.mean([most_packages(scenario, *trip, scenario.drone_capacity) for trip in trips]))
