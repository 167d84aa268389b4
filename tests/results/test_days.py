"""A replay's days, its drivers' pay and its utilisation, worked out on paper."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from drmtp_abm import DeliveryModel, compare, replicate, simulate
from tests.towns import at, town

WAGES_ALONE = {"truck_cost_per_km": 0, "driver_cost_per_h": 60}  # 1 USD a minute


def trucks_alone(folder, minutes, **keys):
    """An order takes the truck 1 min to load, 12 to drive, 3 to serve, 12 to return and 2 to park."""
    return town(folder, orders=[(6, minute, 1) for minute in minutes], system="truck_only", **keys)


def hourly(first, last, days):
    return [1440 * day + 60 * hour for day in days for hour in range(first, last + 1)]


@pytest.mark.parametrize(
    ("minutes", "days"),
    [
        pytest.param(hourly(9, 16, range(5)), 5, id="a working week"),
        pytest.param(hourly(9, 16, [0, 1, 7, 30]), 4, id="days off"),
        pytest.param(hourly(18, 26, range(3)), 3, id="past midnight"),
        pytest.param([1320, 1380, 1500], 1, id="three orders round midnight"),
        pytest.param([0, 600, 900], 1, id="a long gap at noon"),
        pytest.param([700], 1, id="one order"),
        pytest.param(hourly(0, 23, range(3)), 3, id="on the hour, round the clock"),
        pytest.param(hourly(0, 23, range(30)), 30, id="the same for a month"),
        pytest.param(np.random.default_rng(1).uniform(0, 4 * 1440, 300), 4, id="at random, round the clock"),
    ],
)
def test_days_are_those_with_orders(tmp_path, minutes, days):
    summary = simulate(trucks_alone(tmp_path, minutes)).summary
    assert summary["days"] == days
    assert summary["truck_km_per_day"] == approx(summary["truck_km"] / days)


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_with_no_quiet_time_days_part_at_the_files_own_midnight(tmp_path, zone):
    times = pd.date_range("2024-03-11 12:00", "2024-03-13 11:00", freq="h", tz=zone)
    orders = pd.DataFrame([at(2)] * len(times)).assign(order_time=times)
    run = simulate(town(tmp_path, system="truck_only").replace(orders=orders))
    assert run.summary["days"] == 3
    assert "They count as 3 days, each ending at 00:00." in repr(run).replace("\n", " ")


def test_nights_are_not_paid_and_utilisation_is_of_the_hours_on_duty(tmp_path):
    run = simulate(trucks_alone(tmp_path, hourly(9, 16, range(5)), trucks=2, **WAGES_ALONE))
    assert (run.summary["cost_per_day"], run.summary["overtime_h_per_day"]) == (2 * 480, 0)
    assert run.summary["cost_per_package"] == 2 * 480 / 8
    # The run ends with the last delivery, so the last parking is not in it.
    assert run.summary["truck_utilisation"] == approx((40 * 30 - 2) / (5 * 2 * 480))
    assert "Days counted            5" in repr(run)


@pytest.mark.parametrize("factor", [1, 1.5, 2])
def test_each_driver_has_overtime_until_the_trucks_last_leg_of_the_day(tmp_path, factor):
    # Day 1 begins at 09:00. Truck 1 takes the order of 17:30 and has parked at 18:00; truck 0 ends in time.
    minutes = [540, 1050, 1440 + 600]
    summary = simulate(
        trucks_alone(tmp_path, minutes, trucks=2, overtime_factor=factor, **WAGES_ALONE)
    ).summary
    assert (summary["days"], summary["overtime_h_per_day"]) == (2, approx(0.5))
    assert summary["cost_per_day"] == approx((4 * 480 + 60 * factor) / 2)
    assert summary["truck_utilisation"] == approx((30 + 30 + 28) / (4 * 480 + 60))


def test_work_that_runs_into_the_next_day_is_paid_once(tmp_path):
    # The first day's one service lasts until after the second day's order.
    scenario = trucks_alone(tmp_path, [540, 1440 + 540], service_s=86_400, overtime_factor=1, **WAGES_ALONE)
    run = simulate(scenario)
    assert 2 * run.summary["cost_per_day"] == approx(run.legs.end_min.max() - 540)
    assert run.summary["truck_utilisation"] == approx(1)
    assert run.summary["stable"] is True  # only working days must end within 24 hours


def test_every_system_and_both_engines_count_the_same_days(tmp_path):
    scenario = town(tmp_path, sites=[4], orders=[(6, minute, 2) for minute in hourly(9, 17, range(2))])
    table = compare(scenario, workers=1).table
    assert set(table["days"]) == {2}
    assert table["co2_kg_per_day"].tolist() == approx((table["co2_kg_per_package"] * 18).tolist())
    for system in ("drmtp", "truck_only"):
        same = scenario.replace(system=system)
        assert simulate(same).summary["overtime_h_per_day"] > 0
        assert replicate(same, 1, engine="compiled").table.iloc[0].to_dict() == approx(
            {name: np.nan if value is None else value for name, value in simulate(same).summary.items()},
            rel=0,
            abs=0,
            nan_ok=True,
        )


def test_a_replay_that_is_stopped_has_only_the_days_that_have_begun(tmp_path):
    model = DeliveryModel(trucks_alone(tmp_path, hourly(9, 16, range(5))))
    days = []
    for minute in (100, 600, 1440 + 600):
        model.run_until(minute)
        days.append(model.result().summary["days"])
    assert days == [0, 1, 2]


def test_parking_across_the_end_of_a_working_day_is_busy_until_then_and_no_overtime(tmp_path):
    # The truck is home at 28, and parks for an hour.
    run = simulate(trucks_alone(tmp_path, [0], working_days=True, day_h=1, park_s=3600))
    assert (run.summary["truck_utilisation"], run.summary["overtime_h_per_day"]) == (1, 0)


def test_a_drone_is_on_duty_until_its_battery_is_renewed_but_is_paid_no_overtime(tmp_path):
    # In a day of an hour it works from 0 to 10 and from 55 to 65, and swaps for 10 min after each.
    keys = {"working_days": True, "day_h": 1, "battery_kwh": 9, "battery_swap_s": 600, "sites": [4]}
    summary = simulate(town(tmp_path, orders=[(4, 0, 1), (4, 55, 1)], **keys)).summary
    assert summary["drone_utilisation"] == approx(40 / 75)
    # The truck parks, loads and serves from 61 to 67, and is home at 75.
    assert summary["overtime_h_per_day"] == approx(15 / 60)
