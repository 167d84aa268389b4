"""How the systems that fly to the door fare when fewer or more packages may go that way."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from ...scenario.systems import system_class
from ..design import COST
from .search import FrontierSearch, Point
from .space import Design

SHARES = (0.2, 0.5, 0.8, 1.0)
MOST_FLEETS = 5


def by_share(search: FrontierSearch) -> dict[tuple[Design, float], pd.DataFrame]:
    """At each share, the fresh runs of each such system's best fleet for the cost of the user's design."""
    assert search.own is not None
    budget, best = search.own[COST].mean(), {}
    for system in search.spaces:
        if system_class(system).flies_to_door and (fleets := _fleets(search, system, budget)):
            tried = {
                (fleet, share): search.scenario_of(fleet).replace(drone_share=share)
                for fleet in fleets
                for share in SHARES
            }
            points = search.screen(tried)
            for share in SHARES:
                key = min(((fleet, share) for fleet in fleets), key=lambda key: _rank(points[key], budget))
                best[key] = tried[key], points[key]
    return search.confirm(best)


def _rank(point: Point, budget: float) -> tuple[float, float, float]:
    return max(point.cost - budget, 0) if point.loss < math.inf else math.inf, point.loss, point.cost


def _fleets(search: FrontierSearch, system: Any, budget: float) -> list[Design]:
    """For the largest numbers of trucks that the money buys, as many drones as the rest of it does."""
    space, front = search.spaces[system], search.frontier(system)
    within = [design for design in front if search.confirmed[design][COST].mean() <= budget]
    if not within:
        return []
    model = within[-1]
    # Each truck's driving costs about the same in any fleet.
    running = (search.confirmed[model][COST].mean() - space.least_cost(model)) / model.trucks
    fleets = {
        design.trucks: design
        for design in space.all([model.policies])
        if design.tps == model.tps and space.least_cost(design) + running * design.trucks <= budget
    }
    return list(dict.fromkeys([model, *list(fleets.values())[-MOST_FLEETS:]]))
