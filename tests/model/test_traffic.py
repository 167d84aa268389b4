"""Drives through hours of different traffic, worked out on paper. A truck normally takes 2 min a km."""

from pytest import approx

from drmtp_abm import DeliveryModel, simulate
from tests.towns import town, xy

ALONE = {"system": "truck_only"}


def truck_km_at(scenario, minutes):
    model, found = DeliveryModel(scenario), []
    for minute in minutes:
        model.run_until(minute)
        found.append(xy(*model.trucks[0].position)[0])
    return found


def test_the_hours_start_again_at_an_opening_that_is_not_on_the_hour(tmp_path):
    # The truck is at km 5 at 2 + 20, and serves until 1462. Hour 24 has the factor 4 until the second
    # day opens at 1470, so 8 min do for 1 km. The other 4 km then take 16.
    keys = {"working_days": True, "hourly_traffic": [2, 1, 1, 1, 4], "service_s": 86_400}
    scenario = town(tmp_path, orders=[(5, 0, 2), (5, 1470, 1)], **ALONE, **keys)
    assert truck_km_at(scenario, [1466, 1470, 1478, 1486]) == approx([4.5, 4, 2, 0])


def test_a_long_drive_changes_speed_at_every_hour(tmp_path):
    # It leaves at 50, and does 2.5 km by 60, 60 km more by 120 and the last 2.5 by 130.
    keys = {"streets": [((0, 0), (65, 0))], "hourly_traffic": [2, 0.5]}
    scenario = town(tmp_path, orders=[(65, 49, 1)], **ALONE, **keys)
    assert truck_km_at(scenario, [60, 90, 120, 126, 130]) == approx([2.5, 32.5, 62.5, 64, 65])


def test_a_drive_that_only_the_traffic_takes_past_the_hour_changes_speed_there(tmp_path):
    # It leaves at 50. Of its 8 normal minutes, 5 are done at 60, and the other 3 take 1.5.
    run = simulate(town(tmp_path, orders=[(4, 49, 1)], **ALONE, hourly_traffic=[2, 0.5]))
    assert run.packages.delivered_min[0] == approx(61.5 + 3)


def test_a_drone_flies_evenly_through_a_change_in_the_traffic(tmp_path):
    # It flies 8 km from 56 to 64.
    model = DeliveryModel(town(tmp_path, orders=[(8, 0, 1), (8, 55, 1)], sites=[8], hourly_traffic=[3, 1]))
    model.run_until(60)
    assert xy(*model.drones[0].position) == approx((4, 0))
