"""A road graph as plain arrays, so that a cached map opens without OSMnx."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..files.formats.source import content_key
from ..files.streets.download import OldDownload, place_file
from ..files.streets.graphs import embedded_map, read_graph
from ..files.streets.street_speed import SpeedQuestion
from ..notes import Caution
from ..scenario import EMBEDDED, Scenario
from ..scenario.memory_file import MemoryFile
from ..storage import Arrays, Recent, cached, fingerprint
from ..units import Flags, Floats, Ints
from .geo import great_circle_km, nearest
from .road_arrays import to_arrays

log = logging.getLogger(__name__)

STEP = "roads-4"
NOTE_KINDS = (str, Caution, SpeedQuestion)  # the cache keeps a note's kind as its place here


@dataclass(frozen=True, eq=False, repr=False)
class Roads:
    """The largest strongly connected part of a map. Nodes and edges are numbered from 0."""

    key: str  # names the content, for the caches
    # For each node:
    lat: Floats
    lon: Floats
    can_stop: Flags  # not on motorways and their ramps alone
    has_homes: Flags
    # For each directed edge:
    tail: Ints
    head: Ints
    km: Floats
    limit_kmh: Floats
    rank: Ints
    shape_start: Ints  # edge e follows the points shape[shape_start[e] : shape_start[e + 1]]
    shape: Floats  # lat, lon
    dropped_nodes: Ints
    # Only for drawing:
    shore_start: Ints  # the shores of the water, kept as the edges' shapes are
    shore: Floats
    water_credit: NDArray[np.str_]  # one text, which is empty if the streets' credit covers the water
    notes: tuple[str, ...] = ()  # what was assumed or left out in reading

    def snap(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Ints, Floats]:
        """For each point, the nearest node where a truck can stop, and how many metres away it is."""
        allowed = np.flatnonzero(self.can_stop)
        nodes = allowed[nearest(lat, lon, self.lat[allowed], self.lon[allowed])]
        return nodes, 1000 * great_circle_km(lat, lon, self.lat[nodes], self.lon[nodes])


_recent = Recent[Roads](4)


def roads_file(scenario: Scenario) -> Path | MemoryFile:
    if scenario.roads is None:
        return place_file(scenario.place or "")
    if isinstance(scenario.roads, MemoryFile):
        return scenario.roads
    return embedded_map() if scenario.roads == EMBEDDED else Path(scenario.roads)


def load_roads(scenario: Scenario) -> Roads:
    given = roads_file(scenario)
    content = _embedded_key() if scenario.roads == EMBEDDED else content_key(given)
    key = fingerprint(STEP, content, scenario.crs, scenario.road_columns)

    def build() -> Arrays:
        log.info("Reading the roads in %s", given.name)
        graph, notes = read_roads(given, scenario)
        kinds = [NOTE_KINDS.index(type(note)) for note in notes]
        return to_arrays(graph, given.name) | {
            "notes": np.array(notes, dtype=str),
            "kinds": np.array(kinds, int),
        }

    def load() -> Roads:
        arrays: dict[str, Any] = dict(cached(STEP, key, build))
        notes = zip(arrays.pop("kinds").tolist(), arrays.pop("notes").tolist(), strict=True)
        return Roads(
            key, **arrays, notes=(*cautions_of(given), *(NOTE_KINDS[kind](note) for kind, note in notes))
        )

    roads = _recent.get(key, load)
    check_speeds(roads.notes, scenario)
    return roads


@cache
def _embedded_key() -> str:
    """A user's file may change at any time, but ours need not be read for each scenario of a study."""
    return content_key(embedded_map())


def read_roads(given: Path | MemoryFile, scenario: Scenario) -> tuple[Any, list[str]]:
    graph, notes = read_graph(given, scenario.crs, scenario.road_columns)
    if "place" in graph.graph:
        notes.insert(0, f"The map is of {graph.graph['place']}, with a margin for routes.")
    has_limits = any("maxspeed" in data for _, _, data in graph.edges(data=True))
    if not has_limits and SpeedQuestion not in map(type, notes):
        notes.append("The map has no speed limits, so each class of street has its usual one.")
    return graph, notes


def cautions_of(given: Path | MemoryFile) -> list[str]:
    return [given.caution] if isinstance(given, OldDownload) else []


def check_speeds(notes: Iterable[str], scenario: Scenario) -> None:
    for note in notes:
        if isinstance(note, SpeedQuestion) and scenario.truck_speed_kmh == "limits":
            raise InputError(str(note))
