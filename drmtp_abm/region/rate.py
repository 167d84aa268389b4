"""How often a history's orders come while the shop is open. A run has no nights and no days off."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..units import DAY_MIN, Flags, Floats, Ints
from .days import day_numbers, quietest

# The mean gaps that 1, 2 or 3 orders at an edge must add to the open time. Chance does so under once in 100.
UNLIKELY_GAPS = (5, 10, 15)
STRAY_SHARE = 0.03  # of the open time; an order that adds less is harmless
MOST_STRAYS = 30
FAR_MIN = 30 * DAY_MIN


class Fit(NamedTuple):
    orders: int
    open_min: float  # in all
    day_min: float  # of that, in one day
    by_date: bool = False  # the history has no times of day, so each of its days counts as a whole one

    @property
    def gap_min(self) -> float:
        return self.open_min / (self.orders if self.by_date else max(self.orders - 1, 1))


def fit_rate(placed: Floats, *, calendar: bool) -> tuple[Fit, Flags]:
    """The fit, and the stray orders that it leaves out. `placed` is sorted."""
    kept = np.flatnonzero(~far_in_time(placed))
    by_date = calendar and _has_dates_only(placed[kept])
    fit = _fit(placed[kept], by_date)
    for _ in range(MOST_STRAYS):
        without = (np.delete(kept, suspects) for suspects in _suspects(placed[kept]))
        trials = ((rest, _fit(placed[rest], by_date)) for rest in without)
        if not (better := next((trial for trial in trials if _was_misled(fit, trial[1])), None)):
            break
        kept, fit = better
    return fit, ~np.isin(np.arange(len(placed)), kept)


def far_in_time(placed: Floats) -> Flags:
    """Orders far before or after the great majority, such as those of 1970 that stand for "no date"."""
    low, high = np.quantile(placed, [0.2, 0.8], method="nearest")
    breaks = np.diff(placed, prepend=placed[0]) > max(FAR_MIN, 10 * (high - low))
    period = breaks.cumsum()
    return period != period[len(placed) // 2]


def busiest_minutes(placed: Floats, share: float) -> float:
    """The shortest stretch of the clock that holds this share of the orders."""
    clock = np.sort(placed % DAY_MIN)
    last = int(np.ceil(share * len(clock))) - 1
    return float((np.append(clock, clock + DAY_MIN)[last : last + len(clock)] - clock).min())


def _has_dates_only(placed: Floats) -> bool:
    """Nearly all at one time of day: at midnight, or on several days at whatever time an export fills in."""
    times, counts = np.unique((placed % DAY_MIN).round(6), return_counts=True)
    filled_in = times[counts.argmax()] == 0 or np.ptp(placed) >= DAY_MIN
    return bool(filled_in and counts.max() >= 0.9 * len(placed))


def _fit(placed: Floats, by_date: bool) -> Fit:
    if by_date:
        return Fit(len(placed), DAY_MIN * len(np.unique(day_numbers(placed, 0.0))), DAY_MIN, by_date)
    quiet, span = quietest(placed), float(placed[-1] - placed[0])
    days, day_min = day_numbers(placed, quiet.middle), DAY_MIN - quiet.minutes
    if days[-1] > days[0] and quiet.is_night(len(placed)) and day_min > 1e-4:
        closed = (days[-1] - days[0]) * DAY_MIN - (len(np.unique(days)) - 1) * day_min
        return Fit(len(placed), span - float(closed), day_min)
    # Open round the clock, but for any days off: gaps of over a day, which chance would never leave.
    gaps = np.diff(placed)
    usual = gaps[gaps < DAY_MIN]
    days_off = (
        gaps[gaps > max(DAY_MIN, 20 * usual.mean())]
        if len(usual) > len(gaps) / 2 and usual.any()
        else gaps[:0]
    )
    return Fit(len(placed), span - float(days_off.sum()), DAY_MIN)


def _suspects(placed: Floats) -> Iterator[Ints]:
    """Small groups that could stretch the open time: at its ends, beside the night, or alone in a day."""
    quiet, by_time = quietest(placed), np.arange(len(placed))
    by_clock = np.argsort((placed - quiet.middle) % DAY_MIN, kind="stable")
    days = day_numbers(placed, quiet.middle)
    numbers, counts = np.unique(days, return_counts=True)
    for size in range(1, min(len(UNLIKELY_GAPS), len(placed) // 5) + 1):
        yield from (by_time[:size], by_time[-size:], by_clock[:size], by_clock[-size:])
        if counts.min() == size:
            yield np.flatnonzero(days == numbers[counts.argmin()])


def _was_misled(fit: Fit, without: Fit) -> bool:
    strays, added = fit.orders - without.orders, fit.open_min - without.open_min
    least = max(UNLIKELY_GAPS[strays - 1] * without.gap_min, strays * STRAY_SHARE * without.open_min)
    return without.open_min > 0 and added > least
