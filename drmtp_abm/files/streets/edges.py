"""The ways that a graph's edges may be driven. A graph may hold a two-way street once, or once each way."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...errors import InputError
from ...notes import Caution
from .osm_rules import BACKWARD, BOTH, CIRCLES, FORWARD, Steps, Tags, directions
from .street_table import StreetTable


class Edge(NamedTuple):
    u: Any
    v: Any
    data: dict[str, Any]
    drawn: int | None  # 1 if its street is drawn from u to v, -1 if from v to u, None if nothing tells


def drawn(u: Any, v: Any, data: dict[str, Any], shape: Any, start: Any, end: Any) -> int | None:
    """By OSMnx's `from`, or else by the edge's line. `start` and `end` are the places of its nodes."""
    if str(data.get("from")) in (str(u), str(v)):
        return -1 if str(data["from"]) == str(v) else 1
    if getattr(shape, "geom_type", "") != "LineString" or shape.is_empty:
        return None
    x, y = shape.coords[0][:2]
    return 1 if abs(x - start[0]) + abs(y - start[1]) <= abs(x - end[0]) + abs(y - end[1]) else -1


def has_directions(given: Any) -> bool:
    """Whether enough streets have an edge each way to show that the others are meant to be one-way."""
    both_ways = sum(u != v and given.has_edge(v, u) for u, v in given.edges())
    return given.is_directed() and both_ways > given.number_of_edges() / 5


def edge_steps(given: Any, edges: list[Edge], tags: list[Tags | None], table: StreetTable) -> list[Steps]:
    """For each edge: 1 if trucks may drive it from u to v, and -1 if from v to u."""
    if table.named("direction") == []:
        return [() if row is None else FORWARD if given.is_directed() else BOTH for row in tags]
    roads = [(edge, row) for edge, row in zip(edges, tags, strict=True) if row is not None]
    if not given.is_directed():
        _check_undirected(roads, table)
        once = True
    elif once := _holds_streets_once(given, roads):
        table.notes.append(
            Caution(
                "The graph has a single edge for each two-way street, so the way back was added. If its "
                f"edges are all one-way, set {table.setting(direction='none')}."
            )
        )
    if any(table.osm_ids()) and _is_for_walking(edges):
        table.notes.append(
            Caution(
                "The graph has footways and no one-way streets, as a network for walking does, so trucks may "
                'drive against the traffic. Download it again with network_type="drive".'
            )
        )

    def steps(edge: Edge, row: Tags) -> Steps:
        if not once:
            return FORWARD if _is_open(given, edge, row) else ()
        along = (edge.drawn or 1) if not given.is_directed() else 1
        return tuple(sorted((step * along for step in directions(row)), key=lambda step: step != along))

    return [() if row is None else steps(edge, row) for edge, row in zip(edges, tags, strict=True)]


def _check_undirected(roads: list[tuple[Edge, Tags]], table: StreetTable) -> None:
    for edge, row in roads:
        if edge.drawn is None and "oneway" not in row:
            row["oneway"] = "no"  # even a motorway, since nothing tells which way it runs
        if edge.drawn is None and len(directions(row)) == 1:
            raise InputError(
                f"{table.name}: the edge between {edge.u} and {edge.v} is one-way, but the graph is "
                "undirected and does not say which way. Give the directed graph, or make every street "
                f"two-way with {table.setting(direction='none')}."
            )
    if all(directions(row) == BOTH for _, row in roads):
        table.notes.append("The map is undirected, so its streets are two-way.")


def _holds_streets_once(given: Any, roads: list[tuple[Edge, Tags]]) -> bool:
    """As with OSMnx's all_oneway, which keeps OpenStreetMap's own values and leaves many edges with none."""
    values = {str(edge.data.get("oneway")) for edge, _ in roads}
    as_in_osm = bool(values & {"yes", "no", "-1"}) or any("reversed" in edge.data for edge, _ in roads)
    said = [(edge, directions(row)) for edge, row in roads if as_in_osm or "oneway" in row]
    two_way = [given.has_edge(edge.v, edge.u) for edge, steps in said if steps == BOTH and edge.u != edge.v]
    if two_way:
        return sum(two_way) < len(two_way) / 2
    return any(steps == BACKWARD for _, steps in said) and not has_directions(given)


def _is_open(given: Any, edge: Edge, row: Tags) -> bool:
    """For an edge of a graph that has one for each direction."""
    steps = directions(row)
    if row.get("junction") in CIRCLES and str(edge.data.get("reversed")) == "True" and steps == BOTH:
        return False  # OSMnx adds the way back on junction=circular
    if "oneway" not in row or edge.drawn is None or len(steps) != 1:
        return bool(steps)
    # An undirected graph that was made directed has a copy of each one-way street, running the wrong way.
    back = given.get_edge_data(edge.v, edge.u, default={}).values()
    return edge.drawn in steps or edge.data not in back


def _is_for_walking(edges: list[Edge]) -> bool:
    two_way = all(str(edge.data.get("oneway")) in ("False", "0") for edge in edges)
    return two_way and any("footway" in str(edge.data.get("highway")) for edge in edges)
