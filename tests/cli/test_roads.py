"""`drmtp roads`, and other maps under the default scenario."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from drmtp_abm import Scenario
from drmtp_abm.city.region import build_region, move_to_map
from drmtp_abm.cli import main
from tests.towns import at, grid, write_roads

SHORT = [
    "--set=duration_h=2",
    "--set=warmup_h=0",
    "--set=system=truck_only",
    "--set=customer_count=30",
    "--json",
]


@pytest.fixture
def drmtp(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_roads(tmp_path / "grid.graphml", grid())
    return lambda *args: (main(args), *capsys.readouterr())


@pytest.mark.slow
def test_a_saved_copy_of_the_default_map_gives_the_default_s_results(drmtp):
    assert drmtp("roads", "--out=copy.graphml")[0] == 0
    assert drmtp("run", "--set=roads=copy.graphml", *SHORT)[:2] == drmtp("run", *SHORT)[:2]


def test_another_map_just_works_and_says_what_was_dropped(drmtp):
    code, out, err = drmtp("run", "--set=roads=grid.graphml", *SHORT)
    assert (code, json.loads(out)["delivered"] > 0) == (0, True)
    assert "depot and area" in err


@pytest.mark.parametrize("named", ["gothenburg", "--set=base=boston", "--set=depot={lat=57.7,lon=11.9}"])
def test_a_named_preset_or_depot_on_the_wrong_map_is_refused(drmtp, named):
    code, _, err = drmtp("run", named, "--set=roads=grid.graphml")
    assert (code, "km from the nearest road" in err) == (2, True)


def test_only_what_is_off_the_map_is_dropped(drmtp):
    scenario = Scenario.load().replace(roads="grid.graphml", depot=at(1), placed_tps=[at(1), at(50)])
    assert move_to_map(scenario)[0] == scenario.replace(area=None, placed_tps=None)


def test_the_output_must_be_named_as_graphml(drmtp):
    assert drmtp("roads", "--out=roads.shp")[0] == 2
    assert not Path("roads.shp").exists()


def test_the_copy_never_replaces_the_map_that_it_is_made_from(drmtp):
    before = Path("grid.graphml").read_bytes()
    code, _, err = drmtp("roads", "--set=roads=grid.graphml", "--out=./grid.graphml")
    assert (code, Path("grid.graphml").read_bytes()) == (2, before)
    assert "would overwrite grid.graphml, the roads file" in err


@pytest.mark.slow
def test_a_run_on_graphml_and_csv_loads_no_gis_library(drmtp):
    Path("c.csv").write_text("lat,lon\n0,10.01\n")
    code = (
        "import sys; from drmtp_abm.cli import main; assert not main(sys.argv[1:]);"
        "assert not {'osmnx', 'geopandas', 'pyproj', 'osmium'} & set(sys.modules)"
    )
    subprocess.run(
        [sys.executable, "-c", code, "run", "--set=roads=grid.graphml", "--set=customers=c.csv", *SHORT],
        check=True,
    )


def test_a_map_and_a_history_saved_by_the_first_release_still_open():
    scenario = Scenario.load(Path(__file__).parent.parent / "samples" / "own-data-1" / "scenario.toml")
    region = build_region(scenario)
    assert (len(region.roads.lat), region.roads.has_homes.sum()) == (3, 2)  # one node is in the margin
    assert region.demand.iat_min(scenario) == 30
