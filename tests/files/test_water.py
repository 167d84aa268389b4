"""Water from OSM files and from the mock of a download. Places are km east and north."""

import networkx as nx
import numpy as np
import osmium
import pytest
import shapely

import drmtp_abm as dr
from drmtp_abm.city.roads import load_roads
from drmtp_abm.cli import main
from drmtp_abm.files.streets import water
from tests.towns import at

from .services import LAKE, osm_xml

STREET, COAST, WATER = {"highway": "residential"}, {"natural": "coastline"}, {"natural": "water"}
STREETS = {
    90: ([(0, 0), (2, 0), (4, 0)], STREET),
    91: ([(0, 0), (0, 2), (0, 4)], STREET),
    92: ([(2, 0), (1, 1), (0, 2)], STREET),
}


def ring(low, high):
    return [(low, low), (high, low), (high, high), (low, high), (low, low)]


def wet(roads, *places):
    shores = np.split(roads.shore, roads.shore_start[1:])[:-1]
    areas = np.array([shapely.Polygon(shore) for shore in shores], object)
    return [shapely.contains_xy(areas, at(*place)["lat"], at(*place)["lon"]).sum() == 1 for place in places]


def read(folder, ways, *relations, missing=()):
    (folder / "town.osm").write_text(osm_xml(STREETS | ways, relations, missing))
    return load_roads(dr.Scenario(roads=folder / "town.osm"))


@pytest.mark.parametrize("tags", [WATER, {"waterway": "riverbank"}])
def test_a_closed_way_is_water_in_xml_and_pbf(tmp_path, tags):
    roads = read(tmp_path, {1: (ring(2, 3), tags), 2: (ring(3.2, 3.8), {"natural": "wood"})})
    with osmium.SimpleWriter(str(tmp_path / "town.osm.pbf")) as writer:
        for thing in osmium.FileProcessor(str(tmp_path / "town.osm")):
            writer.add(thing)
    for each in (roads, load_roads(dr.Scenario(roads=tmp_path / "town.osm.pbf"))):
        assert wet(each, (2.5, 2.5), (3.5, 3.5)) == [True, False]


@pytest.mark.parametrize(("missing", "is_lake"), [((), True), ([(4, 4)], True), ([(2, 2), (4, 2)], False)])
def test_a_relation_keeps_its_island_dry_even_if_its_shore_is_cut(tmp_path, missing, is_lake):
    shore = ring(2, 4)
    ways = {1: (shore[:3], {}), 2: (shore[2:][::-1], {}), 3: (ring(2.8, 3.2), {})}
    roads = read(tmp_path, ways, ({1: "outer", 2: "outer", 3: "inner"}, WATER), missing=missing)
    assert wet(roads, (2.4, 2.4), (3, 3)) == [is_lake, False]


@pytest.mark.parametrize(("south", "is_river"), [(-1, True), (1, False)])
def test_two_banks_are_joined_only_beyond_the_streets(tmp_path, south, is_river):
    banks = {n: ([(x, south), (x, 2), (x, 9)], {}) for n, x in ((1, 1.2), (2, 1.6))}
    roads = read(tmp_path, banks, ({1: "outer", 2: "outer", 3: "outer"}, {"waterway": "riverbank"}))
    assert wet(roads, (1.4, 3), (3, 3)) == [is_river, False]


@pytest.mark.parametrize(
    ("coast", "is_sea"),
    [
        ([(5, 1), (2, 2), (1, 5)], True),
        ([(5, 1), (2, 2), (1.5, 3)], False),  # it ends within the map
        ([(1, 5), (2, 2), (5, 1)], False),  # it would put the streets under water
    ],
)
def test_the_sea_is_right_of_a_whole_coastline(tmp_path, coast, is_sea):
    roads = read(tmp_path, {1: (coast, COAST), 2: (ring(3.2, 3.6), COAST)})
    assert wet(roads, (2.7, 2.7), (3.4, 3.4), (0.5, 0.5)) == [is_sea, False, False]


def test_water_changes_no_result_and_too_much_is_left_out(tmp_path, monkeypatch):
    def summary():
        return dr.simulate(dr.Scenario(roads=tmp_path / "town.osm", tps=1, warmup_h=0, duration_h=2)).summary

    read(tmp_path, {})
    dry = summary()
    assert len(read(tmp_path, {1: (ring(0.5, 3), WATER)}).shore)
    assert summary() == dry
    monkeypatch.setattr(water, "MOST_POINTS", 4)
    assert not len(read(tmp_path, LAKE).shore)


@pytest.mark.parametrize("text", ["yes", "POINT (1 2)", "POLYGON ((0 0, 5e6 0, 0 5e6, 0 0))"])
def test_a_graph_whose_water_is_no_area_on_the_globe_has_none(text):
    graph = nx.path_graph(3)
    graph.graph["water"] = text
    for node, data in graph.nodes(data=True):
        data.update(at(node))
    assert not len(load_roads(dr.Scenario(roads=graph)).shore)


def test_a_download_keeps_its_water_offline_and_in_a_saved_map(services, point_at, dead):
    assert main(["roads", "--set=place=Gridville", "--out=class.graphml.gz"]) == 0
    point_at(dead)
    for scenario in (dr.Scenario(place="Gridville"), dr.Scenario(roads="class.graphml.gz")):
        assert wet(load_roads(scenario), (0.5, 0.5), (1.5, 1.5)) == [True, False]


@pytest.mark.parametrize("reply", [504, 406, "", "<html>Sign in</html>", '<osm version="0.6"><way'])
def test_a_failure_to_get_water_costs_only_the_water(services, reply):
    services.replies["water"] = [reply]
    roads = load_roads(dr.Scenario(place="Gridville"))
    assert (len(roads.lat), len(roads.shore)) == (21, 0)
