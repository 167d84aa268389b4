"""The paper's integer program as it stands, with a variable for each pair of a site and a customer.

    minimise  sum_s sum_i t_si x_is + alpha sum_s t_0s y_s          (1)
    so that   sum_s x_is = 1        for each customer i             (2)
              sum_s y_s = N_T                                       (3)
              sum_i x_is <= C y_s   for each site s                 (4)
              x_is, y_s in {0, 1}                                   (5)

y_s says that site s is open, and x_is that it serves customer i. The y and equation 3 come from rules.py.
"""

import errno
import os
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pulp
from numpy.typing import NDArray

from ..support import memory
from ..support.units import Floats, Ints
from .highs import NO_HEURISTICS, Highs, Variables, dot, values
from .problem import Problem, Solution
from .rules import Rules
from .screen import Shortlist, gains, takers

# Building and loading a model takes time too, so start none that is too large for the time left.
PAIRS_PER_SECOND = 5_000
BYTES_PER_PAIR = 2_000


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


def equations(
    problem: Problem, rules: Rules, sites: Ints, pairs: NDArray[Any], x_kind: Literal["Binary", "Continuous"]
) -> tuple[pulp.LpProblem, Variables, Variables]:
    """The model, its y, and its x for the true entries of `pairs`, which has a row for each of `sites`."""
    count = int(pairs.sum())
    memory.need(
        BYTES_PER_PAIR * count, f"A siting model with {count:,} pairs", "Use fewer sites or customers"
    )
    model, y = rules.only(sites).model(problem.tps)  # (3)
    number, capacity = rules.rows[sites].tolist(), problem.capacity or pairs.shape[1]
    x = {
        (s, i): model.add_variable(f"x_{i}_{number[s]}", 0, 1, x_kind)  # (5)
        for s, i in np.argwhere(pairs).tolist()
    }
    model += dot(x.values(), problem.cost[sites][pairs]) + dot(y, problem.opening[sites])  # (1)
    for i, column in enumerate(pairs.T):
        model += pulp.lpSum(x[s, i] for s in np.flatnonzero(column).tolist()) == 1, f"one_tp_for_{i}"  # (2)
    for s, row in enumerate(pairs):
        served = pulp.lpSum(x[s, i] for i in np.flatnonzero(row).tolist())
        model += served <= capacity * y[s], f"capacity_of_{number[s]}"  # (4)
    # (4) implies these for whole y, but they make the relaxation far tighter.
    for (s, i), serves in x.items():
        model += serves <= y[s], f"only_if_open_{i}_{number[s]}"
    return model, y, list(x.values())


def by_pairs(problem: Problem, rules: Rules, short: Shortlist) -> tuple[Solution, float]:
    """The best layout, and a lower bound that equals its cost once it is proven."""
    short, with_site = bounds_under(rules, problem, short) if rules.name else bounds(problem, short)
    best, cost = short.best, problem.cost[short.sites]
    # A pair needs no variable if, by the prices, every layout that uses it costs more than the best.
    worst_taken = gains(cost, short.prices, problem.capacity)[:, -1:]
    with_pair = with_site[:, None] + np.maximum(cost - short.prices - worst_taken, 0)
    in_best = short.sites[:, None] == best.assignment
    pairs = (with_pair < best.cost) | in_best
    if pairs.sum() > PAIRS_PER_SECOND * problem.seconds_left:
        return best, short.bound

    # With whole y the rest is a transportation problem, whose optimum is whole without being told.
    model, y, x = equations(problem, rules, short.sites, pairs, "Continuous")
    for variable, start in zip([*y, *x], [*np.isin(short.sites, best.sites), *in_best[pairs]], strict=True):
        variable.varValue = int(start)
    stats = model.solve(Highs(problem.seconds_left, warmStart=True, **(NO_HEURISTICS if rules.name else {})))
    found = problem.better(best, short.sites[values(y) > 0.5]) if stats.has_solution else best
    bound = max(short.bound, stats.best_bound or 0)
    if found is not best and not rules.allow(found.sites):  # HiGHS bent a rule, within its tolerance
        return best, bound
    return found, found.cost if stats.status == pulp.LpSolveStatus.Optimal else bound


def write_lp(problem: Problem, rules: Rules, path: Path) -> None:
    """Equations 1-5 in full, with the rules, for any solver that reads the LP format."""
    every_site, every_pair = np.arange(len(problem.cost)), np.ones(problem.cost.shape, dtype=bool)
    model, _, _ = equations(problem, rules, every_site, every_pair, "Binary")
    try:
        model.writeLP(str(path))
    except pulp.PulpError as error:  # it keeps only the text of the system's error
        full = os.strerror(errno.ENOSPC) in str(error)
        raise OSError(errno.ENOSPC if full else errno.EIO, str(error)) from error
