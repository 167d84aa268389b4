"""What the mean leaves out, on records of a few packages."""

import re

import numpy as np
import pytest

from drmtp_abm.model.record import Record
from drmtp_abm.results.notes import Unfinished, unfinished


def judged(placed, delivered, start, end, stable=True):
    placed, delivered = np.array(placed, float), np.array(delivered, float)
    hours = (delivered - placed)[delivered >= start] / 60
    summary = {"mean_delivery_h": hours.mean(), "p90_delivery_h": np.quantile(hours, 0.9), "stable": stable}
    record = Record({"placed_min": placed, "delivered_min": delivered}, {}, start, end)
    return unfinished(record, summary | {"in_system": np.isnan(delivered).sum()})


def test_a_package_is_left_behind_after_twice_the_longest_delivery():
    # The deliveries took 10 and 200 min. The other two packages have waited 410 and 390.
    assert judged([0, 0, 90, 110], [10, 200, np.nan, np.nan], 0, 500).stranded == 1


@pytest.mark.parametrize(("start", "understated"), [(74, 2), (76, 0)])
def test_the_mean_is_understated_until_the_warm_up_is_five_slow_deliveries_long(start, understated):
    # The one delivery took 15 min. The others have waited 40 and 20, and have as long to go: the mean of
    # 15, 80 and 40 is three times as high. The package of the warm-up counts in neither mean.
    found = judged([0, 77, 80, 100], [5, 92, np.nan, np.nan], start, 120)
    assert found.understated == pytest.approx(understated)


@pytest.mark.parametrize(("end", "stranded"), [(279, 0), (280, 0), (281, 1), (301, 2)])
def test_no_package_is_left_behind_until_it_has_waited_over_three_hours(end, stranded):
    assert judged([0, 100, 120, 200], [10, np.nan, np.nan, 210], 0, end).stranded == stranded


def test_a_warm_up_of_just_five_slow_deliveries_is_enough():
    assert judged([77, 80], [92, np.nan], 75, 120).understated == 0


def test_the_window_includes_both_its_ends():
    # The mean of 20 and twice 20 is half as high again as 20.
    assert judged([10, 10], [30, np.nan], 10, 30).understated == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("stable", "end", "understated"), [(False, 1440, 1), (False, 1441, 0), (True, 1441, 1)]
)
def test_a_longer_run_is_no_remedy_for_one_that_is_unstable_after_a_day(stable, end, understated):
    found = judged([0, end - 15], [10, np.nan], 0, end, stable)  # the mean of 10 and twice 15
    assert found.understated == pytest.approx(understated)


def test_nothing_is_left_out_if_all_is_delivered_or_nothing_is_ordered_in_the_window():
    assert judged([0, 40], [30, 50], 20, 500) == pytest.approx((1 / 3, 0, 0))
    assert judged([0, 5], [30, np.nan], 20, 60) == (0.5, 0, 0)


def test_with_no_delivery_there_is_no_mean_to_correct():
    assert unfinished(None, {"mean_delivery_h": None, "in_system": 3}) == (0, 0, 0)


def test_a_note_gives_the_mean_with_and_without_them_in_hours_and_in_minutes():
    (note,) = Unfinished(2, 0.25, 0).short_run_notes()
    assert re.findall(r"[\d.]+ h", note) == ["2.00 h", "2.50 h"]
    assert re.findall(r"\d+ min", note.plain) == ["120 min", "150 min"]


def test_one_package_left_behind_is_worth_a_note():
    assert [len(Unfinished(2, 0, mean).stranded_notes()) for mean in (0.9, 1)] == [0, 1]


def test_the_longest_delivery_counts_from_its_order():
    # It took 100 min, and the other two packages have waited 201 and 199.
    assert judged([299, 301, 350], [np.nan, np.nan, 450], 0, 500).stranded == 1


def test_a_mean_that_is_only_a_little_low_needs_no_note():
    assert Unfinished(2, 0.01, 0).short_run_notes() == []


def test_a_note_names_the_worst_scenario_only_if_there_is_one():
    (alone,), (among,) = (Unfinished(2, 0, 1).stranded_notes(worst) for worst in ("", "few"))
    assert "most of all" not in alone and "most of all for 'few'" in among
