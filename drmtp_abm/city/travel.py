"""Fastest paths for trucks: their times, their lengths and the streets that they follow."""

from __future__ import annotations

import logging
import time
from functools import lru_cache, partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..support import memory
from ..support.cache import Recent, cached, fingerprint
from ..support.units import Arrays, Floats, Ints, ticks
from .geo import segment_km
from .roads import Roads

log = logging.getLogger(__name__)

CELLS_AT_ONCE = 2_000_000  # bounds the memory of one Dijkstra call
TREE_CELLS_KEPT = 10_000_000  # 40 MB


class Streets:
    """Shortest paths by a cost that is proportional to time: km at one speed, or hours at the speed limits.

    The trucks' actual speed is only a factor on that cost, so changing it needs no new search.
    """

    def __init__(self, roads: Roads, by_limits: bool) -> None:
        self.roads, self.by_limits = roads, by_limits
        # SciPy would take a zero for "no edge", and would add parallel edges up.
        self.cost = np.maximum(roads.km / roads.limit_kmh if by_limits else roads.km, 1e-15)
        order = np.lexsort((roads.km, self.cost))
        size = len(roads.lat)
        self._pairs, fastest = np.unique((roads.tail * size + roads.head)[order], return_index=True)
        self._edges = edges = order[fastest]
        ends = (roads.tail[edges], roads.head[edges])
        self._graph = csr_array((self.cost[edges], ends), shape=(size, size))
        self._trees: dict[int, Ints] = {}  # by origin: the node before each other one

    def search(self, sources: Ints, targets: Ints, *, backwards: bool = False) -> Arrays:
        """The `cost` and, by limits, the `km` from each source to each target, or back from it."""
        graph = self._graph.T.tocsr() if backwards else self._graph
        names = ["cost", "km"] if self.by_limits else ["cost"]
        what = f"The travel times from {len(sources):,} places to {len(targets):,}"
        memory.need(8 * len(names) * len(sources) * len(targets), what, "Use fewer sites or customers")
        found = {name: np.empty((len(sources), len(targets))) for name in names}
        step = max(1, CELLS_AT_ONCE // graph.shape[0])
        for start in range(0, len(sources), step):
            rows = slice(start, start + step)
            cost, previous = dijkstra(graph, indices=sources[rows], return_predecessors=True)
            found["cost"][rows] = cost[:, targets]
            if self.by_limits:
                found["km"][rows] = [self._km_along(tree, backwards)[targets] for tree in previous]
        return found

    def path(self, origin: int, destination: int, cost: float) -> Ints:
        """The edges from one node to another. Knowing the `cost` lets the search stop early."""
        previous = self._trees.get(origin)
        if previous is None:
            # A whole tree is slower to find, but the app asks for the same origins again and again.
            keep = len(self._trees) * len(self.roads.lat) < TREE_CELLS_KEPT
            limit = np.inf if keep else cost + 1e-4
            _, previous = dijkstra(self._graph, indices=origin, return_predecessors=True, limit=limit)
            if keep:
                self._trees[origin] = previous
        nodes = [int(destination)]
        while nodes[-1] != origin:
            nodes.append(previous.item(nodes[-1]))
        line = np.array(nodes[::-1], dtype=np.int64)
        return self._edge(line[:-1], line[1:])

    def _edge(self, tail: Ints, head: Ints) -> Ints:
        return self._edges[np.searchsorted(self._pairs, tail * len(self.roads.lat) + head)]

    def _km_along(self, previous: Ints, backwards: bool) -> Floats:
        """The length of every path in a shortest-path tree, doubling the stretch summed in each round."""
        nodes = np.arange(len(previous))
        root = previous < 0
        parent = np.where(root, nodes, previous)
        ends = (nodes[~root], parent[~root]) if backwards else (parent[~root], nodes[~root])
        km = np.zeros(len(nodes))
        km[~root] = self.roads.km[self._edge(*ends)]
        while not root[parent].all():
            km += km[parent]
            parent = parent[parent]
        return km


@lru_cache(maxsize=4)
def _streets(roads: Roads, by_limits: bool) -> Streets:
    return Streets(roads, by_limits)


_recent = Recent[Arrays](4)


class Travel:
    """Truck times (minutes) and distances (km) between nodes. Rows are origins."""

    def __init__(self, roads: Roads, speed_kmh: float | str, traffic_factor: float) -> None:
        self.roads = roads
        self.streets = _streets(roads, speed_kmh == "limits")
        self._minutes_per_cost = 60 / (traffic_factor if self.streets.by_limits else float(speed_kmh))

    def minutes(self, sources: Ints, targets: Ints) -> Floats:
        return ticks(self._stored(sources, targets)["cost"] * self._minutes_per_cost)

    def among(self, many: Ints, few: Ints) -> tuple[Floats, Floats]:
        """Minutes and km among `many` then `few` nodes. Only the part among the many is slow, and cached."""
        everyone, size = np.concatenate([many, few]), len(many)
        what = f"The travel times and distances among {size:,} customers"
        memory.need(16 * len(everyone) ** 2, what, "Use fewer customers (half as many need a quarter of it)")
        minutes, km = np.empty((len(everyone),) * 2), np.empty((len(everyone),) * 2)

        def fill(rows: slice, columns: slice, found: Arrays) -> None:
            minutes[rows, columns] = ticks(found["cost"] * self._minutes_per_cost)
            km[rows, columns] = found.get("km", found["cost"])

        # In blocks, so that nothing else as large as the two results is ever in memory.
        step = max(1, CELLS_AT_ONCE // max(size, 1))
        told = time.monotonic()
        for start in range(0, size, step):
            rows = slice(start, min(start + step, size))
            fill(rows, slice(size), self._stored(many[rows], many))
            if time.monotonic() > told + 5 and rows.stop < size:
                log.info("Finding the fastest paths: %d of %d customers", rows.stop, size)
                told = time.monotonic()
        to_few = self.streets.search(few, many, backwards=True)
        fill(slice(size), slice(size, None), {name: matrix.T for name, matrix in to_few.items()})
        fill(slice(size, None), slice(None), self.streets.search(few, everyone))
        return minutes, km

    def path(self, origin: int, destination: int, minutes: float) -> Ints:
        """The edges of a drive that takes `minutes`."""
        return self.streets.path(int(origin), destination, minutes / self._minutes_per_cost)

    def trace(self, origin: int, destination: int, minutes: float) -> tuple[Floats, Floats]:
        """A drive's points (lat, lon), and the share of its time at which the truck passes each."""
        roads, edges = self.roads, self.path(origin, destination, minutes)
        segments = roads.shape_start[edges + 1] - roads.shape_start[edges] - 1
        edge = np.arange(len(edges)).repeat(segments)  # of each segment, within the path
        tails = (roads.shape_start[edges] + segments - segments.cumsum())[edge] + np.arange(len(edge))
        points = np.vstack([(roads.lat[origin], roads.lon[origin]), roads.shape[tails + 1]])
        km = segment_km(points) + 1e-12
        passed = np.append(0, km / np.bincount(edge, km)[edge] * self.streets.cost[edges][edge]).cumsum()
        return points, passed / (passed[-1] or 1)

    def _stored(self, sources: Ints, targets: Ints) -> Arrays:
        key = fingerprint(self.roads.key, self.streets.by_limits, sources, targets)
        search = partial(self.streets.search, sources, targets)
        return _recent.get(key, lambda: cached("travel-1", key, search))
