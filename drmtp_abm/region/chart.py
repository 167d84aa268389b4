"""The zones near some places, on the gnomonic projection, where every great circle is a straight line."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from ..units import EARTH_RADIUS_KM, Flags, Floats, Ints
from .geo import on_sphere
from .outlines import Outline, polygons, without_dents

KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
STEP_DEGREES = 0.001  # a zone's sides are straight in degrees, so they curve a little on the chart
WIDEST_KM = 1000


class Chart:
    """It reaches a little beyond the places, and four times as far beyond them with each `level`."""

    def __init__(self, shapes: Any, lat: Floats, lon: Floats, level: int) -> None:
        self.lat, self.lon = lat, lon
        self._first_lon = float(lon[0])
        places = np.column_stack([self._unwrapped(lon), lat])
        self._low, self._high = places.min(axis=0), places.max(axis=0)
        x, y = (self._low + self._high) / 2
        spread = math.hypot(*(self._high - self._low) * (math.cos(math.radians(y)), 1)) * KM_PER_DEGREE
        self.beyond_km = max(spread / 4, 1.0) * 4**level
        self._axes = on_sphere([0, y + 90, y], [x + 90, x, x])  # east, north and up
        self.places = self.project(lat, lon)

        self.in_degrees = self._within(shapes, self._box(1.5 * self.beyond_km))
        fine = shapely.segmentize(self.in_degrees, STEP_DEGREES)
        flat = shapely.transform(fine, lambda points: self.project(points[:, 1], points[:, 0]))
        if not flat.is_valid:  # rings that touch may now cross by a hair
            flat = shapely.make_valid(flat, method="structure", keep_collapsed=False)
        self.zones = without_dents(flat, self.places)
        shapely.prepare([self.zones, self.in_degrees])

    def project(self, lat: Floats, lon: Floats) -> Floats:
        local = on_sphere(lat, lon) @ self._axes.T
        return EARTH_RADIUS_KM * local[:, :2] / local[:, 2:]

    def degrees(self, xy: Floats) -> tuple[Floats, Floats]:
        x, y, z = (xy @ self._axes[:2] + EARTH_RADIUS_KM * self._axes[2]).T
        return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))

    def on_rim(self, lat: Floats, lon: Floats) -> Flags:
        """Whether a point is so far out that zones may go on, unseen, beside it."""
        if self.beyond_km > WIDEST_KM:
            return np.zeros(len(lat), bool)
        return ~shapely.intersects_xy(self._box(self.beyond_km), self._unwrapped(lon), lat)

    def blocked(self, starts: Floats, ends: Floats) -> Flags:
        return shapely.intersects(self.zones, shapely.linestrings(np.stack([starts, ends], axis=1)))

    def blocked_from(self, origin: int) -> Flags:
        return self._outline.hides(self.places[origin], self.places)

    def blocked_sights(self, eyes: Floats, eye: Ints, place: Ints) -> Flags:
        """For pairs of an eye and a place. With many places an eye, one look round from each is faster."""
        if len(eye) <= len(eyes) * (30 + len(self._outline.at) / 200):
            return self.blocked(eyes[eye], self.places[place])
        blocked = np.zeros(len(eye), bool)
        groups = np.split(np.argsort(eye), np.cumsum(np.bincount(eye))[:-1])
        for xy, pairs in zip(eyes, groups, strict=False):
            if len(pairs):
                blocked[pairs] = self._outline.hides(xy, self.places[place[pairs]])
        return blocked

    def blocked_between(self, origin: int, destination: int) -> bool:
        line = shapely.linestrings(self.places.take((origin, destination), axis=0))
        return bool(shapely.intersects(self.zones, line))

    def blocked_in_degrees(self, start: tuple[float, float], end: tuple[float, float]) -> bool:
        """Whether the line that a map would draw between two (lat, lon) points meets a zone."""
        ends = (self._unwrapped(start[1]), start[0]), (self._unwrapped(end[1]), end[0])
        return bool(shapely.intersects(self.in_degrees, shapely.linestrings(np.array(ends))))

    @cached_property
    def _outline(self) -> Outline:
        return Outline.of(self.zones)

    def _unwrapped(self, lon: Any) -> Any:
        """Longitudes that go on past the date line, with no jump."""
        return lon - 360 * ((lon - self._first_lon + 180) // 360)

    def _box(self, beyond_km: float) -> Any:
        tall = min(beyond_km / KM_PER_DEGREE, 20)
        south, north = max(self._low[1] - tall, -90), min(self._high[1] + tall, 90)
        wide = min(tall / math.cos(math.radians(max(-south, north))), 45)
        return shapely.box(self._low[0] - wide, south, self._high[0] + wide, north)

    @staticmethod
    def _within(shapes: Any, box: Any) -> Any:
        parts = []
        for shift in (-360, 0, 360):
            window = translate(box, -shift)
            cut = polygons(shapely.intersection(shapes[shapely.intersects(window, shapes)], window))
            parts += [translate(part, shift) for part in cut] if shift else list(cut)
        return shapely.multipolygons(polygons(shapely.union_all(parts)))
