"""A map in metres, for drawing, with the zones that the TPs serve and those that are closed to drones."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..city.layout import Layout
from ..city.roads import Roads
from ..support.cache import Recent, fingerprint
from ..support.units import EARTH_RADIUS_KM, Floats, Ints

METRES_PER_DEGREE = 1000 * EARTH_RADIUS_KM * np.pi / 180

AROUND_M = 20_000  # beyond the streets; a national file has zones that nobody will see


_recent_cells = Recent[tuple[Any, Any, Any]](4)
_recent_zones = Recent[list[Any]](8)


class Plane:
    """Metres east and north of a map's centre. Across a city the Earth is flat enough to draw."""

    def __init__(self, roads: Roads) -> None:
        self.origin = np.array([np.median(roads.lon), np.median(roads.lat)])
        self.scale = METRES_PER_DEGREE * np.array([np.cos(np.radians(self.origin[1])), 1])

    def xy(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        return (np.column_stack([lon, lat]) - self.origin) * self.scale

    def lon_lat(self, xy: Floats) -> Floats:
        return xy / self.scale + self.origin


def shores(roads: Roads, plane: Plane) -> list[Floats]:
    """The points of each shore of the map's water."""
    return np.split(plane.xy(*roads.shore.T), roads.shore_start[1:])[:-1]


def rings(area: Any) -> list[Floats]:
    """The points of each ring of a Shapely shape. Holes wind the other way, so they stay empty."""
    polygons = shapely.get_parts(shapely.orient_polygons(area))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons)]


def zones(layout: Layout, plane: Plane) -> list[Any]:
    """For each TP, a Shapely shape in `plane`: the ground nearer to its customers than to any others."""
    if not layout.tp_places:
        return []
    xy = plane.xy(layout.lat[layout.customers], layout.lon[layout.customers])
    count = len(layout.tp_places)
    key = fingerprint(xy, layout.customer_tp, count)
    return _recent_zones.get(key, lambda: _join(xy, layout.customer_tp, count))


def closed_areas(layout: Layout, plane: Plane) -> dict[int, Any]:
    """By each zone's position in `no_fly`."""
    if not layout.region.zones:
        return {}
    xy = plane.xy(layout.region.roads.lat, layout.region.roads.lon)
    near = shapely.box(*xy.min(axis=0) - AROUND_M, *xy.max(axis=0) + AROUND_M)
    shapes = shapely.transform(
        np.array([zone.shape for zone in layout.region.zones]),
        lambda points: plane.xy(points[:, 1], points[:, 0]),
    )
    return {
        n: shapely.simplify(shapes[n], 1) for n in np.flatnonzero(shapely.intersects(shapes, near)).tolist()
    }


def _join(xy: Floats, customer_tp: Ints, count: int) -> list[Any]:
    first, cells, outline = _recent_cells.get(fingerprint(xy), lambda: _cells(xy))
    shapes = [shapely.union_all(cells[customer_tp[first] == tp], grid_size=0.01) for tp in range(count)]
    return [shape.intersection(outline).buffer(0).simplify(5) for shape in shapes]


def _cells(xy: Floats) -> tuple[Any, Any, Any]:
    """One customer at each spot, the Voronoi cells of those, and a rounded outline of them all."""
    spots, first = np.unique(xy.round(), axis=0, return_index=True)
    points = shapely.multipoints(spots)
    margin = max(100.0, 0.035 * float(np.ptp(spots, axis=0).max()))
    outline = shapely.concave_hull(points, ratio=0.15).buffer(3 * margin).buffer(-2 * margin)
    if len(spots) == 1:
        return first, np.array([outline]), outline
    cells = shapely.voronoi_polygons(points, extend_to=outline, ordered=True)
    return first, shapely.get_parts(cells), outline
