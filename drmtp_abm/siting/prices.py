"""For each site, a lower bound on the layouts that open it, from the prices that screen.py explains."""

from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from ..units import Floats
from .highs import Highs
from .problem import Problem
from .rules import Rules
from .screen import Shortlist, gains, takers


def bounds(problem: Problem, short: Shortlist) -> tuple[Shortlist, Floats]:
    """Without rules, a site that is forced open takes the place of the worst of those of lowest value."""
    value = _values(problem, short.prices)[short.sites]
    lowest = np.sort(value)[: problem.tps]
    return short, short.prices.sum() + lowest.sum() + np.maximum(value - lowest[-1], 0)


def _values(problem: Problem, prices: Floats) -> Floats:
    return problem.opening + gains(problem.cost, prices, problem.capacity).sum(axis=1)


class _Cheapest:
    """The shares of the sites that obey the rules at the least value. It is solved hundreds of times."""

    def __init__(self, rules: Rules, tps: int) -> None:
        model, y = rules.model(tps)
        model += pulp.lpSum(y)
        model.solve(Highs(np.inf, mip=False))
        self.highs: Any = model.solverModel
        self.columns = np.array([each.id for each in y])
        self.limits = [(each.lowBound, each.upBound) for each in y]

    def solve(self, value: Floats) -> float:
        """The least sum of the values: infinite if there are no such shares, and NaN if HiGHS cannot tell."""
        self.highs.changeColsCost(len(value), self.columns, value)
        self.highs.run()
        known = {"kOptimal": self.highs.getObjectiveValue(), "kInfeasible": np.inf}
        return known.get(self.highs.getModelStatus().name, np.nan)

    def shares(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)[self.columns]

    def solve_with(self, site: int, value: Floats) -> float:
        """A lower bound on that sum if this site is open."""
        self.highs.changeColBounds(self.columns[site], 1, self.limits[site][1])
        least = self.solve(value)
        self.highs.changeColBounds(self.columns[site], *self.limits[site])
        return -np.inf if np.isnan(least) else least


def bounds_under(rules: Rules, problem: Problem, short: Shortlist) -> tuple[Shortlist, Floats]:
    """Adjust the prices again, now with a linear program that takes the sites of lowest value.

    The bound then knows the rules. Otherwise a few banned sites would leave HiGHS nearly every pair.
    """
    cheapest, best = _Cheapest(rules, problem.tps), short.best
    bound, prices, kept = -np.inf, short.prices, short.prices
    step, stalled, direction, lately = 0.3, 0, np.zeros(len(prices)), np.zeros(len(problem.cost))
    while problem.seconds_left and bound < best.target and step > 3e-4:
        relaxed = float(prices.sum()) + cheapest.solve(_values(problem, prices))
        if not np.isfinite(relaxed):
            break
        share = cheapest.shares()
        lately = 0.97 * lately + 0.03 * share
        stalled = 0 if relaxed > bound + 1e-3 * (best.cost - relaxed) else stalled + 1
        if relaxed > bound:
            bound, kept = relaxed, prices
        if stalled == 20:
            step, stalled = step / 2, 0
            favoured = problem.better(best, np.argsort(-lately, kind="stable")[: problem.tps])
            if favoured is not best and rules.allow(favoured.sites):
                best = favoured
        chosen = np.flatnonzero(share > 0)
        served = share[chosen] @ takers(problem.cost[chosen], prices, problem.capacity)
        direction = 0.7 * direction + 0.3 * (1 - served)
        prices = prices + step * (best.cost - relaxed) / max(np.square(direction).sum(), 1) * direction

    if problem.seconds_left and bound < best.target:
        favoured = problem.assign(np.argsort(-lately, kind="stable")[: problem.tps])
        best = problem.better(best, rules.repair(problem, favoured).sites)
    value = _values(problem, kept)
    with_site = [cheapest.solve_with(s, value) if problem.seconds_left else -np.inf for s in short.sites]
    short = replace(short, best=best, bound=max(short.bound, bound), prices=kept)
    return short, kept.sum() + np.array(with_site)
