"""Where everything in a run is at any minute, for drawing a frame of a video."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...model.conditions import Traffic
from ...model.record import ACTIVITIES, VEHICLES
from ...results.result import Result
from ...results.stability import backlog
from ...units import Floats, Ints
from ..looks import FleetLooks
from ..marks import marks
from ..stages import stays
from ..zones import Plane

LOOK_KM = 0.06  # a heading taken this far each way does not twitch at every kink


class Pose(NamedTuple):
    is_truck: bool  # or any other vehicle on the roads
    xy: Floats
    ends: tuple[int, int]  # the places that it is between
    load: int = 0
    heading: float | None = None  # degrees anticlockwise from east, while it moves
    leg: int | None = None  # while it moves
    rides: int | None = None  # the truck under a drone
    doing: str = ""  # an activity of the system's own


class Motion:
    """Vehicles are numbered trucks first, then drones. Positions are metres in `plane`."""

    def __init__(self, result: Result, plane: Plane) -> None:
        self.layout, self.record, self.plane = result._layout, result._record, plane
        self.fleet = fleet = FleetLooks(result.scenario)
        self.places = plane.xy(self.layout.lat, self.layout.lon)
        legs = self.record.legs
        self._traffic = Traffic(result.scenario, self.layout.region.demand.days(result.scenario))
        self._by_truck = legs["vehicle"] == VEHICLES.index("truck")
        vehicle = fleet.index(legs)
        own = (np.flatnonzero(vehicle == number) for number in range(len(fleet.looks)))
        self._days = [(rows, legs["start_min"][rows]) for rows in own]
        self._lines: dict[int, tuple[Floats, Floats]] = {}
        self.marks = marks(self.record, fleet, self.layout.depot)
        by_stage, by_tp = stays(self.record)
        self._queues = [by_stage["dc"], *map(by_tp.get, range(len(self.layout.tp_places)))]

    def poses(self, minute: float) -> list[Pose]:
        return [self._pose(vehicle, minute) for vehicle in range(len(self._days))]

    def along(self, leg: int, minutes: Floats) -> Floats:
        """Where a leg is at each time. Before and after it, that is at its ends."""
        legs = self.record.legs
        if leg not in self._lines:
            points, passed = self._trace(leg)
            self._lines[leg] = self.plane.xy(*points.T), passed
        (xy, passed), span = self._lines[leg], (legs["start_min"].item(leg), legs["end_min"].item(leg))
        shares = (
            self._traffic.share_done(*span, minutes)
            if self._by_truck[leg]
            else np.interp(minutes, span, (0, 1))
        )
        return np.column_stack([np.interp(shares, passed, axis) for axis in xy.T])

    def marks_at(self, minute: float) -> list[tuple[Any, ...]]:
        now = (self.marks["start"] <= minute) & (minute < self.marks["end"])
        return list(zip(*(column[now].tolist() for column in self.marks.values()), strict=True))

    def ways(self, start_min: float, end_min: float) -> Floats:
        """The points (lat, lon) of all the drives and flights between those times."""
        legs = self.record.legs
        rows = np.flatnonzero(
            (legs["km"] > 0) & (legs["end_min"] > start_min) & (legs["start_min"] < end_min)
        )
        return np.vstack([np.empty((0, 2)), *(self._trace(leg)[0] for leg in rows.tolist())])

    def queues(self, minute: float) -> list[int]:
        """The packages at the DC, then at each TP."""
        return [0 if queue is None else queue.counts(np.array([minute])).item() for queue in self._queues]

    def waiting(self, minute: float) -> tuple[Ints, Floats]:
        """The customers with a package on its way, and how long each has waited, longest last."""
        packages = self.record.packages
        rows = np.flatnonzero((packages["placed_min"] <= minute) & ~(packages["delivered_min"] <= minute))
        _, first = np.unique(packages["customer"][rows], return_index=True)
        oldest = np.sort(rows[first])[::-1]
        return packages["customer"][oldest], minute - packages["placed_min"][oldest]

    def figures(self, minutes: Floats) -> dict[str, Floats]:
        """The running figures at each time, counted from the first. The mean of no deliveries is NaN."""
        packages, legs = self.record.packages, self.record.legs
        rows = np.flatnonzero(packages["delivered_min"] >= minutes[0])
        rows = rows[packages["delivered_min"][rows].argsort()]
        delivered = packages["delivered_min"][rows].searchsorted(minutes, "right")
        waited = np.append(np.nan, (packages["delivered_min"] - packages["placed_min"])[rows].cumsum())
        km = np.zeros(len(minutes))
        for (own, starts), look in zip(self._days, self.fleet.looks, strict=True):
            if len(own) and look.kind == "truck":
                odometer = np.append(0, legs["km"][own].cumsum()).repeat(2)[1:-1]
                km += np.interp(minutes, np.column_stack([starts, legs["end_min"][own]]).ravel(), odometer)
        return {
            "mean": waited[delivered] / np.maximum(delivered, 1),
            "delivered": delivered.astype(float),
            "backlog": backlog(self.record, minutes).astype(float),
            "km": km - km[0],
        }

    def _trace(self, leg: int) -> tuple[Floats, Floats]:
        trace = self.layout.trace if self._by_truck[leg] else self.layout.flights.trace
        return trace(self.record.legs["origin"].item(leg), self.record.legs["destination"].item(leg))

    def _pose(self, vehicle: int, minute: float) -> Pose:
        rows, starts = self._days[vehicle]
        legs, trucks = self.record.legs, self.fleet.on_road
        is_truck = vehicle < trucks
        begun = starts.searchsorted(minute, "right")
        leg = rows.item(begun - 1) if begun else None
        to = self.layout.depot if leg is None else legs["destination"].item(leg)
        if leg is None or legs["end_min"][leg] <= minute:
            if self.fleet.drones_ride and not is_truck:
                rides = (vehicle - trucks) % trucks
                truck = self._pose(rides, minute)
                return Pose(False, truck.xy, truck.ends, rides=rides)
            return Pose(is_truck, self.places[to], (to, to))
        load, km = legs["load"].item(leg), legs["km"][leg]
        activity = legs["activity"].item(leg)
        doing = self.record.activities[activity] if activity >= len(ACTIVITIES) else ""
        if not km:
            return Pose(is_truck, self.places[to], (to, to), load, doing=doing)
        look = LOOK_KM / km * (legs["end_min"][leg] - legs["start_min"][leg])
        behind, here, ahead = self.along(leg, minute + np.array([-look, 0, look]))
        east, north = ahead - behind
        heading = float(np.degrees(np.arctan2(north, east)))
        return Pose(is_truck, here, (legs["origin"].item(leg), to), load, heading, leg, doing=doing)
