"""The part of the PuLP model that says which sets of sites may be opened.

    sum_s y_s = N_T       (3)
    y_s in {0, 1}         (5)

and whatever a user's function adds. Every model that chooses sites starts as a copy of this part.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pulp

from ..errors import InfeasibleError, InputError
from ..notes import count
from ..storage import fingerprint
from ..units import Ints
from .highs import Highs, Variables, dot, values
from .own_rules import apply_rules
from .problem import Problem, Solution

FIRST_LAYOUT_S = 10  # There is nothing to return without a layout, so a shorter time limit gives way.


@dataclass(frozen=True, eq=False)
class Rules:
    name: str  # of the argument or key that gave them; empty if the user gave none
    problem: pulp.LpProblem  # its first variables are the y of all the sites
    count: int  # of those
    rows: Ints  # the y that stand for the rows of the cost matrix; the others stay closed

    @staticmethod
    def of(function: Callable[..., object] | None, count: int, name: str = "rules", *more: Any) -> Rules:
        """Call the user's function, once. It gets `more` if it can take it."""
        problem = pulp.LpProblem("siting", pulp.LpMinimize)
        y = [problem.add_variable(f"y_{s}", 0, 1, "Integer") for s in range(count)]  # (5)
        if function is not None:
            apply_rules(function, name, problem, y, more)
        return Rules("" if function is None else name, problem, count, np.arange(count))

    def only(self, rows: Ints) -> Rules:
        return replace(self, rows=self.rows[rows])

    def key(self) -> str:
        """The same for functions that add the same constraints."""
        variables = [(each.lowBound, each.upBound, each.cat) for each in self.problem.variables()]
        constraints = [
            (each.getLb(), each.getUb(), [(variable.id, factor) for variable, factor in each.items()])
            for each in self.problem.constraints()
        ]
        return fingerprint(variables, constraints)

    def model(self, tps: int) -> tuple[pulp.LpProblem, Variables]:
        """A new model with no objective, and the y of each row."""
        model = self.problem.copy()
        every = model.variables()[: self.count]
        model += pulp.lpSum(every) == tps, "number_of_tps"  # (3)
        if closed := np.setdiff1d(range(self.count), self.rows).tolist():
            model += pulp.lpSum(every[s] for s in closed) == 0, "ruled_out"
        return model, [every[s] for s in self.rows]

    def allow(self, sites: Ints) -> bool:
        """Whether this layout obeys the rules. It takes a solver, as they may have their own variables."""
        model, y = self.model(len(sites))
        for variable, is_open in zip(y, np.isin(range(len(y)), sites).tolist(), strict=True):
            variable.bounds(max(variable.lowBound, int(is_open)), min(variable.upBound, int(is_open)))
        model += pulp.lpSum(y)
        return bool(model.solve(Highs(FIRST_LAYOUT_S)).has_solution)

    def repair(self, problem: Problem, layout: Solution) -> Solution:
        """The layout itself if it obeys the rules, or else a good one that does."""
        if self.allow(layout.sites):
            return layout
        layout = problem.assign(self._move(problem, layout))
        while problem.seconds_left > FIRST_LAYOUT_S:
            moved = problem.better(layout, self._move(problem, layout))
            if moved is layout:
                break
            layout = moved
        if not self.allow(layout.sites):
            raise InputError(f"HiGHS cannot meet {self.name} exactly. Use fewer digits, or a larger unit.")
        return layout

    def _move(self, problem: Problem, layout: Solution) -> Ints:
        """Move each TP, with its customers, to where the rules allow and it costs least."""
        tps, seconds = problem.tps, max(problem.seconds_left, FIRST_LAYOUT_S)
        cost = problem.opening + [problem.cost[:, layout.assignment == tp].sum(axis=1) for tp in layout.sites]
        model, y = self.model(tps)
        moves = model.add_variable_matrix("move", (range(tps), range(len(y))), 0, 1)
        model += dot(chain(*moves), cost.ravel() / (cost.max() or 1) * 1e5)
        for row in moves:
            model += pulp.lpSum(row) == 1
        for opened, column in zip(y, zip(*moves, strict=True), strict=True):
            model += pulp.lpSum(column) == opened
        stats = model.solve(Highs(seconds, gap=0.01))
        if stats.has_solution:
            return np.flatnonzero(values(y) > 0.5)
        if stats.status == pulp.LpSolveStatus.TimeLimit:
            raise InputError(
                f"In {seconds:.0f} s, no layout that obeys {self.name} was found, nor was one ruled out. "
                "Loosen the rules, or raise the time limit."
            )
        usable = "" if len(y) == self.count else f" that drones can reach (of {self.count:,} in all)"
        raise InfeasibleError(
            f"With tps = {tps}, no choice among the {count(len(y), 'site')}{usable} obeys {self.name}. "
            "Loosen the rules, change tps, or add sites."
        )
