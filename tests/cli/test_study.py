import json
import re
import shutil
from html import unescape

import pandas as pd
import pytest

import drmtp_abm as dr
from drmtp_abm.cli import main
from drmtp_abm.cli.common import parse_values

from ..study.small import city


@pytest.fixture
def drmtp(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    city(tmp_path).save("city.toml")

    def run(line, code=0):
        command, *words = line.split()
        assert main([command, "city.toml", "--replications", "3", *words]) == code
        out, err = capsys.readouterr()
        return err if code else json.loads(out) if "--json" in words else out

    return run


@pytest.mark.parametrize(
    ("key", "text", "values"),
    [
        ("tps", "1..3, 7", [1, 2, 3, 7]),
        ("iat_min", ".1..0.35:0.1", [0.1, 0.2, 0.3]),
        ("truck_speed_kmh", "limits,20", ["limits", 20]),
        ("depot", "{lat=1,lon=2},[3,4]", [{"lat": 1, "lon": 2}, [3, 4]]),
        ("place", '"Boston, USA",2024', ["Boston, USA", "2024"]),
        ("roads", "../a.osm", ["../a.osm"]),
    ],
)
def test_lists_of_values(key, text, values):
    assert parse_values(key, text) == values


def test_replicate_prints_the_same_on_either_engine(drmtp):
    printed = drmtp("replicate --json --set trucks=2")
    expected = dr.replicate(dr.Scenario.load("city.toml").replace(trucks=2), 3).summary.loc["mean_delivery_h"]
    assert printed["mean_delivery_h"] == pytest.approx(expected[["mean", "low", "high"]].to_dict())
    assert printed == drmtp("replicate --json --set trucks=2 --engine mesa")


def test_compare_takes_systems_changes_or_files(drmtp, tmp_path):
    assert len(drmtp("compare --json")["ranking"]) == 5
    city(tmp_path, trucks=1).save("one.toml")
    ranking = drmtp("compare --against trucks=5,drones=4 --against one.toml --json")["ranking"]
    assert [row["scenario"] for row in ranking] == ["trucks=5,drones=4", "city.toml", "one.toml"]


def test_a_system_s_name_is_short_for_setting_it(drmtp):
    table = pd.DataFrame(drmtp("compare --against truck_only --against system=truck_only --json")["summary"])
    means = table.pivot(index="metric", columns="scenario", values="mean")
    assert means["truck_only"].equals(means["system=truck_only"])
    assert means.loc["drone_km_per_day", "truck_only"] == 0 < means.loc["drone_km_per_day", "city.toml"]


def test_sweep_saves_its_tables_and_plot(drmtp, tmp_path):
    assert "trucks = 3, tps = 2" in drmtp("sweep --vary trucks=2..3 --vary tps=1,2 --grid --out out")
    assert len(pd.read_csv("out/replications.csv")) == 4 * 3
    assert (tmp_path / "out" / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_design_names_its_winner_or_none(drmtp):
    space = "--trucks 1..3 --drones 2 --tps 2"
    assert drmtp(f"design --mean-h 9 {space} --json")["best"]["trucks"] == 1
    assert drmtp(f"design --deadline-h 0.01 --share 0.5 {space}").startswith("No design meets")


def test_warmup(drmtp):
    assert drmtp("warmup --json")["warmup_h"] == dr.find_warmup(dr.Scenario.load("city.toml"), 3).warmup_h


@pytest.mark.slow
def test_paper_writes_one_self_contained_report(drmtp, tmp_path):
    roads = shutil.copy("roads.graphml", "a&lt;b.graphml")
    city(tmp_path, trucks=1, drones=1, tps=1, iat_min=18).save("sparse.toml")
    keys = f"--set roads={roads} --set trucks=4 --set duration_h=6"
    claims = drmtp(f"paper --sparse sparse.toml {keys} --json")["findings"]
    page = (tmp_path / "paper" / "report.html").read_text(encoding="utf-8")
    assert {claim["number"] for claim in claims} == set(range(1, 20))
    assert all(claim["finding"] in unescape(page) and claim["verdict"] in page for claim in claims)
    assert page.count("<img") == 2 * (1 + 5)
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert "Agreement is not validation" in page
    assert "a&amp;lt;b.graphml" in page
    # The length of the run is for both cases, and the fleet for the dense one alone.
    assert page.count("measured for 6 h") == 2
    assert re.findall(r"baseline has (\d) truck", page) == ["4", "1"]

    runs = pd.read_csv("paper/replications.csv").groupby("scenario")["mean_delivery_h"].mean()
    change = runs["dense, normal demand, tps = 4"] / runs["dense, normal demand, truck_only"] - 1
    assert pd.read_csv("paper/findings.csv").query("number == 5")["mean"].item() == pytest.approx(change)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep --vary trucks", "has no values"),
        ("sweep --vary workers=1,2", "Unknown key"),
        ("sweep --vary trucks=5..1", "rising"),
        ("sweep --vary trucks=1..5:0", "rising"),
        ("sweep --vary trucks=1..999999999999", "at most"),
        ("sweep --vary trucks=two", "whole number"),
        ("compare --against missing.toml", "Cannot open"),
        ("compare --against city.toml", "twice"),
        ("design --mean-h 1 --set system=truck_only --tps 1..3", "has no tps"),
        ("paper --sparse none --set site_count=4", "4 candidate sites"),
        ("paper --sparse none --set system=truck_only", "varies drones and TPs"),
    ],
)
def test_bad_input_exits_with_2(drmtp, line, message):
    assert message in drmtp(line, code=2)


def test_a_line_of_progress_is_printed_once(drmtp, tmp_path, monkeypatch, capsys, caplog):
    monkeypatch.setenv("DRMTP_CACHE", str(tmp_path / "cache"))
    assert main(["sweep", "city.toml", "--replications", "1", "--vary", "drone_speed_kmh=41,42,43"]) == 0
    assert caplog.text.count("Choosing") == 3
    assert capsys.readouterr().err.count("Choosing") == 1
