"""The verdicts on the paper's findings, from runs whose figures are given."""

import numpy as np
import pandas as pd
import pytest

import drmtp_abm as dr
from drmtp_abm.cli import main
from drmtp_abm.study.experiment import Experiment
from drmtp_abm.study.findings import DIRECTION, FAILS, HOLDS, IN_PART, UNCLEAR, findings
from drmtp_abm.study.paper import plan

from .small import city


@pytest.fixture(scope="module")
def trials():
    return plan({"dense": dr.Scenario.load(), "sparse": dr.Scenario.load("gothenburg-sparse")})


def test_the_plan_is_the_papers(trials):
    def swept(*where):
        return [getattr(scenario, where[2]) for trial, scenario in trials.items() if trial[:3] == where]

    assert len(trials) == 2 * 2 * (2 + 5 + 5 + 5 + 5 + 6)
    assert swept("dense", "normal", "trucks") == [5, 6, 7, 8, 9]
    assert swept("dense", "double", "trucks") == [10, 12, 14, 16, 18]
    assert swept("dense", "double", "drones") == [3, 4, 5, 6, 7]
    assert swept("sparse", "double", "drones") == [1, 2, 3, 4, 5]
    assert swept("sparse", "normal", "drone_speed_kmh") == [40, 45, 50, 55, 60]
    doubled = [each for trial, each in trials.items() if trial[1:3] == ("double", "truck_only")]
    assert [(each.iat_min, each.trucks) for each in doubled] == [(0.5, 14), (9, 1)]


def as_in_the_paper(trial):
    """Hours, km and routes that agree with every one of the paper's findings."""
    double, n = trial.demand == "double", trial.value
    if trial.case == "dense":
        alone, routes = ((3.36, 200), 57.2) if double else ((3.0, 100), 45.1)
        hours, km = (0.27, 0.89) if double else (0.34, 0.95)
        by_tps = {1: (0.72 / 0.34, 1.03), 2: (1.5, 1.04), 3: (1.2, 1.02), 4: (1, 1), 5: (0.9, 0.99)}
        by_trucks = (7 * (1 + double) / (n or 1), 1)
    else:
        alone, routes = ((2.1 / 0.98, 150) if double else (1.05 / 0.65, 100)), 1
        hours, km = (0.98, 0.89) if double else (0.65, 0.77)
        by_tps = {tps: (1 + (tps - 1) / 10,) * 2 for tps in range(1, 6)}
        by_trucks = (1, 1) if n == 1 else (1 / 3, 1.2)
    if trial.varied == "truck_only":
        return *alone, routes
    effects = {"tps": by_tps.get(n), "trucks": by_trucks, "drone_speed_kmh": (1 - ((n or 0) - 50) / 190, 1)}
    slower, further = effects.get(trial.varied, (1, 1))
    return alone[0] * hours * slower, alone[1] * km * further, routes


def judged(trials, slower=None, unstable="dense, double demand, drones = 3", runs=10):
    """By finding. `slower` multiplies some scenarios' times, by one number or by one for each run."""
    tables = {}
    for trial in trials:
        figures = np.outer(np.linspace(0.99, 1.01, runs), as_in_the_paper(trial))
        figures[:, 0] *= (slower or {}).get(trial.name, 1)
        table = pd.DataFrame(figures, columns=["mean_delivery_h", "truck_km_per_day", "routes_per_truck"])
        tables[trial.name] = table.assign(stable=trial.name != unstable)
    table = findings(Experiment({}, tables, {}), list(trials))
    return dict(zip(table["number"], table["finding_verdict"], strict=True))


def test_the_papers_own_figures_confirm_all_its_findings(trials):
    assert judged(trials) == dict.fromkeys(range(1, 20), HOLDS)


@pytest.mark.parametrize(
    ("name", "factor", "changed"),
    [
        ("dense, normal demand, tps = 1", 1.5, {4: FAILS}),
        ("dense, double demand, tps = 5", 1.2, {8: IN_PART}),
        ("dense, double demand, drones = 3", 20, {}),  # unstable, so no evidence against 19
        ("dense, double demand, drones = 4", 1.2, {19: IN_PART}),
        ("dense, double demand, drone_speed_kmh = 40", 1.3, {10: DIRECTION}),
        ("sparse, normal demand, tps = 3", 0.5, {14: IN_PART}),
        ("sparse, normal demand, drone_speed_kmh = 60", 1.3, {18: FAILS}),
        # The fourth TP's step is -17% exactly, and the fifth's -10% +- 14%, which may be a rise.
        ("dense, double demand, tps = 5", [0.79, 1.21] * 5, {8: UNCLEAR}),
        # The paper's own third truck gains 14%, and it calls that no help.
        ("sparse, double demand, trucks = 3", 0.6 / 0.7, {}),
        ("sparse, double demand, trucks = 3", 0.84, {16: IN_PART}),
        ("sparse, double demand, trucks = 3", 1.06, {16: IN_PART}),
        ("sparse, normal demand, drones = 5", 1.04, {}),
        ("sparse, normal demand, drones = 5", 1.06, {19: IN_PART}),
    ],
)
def test_one_contrary_scenario_changes_its_finding_alone(trials, name, factor, changed):
    assert judged(trials, {name: factor}) == dict.fromkeys(range(1, 20), HOLDS) | changed


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ([-0.34], HOLDS),  # The paper's -28% stands for -35% to -21%.
        ([-0.22], HOLDS),
        ([-0.36], DIRECTION),
        ([-0.20], DIRECTION),
        ([-0.26, -0.18], UNCLEAR),  # With t(9) = 2.262, -22% +- 3%.
        ([-0.38, -0.30], UNCLEAR),
        ([-0.10, 0.06], FAILS),  # -2% +- 6%
        ([0.28], FAILS),
    ],
)
def test_a_figure_holds_if_the_whole_interval_is_within_a_quarter_of_it(trials, changes, verdict):
    factors = (1 + np.resize(changes, 10)) / 0.72
    assert judged(trials, {"dense, normal demand, tps = 1": factors})[4] == verdict


@pytest.mark.parametrize(("change", "verdict"), [(-0.26, HOLDS), (-0.24, DIRECTION), (0.1, FAILS)])
def test_to_matter_greatly_is_to_save_over_a_quarter(trials, change, verdict):
    assert judged(trials, {"dense, normal demand, trucks = 9": (1 + change) * 9 / 5})[11] == verdict


def test_one_run_or_an_unstable_scenario_decides_nothing(trials):
    assert judged(trials, runs=1)[4] == UNCLEAR
    assert judged(trials, unstable="dense, normal demand, tps = 1")[4] == UNCLEAR


def test_the_second_reading_is_judged_and_said_to_be_chosen_afterwards(tmp_path, capsys):
    city(tmp_path, duration_h=2).save(tmp_path / "city.toml")
    options = ["--sparse=none", "--second-reading", "--replications=1", "--workers=1", f"--out={tmp_path}"]
    assert main(["paper", str(tmp_path / "city.toml"), *options]) == 0
    report = " ".join((tmp_path / "report.html").read_text(encoding="utf-8").split())
    assert "chosen afterwards" in report and "what is said here: loading_bays, keep_loading" in report
    assert "on Mesa" in capsys.readouterr().out
