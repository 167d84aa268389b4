"""A user's own policy or system may go wrong. That must give a message, and not a wrong mean."""

from __future__ import annotations

import gc
import inspect
import reprlib
from collections import Counter
from collections.abc import Iterable, Sequence, Set
from contextlib import suppress
from itertools import chain
from math import inf
from numbers import Integral, Real
from operator import attrgetter
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..scenario import Scenario
from ..scenario.events import describe
from ..scenario.own import FUNCTION_PREFIX, OwnPolicy
from ..support.messages import InputError
from ..support.units import DAY_MIN
from .orders import Order, Package

if TYPE_CHECKING:
    from .world import World

ARGUMENTS = {
    "drone_loading": ("drone", "queue"),
    "drone_waiting": ("drone", "load"),
    "truck_choice": ("tp", "trucks"),
    "truck_dispatch": ("truck", "requests"),
    "truck_loading": ("truck", "queue"),
    "truck_waiting": ("truck", "load"),
    "routing": ("times",),
}

MANY_LEGS = 20_000
LEGS_PER_PACKAGE = 10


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
        elif policy.startswith(FUNCTION_PREFIX):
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


class Watchdog:
    def __init__(self, model: World) -> None:
        self.model = model
        self.next_check = MANY_LEGS  # when the model has so many legs
        self._checked_min = -1.0
        self._progress = (0, 0.0, 0)  # the open orders; the time and the legs when that last changed

    def check_pace(self) -> None:
        """Steps that take no time and call each other would fill the memory while the clock stands still."""
        model = self.model
        if model.now < self._checked_min + 1:
            last = Counter((leg.vehicle, leg.number, leg.activity) for leg in model.logbook[-1000:])
            family, number, activity = last.most_common(1)[0][0]
            raise self._error(
                f"never ends: at minute {model.now:,.1f} the clock stands still, while {family} {number} "
                f"begins {activity!r} again and again. Let one of the steps in that loop take some time, or "
                "let it rest."
            )
        self._checked_min = model.now
        self.next_check = len(model.logbook) + self._many_legs()

    def check_progress(self) -> None:
        """For a run that lasts until its last delivery, once no more orders are to come."""
        model = self.model
        if len(model.open_orders) != self._progress[0]:
            self._progress = (len(model.open_orders), model.now, len(model.logbook))
        _, since, legs = self._progress
        days = (model.now - since) / DAY_MIN
        in_circles = days > 2 and len(model.logbook) - legs > self._many_legs()
        # A system may plan an event of its own for some days ahead.
        vehicles = (*model.trucks, *model.drones)
        at_rest = days > 30 and not any(each.has_next_step and not each._duty.is_broken for each in vehicles)
        if (in_circles or at_rest) and model.open_orders and not model.disturbances.may_yet_help:
            self.check_packages()
            left = self._undelivered()
            if at_rest and not all(vehicle._duty.is_on for vehicle in vehicles):
                raise self._stopped_by_events(left)
            why = "The vehicles go on without delivering" if in_circles else "No vehicle has a next step"
            where = "at the DC" if left[0].holder is None else f"with {left[0].holder!r}"
            raise self._error(
                f"never ends: {len(left):,} of its packages are never delivered. {why}, and package "
                f"{left[0].number} stays {where}. See that the system gives a free vehicle work while "
                "packages wait, and that each step of a vehicle starts a leg or reports it free."
            )

    def check_packages(self) -> None:
        """Every package that is not delivered must be somewhere."""
        model = self.model
        queues = (pick_up.queue for pick_up in (model.dc, *model.tps))
        known = set(chain(*queues, *(vehicle.cargo for vehicle in (*model.trucks, *model.drones))))
        if lost := [package for package in self._undelivered() if package not in known]:
            kept = self._kept_by_the_system()
            if lost := [package for package in lost if package not in kept]:
                where = "at the DC" if lost[0].holder is None else f"with {lost[0].holder!r}"
                raise self._error(
                    f"lost {len(lost):,} of its packages: they are in no queue and on no vehicle, and were "
                    f"not delivered. The first is package {lost[0].number}, last seen {where}. Whatever "
                    "takes a package out of a queue or a cargo must pass it on, with a vehicle's load or "
                    "take, or a TP's receive."
                )

    def delivered_twice(self, package: Package) -> InputError:
        return self._error(
            f"delivers package {package.number} twice. Take a package out of its queue when a vehicle loads "
            "it, as in truck.load(model.dc.hand_over(packages))."
        )

    def _stopped_by_events(self, left: list[Package]) -> InputError:
        endless = [
            f"event {index + 1} ({describe(event)})"
            for index, event in enumerate(self.model.params.events)
            if "until_h" not in event and event.keys() & {"grounded", "broken", "trucks", "drones"}
        ]
        may_fall_back = self.model.system.can_fall_back and not self.model.dc.is_calling
        may_fall_back &= not any(drone._duty.is_on for drone in self.model.drones)
        return InputError(
            f"The run can never finish: {len(left):,} of its packages wait for vehicles that never come "
            f"back, because of {' and '.join(endless)}. Give such events an until_h"
            f"{', or set dc_fallback = true' * may_fall_back}."
        )

    def _undelivered(self) -> list[Package]:
        packages = (package for order in self.model.open_orders.values() for package in order.packages)
        return [package for package in packages if package.state != "delivered"]

    def _kept_by_the_system(self) -> set[Package]:
        """It may sort packages into lists of its own, in itself or in its agents."""
        model = self.model
        seen = {id(model), id(model.layout)}
        todo: list[Any] = [model.system, *(agent for agent in model.agents if not isinstance(agent, Order))]
        kept = set()
        while todo:
            thing = todo.pop()
            if isinstance(thing, Package):
                kept.add(thing)
            elif id(thing) not in seen and not isinstance(thing, type | ModuleType | FunctionType | Order):
                seen.add(id(thing))
                todo += gc.get_referents(thing)
        return kept

    def _many_legs(self) -> int:
        return MANY_LEGS + LEGS_PER_PACKAGE * len(self.model.packages)

    def _error(self, fault: str) -> InputError:
        return InputError(f"The system {type(self.model.system).__name__} {fault}")
