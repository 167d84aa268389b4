import numpy as np
import pandas as pd
import pytest

import drmtp_abm as dr
from drmtp_abm.cli import main
from drmtp_abm.results.statistics import Estimate
from drmtp_abm.study import findings as verdicts
from drmtp_abm.study.experiment import Experiment
from drmtp_abm.study.findings import DIRECTION, FAILS, HOLDS, IN_PART, UNCLEAR, CaseFigures, Trial, findings
from drmtp_abm.study.paper import plan

from .small import city


@pytest.fixture(scope="module")
def trials():
    return plan({"dense": dr.Scenario.load(), "sparse": dr.Scenario.load("gothenburg-sparse")})


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (-0.45, -0.35, HOLDS),  # -40% stands for -50% to -30%
        (-0.35, -0.25, UNCLEAR),
        (-0.25, -0.05, DIRECTION),
        (-0.9, -0.6, DIRECTION),
        (-0.1, 0.1, FAILS),
        (0.3, 0.5, FAILS),
        (np.nan, np.nan, UNCLEAR),
    ],
)
def test_the_rule(low, high, verdict):
    claim, found = verdicts.about("", -0.4), Estimate((low + high) / 2, low, high)
    assert verdicts.judge(claim, found) == verdict
    assert verdicts.judge(claim, found, stable=False) == UNCLEAR


def test_no_change_at_all_is_no_fall():
    assert verdicts.judge(verdicts.FALLS, Estimate(0, 0, 0)) == FAILS


@pytest.mark.parametrize(
    ("claims", "verdict"),
    [
        ([HOLDS, FAILS], IN_PART),
        ([FAILS, UNCLEAR], FAILS),
        ([HOLDS, UNCLEAR], UNCLEAR),
        ([HOLDS, DIRECTION], DIRECTION),
    ],
)
def test_a_finding_is_no_better_than_its_claims(claims, verdict):
    assert verdicts.overall(claims) == verdict


def test_the_plan_is_the_papers(trials):
    def swept(*where):
        return [getattr(scenario, where[2]) for trial, scenario in trials.items() if trial[:3] == where]

    assert len(trials) == 2 * 2 * (2 + 5 + 5 + 5 + 5 + 6)
    assert swept("dense", "normal", "trucks") == [5, 6, 7, 8, 9]
    assert swept("dense", "double", "trucks") == [10, 12, 14, 16, 18]
    assert swept("dense", "double", "drones") == [3, 4, 5, 6, 7]
    assert swept("sparse", "double", "drones") == [1, 2, 3, 4, 5]
    assert swept("sparse", "normal", "drone_speed_kmh") == [40, 45, 50, 55, 60]
    doubled = [trials[Trial(case, "double", "truck_only")] for case in ("dense", "sparse")]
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


def judged(trials, **slower):
    runs = {}
    for trial in trials:
        figures = np.outer(np.linspace(0.99, 1.01, 10), as_in_the_paper(trial))
        figures[:, 0] *= slower.get(trial.name, 1)
        table = pd.DataFrame(figures, columns=["mean_delivery_h", "truck_km_per_day", "routes_per_truck"])
        runs[trial.name] = table.assign(stable=trial != ("dense", "double", "drones", 3))
    table = findings(Experiment({}, runs, {}), list(trials))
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
    ],
)
def test_one_contrary_scenario_changes_its_finding_alone(trials, name, factor, changed):
    assert judged(trials, **{name: factor}) == dict.fromkeys(range(1, 20), HOLDS) | changed


def test_the_second_reading_is_judged_and_said_to_be_chosen_afterwards(tmp_path, capsys):
    city(tmp_path, duration_h=2).save(tmp_path / "city.toml")
    options = ["--sparse=none", "--second-reading", "--replications=1", "--workers=1", f"--out={tmp_path}"]
    assert main(["paper", str(tmp_path / "city.toml"), *options]) == 0
    report = " ".join((tmp_path / "report.html").read_text(encoding="utf-8").split())
    assert "chosen afterwards" in report and "what is said here: loading_bays, keep_loading" in report
    assert "on Mesa" in capsys.readouterr().out


@pytest.mark.parametrize(("change", "verdict"), [(0.6 / 0.7 - 1, "Holds"), (-0.16, "Does not hold")])
def test_a_third_truck_does_not_help_if_it_gains_no_more_than_the_papers_does(change, verdict):
    assert verdicts.judge(verdicts.DOES_NOT_HELP, Estimate(change, change - 0.005, change + 0.005)) == verdict


def test_the_worst_step_is_the_one_whose_interval_reaches_furthest():
    # With t(2) = 4.303, the steps are +20% exactly, and +10% +- 25%.
    one, two, three = (Trial("dense", "normal", "tps", tps) for tps in (1, 2, 3))
    hours = {one: [1, 1, 1], two: [1.2, 1.2, 1.2], three: [1.0, 1.1, 1.2]}
    runs = {trial.name: pd.DataFrame({"mean_delivery_h": h, "stable": True}) for trial, h in hours.items()}
    worst = CaseFigures(Experiment({}, runs, {}), hours, "dense").extreme([(one, two), (one, three)], float)
    assert worst.found == pytest.approx((0.1, -0.148, 0.348), abs=1e-3)
