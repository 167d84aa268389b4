"""Street lines, from OpenStreetMap or from a GIS layer in which they need not meet exactly, to a graph."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import shapely

from ...support.messages import Caution
from ..source import check_map_size, check_points
from .osm_rules import Tags, cut_at, directions, is_barrier
from .standard_graph import plain_tags, street_tags
from .street_table import StreetTable

TOUCHING = 1e-5  # degrees: about a metre
DECIMALS = 7  # points that agree to so many are the same


class Way(NamedTuple):
    ids: list[Any]  # ways meet where these are equal
    points: Any  # lon, lat
    tags: Tags


def graph_of_ways(name: str, ways: list[Way], barriers: Collection[Any] = ()) -> Any:
    """A graph with a node wherever ways end or meet. No street leads through the ids in `barriers`."""
    ways = [way for way in ways if directions(way.tags)]
    uses = Counter(node for way in ways for node in (*way.ids, way.ids[0], way.ids[-1]))
    uses.update(barriers)
    check_map_size(name, sum(count > 1 for count in uses.values()), len(ways))
    graph = nx.MultiDiGraph()
    numbers: dict[Any, int] = {}
    for ids, points, tags in ways:
        data = {tag: tags[tag] for tag in ("highway", "maxspeed") if tag in tags}
        cuts = [index for index, node in enumerate(ids) if uses[node] > 1]  # the ends were counted twice
        for cut in cuts:
            x, y = map(float, points[cut])
            graph.add_node(numbers.setdefault(ids[cut], len(numbers)), x=x, y=y)
        for start, end in pairwise(cuts):
            ends, piece = (numbers[ids[start]], numbers[ids[end]]), points[start : end + 1]
            for step in directions(tags):
                bends = {"geometry": shapely.LineString(piece[::step])} if len(piece) > 2 else {}
                graph.add_edge(*ends[::step], **data, **bends)
    cut_at(graph, {numbers[node] for node in barriers if node in numbers})
    return graph


def line_graph(table: StreetTable, barriers: Collection[Any]) -> tuple[Any, list[str]]:
    """The graph of centre lines in degrees, and what was assumed or left out."""
    name, shapes = table.name, table.cells["geometry"].to_numpy()
    rows_tags = street_tags(table, np.median(shapely.get_coordinates(shapes), axis=0))
    keep = [row is not None for row in rows_tags]
    lines, rows = shapely.get_parts(np.where(keep, shapes, None), return_index=True)
    drawn = (shapely.get_dimensions(lines) == 1) & (shapely.length(lines) > 0)
    lines, tags = shapely.force_2d(lines[drawn]), [rows_tags[row] or {} for row in rows[drawn]]
    check_points(name, shapely.get_num_coordinates(lines).sum())

    lines = _close_gaps(lines)
    graph = _join_lines(name, lines, tags, ())
    if _is_in_pieces(graph) and len(crossings := _crossings(name, lines)):
        lines = _through(lines, crossings)
        graph = _join_lines(name, lines, tags, ())
        table.notes.append(Caution("Few of its lines share a point, so every crossing counts as a junction."))
    # Barriers come last, or the pieces that they make would be taken for lines that fail to meet.
    return _join_lines(name, lines, tags, barriers) if barriers else graph, table.notes


def barrier_points(table: StreetTable) -> set[Any]:
    """The points of a layer in degrees that stop a truck, in the form that `line_graph` takes."""
    rows = zip(table.cells["geometry"], plain_tags(table), strict=True)
    points = [
        shape for shape, tags in rows if getattr(shape, "geom_type", "") == "Point" and is_barrier(tags)
    ]
    return set(_ids(shapely.get_coordinates(points)))


def _ids(points: Any) -> list[Any]:
    return list(map(tuple, points.round(DECIMALS).tolist()))


def _join_lines(name: str, lines: Any, tags: list[Tags], barriers: Collection[Any]) -> Any:
    """Lines meet where they have a point in common."""
    points = map(shapely.get_coordinates, lines)
    return graph_of_ways(
        name, [Way(_ids(xy), xy, own) for xy, own in zip(points, tags, strict=True)], barriers
    )


def _is_in_pieces(graph: Any) -> bool:
    sizes = [len(piece) for piece in nx.weakly_connected_components(graph)]
    return bool(sizes) and max(sizes) <= len(graph) / 2


def _crossings(name: str, lines: Any) -> Any:
    first, second = shapely.STRtree(lines).query(lines, "crosses")
    check_points(name, 10 * len(first))
    return shapely.get_coordinates(shapely.intersection(lines[first], lines[second])[first < second])


def _close_gaps(lines: Any) -> Any:
    """Join each loose end to a line or an end that it all but touches."""
    firsts, lasts = shapely.get_point(lines, 0), shapely.get_point(lines, -1)
    ends = shapely.get_coordinates(np.concatenate([firsts, lasts]))
    uses = Counter(_ids(shapely.get_coordinates(lines)))
    loose = ends[[uses[end] == 1 for end in _ids(ends)]]
    return _through(lines, loose) if len(loose) else lines


def _through(lines: Any, xy: Any) -> Any:
    """The lines, each made to pass through those of the points that it all but touches."""
    points = shapely.points(xy)
    first, second = shapely.STRtree(points).query(points, "dwithin", TOUCHING)
    points = np.delete(points, second[first < second])  # one of each cluster
    line, point = shapely.STRtree(points).query(lines, "dwithin", TOUCHING)
    targets = shapely.multipoints(points[point], indices=line, out=np.full(len(lines), shapely.MultiPoint()))
    return shapely.snap(lines, targets, TOUCHING)
