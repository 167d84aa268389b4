"""Any road graph to the one form that `region` reads: directed, in degrees, with few attributes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...scenario.kinds import ColumnNames
from ...scenario.text import literal
from ..crs import to_degrees
from ..numbers import clean
from .edges import Edge, drawn, edge_steps, has_directions
from .osm_rules import NODE_TAGS, Tags, cut_at, is_barrier
from .street_table import StreetTable
from .street_tags import street_tags

APPLIED = "road_columns"  # a saved map says which it was made with, since it no longer has those columns
CREDITS = ("place", "license", "attribution")


def standard_graph(
    name: str, given: Any, crs: str | None, stated: ColumnNames | None
) -> tuple[Any, list[str]]:
    """A copy of `given` in that form, and what was assumed or left out. `stated` is `road_columns`."""
    import networkx as nx
    import shapely

    if stated and given.graph.get(APPLIED) == literal(stated):
        stated = None
    graph = nx.MultiDiGraph()
    graph.graph.update({key: given.graph[key] for key in CREDITS if key in given.graph})
    xy = np.array([_position(name, node, data) for node, data in given.nodes(data=True)]).reshape(-1, 2)
    in_degrees = to_degrees(name, clean(given.graph.get("crs")) or None, crs, xy)
    places = dict(zip(given, in_degrees(xy).tolist(), strict=True))
    for node, (x, y) in places.items():
        if not (abs(y) <= 90 and abs(x) <= 180):
            raise InputError(
                f"{name}: node {node} is at lat {y:g}, lon {x:g}. Are x and y swapped, or is its CRS wrong?"
            )
        graph.add_node(node, x=x, y=y)
        if str(given.nodes[node].get("margin")) == "True":
            graph.nodes[node]["margin"] = True
    if not given.number_of_edges():
        return graph, []

    shapes = [data.get("geometry") or None for _, _, data in given.edges(data=True)]
    shapes = [shapely.from_wkt(shape) if isinstance(shape, str) else shape for shape in shapes]
    shapes = shapely.transform(np.array(shapes, object), in_degrees)
    edges = [
        Edge(u, v, data, drawn(u, v, data, shape, places[u], places[v]))
        for (u, v, data), shape in zip(given.edges(data=True), shapes, strict=True)
    ]
    cells = pd.DataFrame([edge.data for edge in edges], [f"{u} to {v}" for u, v, *_ in edges], dtype=object)
    table = StreetTable(name, cells.drop(columns="geometry", errors="ignore"), stated, is_graph=True)
    centre = np.median(list(places.values()), axis=0)
    tags = street_tags(table, centre, has_directions=has_directions(given))
    _check_streets(given, table, tags)
    directions = edge_steps(given, edges, tags, table)
    for edge, row, shape, steps in zip(edges, tags, shapes, directions, strict=True):
        for step in steps:
            graph.add_edge(*edge[:2][::step], **_attributes(name, edge, row or {}, shape))
    graph.remove_nodes_from([node for node in nx.isolates(graph) if given.degree(node)])  # those of footways
    cut_at(graph, {node for node, data in given.nodes(data=True) if "barrier" in data and _is_barrier(data)})
    return graph, table.notes


def _position(name: str, node: Any, data: dict[str, Any]) -> tuple[float, float]:
    for x, y in (("x", "y"), ("lon", "lat"), ("longitude", "latitude")):
        if clean(data.get(x)) and clean(data.get(y)):
            return float(data[x]), float(data[y])
    raise InputError(
        f"{name}: node {node} has no coordinates. Give every node an x (longitude) and a y (latitude)."
    )


def _is_barrier(data: dict[str, Any]) -> bool:
    return is_barrier({tag: clean(data[tag]) for tag in NODE_TAGS if clean(data.get(tag))})


def _check_streets(given: Any, table: StreetTable, tags: list[Tags | None]) -> None:
    """OSMnx keeps no tag that says "railway" or "river". Such a graph shows only by having no `highway`."""
    from_osmnx = "OSMnx" in given.graph.get("created_with", "") and any(table.osm_ids())
    if from_osmnx and "class" not in table.stated and not any("highway" in (row or ()) for row in tags):
        raise InputError(
            f"{table.name} comes from OSMnx, but no edge has the highway tag of a street for cars, so it may "
            'hold railways or paths. Download it with network_type="drive". If trucks can drive all of it, '
            f"set {table.setting(**{'class': 'none'})}."
        )


def _attributes(name: str, edge: Edge, tags: Tags, shape: Any) -> dict[str, Any]:
    kept: dict[str, Any] = {tag: tags[tag] for tag in ("highway", "maxspeed") if tag in tags}
    if clean(edge.data.get("name")):
        kept["name"] = edge.data["name"]
    if clean(length := edge.data.get("length")):
        kept["length"] = float(edge.data["length"])
        if not 0 <= kept["length"] < math.inf:
            raise InputError(
                f"{name}: the edge from {edge.u} to {edge.v} has length {length}. Give metres, from 0."
            )
    if getattr(shape, "geom_type", "") == "LineString":
        kept["geometry"] = shape
    return kept
