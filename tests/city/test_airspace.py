"""Ways round no-fly zones, against geometry on paper and against a search of every pair of corners."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, product

import numpy as np
import pytest
import shapely
from pyproj import Geod, Proj
from scipy.sparse.csgraph import shortest_path

from drmtp_abm.city.airspace import Airspace
from drmtp_abm.city.geo import great_circle_km
from drmtp_abm.files.no_fly import Zone, _cut_at_date_line, circle

GLOBE = Geod(a=6_371_009, f=0)


class Town:
    """Places and zones in km east and north of a centre."""

    def __init__(self, lat=57.7, lon=11.97):
        self.plane = Proj(proj="aeqd", lat_0=lat, lon_0=lon, R=6_371_009, units="km")
        self.lon = lon

    def degrees(self, xy):
        lon, lat = self.plane(*np.array(xy, float).T.tolist(), inverse=True)
        return np.array(lat), np.array(lon)

    def circle(self, x, y, km, name="circle"):
        return circle(name, *self.degrees((x, y)), km)

    def zone(self, shape):
        def turn(xy):
            lat, lon = self.degrees(xy)
            return np.column_stack([self.lon + (lon - self.lon + 180) % 360 - 180, lat])

        return Zone("polygon", _cut_at_date_line(shapely.transform(shape.segmentize(0.2), turn)))

    def airspace(self, zones, places):
        return Airspace(zones, *self.degrees(places))


TOWN = Town()


def km_round(shape, *places):
    return TOWN.airspace([TOWN.zone(shape)], places).km_from(0)[1:]


def check_way(air, a, b):
    """The three answers agree, and the way enters no zone, however its points are joined."""
    km, corners, stretches = air.km_from(a)[b], air.corners(a, b), air.stretches(a, b)
    if km == math.inf:
        assert corners is None and stretches is None
        return
    assert sum(length for length, _ in stretches) == pytest.approx(km, abs=1e-9)
    assert np.array_equal(air.corners(b, a), corners[::-1])
    points = [(air.lat[a], air.lon[a]), *corners, (air.lat[b], air.lon[b])]
    drawn = []
    for ((y1, x1), (y2, x2)), (length, bearing) in zip(pairwise(points), stretches, strict=True):
        azimuth, _, metres = GLOBE.inv(x1, y1, x2, y2)
        assert length == pytest.approx(metres / 1000, abs=1e-9)
        assert not length or math.remainder(bearing - azimuth, 360) == pytest.approx(0, abs=1e-4)
        drawn += [GLOBE.npts(x1, y1, x2, y2, 100)]
        drawn += [np.linspace((x1, y1), (x1 + math.remainder(x2 - x1, 360), y2), 100)]
    lon, lat = np.vstack(drawn).T
    for zone in air.zones:
        assert not shapely.contains_xy(zone.shape, (lon + 180) % 360 - 180, lat).any()


@pytest.mark.parametrize("centre", [(0, 0), (57.7, 11.97), (-84, 30), (-17, 179.999)])
@pytest.mark.parametrize(("d", "r"), [(2, 1), (1.002, 1), (30, 5), (0.06, 0.05)])
def test_round_a_circle(centre, d, r):
    town = Town(*centre)
    air = town.airspace([town.circle(0, 0, r)], [(-d, 0), (d, 0)])
    exact = 2 * math.sqrt(d**2 - r**2) + r * (math.pi - 2 * math.acos(r / d))
    assert exact <= air.km_from(0)[1] <= 1.003 * exact
    check_way(air, 0, 1)


def test_round_a_square_by_its_nearer_side():
    town = Town(0, 0)
    air = town.airspace([town.zone(shapely.box(-1, -1, 1, 1))], [(-2, 0.5), (2, 0.5)])
    assert air.km_from(0)[1] == pytest.approx(2 + 2 * math.hypot(1, 0.5), rel=1e-3)
    assert air.corners(0, 1) == pytest.approx(np.column_stack(town.degrees([(-1, 1), (1, 1)])), abs=1e-5)
    assert [bearing for _, bearing in air.stretches(0, 1)] == pytest.approx([63.4, 90, 116.6], abs=0.1)


def test_out_of_a_u():
    u = shapely.box(-2, -2, 2, 2) - shapely.box(-1, -1, 1, 3)
    assert km_round(u, (0, 0), (0, -3)) == pytest.approx([2 * math.sqrt(5) + 1 + 4], rel=1e-3)


def test_a_hole_is_a_world_of_its_own():
    moat = (shapely.box(-3, -3, 3, 3) - shapely.box(-2, -2, 2, 2)) | shapely.box(-0.5, -0.5, 0.5, 0.5)
    km = km_round(moat, (-1, 0), (1, 0), (-1, 1), (4, 0))
    assert km == pytest.approx([1 + math.sqrt(2), 1, math.inf], rel=1e-3)


def test_a_ring_of_circles_cuts_a_place_off_until_one_is_taken_away():
    ring = [TOWN.circle(math.cos(turn), math.sin(turn), 0.4) for turn in np.arange(8) * math.pi / 4]
    places = [(0, 0), (3, 0), (-3, 0)]
    closed = TOWN.airspace(ring, places)
    assert closed.km_from(0).tolist() == [0, math.inf, math.inf]
    assert closed.zone_at(0) is None
    assert TOWN.airspace(ring[1:], places).km_from(0)[1] == pytest.approx(3)
    for a, b in product(range(3), repeat=2):
        check_way(closed, a, b)


def test_a_place_inside_a_zone_has_no_way_even_to_itself():
    air = TOWN.airspace([TOWN.circle(0, 0, 1, "prison"), TOWN.circle(0, 0, 2, "park")], [(0, 0), (3, 0)])
    assert [air.zone_at(0), air.zone_at(1)] == ["prison", None]
    assert [air.km_from(0).tolist(), air.km_from(1).tolist()] == [[math.inf] * 2, [math.inf, 0]]
    assert air.stretches(0, 0) is None


@pytest.mark.parametrize("gap_km", [1e-5, 5e-5, 1e-3])
def test_a_place_just_outside_is_reached(gap_km):
    air = TOWN.airspace([TOWN.zone(shapely.box(-1, -1, 1, 1))], [(-1 - gap_km, 0), (1 + gap_km, 0)])
    assert air.km_from(0)[1] == pytest.approx(4, rel=1e-3)
    check_way(air, 0, 1)


@pytest.mark.parametrize("zones", [[], [TOWN.circle(0, -3, 1)], [circle("far", -57.7, -168, 50)]])
def test_a_free_way_is_exactly_the_great_circle(zones):
    air = TOWN.airspace(zones, [(0, 0), (0, 0), (2, 0), (0, 5)])
    assert np.array_equal(air.km_from(0), great_circle_km(air.lat[0], air.lon[0], air.lat, air.lon))
    assert air.stretches(0, 1) == ((0, 0),)
    assert air.stretches(0, 2) == (pytest.approx((2, 90)),)
    assert air.corners(0, 3).shape == (0, 2)


def test_a_way_may_lead_far_from_the_places_and_meet_more_zones_there():
    walls = shapely.box(-0.1, -60, 0.1, 20), shapely.box(-5, 19, 5, 21)
    air = TOWN.airspace([TOWN.zone(wall) for wall in walls], [(-1, 0), (1, 0)])
    assert air.km_from(0)[1] == pytest.approx(2 * math.hypot(4, 19) + 2 + 10 + 2, rel=1e-3)
    check_way(air, 0, 1)


def test_a_long_flight_drawn_straight_in_degrees_misses_a_zone_beside_it():
    """The great circle passes 50 m north of the middle of the parallel, where the zone is."""
    air = Airspace([circle("mast", 57.7, 12, 0.02)], np.array([57.7, 57.7]), np.array([11.66, 12.34]))
    assert air.km_from(0)[1] == great_circle_km(57.7, 11.66, 57.7, 12.34)
    assert len(air.corners(0, 1)) == 1
    check_way(air, 0, 1)


@pytest.mark.parametrize("rough_km", [0, 0.002])
def test_a_zone_of_very_many_points(rough_km):
    turns = np.linspace(0, 2 * math.pi, 20_000, endpoint=False)
    radii = 1 - rough_km * np.random.default_rng(0).random(len(turns))
    disc = shapely.Polygon(np.column_stack([radii * np.cos(turns), radii * np.sin(turns)]))
    air = TOWN.airspace([TOWN.zone(disc)], [(-2, 0), (2, 0), (1.0001, 0)])
    exact = [0, 2 * math.sqrt(3) + math.pi / 3, math.sqrt(3) + 2 * math.pi / 3]
    assert air.km_from(0) == pytest.approx(exact, rel=0.005)
    check_way(air, 0, 2)


def random_town(seed):
    rng = np.random.default_rng(seed)
    shapes = []
    for centre in rng.uniform(-2.5, 2.5, (rng.integers(2, 12), 2)):
        sides = rng.integers(4, 14)
        turns = (np.arange(sides) + rng.uniform(0, 0.9, sides)) * 2 * math.pi / sides
        star = centre + rng.uniform(0.1, 1.4, (sides, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])
        disc = shapely.Point(centre).buffer(rng.uniform(0.2, 0.9), quad_segs=6)
        shapes.append([shapely.Polygon(star), disc, disc.buffer(0.3, quad_segs=1) - disc][rng.integers(3)])
    return shapes, rng.uniform(-1, 1, (20, 2)) * rng.choice([1, 3])


def by_brute_force(shapes, places):
    """Join every two points that see each other, on the flat plane."""
    union = shapely.union_all(shapes)
    core = union.buffer(-1e-7, join_style="mitre")
    shapely.prepare(core)
    points = np.vstack([places, shapely.get_coordinates(union)])
    a, b = np.triu_indices(len(points), 1)
    lines = shapely.linestrings(np.stack([points[a], points[b]], axis=1))
    graph = np.zeros((len(points), len(points)))
    graph[a, b] = shapely.length(lines) * ~shapely.intersects(core, lines)
    km = shortest_path(graph, directed=False, indices=range(len(places)))[:, : len(places)]
    km[shapely.intersects_xy(union, places)] = math.inf
    return km


@pytest.mark.parametrize("seed", range(24))
def test_random_zones_against_brute_force(seed):
    town = Town(*[(57.7, 11.97), (-1, -78), (80, 15), (-17, -179.995)][seed % 4])
    shapes, places = random_town(seed)
    air = town.airspace([town.zone(shape) for shape in shapes], places)
    km = np.array([air.km_from(origin) for origin in range(len(places))])
    assert km == pytest.approx(by_brute_force(shapes, places), rel=0.002, abs=0.001)
    for a in range(len(places)):
        check_way(air, a, (7 * a + 3) % len(places))


@pytest.mark.parametrize("seed", range(4))
def test_thousands_of_other_places_change_no_way(seed):
    shapes, places = random_town(seed)
    crowd = np.vstack([places, np.random.default_rng(seed).uniform(-4, 4, (3000, 2))])
    air = TOWN.airspace([TOWN.zone(shape) for shape in shapes], crowd)
    km = np.array([air.km_from(origin)[: len(places)] for origin in range(len(places))])
    assert km == pytest.approx(by_brute_force(shapes, places), rel=0.002, abs=0.001)
    for a in range(0, len(crowd), 100):
        check_way(air, a, a + 1)


def test_threads_and_copies_give_the_same_ways():
    shapes, places = random_town(1)
    air = TOWN.airspace([TOWN.zone(shape) for shape in shapes], places)
    pairs = list(product(range(len(places)), repeat=2))
    with ThreadPoolExecutor(4) as pool:
        ways = list(pool.map(lambda pair: air.stretches(*pair), pairs))
    copy = pickle.loads(pickle.dumps(air))
    assert ways == [copy.stretches(*pair) for pair in pairs]
    assert any(way and len(way) > 1 for way in ways)
