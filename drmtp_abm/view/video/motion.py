"""Where everything in one day of a scene is at any minute, as js/day.js finds it for the browser."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...layout import Layout
from ...units import Floats, Ints
from ..drawing_rules import RULES
from ..plane import Plane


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

    def __init__(self, day: dict[str, Any], layout: Layout) -> None:
        self.day, self.layout, self.plane = day, layout, Plane(layout.region.roads)
        self.legs, self.packages, self.trucks = day["legs"], day["packages"], day["trucks"]
        self.places = np.column_stack([day["x"], day["y"]])
        self._lines: dict[int, tuple[Floats, Floats]] = {}

    def poses(self, minute: float) -> list[Pose]:
        return [self._pose(vehicle, minute) for vehicle in range(len(self.day["looks"]))]

    def along(self, leg: int, minutes: Floats) -> Floats:
        """Where a leg is at each time. Before and after it, that is at its ends."""
        drives, traffic = leg < self.day["firstLeg"][self.trucks], self.day["traffic"]
        if leg not in self._lines:
            trace = self.layout.trace if drives else self.layout.flights.trace
            points, passed = trace(self.legs["origin"].item(leg), self.legs["destination"].item(leg))
            self._lines[leg] = self.plane.xy(*points.T), passed
        xy, passed = self._lines[leg]
        times = np.concatenate([(self.legs["start"][leg], self.legs["end"][leg]), minutes])
        if drives and traffic:
            times = np.interp(times, traffic["time"], traffic["driven"])
        shares = np.interp(times[2:], times[:2], (0, 1))
        return np.transpose([np.interp(shares, passed, axis) for axis in xy.T])

    def marks_at(self, minute: float) -> list[tuple[Any, ...]]:
        marks = self.day["marks"]
        now = (marks["start"] <= minute) & (minute < marks["end"])
        return list(zip(*(column[now].tolist() for column in marks.values()), strict=True))

    def queues(self, minute: float) -> list[int]:
        """The packages at the DC, then at each TP."""
        packages = self.packages
        at_dc = (packages["placed"] <= minute) & (minute < packages["leftDc"])
        at_tp = (packages["atTp"] <= minute) & (minute < packages["onTruck"])
        return [int(at_dc.sum()), *np.bincount(packages["tp"][at_tp], None, len(self.day["zones"])).tolist()]

    def waiting(self, minute: float) -> tuple[Ints, Floats]:
        """The customers with a package on its way, and how long each has waited, longest last."""
        packages = self.packages
        rows = np.flatnonzero((packages["placed"] <= minute) & (minute < packages["delivered"]))
        _, first = np.unique(packages["customer"][rows], return_index=True)
        oldest = np.sort(rows[first])[::-1]
        return packages["customer"][oldest], minute - packages["placed"][oldest]

    def signs(self, minute: float) -> list[str]:
        """The wind, the traffic of the hour, and the result of a working day that is over."""
        day, signs = self.day, [self.day["wind"]["text"]] if self.day["wind"] else []
        if traffic := day["traffic"]:
            signs.append(traffic["texts"][traffic["time"].searchsorted(minute, "right") - 1])
        return signs + [" ".join(each) for each in day["outcome"] if minute >= day["minutes"]]

    def figures(self, minutes: Floats) -> dict[str, Floats]:
        """The running figures at each time. The mean of no deliveries is NaN."""
        deliveries, km = self.day["deliveries"], np.zeros(len(minutes))
        delivered = deliveries["time"].searchsorted(minutes, "right")
        for vehicle, look in enumerate(self.day["looks"]):
            own = slice(*self.day["firstLeg"][vehicle : vehicle + 2])
            if look["kind"] == "truck" and own.start < own.stop:
                times = np.column_stack([self.legs["start"][own], self.legs["end"][own]]).ravel()
                odometer = np.append(0, self.legs["km"][own].cumsum()).repeat(2)[1:-1]
                km += np.interp(minutes, times, odometer) - np.interp(0, times, odometer)
        return {
            "mean": np.append(np.nan, deliveries["meanSoFar"])[delivered],
            "delivered": delivered,
            "backlog": self.packages["placed"].searchsorted(minutes, "right") - delivered,
            "km": km,
        }

    def _pose(self, vehicle: int, minute: float) -> Pose:
        legs, is_truck = self.legs, vehicle < self.trucks
        first, last = self.day["firstLeg"][vehicle : vehicle + 2].tolist()
        leg = first + int(legs["start"][first:last].searchsorted(minute, "right")) - 1
        to = self.layout.depot if leg < first else legs["destination"].item(leg)
        if leg < first or legs["end"][leg] <= minute:
            if self.day["dronesRide"] and not is_truck:
                truck = self._pose(rides := vehicle % self.trucks, minute)
                return Pose(False, truck.xy, truck.ends, rides=rides)
            return Pose(is_truck, self.places[to], (to, to))
        load, km, activity = (legs[name].item(leg) for name in ("load", "km", "activity"))
        doing = self.day["activities"][activity] if activity >= self.day["usualActivities"] else ""
        if not km:
            return Pose(is_truck, self.places[to], (to, to), load, doing=doing)
        look = RULES["lookKm"] / km * (legs["end"][leg] - legs["start"][leg])
        behind, here, ahead = self.along(leg, minute + np.array([-look, 0, look]))
        east, north = ahead - behind
        heading = float(np.degrees(np.arctan2(north, east)))
        return Pose(is_truck, here, (legs["origin"].item(leg), to), load, heading, leg, doing=doing)
