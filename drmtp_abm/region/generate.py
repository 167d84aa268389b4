"""Synthetic customers, candidate sites and a DC, for scenarios that bring none."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..scenario import Area
from ..scenario.text import literal
from ..units import Ints
from .geo import great_circle_km, nearest
from .roads import Roads


def home_nodes(roads: Roads, area: Area | None) -> Ints:
    """The nodes of residential, living and tertiary streets inside the area."""
    nodes = np.flatnonzero(roads.has_homes)
    if area is None:
        return nodes
    km = great_circle_km(area.lat, area.lon, roads.lat[nodes], roads.lon[nodes])
    if km.min() > area.radius_km:
        remedy = 'Move or widen it, or set area = "none" for the whole map.'
        turned = Area(area.lon, area.lat, area.radius_km)
        if has_homes(roads, turned):
            remedy = f"Its latitude and longitude look swapped. Set area = {literal(turned)}."
        raise InputError(
            f"The area {literal(area)} holds no residential street; the nearest is {km.min():,.1f} km from "
            f"its centre. {remedy}"
        )
    return nodes[km <= area.radius_km]


def has_homes(roads: Roads, area: Area) -> bool:
    km = great_circle_km(area.lat, area.lon, roads.lat[roads.has_homes], roads.lon[roads.has_homes])
    return bool(km.min() <= area.radius_km)


def draw_customers(homes: Ints, count: int, seed: int) -> Ints:
    return np.sort(np.random.default_rng(seed).permutation(homes)[:count])


def spread_sites(roads: Roads, homes: Ints, customers: Ints, count: int) -> Ints:
    """Of the homes next to customers, each time the one furthest from all those chosen so far."""
    pool, k = homes[:0], 1  # each customer's k nearest homes, with k doubled until there are enough
    while len(pool) < min(count, len(homes)):
        k = min(k, len(homes))
        near = nearest(roads.lat[customers], roads.lon[customers], roads.lat[homes], roads.lon[homes], k)
        pool, k = homes[np.unique(near)], 2 * k
    lat, lon = roads.lat[pool], roads.lon[pool]
    chosen = [int(great_circle_km(lat.mean(), lon.mean(), lat, lon).argmin())]
    gap = np.full(len(pool), np.inf)
    while len(chosen) < min(count, len(pool)):
        gap = np.minimum(gap, great_circle_km(lat[chosen[-1]], lon[chosen[-1]], lat, lon))
        gap[chosen[-1]] = -1
        chosen.append(int(gap.argmax()))
    return np.sort(pool[chosen])


def edge_node(roads: Roads) -> int:
    """A node near the edge of the map. The very furthest tends to be the end of some long lane."""
    nodes = np.flatnonzero(roads.can_stop)
    lat, lon = roads.lat[nodes], roads.lon[nodes]
    outwards = great_circle_km(np.median(lat), np.median(lon), lat, lon).argsort(kind="stable")
    return int(nodes[outwards[int(0.97 * len(nodes))]])
