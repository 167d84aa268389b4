"""The summary, derived on paper. A truck takes 2 min a km and a drone 1; see `town` for the rest."""

import json

import numpy as np
import pytest

from drmtp_abm import DeliveryModel, simulate
from tests.towns import town, write_points


@pytest.fixture
def measured(tmp_path):
    """A scenario with a window, in which the customer at x = 6 orders twice, hours apart.

    Minutes are on a clock that shows 0 at the first order, and is set to 30 at the second.
    Drone: loads 0-1, flies 4 km 1-5, unloads 5-6, flies 4 km 6-10; and the same from 30.
    Truck: 4 km 6-14, parks, loads 16-17, 2 km 17-21, serves 21-24;
    then 2 km 36-40, loads 42-43, 2 km 43-47, serves 47-50.
    """
    door = write_points(tmp_path / "door.csv", [(6,)])
    seldom = town(tmp_path, sites=[4], customers=door, iat_min=600, seed=2)
    first, second, third = simulate(seldom).packages.placed_min[:3]
    assert first + 30 < second < third - 30

    def scenario(start, end, **keys):
        start, end = (first + minute if minute < 30 else second + minute - 30 for minute in (start, end))
        return seldom.replace(warmup_h=start / 60, duration_h=(end - start) / 60, **keys)

    return scenario


def length(run):
    """Of the window, in minutes and in days of 8 hours."""
    return 60 * run.scenario.duration_h, run.scenario.duration_h / 8


def assert_has(run, **expected):
    assert {name: run.summary[name] for name in expected} == pytest.approx(expected)


def test_a_whole_run(measured):
    minutes, days = length(run := simulate(measured(0, 60)))
    assert_has(
        run,
        mean_delivery_h=(24 + 20) / 2 / 60,
        p90_delivery_h=(20 + 0.9 * 4) / 60,
        mean_dc_h=1 / 60,
        mean_air_h=5 / 60,
        mean_tp_h=(11 + 7) / 2 / 60,
        mean_truck_h=7 / 60,
        truck_km=10,
        truck_km_per_day=10 / days,
        drone_km_per_day=16 / days,
        routes_per_truck=2,
        truck_utilisation=(18 + 14) / minutes,
        drone_utilisation=20 / minutes,
        placed=2,
        delivered=2,
        in_system=0,
    )


def test_legs_across_the_windows_edges_count_pro_rata(measured):
    # From 8 to 38. The truck does 3 of its first 4 km, then 2, then 1 of 2. The drone does 2, 4 and 2.
    minutes, days = length(run := simulate(measured(8, 38)))
    assert_has(
        run,
        truck_km=6,
        truck_km_per_day=6 / days,
        drone_km_per_day=8 / days,
        truck_utilisation=(16 + 2) / minutes,
        drone_utilisation=(2 + 8) / minutes,
    )


def test_a_leg_across_both_edges_counts_pro_rata(measured):
    assert_has(simulate(measured(11, 12, day_h=1)), truck_km=0.5, truck_km_per_day=30, drone_km_per_day=0)


def test_distance_is_the_fleets_but_routes_and_utilisation_are_per_vehicle(measured):
    # The added vehicles change nothing: truck 0 is the closer one again.
    minutes, days = length(run := simulate(measured(0, 60, trucks=4, drones=2)))
    assert_has(
        run,
        truck_km_per_day=10 / days,
        drone_km_per_day=16 / days,
        routes_per_truck=0.5,
        truck_utilisation=32 / (4 * minutes),
        drone_utilisation=20 / (2 * minutes),
    )


@pytest.mark.parametrize(
    ("start", "end", "minutes"), [(23, 49, 24), (25, 60, 20), (45, 50, 20), (24, 25, 24)]
)
def test_times_are_of_packages_delivered_in_the_window_whenever_placed(measured, start, end, minutes):
    assert_has(simulate(measured(start, end)), mean_delivery_h=minutes / 60, p90_delivery_h=minutes / 60)


@pytest.mark.parametrize(
    ("start", "end", "routes"), [(16.5, 42.5, 1), (17.5, 42.5, 0), (0, 16.5, 0), (17, 43, 2)]
)
def test_a_route_counts_when_its_loading_ends(measured, start, end, routes):
    assert_has(simulate(measured(start, end)), routes_per_truck=routes)


def test_means_of_no_packages_are_missing_and_counts_cover_the_whole_run(measured):
    run = simulate(measured(25, 49))
    assert_has(
        run, mean_delivery_h=None, p90_delivery_h=None, mean_tp_h=None, placed=2, delivered=1, in_system=1
    )


def test_running_past_the_end_does_not_stretch_the_window(measured):
    model = DeliveryModel(measured(8, 38))
    model.run_for(6_000)
    assert_has(model.result(), truck_km=6, days=length(model.result())[1], mean_delivery_h=24 / 60)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("system", ["drmtp", "truck_only"])
def test_a_run_with_no_orders_has_a_plain_summary(tmp_path, system):
    run = simulate(town(tmp_path, system=system, iat_min=1e6, warmup_h=0, duration_h=0.1))
    assert_has(run, mean_delivery_h=None, truck_km=0, routes_per_truck=0, placed=0, stable=True)
    assert json.loads(json.dumps(run.summary, allow_nan=False)) == run.summary


def test_a_replay_is_measured_from_0_to_the_last_delivery(tmp_path):
    # Loaded at 105, then delivered at 110, 115, 120 (twice) and 127. The drive back is after the window.
    orders = [(1, 100, 1), (2, 100, 1), (3, 100, 2), (5, 100, 1)]
    for keys in ({}, {"warmup_h": 0, "duration_h": 0.1}):
        assert_has(
            simulate(town(tmp_path, system="truck_only", orders=orders, **keys)),
            mean_delivery_h=(10 + 15 + 20 + 20 + 27) / 5 / 60,
            p90_delivery_h=(20 + 0.6 * 7) / 60,  # 0.9 of the way from the first of five to the last
            mean_dc_h=5 / 60,
            mean_air_h=0,
            mean_tp_h=0,
            truck_km=5,
            truck_km_per_day=5,
            drone_km_per_day=0,
            drone_utilisation=None,
            routes_per_truck=1,
            in_system=0,
        )


def test_parking_after_the_drivers_day_is_neither_busy_nor_on_duty(tmp_path):
    # It loads, drives, serves and drives home for 1 + 20 + 3 + 20 min without a break, and then parks.
    run = simulate(town(tmp_path, system="truck_only", orders=[(10, 0, 1)], working_days=True, day_h=0.5))
    assert_has(run, truck_utilisation=1, overtime_h_per_day=14 / 60)


@pytest.mark.parametrize("end", [30.5, 33, 40, 45], ids=["dc", "air", "tp", "truck"])
def test_a_package_on_its_way_has_no_time_for_any_stage(measured, end):
    stages = simulate(measured(0, end)).packages[
        ["dc_time_min", "air_time_min", "tp_time_min", "truck_time_min"]
    ]
    assert stages.loc[0].tolist() == pytest.approx([1, 5, 11, 7])
    assert stages.loc[1].isna().all()


@pytest.mark.parametrize("size", [1, 2, 3, 11, 57, 400])
def test_the_90th_percentile_is_numpys(tmp_path, size):
    rng = np.random.default_rng(size)
    orders = [(rng.integers(11), minute, 1) for minute in rng.uniform(0, 300, size)]
    run = simulate(town(tmp_path, orders=orders, system="truck_only"))
    assert_has(run, p90_delivery_h=np.quantile(run.packages.delivery_time_min, 0.9) / 60)


@pytest.mark.parametrize(("minutes", "share"), [(19.9, 0), (20, 0.5), (23.9, 0.5), (24, 1)])
def test_a_package_is_on_time_up_to_the_very_minute_promised(measured, minutes, share):
    assert_has(simulate(measured(0, 60, promise_h=minutes / 60)), on_time_share=share)


def test_waiting_is_in_hours_a_day_and_counts_only_inside_the_window(measured):
    # The drone waits from 0 to 5 for more. The truck has parked at 21, and waits until 11 + 15.
    keys = {"drone_waiting": lambda drone, load: load[0].placed_min + 5 - drone.model.time}
    run = simulate(measured(2, 26, day_h=2, truck_waiting="min_load", **keys))
    assert_has(run, drone_wait_h_per_day=3 / 60 * 5, truck_wait_h_per_day=5 / 60 * 5)  # in a fifth of a day
