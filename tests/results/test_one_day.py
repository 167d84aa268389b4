"""One working day out of several, and the clock that it runs on."""

import pandas as pd
import pytest
from pytest import approx

from drmtp_abm import DeliveryModel, simulate
from drmtp_abm.results.result import day_span, one_day, time_of_day
from tests.towns import at, town

DAYS = {"system": "truck_only", "working_days": True}


@pytest.fixture
def three_days(tmp_path):
    """A round takes 1 min to load, 2 a km out, 3 to serve, 2 a km home and 2 to park."""
    orders = [(6, 540, 1), (6, 600, 1), (2, 1440 + 570, 1), (4, 2880 + 540, 1)]
    return town(tmp_path, orders=orders, opens_at="07:15", **DAYS)


def test_a_day_lasts_from_its_opening_until_its_last_vehicle_stops_or_the_run_does(three_days):
    run = simulate(three_days)
    assert day_span(run, 540) == day_span(run, 2000) == approx((540, 630))
    assert day_span(run, 2010) == approx((2010, 2024))
    model = DeliveryModel(three_days)
    model.run_until(605)
    assert day_span(model.result(), 540) == approx((540, 605))


def test_a_day_is_measured_alone_and_leaves_the_run_as_it_was(three_days):
    run = simulate(three_days)
    names = ("days", "truck_km", "mean_delivery_h", "placed", "in_system")
    assert [one_day(run, 600).summary[name] for name in names] == approx([1, 24, 16 / 60, 2, 0])
    assert [one_day(run, 2020).summary[name] for name in names] == approx([1, 4, 8 / 60, 3, 0])
    assert run.packages.delivery_time_min.tolist() == approx([16, 16, 8, 12])


def test_each_day_opens_at_the_same_time_on_the_clock(tmp_path):
    run = simulate(town(tmp_path, iat_min=120, duration_h=16, opens_at="22:15", **DAYS))
    assert [time_of_day(run, minute) for minute in (0, 30, 120, 1440 + 30)] == [1335, 1365, 15, 1365]


def test_a_history_keeps_its_own_clock(tmp_path):
    times = pd.to_datetime(["2024-03-11 09:30", "2024-03-12 10:45"])
    run = simulate(town(tmp_path, **DAYS).replace(orders=pd.DataFrame([at(2)] * 2).assign(order_time=times)))
    assert [time_of_day(run, minute) for minute in run.packages.placed_min] == approx([570, 645])


def test_a_history_in_plain_minutes_opens_each_day_at_the_opening_time(three_days):
    run = simulate(three_days)
    assert [time_of_day(run, minute) for minute in (540, 600, 2010)] == approx([435, 495, 435])


def test_working_days_that_end_in_time_are_stable(three_days):
    assert simulate(three_days).summary["stable"] is True
