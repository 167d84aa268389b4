"""The orders of a run: drawn at random, or replayed from a history."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..scenario import Scenario
from ..scenario.events import factors
from ..scenario.keys import count_days
from ..support.messages import InputError
from ..support.units import DAY_MIN, TICKS_PER_MIN, Floats, Ints, ticks

WHEN, WHO, SIZE, DROPPED, ADDED = range(5)  # each has random numbers of its own
MAX_PACKAGES = 2_000_000
MOST_ORDERS_KEPT = 20_000  # of each recent run, which is 60 MB in all


@dataclass(frozen=True, eq=False)
class Orders:
    """A row per order, in the order placed."""

    placed_min: Floats
    customer: Ints
    packages: Ints


class Days(NamedTuple):
    """The minute at which each day opens, and that of its cut-off for orders."""

    opens: Floats
    cutoffs: Floats

    def of(self, minutes: Floats) -> Ints:
        """Each time belongs to the day that opened last before it."""
        return (self.opens.searchsorted(minutes, "right") - 1).clip(0)


@dataclass(frozen=True, eq=False)
class Demand:
    """Who orders how often and how much; or, in `replay`, the very orders."""

    weight: Floats
    packages: Floats | None = None  # each customer's mean per order
    replay: Orders | None = None
    day_starts: Floats | None = None  # the minute of each of its days' first orders
    midnight_min: float | None = None  # the midnight before its first order, if it has times of day
    fitted_iat_min: float = float("nan")  # of a history, in its opening hours
    fitted_per_day: float | None = None  # in its place, if the history has dates alone

    def iat_min(self, scenario: Scenario) -> float:
        """The scenario's `iat_min` as a number, even if it is "fitted"."""
        if not isinstance(scenario.iat_min, str):
            return scenario.iat_min
        open_share = np.mean(np.array(scenario.hourly_demand or [1]) > 0)
        gap = (
            60 * _order_hours(scenario) / self.fitted_per_day if self.fitted_per_day else self.fitted_iat_min
        )
        return gap / float(open_share)

    def days(self, scenario: Scenario) -> Days | None:
        """Those of a replay, or working days that open 24 hours apart. Otherwise the run has no nights."""
        if self.replay is not None and self.day_starts is not None:
            placed = self.replay.placed_min
            return Days(self.day_starts, placed[np.append(placed.searchsorted(self.day_starts[1:]), 0) - 1])
        if not scenario.working_days:
            return None
        opens = DAY_MIN * np.arange(float(count_days(scenario)))
        return Days(opens, ticks(opens + 60 * _order_hours(scenario)))

    def orders(self, scenario: Scenario, replication: int) -> Orders:
        """The same seed and replication give the same orders. A longer run only adds to them."""
        if self.replay is not None:
            return self.replay
        days, minutes = 0, 60 * (scenario.warmup_h + scenario.duration_h)
        if scenario.working_days:
            days, minutes = count_days(scenario), 60 * _order_hours(scenario)
        rate = (self.iat_min(scenario), scenario.hourly_demand, scenario.packages_per_order)
        stream = _Stream(self, scenario.seed, days, minutes, *rate)
        orders = (_drawn_once if stream.expected_orders <= MOST_ORDERS_KEPT else _draw)(stream, replication)
        calendar = self.days(scenario) if scenario.events else None
        changes = factors(scenario, calendar and calendar.opens, "demand") if scenario.events else []
        return _with_demand(orders, changes, stream, replication) if changes else orders


class _Stream(NamedTuple):
    """All that random orders depend on."""

    demand: Demand
    seed: int
    working_days: int  # 0 in a run with no nights
    minutes: float  # for which each of them, or else the run, takes orders
    iat_min: float
    profile: tuple[float, ...] | None
    packages_per_order: float

    def rng(self, replication: int, *purpose: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence([self.seed, replication], spawn_key=purpose))

    @property
    def shares(self) -> Floats:
        return self.demand.weight / self.demand.weight.sum()

    @property
    def mean_sizes(self) -> Floats:
        sizes = self.demand.packages
        return np.full(len(self.demand.weight), self.packages_per_order) if sizes is None else sizes

    @property
    def even_day(self) -> float:
        return _even_minutes(self.minutes, self.profile) if self.profile else self.minutes

    @property
    def expected_orders(self) -> float:
        return (self.working_days or 1) * self.even_day / self.iat_min


def _draw(stream: _Stream, replication: int) -> Orders:
    _, _, days, minutes, iat_min, profile, _ = stream
    share, mean_size, rng = stream.shares, stream.mean_sizes, partial(stream.rng, replication)
    even_day, expected = stream.even_day, stream.expected_orders
    if days and not even_day:
        raise InputError(
            f"hourly_demand is 0 for all the {minutes / 60:g} h in which a working day takes orders. "
            "It counts from the opening, so leave out the hours before that."
        )
    if (packages := expected * (share @ mean_size)) > MAX_PACKAGES:
        raise InputError(
            f"iat_min = {iat_min:g} over {(days or 1) * minutes / 60:g} h gives {packages:,.0f} packages; "
            f"the limit is {MAX_PACKAGES:,}. Raise iat_min, or shorten warmup_h and duration_h."
        )
    # Ten standard deviations more gaps than expected always reach past the end.
    gaps = rng(WHEN).exponential(iat_min, int(expected + 10 * expected**0.5 + 30))
    day, even = np.divmod(gaps.cumsum(), even_day) if days else (0, gaps.cumsum())
    placed = ticks((_clock_minutes(even, profile) if profile else even) + DAY_MIN * day)
    placed = placed[day < days] if days else placed[: placed.searchsorted(minutes, "right")]
    customer = _choose(rng(WHO), share, len(placed))
    if mean_size.max() <= 1:
        return Orders(placed, customer, np.ones_like(customer))
    return Orders(placed, customer, 1 + rng(SIZE).poisson(mean_size[customer] - 1))


# The scenarios of a study mostly share their orders, and drawing them is a fifth of a compiled run.
_drawn_once = lru_cache(maxsize=128)(_draw)


def _with_demand(
    usual: Orders, changes: list[tuple[float, float]], stream: _Stream, replication: int
) -> Orders:
    """A lull drops some of the usual orders, and a rush adds to them. All the others stay as they are."""
    starts, levels = np.array([(0.0, 1.0), *changes]).T
    ends = np.append(starts[1:], np.inf).clip(max=DAY_MIN * max(stream.working_days - 1, 0) + stream.minutes)
    profile = np.array(stream.profile or [1.0])
    peak_rates = (levels - 1).clip(0) * profile.max() / profile.mean() / stream.iat_min
    expected = peak_rates * (ends - starts).clip(0)
    if expected.sum() * (stream.shares @ stream.mean_sizes) > MAX_PACKAGES:
        raise InputError(
            f"The events' demand gives over {MAX_PACKAGES:,} packages. Lower it, or end it sooner."
        )
    level = levels[starts.searchsorted(usual.placed_min, "right") - 1]
    kept = stream.rng(replication, DROPPED).random(len(level)) < level
    parts = [[column[kept] for column in (usual.placed_min, usual.customer, usual.packages)]]
    for n in np.flatnonzero(expected):
        # Its numbers go by its start alone, so that it is the same however late it ends.
        rng = partial(stream.rng, replication, ADDED, round(starts[n] * TICKS_PER_MIN))
        gaps, chances = rng(WHEN).random((int(expected[n] + 10 * expected[n] ** 0.5 + 30), 2)).T
        placed = ticks(starts[n] - np.log1p(-gaps).cumsum() / peak_rates[n])
        clock = placed % DAY_MIN if stream.working_days else placed
        is_busy = chances * profile.max() < profile[(clock // 60).astype(int) % len(profile)]
        placed = placed[is_busy & (placed < ends[n]) & (clock <= stream.minutes)]
        customer = _choose(rng(WHO), stream.shares, len(placed))
        parts.append([placed, customer, 1 + rng(SIZE).poisson((stream.mean_sizes[customer] - 1).clip(0))])
    columns = [np.concatenate(each) for each in zip(*parts, strict=True)]
    return Orders(*(column[columns[0].argsort(kind="stable")] for column in columns))


def _order_hours(scenario: Scenario) -> float:
    return scenario.cutoff_h if scenario.working_days and scenario.cutoff_h else scenario.day_h


def _choose(rng: np.random.Generator, share: Floats, count: int) -> Ints:
    """The draws of `rng.choice`. Shares are often equal, so a guess spares most of its slow search."""
    edges = np.append(0, share.cumsum())
    edges /= edges[-1]
    draws = rng.random(count)
    chosen = (draws * len(share)).astype(int)
    wrong = (draws < edges[chosen]) | (draws >= edges[1:][chosen])
    chosen[wrong] = edges.searchsorted(draws[wrong], "right") - 1
    return chosen


# Under a profile, orders come evenly on a clock that runs fast in busy hours and stops in closed ones.


def _hour_marks(profile: tuple[float, ...]) -> Floats:
    """What that clock shows on each hour. After one round of the profile it is right again."""
    return np.cumsum([0, *profile]) * 60 / np.mean(profile)


def _even_minutes(minutes: float, profile: tuple[float, ...]) -> float:
    marks = _hour_marks(profile)
    rounds, hours = divmod(minutes / 60, len(profile))
    return float(rounds * marks[-1] + np.interp(hours, np.arange(len(marks)), marks))


def _clock_minutes(even: Floats, profile: tuple[float, ...]) -> Floats:
    marks = _hour_marks(profile)
    rounds, rest = np.divmod(even, marks[-1])
    hour = marks.searchsorted(rest, "right") - 1
    return 60 * (rounds * len(profile) + hour + (rest - marks[hour]) / np.diff(marks)[hour])
