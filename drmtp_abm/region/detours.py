"""Shortest ways round the zones of a chart, on a reduced visibility graph.

Such a way is a taut string. It bends only at corners that stick out, and each stretch only grazes the
corners at its ends. So the graph has just those stretches, which are a few for each pair of zones.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..units import Flags, Floats, Ints
from .chart import Chart
from .geo import great_circle_km
from .outlines import Outline, cross, grown

TREES_BYTES = 128e6
BLOCK = 100_000  # pairs of a point and a corner that are looked at together
ON_LINE_KM = 1e-9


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
