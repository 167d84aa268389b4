"""The part of the PuLP model that says which sets of sites may be opened.

    sum_s y_s = N_T       (3)
    y_s in {0, 1}         (5)

and whatever a user's function adds. Every model that chooses sites starts as a copy of this part.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pulp

from ..support.cache import fingerprint
from ..support.messages import InfeasibleError, InputError, count
from ..support.units import Ints
from .highs import Highs, Variables, dot, values
from .problem import Problem, Solution

FIRST_LAYOUT_S = 10  # There is nothing to return without a layout, so a shorter time limit gives way.


def apply_rules(
    function: Callable[..., object], name: str, problem: pulp.LpProblem, y: Variables, more: tuple[Any, ...]
) -> None:
    """Let the function change the problem, and refuse any change that solving would not honour."""
    # The real objective depends on how the model is solved. This stands in for it, to show any use of it.
    problem.setObjective(problem.add_variable("equation_1", 0, 0) + pulp.lpSum(y))
    before = _terms(problem.objective)
    arguments = _arguments(function, name, (problem, list(y), *more))
    try:
        answer = function(*arguments)
    except pulp.PulpError as error:
        raise InputError(f"PuLP refuses what {name} did: {error}. Add only linear constraints.") from error
    except IndexError as error:
        if error.args != ("list index out of range",):
            raise
        raise InputError(
            f"{name} asked for a row that a list does not have. "
            f"The choice is among {count(len(y), 'site')}, so use opened[0] to opened[{len(y) - 1}]."
        ) from error
    after = problem.objective
    kept = after is not None and not after.constant and _terms(after) == before
    used = any(len(y) in _terms(row) for row in problem.constraints())
    if used or not kept or problem.sense != pulp.LpMinimize:
        raise InputError(
            f"{name} may not change or use the objective, which is always equation 1, nor remove its "
            "variables. Add only constraints, each with <=, >= or ==, such as opened[3] == 0."
        )
    if _is_not_added(answer):
        raise InputError(
            f"{name} returned constraints without adding them, so they would have no effect. "
            "Pass each one to problem.addConstraint."
        )
    if not all(map(_is_binary, y)):
        raise InputError(f"{name} must leave every variable of opened as 0 or 1. Add variables of your own.")
    if problem.has_sos():
        raise InputError(f"{name} added an SOS group, which HiGHS cannot solve. Use binary variables.")
    problem.objective = None
    # Names must be unique in a saved model, and a value would be taken for a warm start.
    for number, variable in enumerate(problem.variables()[len(y) + 1 :]):
        variable.name, variable.varValue = f"own_{number}_{_plain(variable.name)}", None
    for number, constraint in enumerate(problem.constraints()):
        constraint.name = f"rule_{number}_{_plain(constraint.name)}"
        _rescale(constraint, name)
    _add_groups(problem, y)


def _rescale(constraint: pulp.LpConstraint, name: str) -> None:
    """HiGHS takes tiny coefficients for zero, and cannot load huge ones."""
    largest = max(map(abs, constraint.values()), default=0)
    if largest >= 1e15:
        raise InputError(f"{name} has a coefficient of {largest:g}. Use a larger unit, to stay below 1e15.")
    if 0 < largest < 1:
        for variable, factor in constraint.items():
            constraint[variable] = factor / largest
        constraint.constant /= largest


def _terms(expression: Any) -> dict[int, float]:
    return {variable.id: factor for variable, factor in expression.items()}


def _plain(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", name)[:50]


def _arguments(function: Callable[..., object], name: str, offered: tuple[Any, ...]) -> tuple[Any, ...]:
    """The first two, and the sites too if the function wants them."""
    names = ", ".join(("problem", "opened", "sites")[: len(offered)])
    if not callable(function):
        raise InputError(f"{name} = {function!r} is not a function. Give one that takes ({names}).")
    try:
        signature = inspect.signature(function)
    except ValueError:  # some built-in callables do not tell
        return offered
    # In `lambda problem, opened, banned=33`, the third is the function's own.
    third = [*signature.parameters.values()][2:3]
    own = any(each.default is not each.empty and each.name != "sites" for each in third)
    for arguments in (offered[:2],) if own else (offered, offered[:2]):
        try:
            signature.bind(*arguments)
        except TypeError:
            continue
        return arguments
    raise InputError(f"{name} takes {signature}, so it cannot be called. Let it take ({names}).")


def _is_not_added(answer: object) -> bool:
    if isinstance(answer, list | tuple):
        return any(map(_is_not_added, answer))
    return isinstance(answer, pulp.LpAffineExpression | Iterator)


def _is_binary(variable: pulp.LpVariable) -> bool:
    return variable.cat == pulp.LpInteger and variable.lowBound >= 0 and variable.upBound <= 1


def _add_groups(problem: pulp.LpProblem, y: Variables) -> None:
    """Where the rules forbid every two sites of a group, say that at most one of the group is open.

    That changes no answer. But halves of TPs obey "not both", so without it the bounds are weak.
    """
    clash = np.zeros((len(y), len(y)), dtype=bool)
    for row in problem.constraints():
        pair = [variable.id for variable, factor in row.items() if factor == 1 and variable.id < len(y)]
        if len(pair) == len(row) == 2 and row.getUb() == 1:
            clash[pair, pair[::-1]] = True
    groups = set()
    for site in np.flatnonzero(clash.any(axis=1)).tolist():
        group, others = [site], np.flatnonzero(clash[site])
        for other in others[np.argsort((clash[others] != clash[site]).sum(axis=1), kind="stable")].tolist():
            if clash[other, group].all():
                group.append(other)
        groups.add(tuple(sorted(group)))
    for number, members in enumerate(sorted(groups)):
        problem += pulp.lpSum(y[s] for s in members) <= 1, f"implied_by_rules_{number}"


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
