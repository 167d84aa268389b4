"""Closed airspace, as shapes on a map's plane."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ..layout import Layout
from .zones import Plane

AROUND_M = 20_000  # beyond the streets; a national file has zones that nobody will see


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
