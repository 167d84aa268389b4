"""The days of an order history. Times are minutes on a clock whose 0 is a midnight."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..units import DAY_MIN, Floats, Ints

BY_CHANCE = 1e-4  # a quiet stretch is a night if even demand would leave one so long less often than this
SHORTEST_NIGHT_MIN = 4 * 60  # where there are too few orders for that test


class Quiet(NamedTuple):
    """The longest stretch of the clock with no order on any day."""

    minutes: float
    ends: float

    @property
    def middle(self) -> float:
        return (self.ends - self.minutes / 2) % DAY_MIN

    def is_night(self, orders: int) -> bool:
        return orders * (1 - self.minutes / DAY_MIN) ** (orders - 1) < BY_CHANCE


def quietest(placed: Floats) -> Quiet:
    clock = np.sort(placed % DAY_MIN)
    gaps = np.diff(clock, append=clock[0] + DAY_MIN)
    return Quiet(float(gaps.max()), float(clock[(gaps.argmax() + 1) % len(clock)]))


def day_numbers(placed: Floats, parting: float) -> Ints:
    return np.floor((placed - parting) / DAY_MIN).astype(int)


def parting_time(placed: Floats) -> float:
    """The time of day at which one day ends and the next begins: the quietest, or else midnight."""
    quiet = quietest(placed)
    # Times that are rounded to the hour leave gaps too, so equal times count once.
    if quiet.is_night(len(np.unique((placed % DAY_MIN).round(6)))):
        return quiet.middle
    # A few orders may leave their longest gap in the middle of a day, and it must not split that day in two.
    splits = len(first_orders(placed, quiet.middle)) > len(first_orders(placed, 0.0))
    return quiet.middle if quiet.minutes >= SHORTEST_NIGHT_MIN and not splits else 0.0


def first_orders(placed: Floats, parting: float) -> Ints:
    """The position of each day's first order. `placed` is sorted."""
    return np.unique(day_numbers(placed, parting), return_index=True)[1]


def on_the_clock(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(minutes) % DAY_MIN, 60))
