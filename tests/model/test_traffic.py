"""Drives through hours of different traffic, worked out on paper."""

import numpy as np
from pytest import approx

from drmtp_abm import Scenario
from drmtp_abm.model.conditions import Traffic
from drmtp_abm.region.orders import Days


def test_the_hours_start_again_at_an_opening_that_is_not_on_the_hour():
    # Hour 24 has the factor 4 until the opening at 1470, so 8 min do for 2. The other 8 then take 16.
    scenario = Scenario.load().replace(working_days=True, hourly_traffic=[2, 1, 1, 1, 4])
    traffic = Traffic(scenario, Days(np.array([0.0, 1470]), np.array([480.0, 1950])))
    assert traffic.arrival(1462, 10) == approx(1486)
    assert traffic.share_done(1462, 1486, np.array([1466, 1470, 1478])) == approx([0.1, 0.2, 0.6])


def test_progress_is_in_normal_minutes():
    traffic = Traffic(Scenario.load().replace(hourly_traffic=[2, 0.5]), None)
    assert traffic.progress(50, 130) == ([50, 60, 120, 130], [0, 5, 125, 130])
