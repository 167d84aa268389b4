"""A policy may be anyone's function, so check that it can be called, and check what it answers."""

from __future__ import annotations

import inspect
import reprlib
from collections.abc import Iterable, Sequence, Set
from contextlib import suppress
from math import inf
from numbers import Integral, Real
from operator import attrgetter
from typing import Any

import numpy as np

from ..errors import InputError
from ..scenario import Scenario
from ..scenario.policies import PREFIX, OwnPolicy
from .order import Package

ARGUMENTS = {
    "drone_loading": ("drone", "queue"),
    "drone_waiting": ("drone", "load"),
    "truck_choice": ("tp", "trucks"),
    "truck_dispatch": ("truck", "requests"),
    "truck_loading": ("truck", "queue"),
    "truck_waiting": ("truck", "load"),
    "routing": ("times",),
}


def check_policies(params: Scenario) -> None:
    """Refuse, before the run starts, a policy that cannot be called."""
    for name, arguments in ARGUMENTS.items():
        policy = getattr(params, name)
        if isinstance(policy, OwnPolicy):
            by_name = dict.fromkeys(OwnRouting(policy).wanted if name == "routing" else ())
            try:
                inspect.signature(policy.function).bind(*arguments, **by_name)
            except TypeError as error:
                more = ", and if you like arguments named packages and truck" if name == "routing" else ""
                raise InputError(
                    f"{name} = {policy} cannot be called: {error}. Let it take "
                    f"({', '.join(arguments)}){more}."
                ) from None
            except ValueError:  # some built-in callables do not tell their signature
                pass
        elif policy.startswith(PREFIX):
            raise InputError(
                f'{name} = "{policy}" stands for a Python function, which a file cannot hold. '
                f"Pass it in again with scenario.replace({name}=...), or set {name} to a built-in policy."
            )


class OwnRouting:
    """Calls a user's routing with `times`, and with `packages` and `truck` only if it names them."""

    def __init__(self, policy: Any) -> None:
        self.policy, self.wanted = policy, list[str]()
        with suppress(AttributeError, ValueError):  # a built-in policy, or no signature
            later = list(inspect.signature(policy.function).parameters)[1:]
            bound = getattr(policy.function, "keywords", ())  # of a partial
            self.wanted = [name for name in ("packages", "truck") if name in later and name not in bound]

    def __call__(self, times: Any, **more: Any) -> Any:
        return self.policy(times, **{name: more[name] for name in self.wanted})


def some_packages(
    params: Scenario, name: str, queue: list[Package], answer: Any, *, or_none: bool = False
) -> list[Package]:
    load = _as_list(answer)
    if not (load or or_none) or not all(isinstance(package, Package) for package in load):
        waiting = name.replace("loading", "waiting")
        remedy = f"Return a list of one or more of the packages in queue. To wait for more, set {waiting}."
    elif len(set(load)) < len(load) or not set(load) <= set(queue):
        remedy = "Return only packages that are in queue, each once."
    else:  # a set's order would differ from one run to the next
        return sorted(load, key=attrgetter("number")) if isinstance(answer, Set) else load
    raise _refusal(params, name, load or answer, remedy)


def drone_load(params: Scenario, queue: list[Package], answer: Any) -> list[Package]:
    load = some_packages(params, "drone_loading", queue, answer)
    if len(load) > params.drone_capacity:
        remedy = f"That is {len(load)} packages. Return at most drone_capacity = {params.drone_capacity}."
    elif len(tps := {package.tp for package in load}) > 1:
        remedy = f"Those are for the TPs {sorted(tps)}. Return packages for one TP."
    else:
        return load
    raise _refusal(params, "drone_loading", load, remedy)


def one_of[T](params: Scenario, name: str, options: Sequence[T], answer: Any, remedy: str) -> T:
    if not any(answer is option for option in options):
        raise _refusal(params, name, answer, remedy)
    return answer


def minutes_to_wait(params: Scenario, name: str, answer: Any) -> float:
    if isinstance(answer, bool | np.bool_):
        return inf if answer else 0.0
    if not isinstance(answer, Real) or answer != answer:
        remedy = "Return the minutes to wait, or 0 to go now. True waits until more packages come."
        raise _refusal(params, name, answer, remedy)
    return float(answer)


def route(params: Scenario, size: int, answer: Any) -> list[int]:
    order = [] if isinstance(answer, Set) else _as_list(answer)  # a set has no order
    whole = all(isinstance(stop, Integral) for stop in order)
    if not whole or order[:1] != [0] or sorted(order) != list(range(size)):
        remedy = f"Return a list with each of the indices 0 to {size - 1} once, starting with 0."
        raise _refusal(params, "routing", order or answer, remedy)
    return order


def _as_list(answer: Any) -> list[Any]:
    answer = answer.tolist() if isinstance(answer, np.ndarray) else answer
    return list(answer) if isinstance(answer, Iterable) else []


def _refusal(params: Scenario, name: str, answer: object, remedy: str) -> InputError:
    return InputError(f"{name} = {getattr(params, name)} returned {reprlib.repr(answer)}. {remedy}")
