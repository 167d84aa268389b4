"""A user's rules may be anyone's function, so check that it can be called, and check what it did."""

import inspect
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pulp

from ..errors import InputError
from ..notes import count
from .highs import Variables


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
