"""How many packages are in each stage, on three whose times are given."""

import numpy as np
import pytest
from numpy import nan

from drmtp_abm.model.record import PACKAGE_TIMES, Record
from drmtp_abm.results.stages import stage_minutes, stays

TIMES = [
    (1, 2, 4, 7, nan, 11),  # through TP 0
    (3, 5, nan, 5, 8, 10),  # on a truck from the DC, and then by its drone
    (2, 3, 6, nan, nan, nan),  # still at TP 2
]
PACKAGES = dict(zip(PACKAGE_TIMES, np.array(TIMES).T, strict=True)) | {"tp": np.array([0, -1, 2])}
SPANS = {
    "dc": [(1, 2), (3, 5), (2, 3)],
    "air": [(2, 4), (8, 10), (3, 6)],
    "tp": [(4, 7), (6, 99)],
    "truck": [(7, 11), (5, 8)],
    0: [(4, 7)],
    2: [(6, 99)],
}


def test_a_flight_from_the_truck_is_time_in_the_air():
    assert [minutes[1] for minutes in stage_minutes(PACKAGES).values()] == [2, 2, 0, 3]


def test_a_package_counts_from_the_minute_it_enters_until_the_minute_it_leaves():
    by_stage, by_tp = stays(Record(PACKAGES, {}, 0, 12))
    assert list(by_stage | by_tp) == list(SPANS)
    for place, held in (by_stage | by_tp).items():
        counts = [sum(enter <= minute < leave for enter, leave in SPANS[place]) for minute in range(12)]
        assert len(held.enter) == len(SPANS[place])
        assert held.counts(np.arange(12.0)).tolist() == counts
        assert held.means(np.arange(0.0, 13, 3)) == pytest.approx(np.reshape(counts, (4, 3)).mean(axis=1))
