"""Order histories, replayed and fitted."""

import numpy as np
import pandas as pd
import pytest

from drmtp_abm import InputError, Scenario, simulate
from drmtp_abm.city.region import build_region
from tests.towns import at, town


def fitted(folder, minutes, **keys):
    """Three in four orders are for one package at x = 2; the rest for five at x = 6."""
    orders = [(2, minute, 1) if n % 4 else (6, minute, 5) for n, minute in enumerate(minutes)]
    scenario = town(folder, orders=orders).replace(fit_orders=True, **keys)
    return scenario, build_region(scenario).demand


def test_a_fit_gives_the_rate_and_each_address_s_frequency_and_packages(tmp_path):
    scenario, demand = fitted(tmp_path, np.arange(40) * 3, warmup_h=0, duration_h=500)
    assert (scenario.iat_min, demand.iat_min(scenario)) == ("fitted", 3)
    assert (demand.weight.tolist(), demand.packages.tolist()) == ([10, 30], [5, 1])
    orders = demand.orders(scenario, 0)
    assert len(orders.customer) == pytest.approx(10_000, abs=400)  # 4 standard deviations
    assert orders.packages[orders.customer == 0].mean() == pytest.approx(5, abs=0.16)


def test_a_number_in_iat_min_overrides_the_fitted_rate(tmp_path):
    scenario, demand = fitted(tmp_path, np.arange(40) * 3, iat_min=30, warmup_h=0, duration_h=50)
    assert demand.iat_min(scenario) == 30
    assert simulate(scenario).packages["order"].nunique() == pytest.approx(100, abs=40)


def test_nights_and_days_off_do_not_thin_out_the_rate(tmp_path):
    # An order every 4 min, from 20:00 to 04:00, on five days of each week.
    minutes = [1440 * day + 1200 + 4 * n for day in range(14) if day % 7 < 5 for n in range(120)]
    scenario, demand = fitted(tmp_path, minutes)
    assert demand.iat_min(scenario) == pytest.approx(4, rel=0.01)
    assert any("7.9 h a day" in note for note in build_region(scenario).notes)
    # With the nights in a profile, a day still has its 120 orders.
    assert 1440 / demand.iat_min(scenario.replace(hourly_demand=[1] * 8 + [0] * 16)) == pytest.approx(
        120, rel=0.01
    )


@pytest.mark.parametrize("gap", [2, 200])
def test_chance_gaps_are_not_taken_for_nights(tmp_path, gap):
    minutes = np.random.default_rng(1).exponential(gap, 4000 // gap).cumsum()
    scenario, demand = fitted(tmp_path, minutes)
    assert demand.iat_min(scenario) == pytest.approx(np.diff(minutes).mean())


def test_one_instant_has_no_rate(tmp_path):
    with pytest.raises(InputError, match="no rate can be fitted"):
        fitted(tmp_path, [5, 5])


def test_the_keys_of_a_fit_go_together(tmp_path):
    scenario, _ = fitted(tmp_path, [0, 5])
    scenario.save(tmp_path / "a.toml")
    assert Scenario.load(tmp_path / "a.toml") == scenario
    assert town(tmp_path, orders=[(2, 0, 1), (2, 5, 1)], fit_orders=True).iat_min == "fitted"
    assert scenario.replace(fit_orders=False).iat_min == scenario.replace(orders=None).iat_min == 1
    for keys in ({"fit_orders": True}, {"iat_min": "fitted"}):
        with pytest.raises(InputError, match="needs"):
            town(tmp_path).replace(**keys)


def test_a_replay_is_sorted_by_time_then_row_and_starts_at_the_first_order_kept(tmp_path):
    times = ["2024-03-15 09:30", "2024-03-15 09:00", "2024-03-15 09:30", "2024-03-15 08:00"]
    table = pd.DataFrame([at(6), at(2), at(2), at(99)]).assign(created_at=times, qty=[1, 2, 3, 4])
    replay = build_region(town(tmp_path).replace(orders=table, drop_far=True)).demand.replay
    assert [column.tolist() for column in vars(replay).values()] == [[0, 30, 30], [0, 1, 0], [2, 1, 3]]


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ([(2, 0, 1), (2, 5e6, 1)], "row 3: it is placed 83,333 h after the start.*fit_orders"),
        ([(2, 0, 1)] * 9 + [(2, 5e6, 1)], "row 11 is far from all the others.*83,333 h.*drop_far = true"),
        ([(2, 0, 1000)] * 2001, "2,001,000 packages; the limit is 2,000,000"),
        ([(2, 0, 1.5)], "row 2: packages is '1.5'. Give a whole number"),
        ([(2, -1, 1)], "row 2: placed_min is negative"),
    ],
    ids=["long", "stray", "large", "half a package", "before the start"],
)
def test_a_history_that_cannot_be_replayed(tmp_path, orders, message):
    with pytest.raises(InputError, match=message):
        build_region(town(tmp_path, orders=orders))
