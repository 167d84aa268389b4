"""A scenario's roads as the graph that OSMnx and NetworkX work with."""

from __future__ import annotations

from typing import Any

from ..region.road_network import road_network
from ..region.roads import load_roads
from ..scenario import Scenario
from ..study.checks import need_scenario


def road_graph(scenario: Scenario) -> Any:
    """The streets that a scenario's trucks use.

    scenario: the `Scenario` that gives the map and the trucks' speed.

    Returns an OSMnx MultiDiGraph in latitude and longitude. Each edge has its `length` in metres, and the
    trucks' `speed_kph` and `travel_time` in seconds. So the quickest path by `travel_time` is the one that a
    truck takes. The graph is yours to change, and to pass back in with `scenario.replace(roads=graph)`.
    """
    import networkx as nx

    graph, roads = road_network(need_scenario(scenario)), load_roads(scenario)
    graph.remove_nodes_from(set(graph) - max(nx.strongly_connected_components(graph), key=len))
    for (_, _, edge), limit in zip(graph.edges(data=True), roads.limit_kmh.tolist(), strict=True):
        speed = scenario.truck_speed_kmh
        edge["speed_kph"] = limit * scenario.traffic_factor if isinstance(speed, str) else speed
        edge["travel_time"] = 3.6 * edge["length"] / edge["speed_kph"]
    return graph
