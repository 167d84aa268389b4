"""Street layers as cities and vendors publish them: each is read right, or stopped with a line that works."""

import pickle
import zipfile

import geopandas as gpd
import pytest
from shapely import Point

from drmtp_abm import InputError, Scenario
from drmtp_abm.city import roads
from drmtp_abm.city.roads import load_roads
from drmtp_abm.cli.common import parse_settings
from drmtp_abm.support.cache import Recent

from .test_graphs import A, B, line, xy
from .triangle import BACKWARD, BOTH, CLOSED, FORWARD, advice, cautions, layer, pasted, there_and_back

MPH = 1.609344


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"trafdir": ["TF", "TW"]}, BACKWARD),
        ({"TrafDir": ["NV", "TW"]}, CLOSED),
        ({"DIR_TRAVEL": ["F", "B"]}, FORWARD),
        ({"Dir": [-1, 0]}, BACKWARD),
        ({"ONEWAY": ["FT", "N"]}, FORWARD),
        ({"ONE_WAY_ST": ["Y", "N"]}, FORWARD),
        ({"ONEWAY": [None, None], "FLOW": ["TF", None]}, BACKWARD),
        ({"ONEWAY": ["FT", None], "DIR_TRAVEL": ["F", "B"]}, FORWARD),
        ({"col7": ["TF", "B"]}, BACKWARD),
        ({"ONEWAYDIR": ["WB", None]}, BACKWARD),
        ({"directionality": ["inOppositeDirection", "bothDirections"]}, BACKWARD),
        ({"fclass": ["primary", "primary"], "oneway": ["T", "B"]}, BACKWARD),
        ({"oneway": ["reversible", "no"]}, CLOSED),
        ({"highway": ["primary"], "other_tags": ['"lanes"=>"2","oneway"=>"-1"', None]}, BACKWARD),
        ({"tags": [{"highway": "primary", "junction": "circular"}, {"highway": "primary"}]}, FORWARD),
        # Columns that only look like directions.
        ({"PRE_DIR": ["N", "SW", None], "SUF_DIR": ["N", None], "DIRECTION": ["East", "North"]}, BOTH),
        ({"layer": [-1, 0, 1], "UNITS": ["FT"], "bridge": ["T", "F"], "direction": [270, 45]}, BOTH),
        ({"oneway:bicycle": ["yes", None], "BIKE_TRAFDIR": ["FT", "TW"], "Direction": ["Both"]}, BOTH),
        # Classes.
        ({"highway": [None, "primary"], "railway": ["rail", None]}, CLOSED),
        ({"highway": [None, "primary"], "osm_id": [1, 2]}, CLOSED),
        ({"highway": ["primary"], "railway": ["tram", None]}, BOTH),
        ({"highway": ["['primary', 'steps']", "['primary', 'service']"]}, CLOSED),
        ({"highway": ["primary"], "other_tags": ['"access"=>"military"', None]}, CLOSED),
        ({"highway": ["primary"], "motor_vehi": ["no", None]}, CLOSED),
        ({"type": ["footway", "residential"]}, CLOSED),
        ({"MTFCC": ["S1710", "S1400"], "RTTYP": ["M", "S"]}, CLOSED),
        ({"use": ["residential", "services"], "class": ["footway", "primary"]}, CLOSED),
        ({"MTFCC": ["R1011", "S1200"]}, CLOSED),
        ({"FCLASS": ["Arterial", "Residential"]}, BOTH),
        ({"CLASS": ["Local", "Collector"], "FUNC_CLASS": [1, 5], "SURF_TYPE": ["A", "B"]}, BOTH),
        ({"FCLASS": [1, 4], "SNOW": ["Primary", "Service"], "RAILWAY": ["N", "Y"], "DIRT": [1, 0]}, BOTH),
        ({"STREET": ["Railroad Ave", "Main Street", "Mill Road"], "ONEWAY": ["N", "N", None]}, BOTH),
        ({"highway": ["minor", "primary"], "osm_id": [1, 2]}, CLOSED),
        ({"ST_TYPE": ["TRAIL", "AVE", "ST"], "NAME": ["Railroad", "Main Street"]}, BOTH),
    ],
    ids=str,
)
def test_plain_columns_are_read_unasked(columns, expected):
    assert there_and_back(layer(**columns)) == expected


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Direction": [1, 0]}, FORWARD),
        ({"DIR_CODE": [2, 3]}, BACKWARD),
        ({"oneway": [2, 0]}, BACKWARD),
        ({"oneway": ["T", "F"]}, FORWARD),
        ({"TWO_WAY": ["N", "Y"]}, FORWARD),
        ({"DIR_TRAVEL": ["N", "B"]}, CLOSED),
        ({"TrafDir": ["A", "T"]}, BACKWARD),
        ({"AJOSUUNTA": [4, 2]}, FORWARD),
        ({"Direction": ["WB", "Both"]}, BACKWARD),
        ({"TRAFFIC": ["FT", None]}, FORWARD),
        ({"TRAVEL": ["T", "B"]}, BACKWARD),
        ({"drivable": [0, 1]}, CLOSED),
        ({"ONEWAY": ["Y", "N"], "ONEWAY_DIR": ["W", None]}, BACKWARD),
        ({"ONEWAY": ["Y", "N"], "FLOW": ["TF", "B"]}, BACKWARD),
        ({"SENS": ["Sens inverse", "Double sens"]}, BACKWARD),
        ({"STATUS": ["One way", "Two way"]}, FORWARD),
        ({"F_ForbjudenFardriktning": [-1, 0], "B_ForbjudenFardriktning": [0, 0]}, BACKWARD),
        ({"F_ForbjudenFardriktning": [0, 0], "B_ForbjudenFardriktning": [-1, 0]}, FORWARD),
        ({"RW_TYPE": [6, 1]}, CLOSED),
        ({"ROADCLASS": ["Walkway", "Local"]}, CLOSED),
        ({"FEATURE_CODE_DESC": ["Major Railway", "Local"]}, CLOSED),
        ({"Nattyp": ["cykelnät", "bilnät"]}, CLOSED),
        ({"AR_AUTO": ["N", "Y"]}, CLOSED),
        ({"CLASS": [1, 2]}, BOTH),
    ],
    ids=str,
)
def test_the_line_that_a_refusal_offers_settles_it(columns, expected):
    given = layer(**columns)
    assert there_and_back(given, **advice(given)) == expected


def test_geoparquet_with_lists_of_classes(tmp_path):
    pytest.importorskip("pyarrow")
    layer(highway=[["primary", "tertiary"]], Dir=[-1, 0]).to_crs(32632).to_parquet(tmp_path / "a.parquet")
    assert there_and_back(tmp_path / "a.parquet") == BACKWARD


def test_kml_and_kmz(tmp_path):
    layer(trafdir=["TF", "TW"]).to_file(tmp_path / "doc.kml", driver="KML")
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.write(tmp_path / "doc.kml", "doc.kml")
    assert there_and_back(tmp_path / "doc.kml") == there_and_back(tmp_path / "a.kmz") == BACKWARD


def test_of_gdal_s_layers_the_streets_and_the_barriers_are_read(tmp_path):
    lines, path = layer(highway=["primary"]), tmp_path / "a.gpkg"
    lines.loc[0, "geometry"] = line(A, (1, 0), B)
    lines.to_file(path, layer="lines")
    layer(type=["route"]).to_file(path, layer="multilinestrings")
    assert there_and_back(path) == BOTH
    gate = {"barrier": ["gate"], "other_tags": ['"access"=>"no"']}
    gpd.GeoDataFrame(gate, geometry=[Point(xy((1, 0)))], crs=4326).to_file(path, layer="points")
    assert there_and_back(path) == CLOSED


def test_each_refusal_keeps_the_answers_before_it():
    given = layer(Direction=[1, 0], TYPE=["Local", "Local"], CLASS=[1, 2], SPEED_LIMIT=[60])
    keys = {"truck_speed_kmh": "limits"}
    for _ in range(3):
        keys |= advice(given, **keys)
    assert there_and_back(given, **keys) == FORWARD
    assert set(load_roads(Scenario(roads=given, **keys)).limit_kmh) == {60}


@pytest.mark.parametrize(
    ("columns", "stated", "expected"),
    [
        ({"Direction": [1, 0]}, {"direction": "direction"}, FORWARD),
        ({"Direction": [1, 0]}, {"direction": "none"}, BOTH),
        ({"oneway": ["yes", "no"]}, {"direction": "none"}, BOTH),
        ({"K": [4, 1]}, {"direction": "K", "backward": 4, "both": [1]}, BACKWARD),
        ({"K": ["-", "+", None]}, {"direction": "K", "backward": "-", "both": "+"}, BACKWARD),
        ({"K": [7.0, 1.0]}, {"class": "K", "no_trucks": [7]}, CLOSED),
        ({"K": ["Bike path", "Local"]}, {"class": "K"}, CLOSED),
        ({"K": ["Bike path", "Local"]}, {"class": "K", "no_trucks": []}, BOTH),
        ({"highway": ["footway", "primary"]}, {"class": "none"}, BOTH),
        ({"highway": ["living_street", "primary"]}, {"no_trucks": ["living_street"]}, CLOSED),
    ],
    ids=str,
)
def test_road_columns_says_what_is_what(columns, stated, expected):
    assert there_and_back(layer(**columns), road_columns=stated) == expected


@pytest.mark.parametrize(
    ("columns", "stated", "message"),
    [
        ({"Direction": [1, 0]}, {"direction": "Directon"}, "Did you mean 'Direction'"),
        ({"K": ["a", "b"]}, {"class": "K", "no_trucks": ["c"]}, "no line .* has that class"),
        ({"K": [1, 2]}, {"class": "K"}, "no_trucks"),
        ({"highway": ["footway", "steps"]}, None, "no streets"),
        ({"fclass": ["rail", "tram"]}, None, "no streets"),
        ({"railway": ["rail"]}, None, "no streets"),
        ({}, {"speed": "S", "speed_unit": "knots"}, 'must be "km/h" or "mph"'),
        ({}, {"forward": [1], "both": ["1"]}, "two meanings"),
        ({}, {"oneway": "K"}, "no part 'oneway'"),
    ],
    ids=str,
)
def test_what_cannot_be_says_why(columns, stated, message):
    with pytest.raises(InputError, match=message):
        there_and_back(layer(**columns), road_columns=stated)


def limits(given, **keys):
    return pytest.approx(
        sorted(set(load_roads(Scenario(roads=given, truck_speed_kmh="limits", **keys)).limit_kmh))
    )


def in_boston(given):
    return given.set_geometry(given.translate(-81, 42.3))


@pytest.mark.parametrize(
    ("columns", "kmh"),
    [
        ({"POSTED_MPH": [25, 0]}, [30, 25 * MPH]),
        ({"SPEED_LIMIT": ["25 mph", "40 km/h"]}, [40, 25 * MPH]),
        ({"speed_mph": ["2.5E+01", "about 40"]}, [25 * MPH, 40 * MPH]),
        ({"maxspeed": [None], "speed_kph": [60]}, [60]),
        ({"SPEED_CAT": [6, 7], "SPEED_HUMPS": [0, 2]}, [30]),
    ],
    ids=str,
)
def test_speeds_that_name_their_unit_are_read(columns, kmh):
    assert limits(layer(**columns)) == kmh


@pytest.mark.parametrize(
    ("given", "kmh"),
    [
        (layer(SPEED_LIMIT=[60, 999]), [30, 60]),
        (layer(Hastighet=["70,0"]), [70]),
        (in_boston(layer(SPEEDLIMIT=[25], AVG_SPEED=[12])), [25 * MPH]),
        (in_boston(layer(MAX_SPEED=[25])), [25 * MPH]),
    ],
)
def test_other_speeds_are_asked_about_only_if_they_matter(given, kmh):
    assert len(load_roads(Scenario(roads=given, truck_speed_kmh=20)).km) == 6
    assert limits(given, **advice(given, truck_speed_kmh="limits")) == kmh
    assert limits(given, road_columns={"speed": "none"}) == [30]


def test_a_unit_is_never_guessed_in_silence():
    given, stated = layer(SPEED_LIMIT=[60]), {"speed": "SPEED_LIMIT"}
    assert limits(given, road_columns=stated) == [60]
    assert limits(given, **pasted(cautions(given, road_columns=stated))) == [60 * MPH]
    asked = advice(in_boston(given), road_columns=stated, truck_speed_kmh="limits")
    assert asked == {"road_columns": stated | {"speed_unit": "mph"}}


def test_a_caution_survives_the_disk_cache(monkeypatch):
    given = layer(trafdir=["FT", "TW"], highway=[None, "primary"])
    first = cautions(given)
    monkeypatch.setattr(roads, "_recent", Recent(4))
    monkeypatch.setattr(roads, "read_graph", None)
    assert cautions(given) == first
    assert "'trafdir' is taken for the direction" in first
    assert "with no class, which are taken for streets: 1" in first


def test_the_key_is_saved_set_pickled_and_hashed(tmp_path):
    text = '{ speed = ["A", "B"], speed_unit = "KPH", direction = "D", both = [0, "x"], no_trucks = [] }'
    scenario = Scenario.load().replace(**parse_settings([f"road_columns={text}"]))
    assert dict(scenario.road_columns) == {
        "direction": "D",
        "both": ("0", "x"),
        "no_trucks": (),
        "speed": ("A", "B"),
        "speed_unit": "km/h",
    }
    scenario.save(tmp_path / "s.toml")
    copies = {Scenario.load(tmp_path / "s.toml"), pickle.loads(pickle.dumps(scenario)), scenario.replace()}
    assert copies == {scenario}
