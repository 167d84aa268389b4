"""A map as arrays: what is kept of it, and each street's length, limit and curve."""

import numpy as np
import pytest

from drmtp_abm import InputError
from drmtp_abm.city.roads import load_roads
from tests.towns import at, line, town, xy


@pytest.fixture
def roads(tmp_path):
    return lambda streets: load_roads(town(tmp_path, streets=streets))


def test_only_the_largest_strongly_connected_part_is_kept(roads):
    island = [((0, 5), (1, 5))]
    no_way_back, no_way_in = ((2, 0), (3, 0), {"oneway": True}), ((0, 1), (0, 0), {"oneway": True})
    kept = roads([*island, *line(2), no_way_back, no_way_in])
    assert sorted(map(xy, kept.lat, kept.lon)) == [(0, 0), (1, 0), (2, 0)]
    assert (len(kept.tail), kept.dropped_nodes) == (4, 4)


@pytest.mark.parametrize("tags", [{"oneway": True}, {"highway": "motorway"}])
def test_a_map_with_nowhere_to_deliver_is_refused(roads, tags):
    with pytest.raises(InputError, match="roads"):
        roads([((0, 0), (1, 0), tags)])


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ({"maxspeed": 70}, 70),
        ({"maxspeed": "25 mph"}, 25 * 1.609344),
        ({"maxspeed": ["30", "50"]}, 40),
        ({"maxspeed": "30;50"}, 40),
        ({"maxspeed": "signals", "highway": "primary"}, 50),
        ({"maxspeed": 0}, 30),
        ({"highway": "living_street"}, 10),
        ({"highway": "trunk_link"}, 80),
        ({"highway": ["residential", "tertiary"]}, 35),
        ({"highway": "road"}, 30),
    ],
    ids=str,
)
def test_a_streets_limit_is_the_posted_one_or_else_its_classs(roads, tags, kmh):
    assert roads([((0, 0), (1, 0), tags)]).limit_kmh == pytest.approx([kmh, kmh])


def test_a_curve_runs_from_its_edges_tail_to_its_head(roads):
    points = [(0, 0), (0, 1), (2, 1), (2, 0)]
    bends = ", ".join("{lon} {lat}".format(**at(*point)) for point in points)
    kept = roads([((0, 0), (2, 0), {"length": 4000, "geometry": f"LINESTRING ({bends})"})])
    assert [[xy(*point) for point in curve] for curve in np.split(kept.shape, kept.shape_start[1:-1])] == [
        points,
        points[::-1],
    ]
    assert kept.km.tolist() == [4, 4]
