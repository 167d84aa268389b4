"""How many days a run has, and for how long its vehicles are on duty."""

from __future__ import annotations

from math import fsum
from typing import NamedTuple

import numpy as np

from ..storage import Arrays
from ..units import Floats


class Duty(NamedTuple):
    """The minutes of one kind of vehicle, all added up."""

    regular: float
    overtime: float
    busy: float

    @property
    def utilisation(self) -> float | None:
        return self.busy / (self.regular + self.overtime) if self.regular else None


def duty_by_day(legs: Arrays, vehicles: int, day_starts: Floats, day_min: float) -> Duty:
    """Each vehicle has `day_min` from each day's start, and overtime until its last leg of that day ends.

    A leg belongs to the day that began last before it. Time after the next day's start is that day's.
    """
    day = day_starts.searchsorted(legs["start_min"], "right") - 1
    last_end = np.zeros((vehicles, len(day_starts)))
    np.maximum.at(last_end, (legs["number"], day), legs["end_min"])
    worked = np.minimum(last_end, np.append(day_starts[1:], np.inf)) - day_starts
    busy = np.bincount(legs["number"], legs["end_min"] - legs["start_min"])
    overtime = float((worked - day_min).clip(0).sum())
    return Duty(vehicles * len(day_starts) * day_min, overtime, fsum(busy.tolist()))
