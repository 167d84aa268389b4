"""A squad's totals, from legs that are given."""

import numpy as np
import pytest
from pytest import approx

from drmtp_abm.city.orders import Days
from drmtp_abm.model.record import ACTIVITIES, VEHICLES, Record
from drmtp_abm.results.summary import work_done
from tests.own_systems import MIXED
from tests.towns import town


def done(scenario, window, legs, opens=None):
    """The days, and the work of each family. A leg is (vehicle, activity, start, end, km, load)."""
    rows = [
        (VEHICLES.index(vehicle), 0, ACTIVITIES.index(activity), *rest) for vehicle, activity, *rest in legs
    ]
    names = ("vehicle", "number", "activity", "start_min", "end_min", "km", "load")
    columns = dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))
    days = opens and Days(np.array(opens, float), np.array(opens, float))
    count, work = work_done(Record({}, columns, *window), scenario, days)
    return count, {each.squad.family: each for each in work}


def test_a_loading_counts_if_it_ends_in_the_window_or_on_its_edge(tmp_path):
    legs = [("truck", "loading", end - 1, end, 0, 1) for end in (9, 10, 15, 20, 21)]
    assert done(town(tmp_path), (10, 20), legs)[1]["truck"].loads == 3


def test_vehicles_legs_may_come_in_any_order(tmp_path):
    legs = [
        ("truck", "waiting", 0, 14, 0, 0),
        ("drone", "loading", 1, 2, 0, 1),
        ("drone", "flying", 8, 12, 4, 3),
    ]
    truck, drone = map(done(town(tmp_path), (10, 20), legs)[1].get, VEHICLES)
    assert (truck.waiting_min, truck.busy_min, truck.overtime_min) == (4, 4, 0)
    assert (drone.loads, drone.km, drone.package_km, drone.waiting_min) == (0, 2, 6, 0)


@pytest.mark.parametrize(
    ("keys", "air_km"), [({}, 4), ({"wind_kmh": 5}, 9), ({"takeoff_s": 5}, 9), ({"landing_s": 5}, 9)]
)
def test_whatever_slows_a_flight_makes_it_longer_in_still_air(tmp_path, keys, air_km):
    legs = [("drone", "loading", 0, 2, 0, 2), ("drone", "flying", 2, 8, 4, 2)]  # 6 min at 1.5 km a minute
    drone = done(town(tmp_path, drone_speed_kmh=90, **keys), (0, 60), legs)[1]["drone"]
    assert (drone.km, drone.air_km, drone.package_km) == approx((4, air_km, 2 * air_km))


@pytest.mark.parametrize(
    ("window", "days", "busy", "overtime"),
    [
        ((0, 4000), 3, 70 + 60.5 + 80, 10 + 0.5 + 20),
        ((1440, 2800), 1, 60.5, 0.5),
        ((1440, 2880), 2, 60.5 + 80, 0.5 + 20),
        ((100, 200), 0, 0, 0),
    ],
)
def test_a_window_has_the_days_that_open_in_it_and_all_their_work(tmp_path, window, days, busy, overtime):
    opens = [0, 1440, 2880]
    legs = [
        ("truck", "driving", start, start + n, 1, 0) for start, n in zip(opens, (70, 60.5, 80), strict=True)
    ]
    count, work = done(town(tmp_path, day_h=1), window, legs, opens)
    truck = work["truck"]
    assert (count, truck.regular_min, truck.busy_min, truck.overtime_min) == (days, 60 * days, busy, overtime)


@pytest.mark.parametrize(
    ("vehicle", "last", "km", "working_days", "overtime"),
    [
        ("truck", "serving", 0, True, 15),
        ("truck", "driving", 0.5, True, 15),
        ("truck", "parking", 0, True, 0),
        ("truck", "parking", 0, False, 15),
        ("drone", "charging", 0, True, 15),
    ],
)
def test_a_drivers_working_day_ends_with_a_service_or_a_drive(
    tmp_path, vehicle, last, km, working_days, overtime
):
    legs = [(vehicle, "loading", 0, 10, 0, 1), (vehicle, last, 70, 75, km, 0)]
    work = done(town(tmp_path, day_h=1, working_days=working_days), (0, 100), legs, [0])[1][vehicle]
    assert (work.overtime_min, work.busy_min) == (overtime, 15 if overtime else 10)


def test_a_window_counts_its_own_minutes_alone(tmp_path):
    count, work = done(town(tmp_path, day_h=2), (30, 90), [("truck", "driving", 70, 110, 8, 0)])
    assert (count, work["truck"].regular_min, work["truck"].busy_min, work["truck"].km) == (0.5, 60, 20, 4)


def test_overtime_begins_after_the_hours_of_a_day(tmp_path):
    legs = [("truck", "driving", 0, 10, 1, 0), ("truck", "parking", 100, 130, 0, 0)]
    truck = done(town(tmp_path, day_h=2, working_days=True), (0, 200), legs, [0])[1]["truck"]
    assert (truck.busy_min, truck.overtime_min) == (10 + 20, 0)


def test_each_kind_in_a_family_has_its_own_work(tmp_path):
    # The leg is that of number 0, which is a bike.
    legs = {"vehicle": 0, "number": 0, "activity": 1, "start_min": 0, "end_min": 9, "km": 3, "load": 0}
    record = Record({}, {name: np.array([value]) for name, value in legs.items()}, 0, 60)
    work = work_done(record, town(tmp_path, **MIXED), None)[1]
    assert {each.squad.kind: each.km for each in work} == {"cargo bike": 3, "truck": 0, "drone": 0}
