"""`drmtp run`, and what all commands share."""

import json
import subprocess
import sys

import pytest

from drmtp_abm import Scenario, simulate
from drmtp_abm.cli import main
from tests.towns import town


@pytest.fixture
def drmtp(tmp_path, monkeypatch, capsys):
    """Run in a folder whose town.toml delivers one package in 24 min."""
    monkeypatch.chdir(tmp_path)
    town(tmp_path, sites=[4], orders=[(6, 0, 1)]).save("town.toml")
    return lambda *args: (main(["run", *args]), *capsys.readouterr())


def test_the_report_gives_the_delivery_time(drmtp):
    code, out, _ = drmtp("town.toml")
    assert code == 0
    assert "0.40 h" in out
    assert "unstable" not in out.lower()


def test_json_is_the_summary_alone_and_out_saves_the_same(drmtp, tmp_path):
    code, out, _ = drmtp("town.toml", "--json", "--out", "results")
    assert code == 0
    assert json.loads(out) == simulate(Scenario.load("town.toml")).summary
    assert json.loads(out) == json.loads((tmp_path / "results" / "summary.json").read_bytes())
    assert drmtp("results/scenario.toml", "--json")[1] == out


def test_out_does_not_overwrite_the_scenario_that_it_reads(drmtp, tmp_path):
    path = (tmp_path / "town.toml").rename(tmp_path / "scenario.toml")
    before = path.read_bytes()
    code, _, err = drmtp("scenario.toml", "--set", "trucks=3", "--out", ".")
    assert (code, path.read_bytes()) == (2, before)
    assert "scenario.toml" in err


def test_set_may_be_repeated_and_the_last_wins(drmtp):
    # Load 1 min, drive 12 and serve 2.
    settings = ["--set=service_s=0", "--set=system=truck_only", "--set=service_s = 120"]
    assert json.loads(drmtp("town.toml", "--json", *settings)[1])["mean_delivery_h"] == 0.25


def test_set_can_correct_a_file(drmtp, tmp_path):
    (tmp_path / "orders.csv").rename("2024")
    assert drmtp("town.toml")[0] == 2
    assert drmtp("town.toml", "--set", "orders=2024")[0] == 0


def test_the_default_is_gothenburg(drmtp):
    _, out, _ = drmtp("--json", "--set", "warmup_h=0", "--set", "duration_h=2")
    assert json.loads(out) == simulate(Scenario.load("gothenburg").replace(warmup_h=0, duration_h=2)).summary


def test_a_preset_with_a_place_runs_on_a_saved_map(drmtp):
    settings = ["roads=roads.graphml", "depot=none", "warmup_h=0", "duration_h=5"]
    code, out, err = drmtp("pittsfield", "--json", *(f"--set={setting}" for setting in settings))
    assert code == 0
    assert json.loads(out)["delivered"] > 0
    assert "depot" in err


def test_an_unstable_run_is_marked(drmtp):
    code, out, _ = drmtp("town.toml", "--set=orders=none", "--set=warmup_h=5", "--set=duration_h=20")
    assert code == 0
    assert "unstable" in out.lower()


@pytest.mark.parametrize(
    ("setting", "facts"),
    [
        ("trukcs=3", ["trukcs", "3", "'trucks'"]),
        ("zzz=3", ["zzz", "drmtp keys"]),
        ("trucks", ["trucks", "="]),
        ("trucks=", ["trucks", "whole number"]),
        ("trucks=0", ["trucks = 0", "from 1"]),
        ("trucks=2.5", ["trucks = 2.5", "whole number"]),
        ("trucks=true", ["trucks = ", "whole number"]),
        ("drones=0", ["drones = 0", "truck_only"]),
        ("tps=2", ["tps = 2", "1 candidate", "sites"]),
        ("park_s=-5", ["park_s = -5", "from 0"]),
        ("iat_min=0", ["iat_min = 0", "from 0.001"]),
        ("iat_min=NaN", ["iat_min = nan", "number"]),
        ("duration_h=inf", ["duration_h = inf", "number"]),
        ("truck_speed_kmh=fast", ["truck_speed_kmh", "fast", "limits"]),
        ("system=boats", ["system", "boats", "drmtp", "truck_only"]),
        ("depot={lat=91,lon=0}", ["depot", "91", "-90 to 90"]),
        ("depot={lat=10,lon=0}", ["depot", "lat = 10", "max_snap_m"]),
        ("roads=gone.graphml", ["roads", "gone.graphml", "file"]),
        ("customers=.", ["customers", "file"]),
    ],
)
def test_a_bad_parameter_exits_with_2_and_gives_key_value_and_remedy(drmtp, tmp_path, setting, facts):
    code, out, err = drmtp("town.toml", "--set", setting, "--out", "results")
    assert (code, out) == (2, "")
    assert [fact for fact in facts if fact not in err] == []
    assert not list(tmp_path.glob("results/*"))


@pytest.mark.parametrize(
    ("args", "facts"),
    [
        (["gothenberg"], ["gothenberg", "'gothenburg'"]),
        (["gone.toml"], ["gone.toml", "gothenburg-sparse"]),
        (["orders.csv"], ["orders.csv", "TOML"]),
        (["."], ["TOML"]),
        (["town.toml", "--out", "orders.csv"], ["orders.csv"]),
    ],
)
def test_a_bad_scenario_or_folder_exits_with_2(drmtp, args, facts):
    code, _, err = drmtp(*args)
    assert code == 2
    assert [fact for fact in facts if fact not in err] == []


@pytest.mark.parametrize(
    ("args", "code"), [("--help", 0), ("--version", 0), ("run --help", 0), ("run --set trucks=0", 2)]
)
def test_help_and_refusals_import_nothing_heavy(args, code):
    command = [sys.executable, "-X", "importtime", "-m", "drmtp_abm", *args.split()]
    done = subprocess.run(command, capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == code
    assert "argparse" in imported
    assert not imported & {
        "numpy",
        "pandas",
        "mesa",
        "networkx",
        "pulp",
        "solara",
        "matplotlib",
        "joblib",
        "tqdm",
    }
