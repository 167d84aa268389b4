"""Rivers, lakes and the sea. They are only drawn, so nothing that is wrong with them ever fails a run.

A road graph carries its water as WKT in degrees, in `graph.graph["water"]`.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import combinations, groupby
from math import dist
from typing import Any

import numpy as np

from ...support.units import Floats

log = logging.getLogger(__name__)

KEYS = ("water", "water_credit")
AREA_TAGS = (("natural", "water"), ("waterway", "riverbank"), ("landuse", "reservoir"))
COAST_TAG = ("natural", "coastline")
MOST_POINTS = 2_000_000
GRID = 1e-5  # degrees: about a metre
SMALLEST = 2e-7  # square degrees: a pond some 40 m across
AROUND = 0.05  # degrees beyond the streets
MOST_FLOODED = 0.05  # of the streets' junctions; with more, a piece of the shore must be missing
MOST_LOOSE_ENDS = 40

type Box = tuple[float, float, float, float]  # west, south, east, north


class Waters:
    """The water in OSM data. `scan(kind)` gives the data's nodes, ways or relations.

    The caller reads the nodes, and puts the place of each one in `nodes` into `at`.
    """

    def __init__(self, scan: Callable[[Any], Any]) -> None:
        self.areas: list[tuple[list[int], list[int]]] = []  # the ways round each, and round its islands
        self.coast: list[int] = []
        self.ways: dict[int, list[int]] = {}
        self.at: dict[int, tuple[float, float]] = {}
        try:
            self._read(scan)
        except (RuntimeError, ValueError) as error:
            log.info("The map is drawn without its water: %s", error)
            self.ways.clear()
        self.nodes = {node for ids in self.ways.values() for node in ids}

    def _read(self, scan: Callable[[Any], Any]) -> None:
        import osmium

        for relation in scan(osmium.osm.RELATION).with_filter(osmium.filter.TagFilter(*AREA_TAGS)):
            ways = [(member.ref, member.role == "inner") for member in relation.members if member.type == "w"]
            self.areas.append(
                ([way for way, inner in ways if not inner], [way for way, inner in ways if inner])
            )
        members, size = {way for outer, inner in self.areas for way in outer + inner}, 0
        for way in scan(osmium.osm.WAY).with_filter(osmium.filter.TagFilter(*AREA_TAGS, COAST_TAG)):
            if way.tags.get(COAST_TAG[0]) == COAST_TAG[1]:
                self.coast.append(way.id)
            elif way.id not in members:  # or it would flood its relation's islands
                self.areas.append(([way.id], []))
        wanted = members.union(self.coast, *(outer for outer, _ in self.areas))
        for way in scan(osmium.osm.WAY) if wanted else ():
            if way.id in wanted:
                if (size := size + len(way.nodes)) > MOST_POINTS:
                    raise ValueError(f"it has over {MOST_POINTS:,} points.")
                self.ways[way.id] = [node.ref for node in way.nodes]
                self.at.update(
                    {node.ref: (node.lon, node.lat) for node in way.nodes if node.location.valid()}
                )

    def add_to(self, graph: Any, box: Box | None = None) -> None:
        """`box` is where the data is complete, if that is known."""
        import shapely

        if not self.ways or not len(graph):
            return
        streets = np.array([(node["x"], node["y"]) for node in graph.nodes.values()])
        low, high = streets.min(axis=0), streets.max(axis=0)
        with suppress(shapely.errors.ShapelyError):
            shapes = [
                _area(self._lines(outer), streets) - _area(self._lines(inner), streets)
                for outer, inner in self.areas
            ]
            shapes += _sea(self._lines(self.coast), shapely.box(*(box or (*low, *high))), streets)
            water = shapely.union_all(shapes) & shapely.box(*low - AROUND, *high + AROUND)
            parts = shapely.get_parts(shapely.set_precision(water.simplify(2 * GRID).buffer(0), GRID))
            if len(parts := parts[shapely.area(parts) > SMALLEST]):
                graph.graph["water"] = shapely.to_wkt(shapely.multipolygons(parts), rounding_precision=5)

    def _lines(self, ways: Iterable[int]) -> list[Any]:
        """The stretches of those ways whose nodes are in the data."""
        import shapely

        groups = (group for way in ways for group in groupby(self.ways.get(way, ()), self.at.__contains__))
        stretches = ([self.at[node] for node in nodes] for present, nodes in groups if present)
        return [shapely.LineString(points) for points in stretches if len(points) > 1]


def _area(shores: list[Any], streets: Floats) -> Any:
    """What the shores enclose. An extract's edge cuts a river open, so join its loose ends, nearest first.

    That is a guess, which is dropped if it runs among the streets or puts them under water.
    """
    import shapely

    pieces = (
        shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shores))).tolist() if shores else []
    )
    whole = shapely.build_area(shapely.union_all(pieces)).buffer(0)
    ends = [piece.coords[end] for piece in pieces if not piece.is_closed for end in (0, -1)]
    if not 0 < len(ends) <= MOST_LOOSE_ENDS:
        return whole
    joins, loose = [], set(range(len(ends)))
    for a, b in sorted(combinations(range(len(ends)), 2), key=lambda pair: dist(*(ends[n] for n in pair))):
        if {a, b} <= loose:
            loose -= {a, b}
            joins.append(shapely.LineString([ends[a], ends[b]]))
    mended = shapely.build_area(shapely.union_all([*pieces, *joins])).buffer(0)
    is_sound = not shapely.intersects(joins, shapely.multipoints(streets).convex_hull).any()
    return mended if is_sound and _spares(mended, streets) else whole


def _spares(water: Any, streets: Floats) -> bool:
    import shapely

    return bool(shapely.intersects_xy(water, *streets.T).mean() <= MOST_FLOODED)


def _sea(coast: list[Any], box: Any, streets: Floats) -> list[Any]:
    """The sea is on a coastline's right. A piece of the box that is on both sides has a gap in its coast."""
    import shapely

    if not coast:
        return []
    points = [shapely.get_coordinates(line) for line in coast]
    middles = np.vstack([(xy[1:] + xy[:-1]) / 2 for xy in points])
    right = np.vstack([np.diff(xy, axis=0)[:, ::-1] * (1e-4, -1e-4) for xy in points])
    pieces = shapely.get_parts(shapely.polygonize([shapely.union_all([*coast, box.boundary])]))
    shapely.prepare(pieces)
    return [
        piece & box
        for piece in pieces
        if shapely.contains_xy(piece, *(middles + right).T).any()
        and not shapely.contains_xy(piece, *(middles - right).T).any()
        and _spares(piece, streets)
    ]


def overpass_query(box: Box) -> str:
    west, south, east, north = box
    wanted = [f'{kind}["{key}"="{value}"];' for key, value in AREA_TAGS for kind in ("way", "relation")]
    wanted.append('way["{}"="{}"];'.format(*COAST_TAG))
    return f"[timeout:60][bbox:{south},{west},{north},{east}];({''.join(wanted)});out body;>;out skel qt;"


def rings_of(graph: Any) -> list[Floats]:
    """The shores of a graph's water, as points (lat, lon). An island's winds the other way."""
    import shapely

    with np.errstate(invalid="ignore"):
        water = shapely.from_wkt(str(graph.graph.get("water", "")), on_invalid="ignore")
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(water)))
    shores = (shapely.get_coordinates(ring)[:, ::-1] for ring in rings)
    return [shore for shore in shores if (np.abs(shore) <= (90, 180)).all()]
