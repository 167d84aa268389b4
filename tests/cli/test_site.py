import json
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pytest

from drmtp_abm.city.tps import site_tps
from drmtp_abm.cli import main
from tests.towns import at, town

SAMPLE = Path(__file__).parent.parent / "samples" / "site-1.geojson"


@pytest.fixture
def site(tmp_path, capsys):
    """Customers at km 1, 3 and 9. Of the sites at km 2, 5 and 8, the first and the last are best.

    Every drive is then 1 km, or 2 min, and the flights take 2 and 8 min: 3 x 2 + 2 + 8 = 16.
    """
    scenario = town(tmp_path, orders=[(1, 0, 1), (3, 1, 1), (9, 2, 1)], sites=[2, 5, 8], tps=2)
    scenario.save(tmp_path / "town.toml")

    def run(*options):
        code = main(["site", str(tmp_path / "town.toml"), *map(str, options)])
        return code, *capsys.readouterr()

    return run


def test_the_table(site):
    code, out, _ = site()
    assert code == 0
    assert out.splitlines() == [
        "2 TPs, chosen among 3 sites, for 3 customers",
        "  TP  Latitude  Longitude  Customers  Mean drive (min)  Flight (min)",
        "   0   0.00000   10.01799          2               2.0           2.0",
        "   1   0.00000   10.07195          1               2.0           8.0",
        "The DC is at lat 0.00000, lon 10.00000.",
        "The time objective is 16.00, proven optimal.",
    ]


def test_json_for_a_system_with_no_tps_of_its_own(site):
    layout = json.loads(site("--json", "--set", "system=truck_only", "--set", "drones=0")[1])
    assert (layout["objective"], layout["proven"]) == (pytest.approx(16), True)
    assert layout["tps"][1] == pytest.approx(
        {"tp": 1, **at(8), "customers": 1, "mean_drive_min": 2, "flight_min": 8}, abs=1e-5
    )


def test_placed_tps_are_not_called_optimal(site):
    out = site("--set", f"placed_tps=[[0, {at(4)['lon']}], [0, {at(4)['lon']}]]")[1]
    assert "placed by hand" in out and "optimal" not in out
    assert "0                 -" in out  # the second has no customers, and so no mean drive


def test_an_unproven_layout_gives_its_gap(site, monkeypatch):
    def out_of_time(scenario):
        sites, siting = site_tps(scenario)
        return sites, replace(siting, bound=12, proven=False)

    monkeypatch.setattr("drmtp_abm.city.layout.site_tps", out_of_time)
    assert "16.00, not proven: the gap is 25.00%" in site()[1]


def test_each_file_is_of_the_kind_that_its_name_says(site, tmp_path):
    starts = {"a.PNG": b"\x89PNG", "a.svg": b"<?xml", "a.pdf": b"%PDF", "new/a.geojson": b"{"}
    assert site(*(f"--out={tmp_path / name}" for name in starts))[0] == 0
    assert all((tmp_path / name).read_bytes().startswith(start) for name, start in starts.items())


def test_geojson_keeps_the_format_of_the_sample(site, tmp_path):
    path = tmp_path / "site.geojson"
    site("--out", path)
    saved, sample = (json.loads(file.read_text(encoding="utf-8")) for file in (path, SAMPLE))
    assert saved["version"] == sample["version"]
    assert [f["properties"] for f in saved["features"]] == [f["properties"] for f in sample["features"]]
    features = gpd.read_file(path).set_index("kind")
    assert features.loc["tp"].geometry.x.tolist() == pytest.approx([at(2)["lon"], at(8)["lon"]], abs=1e-7)
    assert features.loc["customer"].within(features.loc["zone"].geometry.iloc[0]).tolist() == [
        True,
        True,
        False,
    ]


def test_an_input_is_never_overwritten(site, tmp_path):
    mine = tmp_path / "mine.geojson"
    mine.write_text("my sites")
    code, _, error = site("--set", f"sites={mine}", "--out", mine)
    assert (code, mine.read_text()) == (2, "my sites") and "would overwrite" in error


def test_a_bad_extension_is_refused_before_anything_is_read(tmp_path, capsys):
    assert main(["site", "absent.toml", "--out", str(tmp_path / "a.png"), "--out", "a.shp"]) == 2
    out, error = capsys.readouterr()
    assert "a.shp" in error and ".geojson" in error
    assert not out and not list(tmp_path.iterdir())
