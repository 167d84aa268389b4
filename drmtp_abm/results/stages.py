"""A package's stages from order to door: when each begins, how long it takes, and how many are in it."""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..model.record import PACKAGE_TIMES, Record
from ..support.units import Arrays, Flags, Floats, Ints

STAGES = {"dc": "At the DC", "air": "In the air", "tp": "At a TP", "truck": "On a truck"}


class Stays(NamedTuple):
    """The times at which packages enter a place and leave it, each sorted. Infinity is "not yet"."""

    enter: Floats
    leave: Floats

    def counts(self, minutes: Floats) -> Ints:
        return self.enter.searchsorted(minutes, "right") - self.leave.searchsorted(minutes, "right")

    def means(self, edges: Floats) -> Floats:
        """The mean count between each time and the next. Samples would miss short stays."""
        return np.diff(_minutes_since(self.enter, edges) - _minutes_since(self.leave, edges)) / np.diff(edges)


def stage_starts(packages: Arrays) -> list[Floats]:
    """One for each of `PACKAGE_TIMES`. A skipped stage begins when the next one does. NaN is "not yet"."""
    return list(accumulate((packages[name] for name in reversed(PACKAGE_TIMES)), np.fmin))[::-1]


def stage_table(packages: Arrays) -> Floats:
    """The same as rows that can be compared and sorted, with infinity for "not yet"."""
    return np.nan_to_num(stage_starts(packages), nan=np.inf)


def stage_minutes(packages: Arrays) -> Arrays:
    """Each package's time in each stage, adding up to its delivery time. NaN until it is delivered."""
    placed, left_dc, at_tp, on_truck, launched, delivered = stage_starts(packages)
    last_hop = delivered - launched  # by a drone from the truck
    by_road = (at_tp - left_dc) * _by_road(packages)
    blank = delivered * 0  # NaN stays NaN
    return {
        "dc": left_dc - placed + blank,
        "air": at_tp - left_dc - by_road + last_hop,
        "tp": on_truck - at_tp + blank,
        "truck": delivered - on_truck - last_hop + by_road,
    }


def stays(record: Record) -> tuple[dict[str, Stays], dict[int, Stays]]:
    """By stage, and by the number of each TP that any package is sent to."""
    placed, left_dc, at_tp, on_truck, launched, delivered = stage_table(record.packages)
    by_road = _by_road(record.packages)
    by_stage = {
        "dc": _sorted(placed, left_dc),
        "air": _sorted(np.append(left_dc[~by_road], launched), np.append(at_tp[~by_road], delivered)),
        "tp": _sorted(at_tp, on_truck),
        "truck": _sorted(np.append(left_dc[by_road], on_truck), np.append(at_tp[by_road], launched)),
    }
    tp = record.packages["tp"]
    return by_stage, {n: _sorted(at_tp[tp == n], on_truck[tp == n]) for n in np.unique(tp[tp >= 0]).tolist()}


def _by_road(packages: Arrays) -> Flags:
    """Whether a package's way from the DC to its TP, if it has one, counts as time on a truck."""
    return packages["drone"] < 0


def _sorted(enter: Floats, leave: Floats) -> Stays:
    real = enter < leave
    return Stays(np.sort(enter[real]), np.sort(leave[real]))


def _minutes_since(events: Floats, minutes: Floats) -> Floats:
    """At each time, the ages of all the events so far, added up."""
    past = events.searchsorted(minutes)
    return past * minutes - np.append(0, events.cumsum())[past]
