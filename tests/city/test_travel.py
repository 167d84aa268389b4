"""Trucks' fastest paths."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

from drmtp_abm import simulate
from drmtp_abm.city.roads import load_roads
from drmtp_abm.city.travel import Travel
from tests.towns import at, grid, ring, town, xy

# From (0, 0) to (2, 0): a slow street of 2 km, or a fast way round of 4.
SLOW = ((0, 0), (2, 0), {"maxspeed": 20})
ROUND = [(*ends, {"maxspeed": 80}) for ends in itertools.pairwise([(0, 0), (0, 1), (2, 1), (2, 0)])]
PARALLEL = ((0, 0), (2, 0), {"maxspeed": 80, "length": 4000})


@pytest.fixture
def drives(tmp_path):
    def minutes_and_km(streets, **keys):
        """Out to (2, 0) and back."""
        legs = simulate(town(tmp_path, streets=streets, system="truck_only", orders=[(2, 0, 1)], **keys)).legs
        return [(round(leg.end_min - leg.start_min, 6), leg.km) for leg in legs.itertuples() if leg.km]

    return minutes_and_km


def test_one_ways_make_the_way_back_differ(drives):
    assert drives(ring()) == [(4, 2), (8, 4)]


@pytest.mark.parametrize("streets", [[SLOW, *ROUND], [SLOW, PARALLEL], [PARALLEL, SLOW]])
def test_the_distance_is_that_of_the_fastest_path(drives, streets):
    # At one speed the shorter is the faster. At 0.6 of the limits, 4 km take 5 min and 2 km would take 10.
    assert drives(streets) == [(4, 2)] * 2
    assert drives(streets, truck_speed_kmh="limits") == [(5, 4)] * 2
    assert drives(streets, truck_speed_kmh="limits", traffic_factor=0.25) == [(12, 4)] * 2


def test_the_traffic_factor_leaves_a_fixed_speed_alone(drives):
    assert drives([SLOW], truck_speed_kmh=60, traffic_factor=0.1) == [(2, 2)] * 2


def test_a_street_of_no_length_still_connects(drives):
    assert drives([((0, 0), (1, 0), {"length": 0}), ((1, 0), (2, 0))]) == [(2, pytest.approx(1))] * 2


@pytest.mark.parametrize("speed", [25, "limits"])
@pytest.mark.parametrize("seed", range(3))
def test_times_distances_and_paths_agree_with_networkx(tmp_path, seed, speed):
    draw, graph = random.Random(seed), nx.MultiDiGraph()
    streets = [
        (*ends, {"oneway": True, "length": draw.uniform(1000, 3000), "maxspeed": draw.choice([20, 50, 90])})
        for a, b in grid() + grid()[::3]
        for ends in ((a, b), (b, a))
    ]
    roads = load_roads(town(tmp_path, streets=streets))
    for tail, head, km, limit in zip(roads.tail, roads.head, roads.km, roads.limit_kmh, strict=True):
        graph.add_edge(tail, head, km=km, minutes=60 * km / (0.6 * limit if speed == "limits" else speed))

    nodes = np.array(draw.choices(range(25), k=12))
    travel = Travel(roads, speed, 0.6)
    minutes, km = travel.among(nodes[:9], nodes[9:])
    np.testing.assert_allclose(travel.minutes(nodes[:4], nodes), minutes[:4], atol=1e-7)
    for (i, origin), (j, destination) in itertools.product(enumerate(nodes), repeat=2):
        time, path = nx.single_source_dijkstra(graph, origin, destination, weight="minutes")
        edges = [
            min(graph[u][v].values(), key=lambda edge: edge["minutes"]) for u, v in itertools.pairwise(path)
        ]
        assert (minutes[i, j], km[i, j]) == pytest.approx((time, sum(edge["km"] for edge in edges)), abs=1e-7)
        driven = travel.path(origin, destination, minutes[i, j])
        assert roads.head[driven].tolist() == path[1:]
        assert roads.km[driven].sum() == pytest.approx(km[i, j])


@pytest.mark.parametrize(
    ("speed", "passed"), [(30, [0, 1, 2, 3, 5, 6, 8]), ("limits", [0, 3, 6, 7, 9, 10, 16])]
)
def test_a_trace_passes_each_point_when_the_truck_does(tmp_path, speed, passed):
    # 1 km at 20 km/h; 1 km between two nodes on the same spot; a bend of 1 + 2 + 1 km at 60; 2 km at 20.
    twin = (1 + 1e-14, 0)
    bend = ", ".join("{lon} {lat}".format(**at(*point)) for point in [(1, 0), (1, 1), (3, 1), (3, 0)])
    streets = [
        ((0, 0), (1, 0), {"maxspeed": 20}),
        ((1, 0), twin, {"maxspeed": 20, "length": 1000}),
        (twin, (3, 0), {"maxspeed": 60, "length": 4000, "geometry": f"LINESTRING ({bend})"}),
        ((3, 0), (5, 0), {"maxspeed": 20}),
    ]
    roads = load_roads(town(tmp_path, streets=streets))
    travel, west, east = Travel(roads, speed, 1), roads.lon.argmin(), roads.lon.argmax()
    line, shares = [(0, 0), (1, 0), (1, 0), (1, 1), (3, 1), (3, 0), (5, 0)], np.divide(passed, passed[-1])
    for origin, destination, minutes, points, expected in [
        (west, east, 16, line, shares),
        (east, west, 16, line[::-1], 1 - shares[::-1]),
        (east, east, 0, line[-1:], [0]),
    ]:
        found, found_shares = travel.trace(origin, destination, minutes)
        assert [xy(*point) for point in found] == points
        assert found_shares == pytest.approx(expected, abs=1e-6)
