"""How long a flight takes, and along what path: with take-off and landing, wind and closed airspace."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..scenario import Scenario
from ..support.cache import Recent, fingerprint
from ..support.units import EARTH_RADIUS_KM, Floats, Ints
from .geo import great_circle_km, on_sphere

if TYPE_CHECKING:
    from .airspace import Airspace
    from .region import Region

MOST_REMEMBERED = 400_000


class Air(NamedTuple):
    """The scenario's keys that say how a drone flies."""

    drone_speed_kmh: float
    takeoff_s: float
    landing_s: float
    wind_kmh: float
    wind_from_deg: float

    @staticmethod
    def of(scenario: Scenario) -> Air:
        return Air(*(getattr(scenario, name) for name in Air._fields))

    @property
    def hover_km(self) -> float:
        return (self.takeoff_s + self.landing_s) * self.drone_speed_kmh / 3600

    def still_air_km(self, km: float, bearing: float) -> float:
        """The distance that takes as long without wind as this straight stretch takes with it."""
        if not self.wind_kmh:
            return km
        angle = math.radians(bearing - self.wind_from_deg)
        crosswind, tailwind = self.wind_kmh * math.sin(angle), -self.wind_kmh * math.cos(angle)
        return km * self.drone_speed_kmh / (math.sqrt(self.drone_speed_kmh**2 - crosswind**2) + tailwind)


class Flight(NamedTuple):
    km: float  # over the ground
    air_km: float  # the distance in still air that takes as long, take-off and landing included


NO_WAY = Flight(math.inf, math.inf)
_airspaces: Recent[Airspace] = Recent(4)


class Flights:
    """Between some places, which are numbered as in `nodes`."""

    def __init__(self, region: Region, nodes: Ints, depot: int, air: Air) -> None:
        self.lat, self.lon = region.roads.lat[nodes], region.roads.lon[nodes]
        self.zones, self.depot, self.air = region.zones, depot, air
        self._key = fingerprint(region.zones_key, self.lat, self.lon)
        self._is_straight = not (region.zones or air.wind_kmh)
        self._hover_km = air.hover_km
        self._known: dict[tuple[int, int], Flight] = {}

    @cached_property
    def airspace(self) -> Airspace:
        from .airspace import Airspace

        return _airspaces.get(self._key, lambda: Airspace(self.zones, self.lat, self.lon))

    def between(self, origin: int, destination: int) -> Flight:
        """`NO_WAY` if either end is closed, or cut off from the DC."""
        if (flight := self._known.get((origin, destination))) is None:
            if len(self._known) > MOST_REMEMBERED:
                self._known.clear()
            flight = self._known[origin, destination] = self._work_out(origin, destination)
        return flight

    def minutes(self, origin: int, destination: int) -> float:
        return self.between(origin, destination).air_km * 60 / self.air.drone_speed_kmh

    @cached_property
    def round_trips(self) -> tuple[Floats, Floats]:
        """By place, `air_km` from the DC and back to it."""
        if self._is_straight:
            return self.straight_from_depot + self._hover_km, self.straight_from_depot + self._hover_km
        places = range(len(self.lat))
        out = np.array([self.between(self.depot, place).air_km for place in places])
        return out, np.array([self.between(place, self.depot).air_km for place in places])

    def trace(self, origin: int, destination: int) -> tuple[Floats, Floats]:
        """A flight's points (lat, lon), and the share of its time at which the drone is at each."""
        start, end = ([(self.lat.item(place), self.lon.item(place))] for place in (origin, destination))
        corners, steps = np.empty((0, 2)), [self.straight_km(origin, destination)]
        if not self._is_straight:
            corners = np.asarray(self.airspace.corners(origin, destination))
            steps = [
                self.air.still_air_km(*each)
                for each in self.airspace.stretches(origin, destination) or [(0, 0)]
            ]
        if self._hover_km:  # it stays over its spot meanwhile
            up_km = self.air.takeoff_s * self.air.drone_speed_kmh / 3600
            start, end, steps = start * 2, end * 2, [up_km, *steps, self._hover_km - up_km]
        passed = np.cumsum([0, *steps])
        return np.vstack([start, corners, end]), passed / (passed[-1] or 1)

    def straight_km(self, origin: int, destination: int) -> float:
        depot = self.depot
        if depot in (origin, destination):
            return self.straight_from_depot.item(destination if origin == depot else origin)
        chord = math.dist(self._on_unit_sphere[origin], self._on_unit_sphere[destination])
        return 2 * EARTH_RADIUS_KM * math.asin(chord / 2)  # NumPy takes twenty times as long for one pair

    @cached_property
    def straight_from_depot(self) -> Floats:
        return great_circle_km(self.lat[self.depot], self.lon[self.depot], self.lat, self.lon)

    @cached_property
    def _on_unit_sphere(self) -> list[tuple[float, ...]]:
        return list(map(tuple, on_sphere(self.lat, self.lon).tolist()))

    @cached_property
    def _is_open(self) -> list[bool]:
        return np.isfinite(self.airspace.km_from(self.depot)).tolist()

    def _work_out(self, origin: int, destination: int) -> Flight:
        if self._is_straight:
            km = self.straight_km(origin, destination)
            return Flight(km, km + self._hover_km)
        if not (self._is_open[origin] and self._is_open[destination]):
            return NO_WAY
        km, air_km = 0.0, self._hover_km
        for length, bearing in self.airspace.stretches(origin, destination) or ():
            km, air_km = km + length, air_km + self.air.still_air_km(length, bearing)
        return Flight(km, air_km)
