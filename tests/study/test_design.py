import numpy as np
import pandas as pd
import pytest

import drmtp_abm as dr

from .given import QUIET, one_delivery
from .small import city

SPACE = {"trucks": [1, 2, 3, 4], "drones": [1, 3], "tps": [1, 2, 3]}


def mix(scenario):
    return scenario.trucks, scenario.drones, scenario.tps


@pytest.mark.parametrize(
    "costs",
    [
        {},
        {"driver_cost_per_h": 1, "drone_cost_per_day": 500},
        {"driver_cost_per_h": 0, "drone_cost_per_day": 0, "tp_cost_per_day": 1, "truck_cost_per_km": 3},
    ],
)
def test_the_winner_is_that_of_full_enumeration(tmp_path, costs):
    scenario = city(tmp_path, **costs)
    runs = dr.sweep(scenario, grid=True, replications=30, **SPACE).table
    designs = runs.groupby(list(SPACE))[["stable", "mean_delivery_h", "cost_per_day"]].mean()
    designs = designs[designs["stable"] >= 0.5]
    # Targets lie in the widest gaps between the designs' times, so that none is too close to call.
    times = np.sort(designs["mean_delivery_h"])
    for gap in np.diff(np.log(times)).argsort()[-3:]:
        target = times[gap : gap + 2].mean()
        found = dr.find_design(scenario, mean_h=target, replications=30, **SPACE)
        assert mix(found.best) == designs[designs["mean_delivery_h"] <= target]["cost_per_day"].idxmin()
        assert found.table["replications"].sum() < len(runs)


def test_the_winners_share_is_that_of_its_packages_within_the_deadline(tmp_path):
    def in_time(run):
        return (run.packages.query("delivered_min >= 120")["delivery_time_min"] <= 45).mean()

    options = {"replications": 5, "metrics": {"in_time": in_time}, "drones": 3, "tps": 2, **QUIET}
    found = dr.find_design(city(tmp_path), deadline_h=0.75, share=0.8, trucks=[2, 3, 4], **options)
    winner = found.table.query("verdict == 'winner'").squeeze()
    assert winner["on_time_share"] == pytest.approx(winner["in_time"])
    assert winner["on_time_share_low"] >= 0.8


@pytest.fixture
def scripted(tmp_path):
    """A search for a mean of 1 h among 1 to 3 trucks, in 20 runs. Two or three take half an hour."""

    def search(screening=0.5, full=0.5, fresh=0.5):
        """One truck is 0.1 h either side of these, in the first 8 runs, the other 12 and any beyond."""

        def hours(trucks, number):
            mean = screening if number < 8 else full if number < 20 else fresh
            return mean + 0.1 * (-1) ** number if trucks == 1 else 0.5

        scenario = one_delivery(tmp_path, hours)
        return dr.find_design(scenario, mean_h=1, trucks=[1, 2, 3], replications=20, **QUIET)

    return search


def test_a_design_that_was_only_lucky_does_not_win(scripted):
    found = scripted(fresh=2)
    assert list(found.table["verdict"]) == ["not confirmed", "winner", "meets"]
    assert "1 cheaper design came too close" in repr(found)


@pytest.mark.parametrize(
    ("means", "verdict"),
    [
        # Eight runs at 99.9%: t(7) = 5.408, and 5.408 x 0.1 / sqrt(7) = 0.204.
        ({"screening": 1.2}, "winner"),
        ({"screening": 1.21}, "misses"),
        # Twenty at 95%: t(19) = 2.093, and 2.093 x 0.1 / sqrt(19) = 0.048.
        ({"fresh": 0.95}, "winner"),
        ({"fresh": 0.96}, "not confirmed"),
        ({"screening": 1.04, "full": 1.04}, "too close to call"),
        ({"screening": 1.05, "full": 1.05}, "misses"),
    ],
)
def test_a_design_is_set_aside_or_confirmed_only_by_its_whole_interval(scripted, means, verdict):
    assert scripted(**means).table["verdict"][0] == verdict


def test_an_unstable_design_never_wins(tmp_path):
    scenario = city(tmp_path, iat_min=1, drone_capacity=1)
    found = dr.find_design(scenario, mean_h=100, trucks=9, drones=[1, 12], tps=2, replications=4)
    assert list(found.table["verdict"]) == ["unstable", "winner"]
    assert "Try more drones" in " ".join(repr(found).split())


def test_it_says_so_when_no_design_meets_the_target(tmp_path):
    options = {"trucks": [2, 3], "drones": 2, "tps": 2, "replications": 4, "out": tmp_path / "out"}
    best = dr.find_design(city(tmp_path), mean_h=5, **options).best
    assert dr.Scenario.load(tmp_path / "out" / "best.toml") == best
    found = dr.find_design(city(tmp_path), mean_h=0.01, **options)
    assert found.best is None
    assert found.message.startswith("No design meets the target of a mean delivery time of at most 0.01 h")
    assert not (tmp_path / "out" / "best.toml").exists()
    assert list(pd.read_csv(tmp_path / "out" / "designs.csv")["verdict"]) == ["misses", "misses"]


def test_progress_ends_complete(tmp_path):
    heard = []
    dr.find_design(city(tmp_path), mean_h=0.6, replications=12, progress=lambda *n: heard.append(n), **SPACE)
    assert all(done <= total for done, total in heard)
    assert heard[-1][0] == heard[-1][1] > 24 * 8  # each design is screened in 8 runs


def test_the_default_space_holds_only_what_the_system_and_the_sites_allow(tmp_path):
    def tried(scenario, **sizes):
        return dr.find_design(scenario, mean_h=9, replications=2, **sizes, **QUIET).table

    # 16 customers need 3 TPs, and there are 6 sites.
    assert sorted(tried(city(tmp_path, tps=5, tp_capacity=6), trucks=3, drones=2).tps) == [3, 4, 5, 6]
    assert sorted(tried(city(tmp_path, system="truck_only")).trucks) == [2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give one target"),
        ({"mean_h": 1, "deadline_h": 2}, "Give one target"),
        ({"mean_h": 1, "share": 0.9}, "Give one target"),
        ({"mean_h": float("nan")}, "mean_h = nan"),
        ({"deadline_h": 2, "share": 90}, "share = 90"),
        ({"mean_h": 1, "trucks": []}, "no values"),
        ({"mean_h": 1, "tps": [1, 7]}, "6 candidate sites"),
        ({"mean_h": 1, "replications": 1}, "replications = 1"),
        ({"mean_h": 1, "trucks": range(1, 5_000)}, "the limit is"),
    ],
)
def test_bad_input_is_refused(tmp_path, options, message):
    with pytest.raises(dr.InputError, match=message):
        dr.find_design(city(tmp_path), **options)
