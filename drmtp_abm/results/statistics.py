"""Means with their 95% intervals. Replications are independent, so Student's t applies to their figures."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, stdtrit

LEVEL = 0.95


class Estimate(NamedTuple):
    """A mean and its interval. What too few values cannot tell is NaN."""

    mean: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2


UNKNOWN = Estimate(math.nan, math.nan, math.nan)


def estimate(values: ArrayLike, level: float = LEVEL) -> Estimate:
    """The mean of the values that exist."""
    sample = np.asarray(values, dtype=float)
    sample = sample[~np.isnan(sample)]
    if len(sample) < 2:
        return UNKNOWN._replace(mean=sample.item()) if len(sample) else UNKNOWN
    mean = float(sample.mean())
    half = float(stdtrit(len(sample) - 1, (1 + level) / 2) * sample.std(ddof=1) / math.sqrt(len(sample)))
    return Estimate(mean, mean - half, mean + half)


def difference(values: ArrayLike, baseline: ArrayLike) -> Estimate:
    """Values minus baseline, pair by pair, so that the luck of the orders cancels."""
    return estimate(np.asarray(values, dtype=float) - np.asarray(baseline, dtype=float))


def change(values: ArrayLike, baseline: ArrayLike) -> Estimate:
    """The paired change of the mean as a share of the baseline's: -0.25 is a quarter less.

    The interval is the delta method's, which allows for the baseline's own error.
    """
    pairs = np.array([values, baseline], dtype=float)
    new, old = pairs[:, ~np.isnan(pairs).any(axis=0)]
    if not old.sum():
        return UNKNOWN
    ratio = new.mean() / old.mean()
    return estimate(ratio - 1 + (new - ratio * old) / old.mean())


def share(flags: ArrayLike) -> Estimate:
    """How often something happened, with Clopper and Pearson's interval, which is sound at 0% and 100%."""
    hits, size = int(np.count_nonzero(flags)), np.size(flags)
    low = betaincinv(hits, size - hits + 1, (1 - LEVEL) / 2) if hits else 0
    high = betaincinv(hits + 1, size - hits, (1 + LEVEL) / 2) if hits < size else 1
    return Estimate(hits / size, float(low), float(high))


def mostly_stable(flags: ArrayLike) -> bool:
    """A scenario is unstable when most of its replications are."""
    return bool(np.mean(np.asarray(flags, dtype=float)) >= 0.5)


def replications_needed(values: ArrayLike, precision: float) -> int:
    """How many replications should bring the interval within `precision` times the mean, either way."""
    found = estimate(values)
    if not found.half_width > precision * abs(found.mean):  # also when there is nothing to measure
        return np.size(values)
    return math.ceil(np.size(values) * min(found.half_width / abs(found.mean) / precision, 1e6) ** 2)
