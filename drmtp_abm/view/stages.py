"""When packages enter each stage, and how many are in it over time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.record import PACKAGE_TIMES, Record
from ..storage import Arrays
from ..units import Floats, Ints


class Stays(NamedTuple):
    """The times at which packages enter a place and leave it, each sorted. Infinity is "not yet"."""

    enter: Floats
    leave: Floats

    def counts(self, minutes: Floats) -> Ints:
        return self.enter.searchsorted(minutes, "right") - self.leave.searchsorted(minutes, "right")

    def means(self, edges: Floats) -> Floats:
        """The mean count between each time and the next. Samples would miss short stays."""
        return np.diff(_minutes_since(self.enter, edges) - _minutes_since(self.leave, edges)) / np.diff(edges)


def stage_starts(packages: Arrays) -> Floats:
    """A row for each of `PACKAGE_TIMES`. A stage that is skipped begins when the next one does."""
    times = np.array([packages[name] for name in PACKAGE_TIMES])
    return np.minimum.accumulate(np.where(np.isnan(times), np.inf, times)[::-1])[::-1]


def stays(record: Record) -> tuple[dict[str, Stays], dict[int, Stays]]:
    """By stage, and by the number of each TP that any package is sent to."""
    placed, left_dc, at_tp, on_truck, launched, delivered = stage_starts(record.packages)
    by_stage = {
        "dc": _sorted(placed, left_dc),
        "air": _sorted(np.append(left_dc, launched), np.append(at_tp, delivered)),
        "tp": _sorted(at_tp, on_truck),
        "truck": _sorted(on_truck, launched),
    }
    tp = record.packages["tp"]
    return by_stage, {n: _sorted(at_tp[tp == n], on_truck[tp == n]) for n in np.unique(tp[tp >= 0]).tolist()}


def _sorted(enter: Floats, leave: Floats) -> Stays:
    real = enter < leave
    return Stays(np.sort(enter[real]), np.sort(leave[real]))


def _minutes_since(events: Floats, minutes: Floats) -> Floats:
    """At each time, the ages of all the events so far, added up."""
    past = events.searchsorted(minutes)
    return past * minutes - np.append(0, events.cumsum())[past]
