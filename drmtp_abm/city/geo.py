"""Distances on the globe."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..support.units import EARTH_RADIUS_KM, Floats, Ints


def great_circle_km(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    y1, x1, y2, x2 = (np.radians(np.asarray(degrees)) for degrees in (lat1, lon1, lat2, lon2))
    haversine = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def nearest(lat: ArrayLike, lon: ArrayLike, among_lat: Floats, among_lon: Floats, k: int = 1) -> Ints:
    """For each point, the index of the nearest of the others (of the `k` nearest, if more than 1)."""
    from scipy.spatial import KDTree

    # Chords through the globe rank as great circles do, at any latitude and across the date line.
    return KDTree(on_sphere(among_lat, among_lon)).query(on_sphere(lat, lon), k=k)[1]


def on_sphere(lat: ArrayLike, lon: ArrayLike) -> Floats:
    y, x = np.radians(lat), np.radians(lon)
    return np.column_stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)])


def segment_km(curve: Floats) -> Floats:
    """From each point (lat, lon) of a curve to the next."""
    return great_circle_km(curve[:-1, 0], curve[:-1, 1], curve[1:, 0], curve[1:, 1])
