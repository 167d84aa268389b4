"""A scenario's roads as an OSMnx graph, for the user to keep or to change."""

from __future__ import annotations

from typing import Any

from ..files.streets.osm_rules import parts
from ..files.streets.standard_graph import APPLIED
from ..scenario import Scenario
from ..scenario.text import literal
from .road_arrays import edge_curve, edge_metres
from .roads import cautions_of, check_speeds, read_roads, roads_file


def road_network(scenario: Scenario) -> Any:
    """The scenario's roads as an OSMnx MultiDiGraph in degrees, with a `length` in metres on every edge.

    It holds every street that trucks may drive, even those outside the largest connected part.
    """
    return network_and_notes(scenario)[0]


def network_and_notes(scenario: Scenario) -> tuple[Any, list[str]]:
    import networkx as nx
    import shapely

    given = roads_file(scenario)
    graph, notes = read_roads(given, scenario)
    check_speeds(notes, scenario)
    for u, v, data in graph.edges(data=True):
        curve = edge_curve(graph, u, v, data)
        data.update(length=edge_metres(curve, data), oneway=not graph.has_edge(v, u))
        if "geometry" in data:
            data["geometry"] = shapely.LineString(curve[:, ::-1])
        for tag in ("highway", "maxspeed"):
            if data.get(tag, "").startswith("["):
                data[tag] = parts(data[tag])
    graph.graph["crs"] = "epsg:4326"
    if scenario.road_columns:
        graph.graph[APPLIED] = literal(scenario.road_columns)
    numbered = all(str(node).isdecimal() for node in graph)  # OSMnx wants whole numbers
    ids = {node: int(node) if numbered else number for number, node in enumerate(graph)}
    return nx.relabel_nodes(graph, ids), [*cautions_of(given), *notes]
