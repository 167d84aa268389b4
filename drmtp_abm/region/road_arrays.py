"""From an OSMnx graph to the arrays of `Roads`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import InputError
from ..files.streets.osm_rules import parts
from ..files.streets.water import rings_of
from ..storage import Arrays
from ..units import Floats
from . import tags
from .geo import segment_km


def to_arrays(graph: Any, name: str = "The map") -> Arrays:
    """The fields of `Roads` from an OSMnx graph in latitude and longitude."""
    import networkx as nx

    connected: set[Any] = max(nx.strongly_connected_components(graph), key=len, default=set())
    kept = [node for node in graph if node in connected]  # in the file's order, unlike the set
    number = {node: index for index, node in enumerate(kept)}
    points = np.array([(graph.nodes[node]["y"], graph.nodes[node]["x"]) for node in kept], dtype=float)
    edges = [(number[u], number[v], data) for u, v, data in graph.edges(data=True) if {u, v} <= connected]

    can_stop, has_homes = np.zeros((2, len(number)), dtype=bool)
    curves, km, limits, ranks = [], [], [], []
    for tail, head, data in edges:
        classes = parts(data.get("highway", ""))
        if not tags.MOTORWAY_CLASSES.issuperset(classes):
            can_stop[tail] = can_stop[head] = True
        if not tags.HOME_CLASSES.isdisjoint(classes):
            has_homes[tail] = has_homes[head] = True
        curve = edge_curve(graph, kept[tail], kept[head], data)
        curves.append(curve)
        km.append(edge_metres(curve, data) / 1000)
        limits.append(tags.limit_kmh(data.get("maxspeed"), classes))
        ranks.append(tags.rank(classes))
    if can_stop.sum() < 2:
        raise InputError(
            f"{name} has no streets that a truck can drive both to and from. Set roads to another."
        )
    # The margin round a downloaded place is for driving through, not for customers.
    inside = np.array([not graph.nodes[node].get("margin") for node in kept])
    has_homes = next(nodes for nodes in (has_homes & inside, can_stop & inside, can_stop) if nodes.any())
    shores = rings_of(graph)

    return {
        "lat": points[:, 0].copy(),
        "lon": points[:, 1].copy(),
        "can_stop": can_stop,
        "has_homes": has_homes,
        "tail": np.array([edge[0] for edge in edges]),
        "head": np.array([edge[1] for edge in edges]),
        "km": np.array(km),
        "limit_kmh": np.array(limits),
        "rank": np.array(ranks, dtype=np.uint8),
        "shape_start": np.cumsum([0, *map(len, curves)]),
        "shape": np.concatenate(curves),
        "dropped_nodes": np.array(len(graph) - len(number)),
        "shore_start": np.cumsum([0, *map(len, shores)]),
        "shore": np.concatenate([np.empty((0, 2)), *shores]),
        "water_credit": np.array(str(graph.graph.get("water_credit", ""))[:80]),
    }


def edge_metres(curve: Floats, data: dict[str, Any]) -> float:
    return float(data["length"] if "length" in data else 1000 * segment_km(curve).sum())


def edge_curve(graph: Any, u: Any, v: Any, data: dict[str, Any]) -> Floats:
    """An edge's points (lat, lon), from its tail to its head."""
    start, end = ((graph.nodes[node]["y"], graph.nodes[node]["x"]) for node in (u, v))
    geometry = data.get("geometry")
    if geometry is None or geometry.is_empty:
        return np.array([start, end])
    curve = np.array(geometry.coords)[:, 1::-1]
    # Some files give both directions of a street the same line.
    backwards = np.abs(curve[0] - start).sum() > np.abs(curve[-1] - start).sum()
    return np.vstack([start, (curve[::-1] if backwards else curve)[1:-1], end])
