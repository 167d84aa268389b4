"""The summary of a run, computed from its record."""

from __future__ import annotations

from itertools import pairwise
from math import fsum
from typing import Any

import numpy as np

from ..layout import Layout
from ..model.record import ACTIVITIES, PACKAGE_TIMES, VEHICLES, Record
from ..scenario import Scenario
from ..scenario.fleet import fleet_of
from ..storage import Arrays
from ..units import Floats, Ints
from .costs import cost_figures
from .duty import Duty, duty_by_day
from .stability import is_stable

STAGES = {"dc": "At the DC", "air": "In the air", "tp": "At a TP", "truck": "On a truck"}


def stage_minutes(packages: Arrays) -> Arrays:
    """Each package's time in each stage, adding up to its delivery time. NaN until it is delivered."""
    delivered = packages["delivered_min"]
    # A stage that a system skips takes no time: it begins when the next one does.
    on_truck = np.where(np.isnan(packages["on_truck_min"]), delivered, packages["on_truck_min"])
    at_tp = np.where(np.isnan(packages["at_tp_min"]), on_truck, packages["at_tp_min"])
    marks = packages["placed_min"], packages["left_dc_min"], at_tp, on_truck, delivered
    blank = delivered * 0  # NaN stays NaN
    stages = {stage: end - start + blank for stage, (start, end) in zip(STAGES, pairwise(marks), strict=True)}
    last_hop = np.fmax(delivered - packages["launched_min"], 0)  # by a drone from the truck; fmax drops NaN
    return stages | {"air": stages["air"] + last_hop, "truck": stages["truck"] - last_hop}


def _in_window(record: Record) -> tuple[Arrays, Floats, Floats]:
    """The legs, and the minutes and km of each that lie in the window. Across an edge, km count pro rata."""
    window = (record.start_min, record.end_min)
    late = record.legs["end_min"] >= record.start_min
    warm_up = late.argmax() if len(late) else 0  # so many legs can be skipped
    legs = {name: column[warm_up:] for name, column in record.legs.items()}
    whole = legs["end_min"] - legs["start_min"]
    minutes = legs["end_min"].clip(*window) - legs["start_min"].clip(*window)
    return legs, minutes, legs["km"] * minutes / np.maximum(whole, np.finfo(float).tiny)


def _fleet_totals(who: Ints, amounts: Floats) -> dict[str, float]:
    """By kind of vehicle. Each is summed apart, so that how their legs interleave changes no digit."""
    each = np.bincount(who, amounts).tolist()
    return {kind: fsum(each[n :: len(VEHICLES)]) for n, kind in enumerate(VEHICLES)}


def _duties(
    record: Record, scenario: Scenario, day_starts: Floats | None, busy: dict[str, float]
) -> tuple[float, dict[str, Duty]]:
    """The number of days, and each kind of vehicle's time on duty. Only a replay has nights."""
    fleet, window = fleet_of(scenario), record.end_min - record.start_min
    sizes = {"truck": fleet.trucks, "drone": fleet.drones}
    if day_starts is None:
        return window / 60 / scenario.day_h, {
            kind: Duty(window * sizes[kind], 0.0, busy[kind]) for kind in sizes
        }
    day_starts, duties = day_starts[day_starts <= record.end_min], {}
    for kind, size in sizes.items():
        own = (record.legs["vehicle"] == VEHICLES.index(kind)) & (record.legs["start_min"] <= record.end_min)
        legs = {name: record.legs[name][own] for name in ("number", "start_min", "end_min")}
        duties[kind] = duty_by_day(legs, size, day_starts, 60 * scenario.day_h)
    return float(len(day_starts)), duties


def summarise(record: Record, scenario: Scenario, layout: Layout) -> dict[str, Any]:
    """A figure that does not exist, such as the mean of no deliveries, is None."""
    packages, demand = record.packages, layout.region.demand
    placed, delivered = len(packages["order"]), int(np.count_nonzero(np.isfinite(packages["delivered_min"])))
    rows = np.flatnonzero(packages["delivered_min"] >= record.start_min)
    measured = {name: packages[name][rows] for name in PACKAGE_TIMES}
    hours = (measured["delivered_min"] - measured["placed_min"]) / 60
    stages = stage_minutes(measured)

    legs, minutes, leg_km = _in_window(record)
    who = legs["number"] * len(VEHICLES) + legs["vehicle"]  # one number for each vehicle of any kind
    busy, km = _fleet_totals(who, minutes), _fleet_totals(who, leg_km)
    days, duties = _duties(record, scenario, demand.day_starts, busy)
    overtime_h = duties["truck"].overtime / 60
    package_km = _fleet_totals(who, leg_km * legs["load"])
    waiting = legs["activity"] == ACTIVITIES.index("waiting")
    waited = _fleet_totals(who[waiting], minutes[waiting])
    tours = (legs["vehicle"] == VEHICLES.index("truck")) & (legs["activity"] == ACTIVITIES.index("loading"))
    tours &= (record.start_min <= legs["end_min"]) & (legs["end_min"] <= record.end_min)

    return {
        "mean_delivery_h": _ratio(hours.sum(), len(hours)),
        "p90_delivery_h": _quantile(hours, 0.9),
        **{f"mean_{stage}_h": _ratio(spent.sum() / 60, len(hours)) for stage, spent in stages.items()},
        "truck_km": km["truck"],
        "truck_km_per_day": _ratio(km["truck"], days),
        "drone_km_per_day": _ratio(km["drone"], days),
        "routes_per_truck": _ratio(np.count_nonzero(tours), scenario.trucks),
        "truck_utilisation": duties["truck"].utilisation,
        "drone_utilisation": duties["drone"].utilisation,
        "truck_wait_h_per_day": _ratio(waited["truck"] / 60, days),
        "drone_wait_h_per_day": _ratio(waited["drone"] / 60, days),
        **cost_figures(scenario, days, overtime_h, len(hours), km["truck"], km["drone"], package_km["drone"]),
        "placed": placed,
        "delivered": delivered,
        "in_system": placed - delivered,
        "stable": demand.replay is not None or is_stable(record),
        "days": days,
        "overtime_h_per_day": _ratio(overtime_h, days),
    }


def _quantile(values: Floats, share: float) -> float | None:
    """`np.quantile`, in a fraction of its time."""
    count = len(values)
    return float(np.interp(share * (count - 1), np.arange(count), np.sort(values))) if count else None


def _ratio(total: Any, count: float) -> float | None:
    return float(total / count) if count else None
