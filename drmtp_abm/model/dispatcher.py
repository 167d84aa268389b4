"""Stops a run whenever a free truck could go to a TP, so that somebody outside the model can decide."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..units import tick
from .alarm import TRUCKS_TURN, Alarm
from .decisions import choose_truck, is_overdue
from .systems.drmtp import DroneResupply
from .tp import TransshipmentPoint
from .truck import Truck
from .world import World

WAIT_MIN = 2.0  # until a truck that waits is asked again


class Question(NamedTuple):
    truck: Truck
    requests: tuple[TransshipmentPoint, ...]  # oldest first


class _Pause(Exception):
    """Raised by an event of its own, so that it leaves no other half done."""


class Dispatcher:
    """It stands in for the system's `truck_free` and `truck_requested`."""

    def __init__(self, model: World) -> None:
        assert isinstance(model.system, DroneResupply)
        self.model, self.system = model, model.system
        self.question: Question | None = None
        self._news: deque[Callable[[], None]] = deque()
        self._pause = Alarm(model._event_list, turn=0)
        self._reminders = {truck: Alarm(model._event_list, TRUCKS_TURN) for truck in model.trucks}
        for name, ours in (("truck_free", self._ask), ("truck_requested", self._call)):
            setattr(self.system, name, partial(self._later, getattr(self.system, name), ours))

    def run(self) -> None:
        """To the next question, or to the end."""
        while self.question is None:
            if self._news:
                self._news.popleft()()
                continue
            try:
                self.model.run_model()
            except _Pause:
                continue
            break

    def answer(self, tp: TransshipmentPoint | None) -> None:
        """None is to wait."""
        assert self.question is not None
        truck, self.question = self.question.truck, None
        if tp is not None:
            self._send(truck, tp)
            return
        self.system.idle_trucks.append(truck)
        self._reminders[truck] = self._reminders[truck].cleared()
        self._reminders[truck].set(tick(self.model.now + WAIT_MIN), partial(self._remind, truck))

    def _later(self, usual: Callable[..., None], ours: Callable[..., None], who: object) -> None:
        """When the present event is over, and before any other."""
        if self.model.now >= self.model._end_min:  # nothing is left to decide
            usual(who)
            return
        if not self._pause.is_set:
            self._pause.set(self.model.now, self._stop)
        self._news.append(partial(ours, who))

    def _stop(self) -> None:
        raise _Pause

    def _remind(self, truck: Truck) -> None:
        if self.system.requests and truck in self.system.idle_trucks:
            self.system.idle_trucks.remove(truck)
            self.system.truck_free(truck)

    def _call(self, tp: TransshipmentPoint) -> None:
        self.system.requests.append(tp)
        if idle := self.system.idle_trucks:
            idle.remove(truck := choose_truck(tp, idle))
            self._ask(truck)

    def _ask(self, truck: Truck) -> None:
        if not (requests := self.system.requests):
            self.system.idle_trucks.append(truck)
        elif is_overdue(self.model, requests[0].queue[0]):
            self._send(truck, requests[0])
        else:
            self.question = Question(truck, tuple(requests))

    def _send(self, truck: Truck, tp: TransshipmentPoint) -> None:
        self.system.requests.remove(tp)
        self.system.send(truck, tp)
