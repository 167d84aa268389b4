"""What a challenge may ask for. Each goal is a figure of one day's delivery times."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..support.units import Floats


class Goal(NamedTuple):
    label: str  # it may name the {promise}, in minutes
    phrase: str  # for one figure
    unit: str
    sign: int  # 1 if more is better, and -1 if less is
    of_day: Callable[[Floats, float], float]  # from the minutes that each package took, and the promise


def _on_time(minutes: Floats, promise: float) -> float:
    return 100 * float(np.mean(minutes <= promise + 1e-9))


def _mean(minutes: Floats, promise: float) -> float:
    return float(minutes.mean())


def _p90(minutes: Floats, promise: float) -> float:
    return float(np.quantile(minutes, 0.9))


GOALS = {
    "on_time_share": Goal("On time, within {promise:g} min", "{:.0f}% on time", "%", 1, _on_time),
    "mean_delivery": Goal("Mean delivery time", "mean {:.0f} min", "min", -1, _mean),
    "p90_delivery": Goal("Time in which 9 in 10 arrive", "9 in 10 within {:.0f} min", "min", -1, _p90),
}
