"""Zones on a plane, in km: fewer corners for the same ways round, and what they hide from a point."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import shapely

from ..units import Flags, Floats, Ints

FINEST_KM = 3e-5  # ways bend at about twice this distance from a zone
MANY_CORNERS = 4000
MANY_POINTS = 500
SHARES = (0.0, 1e-4, 5e-4, 2e-3)  # of a zone's width, by which its outline may be simplified
ROUNDS = 60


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
