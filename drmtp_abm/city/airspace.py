"""The shortest flights between places that never enter a no-fly zone."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import count, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..support.units import EARTH_RADIUS_KM, Floats
from .geo import great_circle_km

if TYPE_CHECKING:
    from ..files.no_fly import Zone
    from .detours import Chart, Detours

type Point = tuple[float, float]  # lat, lon
type Stretch = tuple[float, float]  # km, initial bearing

REMEMBERED_STRETCHES = 100_000
SHORTEST_SPLIT_KM = 0.05


class Airspace:
    """Ways between fixed places, which are known by their positions in `lat` and `lon`.

    Nothing is worked out until it is asked for. The edge of a zone counts as inside it.
    """

    def __init__(self, zones: Sequence[Zone], lat: Floats, lon: Floats) -> None:
        self.zones = tuple(zones)
        self.lat, self.lon = np.array(lat, float), np.array(lon, float)
        self._charts: dict[int, Chart] = {}
        self._graphs: dict[int, Detours] = {}
        self._lock = threading.Lock()  # Shapely's prepared shapes are not safe to share
        self._pieces = lru_cache(REMEMBERED_STRETCHES)(self._split)

    def __reduce__(self) -> tuple[Any, ...]:
        return Airspace, (self.zones, self.lat, self.lon)

    def zone_at(self, place: int) -> str | None:
        """The name of the first zone that the place is inside."""
        with self._lock:
            return self._names[place]

    def km_from(self, origin: int) -> Floats:
        """The length of the shortest way to each place; infinite where there is none."""
        km = great_circle_km(self.lat[origin], self.lon[origin], self.lat, self.lon)
        if not self.zones:
            return km
        origin = range(len(km))[origin]
        with self._lock:
            if self._closed[origin]:
                return np.full(len(km), np.inf)
            km[self._closed] = np.inf
            unknown = self._chart(0).blocked_from(origin) & ~self._closed
            for level in count():
                if not unknown.any():
                    break
                bent, by_rim = self._detours(level).km_from(origin)
                km[unknown] = bent[unknown]
                unknown &= by_rim
        return km

    def corners(self, origin: int, destination: int) -> Floats | None:
        """The (lat, lon) rows between one stretch of the way and the next; None if there is no way."""
        way = self._way(origin, destination)
        return None if way is None else np.array([end for end, _ in way[:-1]], float).reshape(-1, 2)

    def stretches(self, origin: int, destination: int) -> tuple[Stretch, ...] | None:
        """The km and the initial bearing (0 is north, 90 east) of each stretch; None if there is no way.

        There is always one more stretch than there are corners. Between equal places it has 0 km.
        """
        way = self._way(origin, destination)
        return None if way is None else tuple([stretch for _, stretch in way])

    def _way(self, origin: int, destination: int) -> list[tuple[Point, Stretch]] | None:
        """Each stretch, with the point at which it ends."""
        start, end = self._points[origin], self._points[destination]
        if not self.zones:
            return [(end, _stretch(start, end))]
        with self._lock:
            if self._names[origin] is not None or self._names[destination] is not None:
                return None
            if start == end or not self._chart(0).blocked_between(origin, destination):
                return self._split(start, end, 0)
            # Both directions are searched from the same end, so that they settle a tie alike.
            backwards = end < start
            first, last = (destination, origin) if backwards else (origin, destination)
            for level in count():
                bends, by_rim = self._detours(level).way(first % len(self.lat), last % len(self.lat))
                if not by_rim:
                    break
            if bends is None:
                return None
            way = []
            for a, b in pairwise([start, *(bends[::-1] if backwards else bends), end]):
                way += self._pieces(a, b, level)
            return way

    def _split(self, start: Point, end: Point, level: int) -> list[tuple[Point, Stretch]]:
        """A map draws a stretch straight in degrees, a little off its great circle.

        Where that line would clip a zone, the stretch gets more points on the great circle.
        """
        stretch = _stretch(start, end)
        if stretch[0] < SHORTEST_SPLIT_KM or not self._charts[level].blocked_in_degrees(start, end):
            return [(end, stretch)]
        middle = _halfway(*sorted((start, end)))
        return self._split(start, middle, level) + self._split(middle, end, level)

    @cached_property
    def _points(self) -> list[Point]:
        return list(zip(self.lat.tolist(), self.lon.tolist(), strict=True))

    @cached_property
    def _shapes(self) -> Any:
        return np.array([zone.shape for zone in self.zones], object)

    @cached_property
    def _names(self) -> list[str | None]:
        names: list[str | None] = [None] * len(self.lat)
        if self.zones:
            import shapely

            lon = np.where(np.abs(self.lon) > 180, (self.lon + 180) % 360 - 180, self.lon)
            zones, places = shapely.STRtree(shapely.points(lon, self.lat)).query(self._shapes, "intersects")
            for zone, place in zip(zones[::-1], places[::-1], strict=True):
                names[place] = self.zones[zone].name
        return names

    @cached_property
    def _closed(self) -> Any:
        return np.array([name is not None for name in self._names])

    def _chart(self, level: int) -> Chart:
        if level not in self._charts:
            from .detours import Chart

            self._charts[level] = Chart(self._shapes, self.lat, self.lon, level)
        return self._charts[level]

    def _detours(self, level: int) -> Detours:
        if level not in self._graphs:
            from .detours import Detours

            self._graphs[level] = Detours(self._chart(level))
        return self._graphs[level]


def _stretch(start: Point, end: Point) -> Stretch:
    """Without NumPy, which is slow on single numbers."""
    y1, y2, dx = math.radians(start[0]), math.radians(end[0]), math.radians(end[1] - start[1])
    across = math.cos(y2) * math.sin(dx / 2) ** 2
    haversine = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * across
    bearing = math.atan2(math.cos(y2) * math.sin(dx), math.sin(y2 - y1) + 2 * math.sin(y1) * across)
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1))), (math.degrees(bearing) + 360) % 360


def _halfway(start: Point, end: Point) -> Point:
    y1, y2, dx = math.radians(start[0]), math.radians(end[0]), math.radians(end[1] - start[1])
    out, east = math.cos(y1) + math.cos(y2) * math.cos(dx), math.cos(y2) * math.sin(dx)
    lat = math.degrees(math.atan2(math.sin(y1) + math.sin(y2), math.hypot(out, east)))
    return lat, math.remainder(start[1] + math.degrees(math.atan2(east, out)), 360)
