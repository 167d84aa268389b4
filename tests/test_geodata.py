import gzip
import runpy
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import osmnx as ox
import pytest
import shapely

GEODATA = Path(__file__).parent.parent / "geodata"
build = SimpleNamespace(**runpy.run_path(str(GEODATA / "build_gothenburg.py")))
A, B, C, D = (12.0, 57.0), (12.0, 57.001), (12.002, 57.001), (12.002, 57.0)


def way(*points, **tags):
    tags = {"@id": "way/1", "highway": "residential"} | tags
    return {"properties": tags, "geometry": {"type": "LineString", "coordinates": points}}


def links(*ways):
    graph = build.road_graph(ways)
    place = {node: (data["x"], data["y"]) for node, data in graph.nodes(data=True)}
    return {(place[u], place[v]) for u, v in graph.edges()}


@pytest.fixture(scope="module")
def city():
    return ox.load_graphml(GEODATA / "gothenburg.graphml.gz")


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, {(A, B), (B, A)}),
        ({"oneway": "yes"}, {(A, B)}),
        ({"oneway": "-1"}, {(B, A)}),
        ({"junction": "roundabout"}, {(A, B)}),
        ({"highway": "motorway"}, {(A, B)}),
        ({"highway": "motorway", "oneway": "no"}, {(A, B), (B, A)}),
        ({"highway": "footway"}, set()),
        ({"access": "private"}, set()),
        ({"access": "yes", "motor_vehicle": "no"}, set()),
        ({"access": "no", "motor_vehicle": "destination"}, {(A, B), (B, A)}),
    ],
)
def test_tags_decide_which_way_a_street_may_be_driven(tags, expected):
    # A two-way street D-A-C-B-E keeps both ends of the street A-B as reachable junctions.
    spine = way(D, A, C, B, (12.0, 57.002))
    found = links(spine, way(A, B, **tags), way(C, (12.003, 57.001)))
    assert found & {(A, B), (B, A)} == expected


def test_a_street_with_no_way_back_is_dropped():
    assert links(way(A, B), way(B, C, oneway="yes")) == {(A, B), (B, A)}


def test_merged_ways_keep_their_length_bend_and_names_in_a_fixed_order(tmp_path):
    path = tmp_path / "roads.graphml.gz"
    build.save(build.road_graph([way(A, B, name="Östra"), way(B, C, name="Norra")]), path)
    edge = ox.load_graphml(path).edges[0, 2, 0]
    # A degree is 111,195 m: 0.001 north is 111.2 m, and 0.002 east is 222.4 cos(57) = 121.1 m.
    assert edge["length"] == pytest.approx(232.3, abs=0.1)
    assert list(edge["geometry"].coords) == [A, B, C]
    assert edge["name"] == ["Norra", "Östra"]
    # Neither gzip's header nor the graph may hold the time of the build.
    assert path.read_bytes()[4:8] == bytes(4)
    assert b"created_date" not in gzip.decompress(path.read_bytes())


def test_the_city_is_one_credited_unprojected_network(city):
    assert (len(city), len(city.edges)) == (6226, 13636)
    assert nx.is_strongly_connected(city)
    assert city.graph["crs"] == "epsg:4326"
    assert "OpenStreetMap" in city.graph["attribution"]


def test_every_street_joins_its_nodes_and_is_as_long_as_it_is_drawn(city):
    for u, v, edge in city.edges(data=True):
        ends = [(city.nodes[node]["x"], city.nodes[node]["y"]) for node in (u, v)]
        line = list(edge["geometry"].coords) if "geometry" in edge else ends
        assert [line[0], line[-1]] == ends
        x, y = np.transpose(line)
        drawn = 111_195 * np.hypot(np.diff(x) * np.cos(np.radians(y[0])), np.diff(y)).sum()
        assert edge["length"] == pytest.approx(drawn, rel=1e-3)


def test_motorways_are_one_way_and_two_way_streets_lead_back(city):
    edges = list(city.edges(data=True))
    assert {edge["oneway"] for *_, edge in edges if edge["highway"] == "motorway"} == {True}
    assert all(edge["oneway"] or city.has_edge(v, u) for u, v, edge in edges)


def test_only_bridges_and_the_tunnel_cross_the_river_and_it_parts_the_city(city):
    river = shapely.from_geojson((GEODATA / "gothenburg-river.geojson").read_text(encoding="utf-8"))
    streets = ox.graph_to_gdfs(city, nodes=False)
    crossing = streets[streets.intersects(river)]
    assert river.is_valid
    assert crossing["name"].astype(str).str.contains("Älvsborgsbron|Götaälvbron|Tingstadstunneln").all()
    banks = nx.weakly_connected_components(nx.restricted_view(city, [], crossing.index))
    assert sorted(map(len, banks))[-2] > len(city) / 5
