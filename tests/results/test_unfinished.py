"""What the mean leaves out, on records of a few packages."""

import numpy as np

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
