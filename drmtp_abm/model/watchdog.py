"""A user's own system may lose a package or never end. That must give a message, not a wrong mean."""

from __future__ import annotations

import gc
from collections import Counter
from itertools import chain
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..units import DAY_MIN
from .order import Order, Package
from .record import VEHICLES

if TYPE_CHECKING:
    from .world import World

MANY_LEGS = 20_000
LEGS_PER_PACKAGE = 10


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
            legs, activities = model.logbook.columns()
            last = (legs[name][-1000:].tolist() for name in ("vehicle", "number", "activity"))
            vehicle, number, code = Counter(zip(*last, strict=True)).most_common(1)[0][0]
            family, activity = VEHICLES[vehicle], activities[code]
            raise self._error(
                f"never ends: at minute {model.now:,.1f} the clock stands still, while {family} {number} "
                f"begins {activity!r} again and again. Let one of the steps in that loop take some time, or "
                "let it rest."
            )
        self._checked_min = model.now
        self.next_check = model.logbook.count + self._many_legs()

    def check_progress(self) -> None:
        """For a run that lasts until its last delivery, once no more orders are to come."""
        model = self.model
        if len(model.open_orders) != self._progress[0]:
            self._progress = (len(model.open_orders), model.now, model.logbook.count)
        _, since, legs = self._progress
        days = (model.now - since) / DAY_MIN
        in_circles = days > 2 and model.logbook.count - legs > self._many_legs()
        # A system may plan an event of its own for some days ahead.
        at_rest = days > 30 and not any(vehicle.has_next_step for vehicle in (*model.trucks, *model.drones))
        if (in_circles or at_rest) and model.open_orders:
            self.check_packages()
            left = self._undelivered()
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
