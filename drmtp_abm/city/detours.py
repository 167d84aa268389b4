"""Shortest ways round the zones of a chart, on a reduced visibility graph.

Such a way is a taut string. It bends only at corners that stick out, and each stretch only grazes the
corners at its ends. So the graph has just those stretches, which are a few for each pair of zones.
"""

from __future__ import annotations

import math
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from shapely.affinity import translate

from ..support.units import EARTH_RADIUS_KM, Flags, Floats, Ints
from .geo import great_circle_km, on_sphere

FINEST_KM = 3e-5  # ways bend at about twice this distance from a zone
MANY_CORNERS = 4000
MANY_POINTS = 500
SHARES = (0.0, 1e-4, 5e-4, 2e-3)  # of a zone's width, by which its outline may be simplified
ROUNDS = 60

KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
STEP_DEGREES = 0.001  # a zone's sides are straight in degrees, so they curve a little on the chart
WIDEST_KM = 1000

TREES_BYTES = 128e6
BLOCK = 100_000  # pairs of a point and a corner that are looked at together
ON_LINE_KM = 1e-9


class Outline(NamedTuple):
    """The points of all rings, each with its neighbours. The zone is on the left of a ring."""

    before: Floats
    at: Floats
    after: Floats

    @classmethod
    def of(cls, shape: Any) -> Outline:
        xy, ring, _ = _rings(shape)
        before, after = _neighbours(ring)
        return cls(xy[before], xy, xy[after])

    def corners(self) -> Outline:
        """The points that stick out, as only there can a shortest way bend."""
        convex = cross(self.at - self.before, self.after - self.at) > 0
        return Outline(self.before[convex], self.at[convex], self.after[convex])

    def hides(self, eye: Floats, targets: Floats) -> Flags:
        """Which targets are behind a side. Each side is tried only on those in its direction."""
        start, end, targets = self.at - eye, self.after - eye, targets - eye
        facing = cross(start, end) < 0
        start, end = start[facing], end[facing]
        low, high, angles = (np.arctan2(xy[:, 1], xy[:, 0]) for xy in (end, start, targets))
        order = np.argsort(angles)
        angles = angles[order]
        first = np.searchsorted(angles, low)
        counts = np.searchsorted(angles, high, "right") - first + len(angles) * (high < low - 1)
        counts = np.maximum(counts, 0)
        side = np.repeat(np.arange(len(counts)), counts)
        target = order[(np.arange(len(side)) + (first - np.cumsum(counts) + counts)[side]) % len(order)]
        hidden = np.zeros(len(targets), bool)
        hidden[target[cross((end - start)[side], targets[target] - start[side]) >= 0]] = True
        return hidden


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def polygons(shapes: Any) -> Any:
    """An array of the polygons in the shapes, without the points and lines that cutting leaves."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return parts[shapely.area(parts) > 0]


def grown(shape: Any, places: Floats, coarsest_km: float) -> Any:
    """The zones with a margin. If they have very many corners, they are simplified inside a wider one."""
    parts = polygons(shape)
    for share in SHARES:
        slack = np.clip(share * np.sqrt(shapely.area(parts)), FINEST_KM, coarsest_km)
        simple = shapely.simplify(parts, slack)
        if len(Outline.of(simple).corners().at) <= MANY_CORNERS:
            break
    # Where a ring starts, simplifying can move it by twice the slack.
    wider = shapely.buffer(simple, 2.1 * slack, join_style="mitre", mitre_limit=2)
    return without_dents(shapely.union_all(wider), places)


def without_dents(shape: Any, places: Floats) -> Any:
    """Fill each dent that holds no place and no other zone. No shortest way goes into one."""
    if shapely.get_num_coordinates(shape) < MANY_POINTS:
        return shape
    xy, ring, polygon = _rings(shape)
    points = shapely.STRtree(shapely.points(np.vstack([xy, places])))
    stuck = np.zeros(len(xy), bool)
    for turn in range(ROUNDS):
        before, after = _neighbours(ring)
        dent = (cross(xy - xy[before], xy[after] - xy) < 0) & ~stuck & (np.bincount(ring)[ring] > 5)
        if not dent.any():
            break
        # Of two neighbours only one goes at a time.
        rank = np.where(dent, 1 + (np.arange(len(xy)) + turn) % 2 - np.arange(len(xy)) / len(xy), 0)
        tried = np.flatnonzero(dent & (rank > rank[before]) & (rank > rank[after]))
        triangles = shapely.polygons(np.stack([xy[before[tried]], xy[tried], xy[after[tried]]], axis=1))
        empty = np.bincount(points.query(triangles, "intersects")[0], minlength=len(tried)) == 3
        stuck[tried[~empty]] = True
        stuck[before[tried[empty]]] = stuck[after[tried[empty]]] = False
        kept = np.ones(len(xy), bool)
        kept[tried[empty]] = False
        xy, ring, stuck = xy[kept], ring[kept], stuck[kept]
    return shapely.multipolygons(shapely.polygons(shapely.linearrings(xy, indices=ring), indices=polygon))


def _rings(shape: Any) -> tuple[Floats, Ints, Ints]:
    """The points, the ring of each point, and the polygon of each ring."""
    parts = shapely.orient_polygons(shapely.remove_repeated_points(polygons(shape)))
    rings, polygon = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    not_last = np.diff(ring, append=-1) == 0  # a ring's last point repeats its first
    return xy[not_last], ring[not_last], polygon


def _neighbours(ring: Ints) -> tuple[Ints, Ints]:
    first, last = np.flatnonzero(np.diff(ring, prepend=-1)), np.flatnonzero(np.diff(ring, append=-1))
    before, after = np.arange(len(ring)) - 1, np.arange(len(ring)) + 1
    before[first], after[last] = last, first
    return before, after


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


class Tree(NamedTuple):
    """The shortest ways from one place to every corner."""

    km: Floats
    previous: Ints  # the number of corners stands for the place
    by_rim: Flags  # the way goes by the rim of the chart, so only a wider chart can tell if it is open


class Detours:
    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        wider = grown(chart.zones, chart.places, coarsest_km=max(chart.beyond_km / 2000, 0.002))
        corners = Outline.of(wider).corners()
        self._xy, self._count = corners.at, len(corners.at)
        self._sides = _lines(corners.before, corners.at), _lines(corners.at, corners.after)
        lat, lon = chart.degrees(self._xy)
        self.points: list[tuple[float, float]] = list(zip(lat.tolist(), lon.tolist(), strict=True))
        self._on_rim = np.append(chart.on_rim(lat, lon), False)

        a, b = self._corner_pairs()
        km = great_circle_km(lat[a], lon[a], lat[b], lon[b])
        self._graph = csr_array((np.r_[km, km], (np.r_[a, b], np.r_[b, a])), (self._count, self._count))

        place, self._seen = self._sights(shapely.intersects_xy(wider, chart.places))
        self._seen_km = great_circle_km(chart.lat[place], chart.lon[place], lat[self._seen], lon[self._seen])
        self._starts = np.searchsorted(place, np.arange(len(chart.places) + 1))
        self._tree = lru_cache(int(TREES_BYTES / (13 * self._count + 600)))(self._search)

    def km_from(self, origin: int) -> tuple[Floats, Flags]:
        """The length of the shortest bent way to each place, and whether it goes by the rim."""
        tree = self._tree(origin)
        through = tree.km[self._seen] + self._seen_km
        km = self._least(through)
        if not tree.by_rim.any():
            return km, np.zeros(len(km), bool)
        return km, km < self._least(np.where(tree.by_rim[self._seen], np.inf, through))

    def way(self, origin: int, destination: int) -> tuple[list[tuple[float, float]] | None, bool]:
        """The (lat, lon) corners of the shortest bent way, or None, and whether it goes by the rim."""
        tree, own = self._tree(origin), slice(self._starts[destination], self._starts[destination + 1])
        seen = self._seen[own]
        through = tree.km.take(seen) + self._seen_km[own]
        if not len(seen) or through[best := through.argmin()] == np.inf:
            return None, False
        corner = last = seen.item(best)
        points = []
        while corner != self._count:
            points.append(self.points[corner])
            corner = tree.previous.item(corner)
        return points[::-1], tree.by_rim.item(last)

    def _least(self, through: Floats) -> Floats:
        least = np.minimum.reduceat(np.append(through, np.inf), self._starts[:-1])
        return np.where(np.diff(self._starts) > 0, least, np.inf)

    def _search(self, origin: int) -> Tree:
        """The place joins the graph as one more node."""
        graph, own = self._graph, slice(self._starts[origin], self._starts[origin + 1])
        km = np.concatenate([graph.data, self._seen_km[own]])
        ends = np.concatenate([graph.indices, self._seen[own]], dtype=np.int32)
        starts = np.append(graph.indptr, len(km)).astype(np.int32)
        joined = csr_array((km, ends, starts), (self._count + 1, self._count + 1))
        km, previous = dijkstra(joined, indices=self._count, return_predecessors=True)
        previous[previous < 0] = self._count
        by_rim, ancestor = self._on_rim, previous
        while by_rim.any() and ancestor.min() < self._count:
            by_rim, ancestor = by_rim | by_rim[ancestor], ancestor[ancestor]
        return Tree(km, previous, by_rim)

    def _corner_pairs(self) -> tuple[Ints, Ints]:
        pairs = [np.empty((2, 0), int)]
        for rows in self._blocks(self._count):
            a, b = np.nonzero(self._grazed(self._xy[rows], slice(rows.start, None)))
            a, b = a + rows.start, b + rows.start
            one, other = ((line[a, :2] * self._xy[b]).sum(axis=1) + line[a, 2] for line in self._sides)
            pairs.append(np.array([a, b])[:, (a < b) & _opposite(one, other)])
        a, b = np.hstack(pairs)
        free = ~self._chart.blocked(self._xy[a], self._xy[b])
        return a[free], b[free]

    def _sights(self, in_margin: Flags) -> tuple[Ints, Ints]:
        """The pairs of a place and a corner that a way may go straight between."""
        places, pairs = self._chart.places, []
        outside = ~shapely.intersects_xy(self._chart.zones, places)
        for rows in self._blocks(len(places)):
            # From inside the margin nothing is grazed, so there every corner in sight counts.
            useful = self._grazed(places[rows], slice(None)) | in_margin[rows, None]
            place, corner = np.nonzero(useful & outside[rows, None])
            pairs.append(np.array([place + rows.start, corner]))
        place, corner = np.hstack(pairs)
        free = ~self._chart.blocked_sights(self._xy, corner, place)
        return place[free], corner[free]

    def _grazed(self, points: Floats, corners: slice) -> Flags:
        """For each point and corner, whether the line through both stays outside the corner."""
        extended = np.column_stack([points, np.ones(len(points))])
        return _opposite(*(extended @ line[corners].T for line in self._sides))

    def _blocks(self, count: int) -> list[slice]:
        size = max(BLOCK // max(self._count, 1), 1)
        return [slice(start, start + size) for start in range(0, count, size)]


def _lines(starts: Floats, ends: Floats) -> Floats:
    """Rows (a, b, c), where ax + by + c is the distance of (x, y) to the left of the line."""
    along = (ends - starts) / np.hypot(*(ends - starts).T)[:, None]
    return np.column_stack([-along[:, 1], along[:, 0], -cross(along, starts)])


def _opposite(one: Floats, other: Floats) -> Flags:
    both_left = (one > ON_LINE_KM) & (other > ON_LINE_KM)
    return ~(both_left | ((one < -ON_LINE_KM) & (other < -ON_LINE_KM)))
