"""One day of a run with working days."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model.record import forget_after
from ..units import DAY_MIN
from .result import Result


def day_span(run: Result, minute: float) -> tuple[float, float]:
    """When the day that this minute is in opens, and when its last vehicle has stopped."""
    days, legs = run._layout.region.demand.days(run.scenario), run._record.legs
    assert days
    day = days.of(np.array([minute])).item()
    last = legs["end_min"][days.of(legs["start_min"]) == day].max(initial=days.cutoffs[day])
    return float(days.opens[day]), min(float(last), run._record.end_min)


def one_day(run: Result, minute: float) -> Result:
    """The run, measured over that day alone."""
    start, end = day_span(run, minute)
    packages = {name: column.copy() for name, column in run._record.packages.items()}
    forget_after(end, packages)
    packages = {name: column[np.isfinite(packages["placed_min"])] for name, column in packages.items()}
    return Result(
        run.scenario, run._layout, replace(run._record, packages=packages, start_min=start, end_min=end)
    )


def time_of_day(run: Result, minute: float) -> float:
    """Minutes since midnight. A history with times of day has its own clock."""
    if (midnight := run._layout.region.demand.midnight_min) is not None:
        return (minute - midnight) % DAY_MIN
    hours, minutes = map(int, run.scenario.opens_at.split(":"))
    return (60 * hours + minutes + minute - day_span(run, minute)[0]) % DAY_MIN
