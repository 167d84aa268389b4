"""Drives through hours of different traffic, worked out on paper."""

import numpy as np
from pytest import approx

from drmtp_abm import DeliveryModel, Scenario
from drmtp_abm.city.orders import Days
from drmtp_abm.model.conditions import Traffic
from tests.towns import town, xy


def test_the_hours_start_again_at_an_opening_that_is_not_on_the_hour():
    # Hour 24 has the factor 4 until the opening at 1470, so 8 min do for 2. The other 8 then take 16.
    scenario = Scenario.load().replace(working_days=True, hourly_traffic=[2, 1, 1, 1, 4])
    traffic = Traffic(scenario, Days(np.array([0.0, 1470]), np.array([480.0, 1950])))
    assert traffic.arrival(1462, 10) == approx(1486)
    assert traffic.share_done(1462, 1486, np.array([1466, 1470, 1478])) == approx([0.1, 0.2, 0.6])


def test_progress_is_in_normal_minutes():
    traffic = Traffic(Scenario.load().replace(hourly_traffic=[2, 0.5]), None)
    assert traffic.progress(50, 130) == ([50, 60, 120, 130], [0, 5, 125, 130])


def test_a_drive_that_only_the_traffic_takes_past_the_hour_changes_speed_there():
    # 5 of its 8 min are done at 60, and the other 3 take 1.5.
    assert Traffic(Scenario.load().replace(hourly_traffic=[2, 0.5]), None).arrival(50, 8) == approx(61.5)


def test_a_drone_flies_evenly_through_a_change_in_the_traffic(tmp_path):
    # It flies 8 km from 56 to 64.
    model = DeliveryModel(town(tmp_path, orders=[(8, 0, 1), (8, 55, 1)], sites=[8], hourly_traffic=[3, 1]))
    model.run_until(60)
    assert xy(*model.drones[0].position) == approx((4, 0))
