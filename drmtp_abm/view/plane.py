"""A map in metres, for drawing."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..region.roads import Roads
from ..units import EARTH_RADIUS_KM, Floats

METRES_PER_DEGREE = 1000 * EARTH_RADIUS_KM * np.pi / 180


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
