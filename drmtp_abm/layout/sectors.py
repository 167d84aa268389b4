"""Customers in compact groups by road time, so that a tour can stay within one."""

from __future__ import annotations

import numpy as np

from ..storage import Recent, fingerprint
from ..units import Floats, Ints
from .places import Layout

MOST_CANDIDATES = 400  # for a sector's centre
MOST_ROUNDS = 50

_recent = Recent[Ints](64)


def split(layout: Layout, customers: Ints, count: int) -> Ints:
    """Each customer's sector, from 0: the nearest of the centres that keep the orders' mean drive short."""
    if count == 1 or len(customers) <= count:
        return np.arange(len(customers)) % count
    weight = layout.region.demand.weight[customers]
    key = fingerprint(
        layout.region.roads.key, layout.travel.streets.by_limits, layout.nodes[customers], weight, count
    )
    centres = customers[np.unique(np.linspace(0, len(customers) - 1, MOST_CANDIDATES).astype(int))]

    def build() -> Ints:
        there_and_back = (
            layout.minutes[np.ix_(centres, customers)] + layout.minutes[np.ix_(customers, centres)].T
        )
        # As shares, so that the trucks' speed changes no tie.
        times = (there_and_back / (there_and_back.max() or 1)).round(6)
        return times[_medians(times * weight, count)].argmin(axis=0)

    return _recent.get(key, build)


def _medians(cost: Floats, count: int) -> list[int]:
    """Rows whose least values have a low sum: add the best one at a time, then swap while that helps."""
    chosen: list[int] = []

    def best_with(others: list[int]) -> int:
        return int(np.minimum(cost, cost[others].min(axis=0, initial=np.inf)).sum(axis=1).argmin())

    for _ in range(count):
        chosen.append(best_with(chosen))
    for _ in range(MOST_ROUNDS):
        before = list(chosen)
        for n in range(count):
            chosen[n] = best_with(chosen[:n] + chosen[n + 1 :])
        if chosen == before:
            break
    return sorted(chosen)
