"""Whether the backlog keeps growing. docs/evidence.md gives the test's measured error rates."""

from __future__ import annotations

import numpy as np

from ..city.orders import Days
from ..model.record import Record
from ..support.units import DAY_MIN, Floats, Ints

BATCHES = 8
SAMPLES_PER_BATCH = 32
MIDDLES = (np.arange(BATCHES) - (BATCHES - 1) / 2) / BATCHES  # of the batches, on a span from -1/2 to 1/2
SPREAD = MIDDLES @ MIDDLES
SHORTEST_RUN_MIN = 240  # before then a healthy fleet is still filling up, and looks overloaded
NEVER_CLEARS_MIN = 240  # a backlog that always holds the orders of so many minutes


def backlog(record: Record, minutes: Floats) -> Ints:
    """How many packages are placed and not yet delivered at each time."""
    delivered = np.sort(record.packages["delivered_min"])  # NaN sorts last
    placed = record.packages["placed_min"]
    return placed.searchsorted(minutes, "right") - delivered.searchsorted(minutes, "right")


def is_stable(record: Record) -> bool:
    """Judge the second half of the run, so that a short warm-up or a short window does not mislead."""
    if record.end_min < SHORTEST_RUN_MIN:
        return True
    minutes = np.linspace(record.end_min / 2, record.end_min, BATCHES * SAMPLES_PER_BATCH)
    samples = _backlog_on_grid(record, minutes)
    rise = max(_steady_rise(samples), _rise_through_swings(record, samples))
    return not (rise > 0 and rise > 2 * _demand_noise(record, minutes[0], minutes[-1]))


def late_days(record: Record, days: Days) -> int:
    """How many working days are not finished 24 hours after they opened."""
    packages, legs = record.packages, record.legs
    starts = np.append(packages["placed_min"], legs["start_min"])
    ends = np.fmin(np.append(packages["delivered_min"], legs["end_min"]), record.end_min)  # fmin drops NaN
    day = days.of(starts)
    return len(np.unique(day[ends > days.opens[day] + DAY_MIN]))


def _steady_rise(samples: Ints) -> float:
    """By how much the backlog grows along a line, or 0 if it does not do so beyond doubt."""
    means = samples.reshape(BATCHES, -1).mean(axis=1)
    rise, error = _trend(means)
    # Growth in proportion to time is a rise of 2/3 of the mean, and a settled backlog has none.
    return rise if rise - 2 * error > means.mean() / 3 else 0.0


def _rise_through_swings(record: Record, samples: Ints) -> float:
    """The same for a backlog that never clears. A tour can then last days, and its swing hides any line."""
    placed = record.packages["placed_min"].searchsorted(record.end_min, "right")
    if samples.min() < NEVER_CLEARS_MIN * placed / record.end_min:
        return 0.0
    second_quarter = np.linspace(record.end_min / 4, record.end_min / 2, len(samples) // 2)
    before, now = backlog(record, second_quarter).mean(), samples[len(samples) // 2 :].mean()
    # Growth in proportion to time makes the last quarter 7/3 times the second.
    return now - before if now > 1.5 * before else 0.0


def _backlog_on_grid(record: Record, minutes: Floats) -> Ints:
    """`backlog` at evenly spaced times, without the sort: this runs for every replication."""
    steps = np.ceil((record.packages["delivered_min"] - minutes[0]) / (minutes[1] - minutes[0]))
    steps = np.fmin(steps.clip(0), len(minutes))  # fmin puts NaN, not yet delivered, past the end
    delivered = np.bincount(steps.astype(np.intp), minlength=len(minutes))[: len(minutes)].cumsum()
    return record.packages["placed_min"].searchsorted(minutes, "right") - delivered


def _trend(means: Floats) -> tuple[float, float]:
    """The rise of the least-squares line from the first batch's start to the last's end, and its error."""
    rise = MIDDLES @ means / SPREAD
    residuals = means - means.mean() - rise * MIDDLES
    return rise, (residuals @ residuals / (BATCHES - 2) / SPREAD) ** 0.5


def _demand_noise(record: Record, start_min: float, end_min: float) -> float:
    """The standard deviation of the packages ordered in a period: what luck alone can add to a backlog."""
    first, last = record.packages["placed_min"].searchsorted([start_min, end_min], "right")
    sizes = np.bincount(record.packages["order"][first:last])
    return float(np.sqrt(sizes @ sizes))
