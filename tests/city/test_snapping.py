"""Points snap to the nearest node where a truck can stop."""

import math

import numpy as np
import pytest

from drmtp_abm import InputError, simulate
from drmtp_abm.city.geo import great_circle_km, nearest
from tests.towns import DEGREES_PER_KM, at, line, town, write_points, xy


def snapped(tmp_path, streets, point):
    """Where the point ends up as the DC, as a site and as a customer, which must agree."""
    run = simulate(town(tmp_path, streets=streets, depot=at(*point), sites=[point], orders=[(point, 0, 1)]))
    (place,) = set(map(xy, run.legs.destination_lat, run.legs.destination_lon))
    return place


def test_the_great_circle_has_the_stated_radius():
    # From (0, 0), the pole and the point (45, 90) are both a quarter of the way round.
    assert great_circle_km(0, 0, [90, 45], [0, 90]) == pytest.approx([6371.009 * math.pi / 2] * 2, rel=1e-12)


def test_nearness_is_in_metres_not_degrees(tmp_path):
    # At latitude 60 a degree east is half as long as one north: 0.8 of `at`'s units east is 400 m.
    north = 60 / DEGREES_PER_KM
    assert snapped(tmp_path, [((0, north + 0.6), (0.8, north))], (0, north)) == pytest.approx((0.8, north))


def test_nearness_holds_across_the_date_line():
    assert nearest([0], [179.999], np.zeros(2), np.array([179.99, -179.999])).tolist() == [1]


@pytest.mark.parametrize(
    ("highway", "node"),
    [
        ("motorway", (1, 0)),
        ("motorway_link", (1, 0)),
        (["motorway", "motorway_link"], (1, 0)),
        ("trunk", (1.5, 0)),
    ],
    ids=str,
)
def test_a_node_on_motorways_alone_is_passed_over_but_a_junction_is_not(tmp_path, highway, node):
    assert snapped(tmp_path, [*line(1), ((1, 0), (1.5, 0), {"highway": highway})], (1.5, 0)) == node


def test_a_node_that_trucks_cannot_leave_is_passed_over(tmp_path):
    assert snapped(tmp_path, [*line(1), ((1, 0), (1.5, 0), {"oneway": True})], (1.5, 0)) == (1, 0)


@pytest.mark.parametrize("key", ["depot", "customers", "sites", "orders"])
def test_a_point_beyond_max_snap_m_is_refused_with_its_distance(tmp_path, key):
    def scenario(y, **keys):
        rows = [(1, 0), ((2, y), 0), (3, 0)]
        value = at(2, y) if key == "depot" else write_points(tmp_path / "far.csv", rows, "placed_min")
        return town(tmp_path, warmup_h=0, duration_h=1, **keys).replace(**{key: value})

    assert simulate(scenario(0.999)).summary["placed"]
    with pytest.raises(InputError, match="max_snap_m"):
        simulate(scenario(1.001))
    with pytest.raises(InputError, match=r"4\.5 km") as refusal:
        simulate(scenario(4.5))
    assert ("depot" if key == "depot" else "far.csv") in str(refusal.value)
    assert simulate(scenario(4.5, max_snap_m=4600)).summary["placed"]
