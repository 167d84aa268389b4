"""The moments at which vehicles depend on each other, found in their legs, for the browser and for videos."""

from __future__ import annotations

from math import inf

import numpy as np

from ..model.record import ACTIVITIES, VEHICLES, Record
from ..storage import Arrays
from .drawing_rules import RULES
from .looks import FleetLooks

KINDS = ("tie", "meeting", "handover", "met", "waiting")
TIE, MEETING, HANDOVER, MET, WAITING = range(len(KINDS))
COLUMNS = {"start": float, "end": float, "kind": int, "giver": int, "taker": int, "place": int}
HUB = -1  # as a giver or a taker
AROUND_MIN = 240  # a flight that begins in the span ends at a meeting after it


def marks(
    record: Record, fleet: FleetLooks, depot: int, start_min: float = 0, end_min: float = inf
) -> Arrays:
    """A row for each mark that shows between those times, in order of `start`.

    tie: a drone is away from its truck. meeting: a drone makes for the place where it meets a truck.
    handover: packages change hands. met: a drone hands over to a truck, or just has.
    waiting: the giver waits.
    """
    legs = record.legs
    shown = np.isin(legs["activity"], [ACTIVITIES.index(activity) for activity in ("loading", "waiting")])
    shown |= legs["vehicle"] == VEHICLES.index("drone")
    shown &= (legs["end_min"] >= start_min - AROUND_MIN) & (legs["start_min"] <= end_min + AROUND_MIN)
    columns = (fleet.index(legs), *(legs[name] for name in ("start_min", "end_min", "destination", "load")))
    activities = np.array(record.activities)[legs["activity"][shown]].tolist()
    rows = list(zip(activities, *(column[shown].tolist() for column in columns), strict=True))
    # At a TP, a drone and a truck that are busy at the same moment have not met.
    loaders = {
        (start, place): who
        for activity, who, start, _, place, _ in rows
        if activity == "loading" and who < fleet.on_road and place <= depot
    }

    found: list[tuple[float, float, int, int, int, int]] = []
    took_off: dict[int, float] = {}
    unloadings = {(start, place) for activity, _, start, _, place, _ in rows if activity == "unloading"}
    met = unloadings & set(loaders)
    for activity, who, start, end, place, load in rows:
        if activity == "flying":
            took_off[who] = start
        elif activity == "waiting":
            found.append((start, end, WAITING, who, HUB, place))
        elif activity == "loading" and (who >= fleet.on_road or (start, place) not in met):
            found.append((start, end, HANDOVER, HUB, who, place))
        elif activity == "unloading":
            truck = loaders.get((start, place), HUB)
            found.append((start, end, HANDOVER, who, truck, place))
            if truck != HUB:
                found.append((took_off.get(who, start), end, MEETING, who, truck, place))
                found.append((start, end + RULES["parcelMin"], MET, who, truck, place))
        if fleet.drones_ride and who >= fleet.on_road:
            truck = (who - fleet.on_road) % fleet.on_road
            found.append((start, end, HANDOVER if activity == "launching" else TIE, truck, who, place))
            if not load:
                found.append((start, end, MEETING, who, HUB, place))
    found = sorted(mark for mark in found if mark[0] <= end_min and mark[1] > start_min)
    return {
        name: np.array([mark[n] for mark in found], kind) for n, (name, kind) in enumerate(COLUMNS.items())
    }
