"""What OpenStreetMap's tags say of a street: its class and its speed limit."""

from __future__ import annotations

import re
from functools import lru_cache
from statistics import fmean
from typing import Any

from ..files.streets.osm_rules import parts

# For streets with no limit of their own. A ramp counts as its road's class.
CLASS_SPEED_KMH = {
    "motorway": 100,
    "trunk": 80,
    "primary": 50,
    "secondary": 50,
    "tertiary": 40,
    "unclassified": 40,
    "residential": 30,
    "living_street": 10,
    "service": 20,
}
OTHER_SPEED_KMH = 30
HOME_CLASSES = {"residential", "living_street", "tertiary"}
MOTORWAY_CLASSES = {"motorway", "motorway_link"}
RANKS = {"motorway": 0, "trunk": 0, "primary": 1, "secondary": 1, "tertiary": 2}
LOWEST_RANK = 3


def rank(classes: list[str]) -> int:
    """How prominent a street is on the map, from 0 (motorways) down."""
    return min(RANKS.get(name.removesuffix("_link"), LOWEST_RANK) for name in classes)


def limit_kmh(maxspeed: Any, classes: list[str]) -> float:
    """The mean of the posted limits, or else the usual one for the class."""
    posted = [speed for value in parts(str(maxspeed)) for speed in _posted_kmh(value) if speed > 0]
    if posted:
        return fmean(posted)
    return fmean(CLASS_SPEED_KMH.get(name.removesuffix("_link"), OTHER_SPEED_KMH) for name in classes)


@lru_cache(maxsize=1024)
def _posted_kmh(value: str) -> list[float]:
    if code := re.fullmatch(r"([a-z-]{2,6})(:[a-z_:]+)", value.lower()):
        return [_national_kmh(code[1].upper() + code[2])]
    unit = 1.609344 if "mph" in value.lower() else 1
    return [float(number) * unit for number in re.findall(r"(?<![-\d.])\d{1,3}(?:\.\d+)?(?!\d)", value)]


def _national_kmh(code: str) -> float:
    """The limit that a code such as RO:urban stands for, from OSMnx's table, or 0 if it is not there."""
    import networkx as nx
    import osmnx as ox

    graph = nx.MultiDiGraph([(0, 1, {"highway": "coded", "maxspeed": code})], crs="epsg:4326")
    nx.set_node_attributes(graph, {node: {"x": 0, "y": 0} for node in graph})
    return float(ox.add_edge_speeds(graph, fallback=0)[0][1][0]["speed_kph"])
