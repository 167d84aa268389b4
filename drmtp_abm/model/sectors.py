"""With `truck_loading = "sector"`: which sector each customer is in, and which one a truck takes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..layout.sectors import split
from ..units import Ints
from .order import Package

if TYPE_CHECKING:
    from .world import World


MOST_PER_TRUCK = 1.5


def sectors_of(model: World) -> list[int]:
    """By customer. The sectors of each TP, or else of the DC, are numbered from 0."""
    layout, sectors = model.layout, np.zeros(model.layout.depot, int)
    if model.params.truck_loading == "sector":
        for tp in np.unique(layout.customer_tp):
            customers = np.flatnonzero(layout.customer_tp == tp)
            sectors[customers] = split(
                layout, customers, model.params.sectors or _usual_count(model, customers)
            )
    return sectors.tolist()


def _usual_count(model: World, customers: Ints) -> int:
    """A sector for each truck that these customers keep busy; fewer if the pick-up is far from them.

    More sectors make tours more compact, but each then waits longer for its truck.
    """
    layout, weight = model.layout, model.layout.region.demand.weight
    trucks = len(model.trucks) * weight[customers].sum() / weight.sum()
    sample, pick_up = (
        customers[:: 1 + len(customers) // 500],
        layout.depot + 1 + layout.customer_tp[customers[0]],
    )
    apart, away = layout.minutes[np.ix_(sample, sample)].mean(), layout.minutes[pick_up, sample].mean()
    return max(1, int(trucks * min(apart / (away or 1), MOST_PER_TRUCK) + 0.4))


def by_sector(packages: Sequence[Package]) -> list[list[Package]]:
    """The pile with the oldest package is first."""
    piles: dict[int, list[Package]] = {}
    for package in packages:
        piles.setdefault(package.sector, []).append(package)
    return list(piles.values())
