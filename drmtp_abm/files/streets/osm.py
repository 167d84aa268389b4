"""An OpenStreetMap extract, as XML or PBF, to a graph."""

from __future__ import annotations

import re
from functools import partial
from itertools import groupby
from typing import Any

import osmium

from ...support.messages import Caution, InputError
from ..source import Source, check_points, plain_xml
from .lines import Way, graph_of_ways
from .osm_rules import WAY_TAGS, is_barrier, is_public_road
from .water import Box, Waters

MANY_MISSING = 0.2  # of the roads' nodes; an extract's edge loses fewer


def osm_graph(source: Source) -> tuple[Any, list[str]]:
    content, form = (source.content, "pbf") if source.kind == "OSM PBF" else (_xml(source), "osm")
    scan = partial(_scan, content, form)

    # Ways first and then only their nodes: it spares memory, and a file may list them in any order.
    roads, left_out, size = [], 0, 0
    at: dict[int, tuple[float, float]] = {}
    for way in scan(osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway")):
        tags = {key: value for key, value in way.tags if key in WAY_TAGS}
        if not is_public_road(tags):
            left_out += 1
            continue
        roads.append(([node.ref for node in way.nodes], tags))
        # Overpass's "out geom" gives the places here, and may list no nodes.
        at.update({node.ref: (node.lon, node.lat) for node in way.nodes if node.location.valid()})
        size += len(way.nodes)
        check_points(source.name, size)
    wanted, barriers = {node for ids, _ in roads for node in ids}, set()
    waters = Waters(scan)
    for node in scan(osmium.osm.NODE):
        if node.id in waters.nodes and node.location.valid():
            waters.at[node.id] = node.lon, node.lat
        if node.id in wanted and node.location.valid():
            at[node.id] = node.lon, node.lat
            if "barrier" in node.tags and is_barrier(dict(node.tags)):
                barriers.add(node.id)
    if roads and not at:
        raise InputError(
            f"{source.name} lists streets, but their nodes are missing. Export it again with the nodes: "
            "in Overpass, end the query with (._;>;); out;"
        )

    ways = []
    for ids, tags in roads:
        # At an extract's edge a way has nodes that are not in the file, so keep each stretch between those.
        for present, group in groupby(ids, at.__contains__):
            stretch = list(group)
            if present and len(stretch) > 1:
                ways.append(Way(stretch, [at[node] for node in stretch], tags))
    notes = [f"Ways left out as not public roads for cars: {left_out:,}."] if left_out else []
    if barriers:
        notes.append(f"Bollards, closed gates and other barriers that trucks cannot pass: {len(barriers):,}.")
    if (missing := len(wanted) - len(at)) > MANY_MISSING * len(wanted):
        notes.append(Caution(f"The file lacks {missing:,} of its streets' {len(wanted):,} nodes."))
    graph = graph_of_ways(source.name, ways, barriers)
    waters.add_to(graph, _bounds(scan(osmium.osm.NODE).header.box()))
    return graph, notes


def add_water(graph: Any, reply: Source, box: Box) -> None:
    """From Overpass's reply, in XML, to a query for the water in `box`."""
    scan = partial(_scan, _xml(reply), "osm")
    waters = Waters(scan)
    waters.at.update({node.id: (node.lon, node.lat) for node in scan(osmium.osm.NODE)})
    waters.add_to(graph, box)


def _scan(content: bytes, form: str, kind: Any) -> Any:
    return osmium.FileProcessor(osmium.io.FileBuffer(content, form), kind)


def _bounds(box: Any) -> Box | None:
    low, high = box.bottom_left, box.top_right
    return (low.lon, low.lat, high.lon, high.lat) if box.valid() else None


def _xml(source: Source) -> bytes:
    """Osmium takes only version 0.6, and old OSMnx wrote the same format as version 1."""
    content = re.sub(rb"<osm\b[^>]*>", b'<osm version="0.6">', plain_xml(source), count=1)
    if b"<nd lat=" in content:  # Overpass's "out ids geom" and "out tags geom" give a way's points no numbers
        numbers: dict[bytes, int] = {}
        content = re.sub(
            rb'<nd (lat="[^"]*" lon="[^"]*")',
            lambda point: b'<nd ref="-%d" %b' % (numbers.setdefault(point[1], len(numbers) + 1), point[1]),
            content,
        )
    return content
