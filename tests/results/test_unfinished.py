"""What the mean leaves out, on records of a few packages."""

import numpy as np
import pytest

from drmtp_abm.model.record import Record
from drmtp_abm.results.unfinished import unfinished


def judged(placed, delivered, start, end):
    placed, delivered = np.array(placed, float), np.array(delivered, float)
    hours = (delivered - placed)[delivered >= start] / 60
    summary = {"mean_delivery_h": hours.mean(), "p90_delivery_h": np.quantile(hours, 0.9), "stable": True}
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
