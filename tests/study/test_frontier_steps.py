"""The steps of a frontier's search, each on figures that are given."""

import math
from types import SimpleNamespace

import pandas as pd
import pytest
from pytest import approx

from drmtp_abm.study.designs import Design, RunSize, Space, Trials
from drmtp_abm.study.frontier import Score, SystemFrontier, _fleets, thinned

from .small import city


def test_a_short_run_can_only_have_flattered_a_design():
    figures = {"mean_delivery_h": [1, 2], "cost_per_day": [10, 30], "on_time_share": [0.9, 0.7]}
    runs = pd.DataFrame(figures | {"understated": [-0.5, 0.25]})
    hours = (1 + 2 * 1.25) / 2
    assert Score.of(runs, "mean_delivery_h") == approx((20, math.log(hours), hours))
    assert Score.of(runs, "on_time_share") == approx((20, 0.2, hours))


@pytest.mark.parametrize("spare", [(105, 0.99), (199, 0.5)], ids=["hardly better", "hardly cheaper"])
def test_thinning_drops_the_design_that_either_neighbour_can_stand_in_for(spare):
    points = {"a": (100, 1), "spare": spare, "b": (200, 0.4), "c": (250, 0)}
    assert thinned({name: Score(*point, 0) for name, point in points.items()}, 3) == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("keys", "warmup_h", "duration_h"),
    [
        ({"hourly_demand": [1, 2, 2, 1], "hourly_traffic": [1, 1, 1, 1, 1, 2]}, 12, 24),
        ({"working_days": True, "day_h": 10}, 10, 20),
    ],
)
def test_a_shortened_run_holds_whole_days_or_whole_rounds_of_both_profiles(
    tmp_path, keys, warmup_h, duration_h
):
    # 150 packages take 15 h to come.
    scenario = city(tmp_path, warmup_h=100, duration_h=100, **keys)
    short = Trials(None, scenario).shortened(scenario, RunSize(150, 150, warmup_h=3, most_runs=1))
    assert (short.warmup_h, short.duration_h) == (warmup_h, duration_h)


def test_the_fleets_for_a_budget_pay_for_each_trucks_driving(tmp_path):
    # Two trucks and a drone cost 240 before they move and 300 in all, so a truck costs 130 with its driving.
    scenario = city(tmp_path, driver_cost_per_h=12.5, drone_cost_per_day=40)
    sizes = {"trucks": range(1, 5), "drones": range(1, 11), "tps": None}
    space, known = Space(scenario, "drone_direct", sizes, {"": {}}), Design("drone_direct", 2, 1, 0, "")
    search = SimpleNamespace(
        spaces={"drone_direct": space},
        frontier=lambda _: [known],
        confirmed={known: pd.DataFrame({"cost_per_day": [300]})},
    )
    fleets = _fleets(search, "drone_direct", budget=455)
    assert [(each.trucks, each.drones) for each in fleets] == [(2, 1), (1, 8), (2, 4), (3, 1)]


def test_a_line_of_shares_on_time_is_read_in_points():
    line = SystemFrontier(
        "", pd.DataFrame({"cost_per_day": [100, 300], "on_time_share": [0.4, 0.8]}), "on_time_share"
    )
    assert [line.at(cost) for cost in (99, 150, 400)] == approx([math.nan, 0.5, 0.8], nan_ok=True)
    assert [line.cost_of(share) for share in (0.1, 0.5, 0.9)] == approx([100, 150, math.nan], nan_ok=True)
    words = [line.gain_words(share, 0.5) for share in (0.4, 0.515, 0.6)]
    assert words == ["10 points fewer", "about the same", "10 points more"]
