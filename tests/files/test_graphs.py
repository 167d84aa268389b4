"""One small map in every format: a triangle A, B, C whose side from A to B is one-way."""

import bz2
import gzip

import geopandas as gpd
import networkx as nx
import numpy as np
import osmium
import osmnx as ox
import pytest
from shapely import LineString, MultiLineString

from drmtp_abm import InputError, Scenario
from drmtp_abm.city.region import build_region
from drmtp_abm.city.roads import limit_kmh, load_roads
from drmtp_abm.city.travel import Travel
from drmtp_abm.scenario.memory_file import MemoryFile
from tests.towns import at

A, B, C, BEND = (0, 0), (3, 0), (3, 4), (0, 4)
# A to B is 3 km, B to C 4, and C to A 7 round the bend; so B to A is 11.
KM = np.array([[0, 3, 7], [11, 0, 4], [7, 4, 0]])


def xy(point):
    return at(*point)["lon"], at(*point)["lat"]


def line(*points):
    return LineString(map(xy, points))


def graph():
    roads = nx.MultiDiGraph(crs="epsg:4326")
    for node, point in enumerate((A, B, C)):
        roads.add_node(node, x=xy(point)[0], y=xy(point)[1], street_count=2)
    roads.add_edge(1, 2, osmid=2, length=4000, oneway=False, highway=["tertiary", "primary"])
    roads.add_edge(2, 1, **roads[1][2][0])
    roads.add_edge(0, 1, osmid=1, length=3000, oneway=True, highway="residential")
    roads.add_edge(2, 0, osmid=3, length=7000, oneway=False, highway="primary", geometry=line(C, BEND, A))
    roads.add_edge(0, 2, **roads[2][0][0] | {"geometry": line(A, BEND, C)})
    return roads


def streets(**columns):
    shapes = [line(A, B), line(B, C), MultiLineString([line(C, BEND, A)])]
    return gpd.GeoDataFrame(columns or {"ONEWAY": ["yes", "no", None]}, geometry=shapes, crs=4326)


def km(given, points=(A, B, C), **keys):
    roads = load_roads(Scenario(roads=given, **keys))
    nodes, metres = roads.snap(*np.transpose([xy(point)[::-1] for point in points]))
    assert metres.max() < 2
    return pytest.approx(Travel(roads, 60, 1).minutes(nodes, nodes), abs=0.003)


def osm(*ways, sign=1):
    nodes = "".join(
        f'<node id="{sign * n}" lat="{xy(p)[1]:.7f}" lon="{xy(p)[0]:.7f}"/>'
        for n, p in enumerate((A, B, C, BEND), 1)
    )
    text = ""
    for number, (ids, tags) in enumerate(ways, 1):
        text += f'<way id="{number}">' + "".join(f'<nd ref="{sign * node}"/>' for node in ids)
        text += (
            "".join(f'<tag k="{k}" v="{v}"/>' for k, v in ({"highway": "residential"} | tags).items())
            + "</way>"
        )
    return f'<?xml version="1.0"?><osm version="0.6">{nodes}{text}</osm>'.encode()


WAYS = [((2, 1), {"oneway": "-1"}), ((2, 3), {}), ((3, 4, 1, 99), {})]  # 99 is beyond the extract
CLOSED = [{"highway": "footway"}, {"highway": "service"}, {"access": "private"}, {"motor_vehicle": "no"}]


@pytest.mark.parametrize("projected", [False, True])
@pytest.mark.parametrize("name", ["a.graphml", "a.graphml.gz", "a.gpkg", "directed.gpkg", None])
def test_osmnx_s_own_formats(tmp_path, name, projected):
    given = ox.project_graph(graph()) if projected else graph()
    if name and "gpkg" in name:
        ox.save_graph_geopackage(given, tmp_path / name, directed="directed" in name)
    elif name:
        ox.save_graphml(given, tmp_path / name)
    assert km(tmp_path / name if name else given) == KM


def test_a_one_way_against_the_order_of_the_nodes_is_restored(tmp_path):
    ox.save_graph_geopackage(graph().reverse(), tmp_path / "a.gpkg")
    assert km(tmp_path / "a.gpkg") == KM.T


@pytest.mark.parametrize(
    "crs", ["{'init': 'epsg:32632'}", "+init=epsg:32632", "{'proj': 'utm', 'zone': 32, 'ellps': 'WGS84'}"]
)
def test_a_crs_as_old_osmnx_wrote_it(crs):
    given = ox.project_graph(graph())
    given.graph["crs"] = crs
    assert km(given) == KM


def test_a_plain_graph_needs_only_coordinates():
    given = nx.Graph([("a", "b"), ("b", "c")])
    nx.set_node_attributes(given, {"a": at(*A), "b": at(*B), "c": at(*C)})
    assert km(given) == np.array([[0, 3, 7], [3, 0, 4], [7, 4, 0]])


def test_trucks_keep_off_footways_in_a_graph():
    given = graph()
    given.add_edge(1, 0, length=3000, highway=["footway", "steps"])
    assert km(given) == KM


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress])
@pytest.mark.parametrize("sign", [1, -1])
def test_osm_xml_keeps_public_roads_only(pack, sign):
    assert km(MemoryFile("map", pack(osm(*WAYS, *(((2, 1), tags) for tags in CLOSED), sign=sign)))) == KM


def test_pbf(tmp_path):
    (tmp_path / "a.osm").write_bytes(osm(*WAYS, ((2, 1), CLOSED[0])))
    with osmium.SimpleWriter(tmp_path / "a.osm.pbf") as writer:
        for thing in osmium.FileProcessor(tmp_path / "a.osm"):
            writer.add(thing)
    assert km(tmp_path / "a.osm.pbf") == KM
    with pytest.raises(InputError, match="truncated or damaged"):
        km(MemoryFile("cut.pbf", (tmp_path / "a.osm.pbf").read_bytes()[:-10]))


def test_a_roundabout_is_one_way():
    assert km(MemoryFile("map", osm(((1, 2), {"junction": "roundabout"}), *WAYS[1:]))) == KM


@pytest.mark.parametrize("name", ["a.geojson", "a.shp", "a.shp.zip", "a.gpkg", None])
def test_centre_lines(tmp_path, name):
    given = streets().to_crs(32632)
    if name:
        given.to_file(tmp_path / name)
    assert km(tmp_path / name if name else given) == KM


def test_a_shapefile_without_its_prj_needs_crs(tmp_path):
    streets().to_crs(32632).to_file(path := tmp_path / "a.shp")
    assert km(path) == KM
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"metres.*Set crs"):
        km(path)
    assert km(path, crs="EPSG:32632") == KM


@pytest.mark.parametrize(
    ("oneway", "expected"), [([1, 0, 0], KM), (["T", "B", "B"], KM.T), (["FT", "", ""], KM)]
)
def test_spellings_of_one_way(oneway, expected):
    assert km(streets(oneway=oneway)) == expected


@pytest.mark.parametrize("oneway", [["maybe", "no", "no"], ["T", "F", "F"]])
def test_an_unclear_one_way_is_refused(oneway):
    with pytest.raises(InputError, match=f"row 0: oneway is '{oneway[0].lower()}'"):
        km(streets(oneway=oneway))


def test_a_loose_end_joins_the_line_that_it_all_but_touches():
    given = gpd.GeoDataFrame(geometry=[line(A, B), line((1, 0.0004), (1, 2))], crs=4326)
    assert km(given, [A, (1, 2)]) == np.array([[0, 3], [3, 0]])


def test_a_bridge_is_no_junction_unless_nothing_else_joins():
    cross = [line((-1, 0), (1, 0)), line((0, -1), (0, 1))]
    ends = [(-1, 0), (0, 1)]
    assert km(gpd.GeoDataFrame(geometry=cross, crs=4326), ends) == np.array([[0, 2], [2, 0]])
    ramp = line((1, 0), (1, 1), (0, 1))
    assert km(gpd.GeoDataFrame(geometry=[*cross, ramp], crs=4326), ends) == np.array([[0, 4], [4, 0]])


@pytest.mark.parametrize(
    ("maxspeed", "kmh"),
    [
        ("25 MPH", 40.2336),
        ("['30', '50']", 40),
        ("40;60", 50),
        ("RO:urban", 50),
        ("DE:zone:20", 20),
        *((unknown, 30) for unknown in ("XX:urban", "none", "signals", "0", "-1", "9999", None, np.nan)),
    ],
)
def test_speeds(maxspeed, kmh):
    assert limit_kmh(maxspeed, ["residential"]) == pytest.approx(kmh)


def test_a_column_of_miles_an_hour():
    roads = load_roads(Scenario(roads=streets(speed_mph=[10, 10, 10])))
    assert roads.limit_kmh == pytest.approx(16.09344)


def test_the_notes_give_the_share_dropped():
    given = graph()
    given.add_node(9, x=10.1, y=0.1)
    assert "Dropped 1 of 4 road nodes as unreachable (25.0%)." in build_region(Scenario(roads=given)).notes


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (MemoryFile("a", b"lat,lon\n1,2\n"), "holds no street lines"),
        (MemoryFile("a", b"<html><body>404</body></html>"), "web page"),
        (MemoryFile("a", b"<graphml><graph><node id="), "truncated or damaged"),
        (MemoryFile("a", osm(*WAYS)[:-40]), "truncated or damaged"),
        (MemoryFile("a", osm(((1, 2), CLOSED[0]))), "no streets"),
        (MemoryFile("a", b'WKT\n"LINESTRING (10 0, 10 95)"\n'), "row 2: the line is not on the globe"),
        (nx.path_graph(3), "node 0 has no coordinates"),
        (nx.MultiDiGraph(), "no streets"),
    ],
)
def test_what_is_no_map_says_why(given, message):
    with pytest.raises(InputError, match=message):
        load_roads(Scenario(roads=given))


@pytest.mark.parametrize(
    "name",
    [
        "amherst.graphml.gz",
        "lower_manhattan_osmnx0.graphml.gz",
        "manhattan.gpkg",
        "reno_east.osm.gz",
        "harrisburg.osm.pbf",
    ],
)
def test_real_maps_are_mostly_connected_and_have_one_ways(shared_data, name):
    roads = load_roads(Scenario(roads=shared_data / "roads" / name))
    edges = set(zip(roads.tail.tolist(), roads.head.tolist(), strict=True))
    assert roads.dropped_nodes < len(roads.lat) / 10
    assert 0 < sum((head, tail) not in edges for tail, head in edges) < len(edges)
