"""What drones and trucks share: a day made of timed legs."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from math import inf, isnan
from typing import TYPE_CHECKING, Any, ClassVar

import mesa
import numpy as np

from ..support.messages import InputError
from ..support.units import Floats, tick
from .copying import CopiesExactly
from .disturbances import Duty, Outage
from .mesa_adapter import Alarm, Step
from .orders import Package
from .record import Leg

if TYPE_CHECKING:
    from .places import TransshipmentPoint
    from .world import World


class BusyError(InputError, RuntimeError):
    """A vehicle was told to do two things at once."""


class Vehicle(CopiesExactly, mesa.Agent["World"]):
    # What a subclass may declare. A price is a number, or the name of a key or of an entry in `extra`.
    kind: ClassVar[str]  # its name in tables and on the map
    symbol: ClassVar[str]  # "truck", "bike" or "drone"
    cost_per_km: ClassVar[float | str] = 0
    cost_per_h: ClassVar[float | str] = 0  # on duty, busy or idle
    cost_per_day: ClassVar[float | str] = 0
    co2_kg_per_km: ClassVar[float | str] = 0
    resupplies: ClassVar[bool] = False  # a road vehicle that takes packages to the TPs, and not to customers

    family: ClassVar[str]  # "truck" for all that use the roads, or "drone"
    holds_as: ClassVar[str]  # the state of a package on board
    first_turn: ClassVar[int]  # who acts first at one instant; see `mesa_adapter`

    def __init__(self, model: World, number: int) -> None:
        """The `model` makes its vehicles. `number` is the index in `model.trucks` or `model.drones`."""
        super().__init__(model)
        self.number = number
        self.place = model.layout.depot  # where it is, or where it is going
        self.cargo: list[Package] = []
        self.leg: Leg | None = None  # None while idle
        self.due_min = 0.0  # when that leg ends by the normal times, which is all that a policy may know
        self._duty = Duty()
        self._minutes = 0.0  # that its leg takes, in normal traffic and with no breakdown
        self._replanned: Leg | None = None
        self._alarm = Alarm(model, self.first_turn + number / 1e6)

    def __repr__(self) -> str:
        where = "{:.4f}, {:.4f}".format(*self.position)
        return f"<{self.kind.capitalize()} {self.number} {self.state} at {where}, {len(self.cargo)} on board>"

    @property
    def state(self) -> str:
        if self._duty.is_broken:
            return "broken"
        return self.leg.activity if self.leg else "off_duty" if self._duty.is_standing else "idle"

    @property
    def position(self) -> tuple[float, float]:
        """Latitude and longitude at this very instant."""
        leg = self.leg
        if leg is None or leg.origin == leg.destination or leg.end_min == leg.start_min:
            return self.model.position_of(self.place)
        points, passed = self.trace(leg)
        share: Any = (self.model.now - leg.start_min) / (leg.end_min - leg.start_min)
        if leg is self._replanned:
            share = self._minutes_done() / (self._minutes or 1)
        elif leg.activity == "driving" and self.model.params.hourly_traffic:
            share = self.model.conditions.traffic.share_done(leg.start_min, leg.end_min, self.model.now)
        return float(np.interp(share, passed, points[:, 0])), float(np.interp(share, passed, points[:, 1]))

    @property
    def has_next_step(self) -> bool:
        return self._alarm.is_set

    @property
    def has_open_wait(self) -> bool:
        """Whether it stands, and does not know yet for how long."""
        return self.leg is not None and self.leg.end_min == inf

    def trace(self, leg: Leg) -> tuple[Floats, Floats]:
        """The points of a `leg`, and the share of its time at which each is passed."""
        raise NotImplementedError

    # Packages.

    def take(self, packages: list[Package]) -> None:
        """Put `packages` on board, in no time."""
        self.cargo += packages
        for package in packages:
            package.holder = self
        if self.model.day.is_closing:
            self.model.day.look_again()

    def drop_at(self, tp: TransshipmentPoint) -> None:
        """Put the packages on board that are for this `tp` into it, in no time."""
        packages = [package for package in self.cargo if package.tp == tp.number]
        self.cargo = [package for package in self.cargo if package.tp != tp.number]
        tp.receive(packages)

    def serve(self) -> None:
        """At a customer's door."""
        self.stay("serving", self.model.params.service_s, then=self.hand_over)

    def hand_over(self) -> None:
        for package in [package for package in self.cargo if package.customer == self.place]:
            self.cargo.remove(package)
            self.model.deliver(package)
        self.go_on()

    def go_on(self) -> None:
        """What it does after serving a customer."""
        raise NotImplementedError

    # Legs.

    def stay(self, activity: str, seconds: float, then: Step) -> None:
        """Spend some `seconds` here on an `activity` of any name. `then` is the next step, a method."""
        self.move(activity, seconds / 60, self.place, 0.0, then)

    def move(self, activity: str, minutes: float, to: int, km: float, then: Step) -> None:
        """Start a leg of an `activity` that takes `minutes` and covers `km` to the place `to`.

        `then` is the next step, a method. A place is a row number of `model.layout.minutes`.
        """
        model, now = self.model, self.model.now
        if self._alarm.is_set:
            raise self._busy(activity)
        if not 0 <= minutes < inf:
            raise InputError(f"{self!r} cannot spend {60 * minutes} s on {activity!r}. Give a time from 0.")
        if not callable(then):
            raise self._no_step(then)
        if self._duty.is_standing and model.disturbances.turns_down(self, to):
            return
        end = self.due_min = tick(now + minutes)
        if model.conditions.vary:
            minutes = model.conditions.with_luck(self, activity, minutes)
            end = tick(model.conditions.end_of(activity, now, minutes))
        if end < now:  # a user's event may come between two ticks
            end = now
        self.leg = Leg(self.family, self.number, activity, now, end, self.place, to, km, len(self.cargo))
        self.place, self._minutes = to, minutes
        model.logbook.append(self.leg)
        self._alarm.set(end, then)
        if self._duty.is_broken:
            self.replan_leg()
        if len(model.logbook) > model.watchdog.next_check:
            model.watchdog.check_pace()

    def stay_longer(self, seconds: float, then: Step) -> None:
        """Add `seconds` to the leg that has just ended, with the cargo of now. `then` is the next step."""
        self.check_free("staying longer")
        assert self.leg
        self.due_min = tick(self.model.now + seconds / 60)
        self.leg.end_min, self.leg.load = self.due_min, len(self.cargo)
        self._minutes += seconds / 60
        self._alarm.set(self.due_min, then)

    def replan_leg(self) -> None:
        """The traffic has changed, or it has broken down or been mended. So its leg ends at another time."""
        if not self._alarm.is_set:
            return
        leg, now = self.leg, self.model.now
        if leg and not self.has_open_wait:
            left = max(0.0, self._minutes - self._minutes_done())
            self._replanned, leg.end_min = (
                leg,
                max(now, tick(self.model.conditions.end_of(leg.activity, now, left))),
            )
            if self._alarm.time == inf and not self._duty.is_broken:  # just mended
                self.due_min += now - max([leg.start_min, *(each.start_min for each in self._breakdowns())])
        end = leg.end_min if leg and not self.has_open_wait else max(now, self._wait_end)
        self._alarm.move_to(inf if self._duty.is_broken else end)

    def _minutes_done(self) -> float:
        """Of its leg."""
        assert self.leg
        done = partial(self.model.conditions.minutes_done, self.leg.activity)
        start, now = self.leg.start_min, self.model.now
        lost = (done(max(start, each.start_min), min(now, each.end_min)) for each in self._breakdowns())
        return done(start, now) - sum(lost)

    def _breakdowns(self) -> list[Outage]:
        """During its leg."""
        assert self.leg
        return [
            each for each in self._duty.outages if each.kind == "broken" and each.end_min > self.leg.start_min
        ]

    def wait(self) -> None:
        """Stand until something calls `stop_waiting`. Only then is the leg known, and recorded."""
        self.check_free("waiting")
        now, here = self.model.now, self.place
        self.leg = Leg(self.family, self.number, "waiting", now, inf, here, here, 0.0, len(self.cargo))

    def wait_until(self, minute: float, then: Step) -> None:
        """Begin a wait, or go on with one, that ends at that `minute` of the run. `then` is the next step."""
        if isnan(minute):
            raise InputError(f"{self!r} cannot wait until minute {minute}. Give a minute of the run.")
        if not callable(then):
            raise self._no_step(then)
        if not self.has_open_wait:
            self.wait()
        self._alarm.clear()
        self._after_waiting, self._wait_end = then, max(minute, self.model.now)
        self._alarm.set(inf if self._duty.is_broken else self._wait_end, self._give_up_waiting)

    def _give_up_waiting(self) -> None:
        self.stop_waiting()
        self._after_waiting()

    def wait_so_far(self) -> list[Leg]:
        """The wait under way as a leg that ends now, if there is one and it has taken any time."""
        leg, now = self.leg, self.model.now
        if leg and self.has_open_wait and leg.start_min < now:
            return [replace(leg, end_min=now)]
        return []

    def stop_waiting(self) -> None:
        if not self.has_open_wait:
            self.check_free("stopping")
        self.model.logbook += self.wait_so_far()
        self.leg = None
        self._alarm.clear()

    def rest(self) -> None:
        """Be idle, until the system has work for it."""
        if self._alarm.is_set and not self.has_open_wait:
            raise self._busy("resting")
        self.leg = None
        if self.model.day.is_closing:
            self.model.day.look_again()
        if not self._duty.is_on or self._duty.must_report:
            self.model.disturbances.look_again()

    def stands_down(self, *, parked: bool = False) -> bool:
        """Whether it is off duty, and its round ends now that it is free or has `parked`. It then stands."""
        self._duty.must_report = False
        return not self._duty.is_on and self.model.disturbances.stand_if_done(self, parked)

    # A refusal comes before any change, so the run can go on after it.

    def check_free(self, activity: str) -> None:
        """Refuse to begin an `activity` while another is under way."""
        if self._alarm.is_set:
            raise self._busy(activity)

    def _busy(self, activity: str) -> BusyError:
        return BusyError(
            f"{self!r} cannot begin {activity!r}: it is busy until minute {self._alarm.time:,.1f}, and a "
            "vehicle does one thing at a time. Begin it in a later step, or when has_next_step is False."
        )

    def _no_step(self, then: object) -> InputError:
        return InputError(
            f"{self!r} got then = {then!r:.60}, which is no step. Give a method without calling it, "
            "as in then=self.go_on."
        )
