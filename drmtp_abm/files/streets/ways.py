"""Streets with OpenStreetMap's tags, joined into a directed graph."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx
import shapely

from ..limits import check_map_size
from .osm_rules import Tags, cut_at, directions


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
