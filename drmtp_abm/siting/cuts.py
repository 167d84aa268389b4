"""Equations 1-5 without a capacity, in a short form that is quick to solve (Benders decomposition).

Each customer then goes to the nearest open site, so one variable theta_i can stand for sum_s t_si x_is:

    minimise  sum_i theta_i + alpha sum_s t_0s y_s                  (1)
    so that   theta_i >= D - sum_s max(0, D - t_si) y_s             (2) and (4), for any radius D

with equations 3 and 5 from rules.py. The second line is a cut: "the customer costs D, less what an open
site within D saves". Few radii matter, so they are added as they are needed.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pulp

from ..support.units import Floats, Ints
from .highs import NO_HEURISTICS, Highs, dot, values
from .problem import TOLERANCE, Problem, Solution
from .rules import Rules
from .screen import Shortlist


class CutModel:
    def __init__(self, problem: Problem, rules: Rules, sites: Ints) -> None:
        self.problem, self.cost = problem, problem.cost[sites]
        self.customers = np.arange(self.cost.shape[1])
        self.order = np.argsort(self.cost, axis=0, kind="stable")
        self.ranked = np.take_along_axis(self.cost, self.order, axis=0)
        self.model, self.y = rules.only(sites).model(problem.tps)
        self.theta = [self.model.add_variable(f"theta_{i}", float(self.ranked[0, i])) for i in self.customers]
        self.model += pulp.lpSum(self.theta) + dot(self.y, problem.opening[sites])  # (1)
        self.known = set(enumerate(self.ranked[0]))

    def add_cuts(self, radius: Floats, who: Iterable[int]) -> bool:
        new = [i for i in who if (i, radius[i]) not in self.known]
        for i in new:
            if not self.problem.seconds_left:
                break
            near = np.flatnonzero(self.cost[:, i] < radius[i])
            saved = dot([self.y[s] for s in near], radius[i] - self.cost[near, i])
            self.model.addConstraint(self.theta[i] + saved >= radius[i])  # (2) and (4)
            self.known.add((i, radius[i]))
        return bool(new)

    def start_from(self, prices: Floats) -> None:
        """The two radii around each customer's price give the Lagrangian bound from the first round."""
        above = np.minimum((self.ranked < prices).sum(axis=0), len(self.cost) - 1)
        for rank in (above, np.maximum(above - 1, 0)):
            self.add_cuts(self.ranked[rank, self.customers], self.customers)

    def cut_off_solution(self) -> bool:
        """A customer's tightest cut has the least radius that holds one whole open site."""
        share = values(self.y)
        radius = self.ranked[(share[self.order].cumsum(axis=0) > 1 - 1e-6).argmax(axis=0), self.customers]
        needed = radius - (np.maximum(radius - self.cost, 0) * share[:, None]).sum(axis=0)
        return self.add_cuts(radius, np.flatnonzero(values(self.theta) < needed * (1 - TOLERANCE)))


def by_cuts(problem: Problem, rules: Rules, short: Shortlist) -> tuple[Solution, float]:
    """The best layout, and a lower bound that equals its cost once it is proven."""
    best, bound, cuts = short.best, short.bound, CutModel(problem, rules, short.sites)
    model, y = cuts.model, cuts.y
    cuts.start_from(short.prices)

    # First with fractions of TPs, which often settles it. Each round goes on from the last one's basis.
    relaxation = Highs(problem.seconds_left, mip=False)
    while problem.seconds_left:
        stats = model.resolve(relaxation)
        if stats.status != pulp.LpSolveStatus.Optimal:
            break
        bound = max(bound, stats.objective or 0)
        rounded = problem.better(best, short.sites[np.argsort(-values(y), kind="stable")[: problem.tps]])
        if rounded is not best and rules.allow(rounded.sites):
            best = rounded
        if bound >= best.target:
            return best, best.cost
        if not cuts.cut_off_solution():
            # Opening a site raises the bound by at least its reduced cost, which rules most sites out.
            hopeful = (stats.objective or 0) + np.array([each.dj for each in y]) < best.cost
            if len(left := np.union1d(short.sites[hopeful], best.sites)) < len(y) / 2:
                return by_cuts(problem, rules, Shortlist(best, bound, left, short.prices))
            break
        highs: Any = model.solverModel
        relaxation.timeLimit = highs.getRunTime() + problem.seconds_left  # Its clock runs on between rounds.

    while problem.seconds_left:
        for variable, is_open in zip(y, np.isin(short.sites, best.sites), strict=True):
            variable.varValue = int(is_open)
        for variable, paid in zip(cuts.theta, problem.cost[best.assignment, cuts.customers], strict=True):
            variable.varValue = float(paid)
        stats = model.solve(Highs(problem.seconds_left, warmStart=True, **NO_HEURISTICS))
        bound = max(bound, stats.best_bound or 0)
        if stats.has_solution:
            found = problem.better(best, short.sites[values(y) > 0.5])
            if found is not best and not rules.allow(found.sites):  # HiGHS bent a rule, within its tolerance
                break
            best = found
        if stats.status != pulp.LpSolveStatus.Optimal:
            break
        if bound >= best.target or not cuts.cut_off_solution():
            return best, best.cost
    return best, bound
