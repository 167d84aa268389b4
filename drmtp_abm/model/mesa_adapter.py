"""Every use of Mesa's private names."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from heapq import heappop, heappush
from inspect import unwrap
from typing import Any, NamedTuple

import mesa
from mesa.experimental.mesa_signals import Observable
from mesa.time import Event, EventList

type Step = Callable[[], None]

OPENING_TURN, ORDERS_TURN, DRONES_TURN, TRUCKS_TURN, CLOSING_TURN = 1.5, 2, 3, 4, 4.5

NEW_OBJECTS = 500_000  # between two collections of garbage; Python's own setting is 700


class Turn(NamedTuple):
    """A priority for Mesa's events. At one instant orders come first, then drones, then trucks, by number.

    All lie between Mesa's HIGH and DEFAULT, so an event that a user schedules sees the instant complete.
    """

    value: float


class Alarm(Event):
    """An event that is set again once it has rung. Making a new one for each leg took a third of a run."""

    then: Step

    def __init__(self, events: EventList, turn: float) -> None:
        super().__init__(0.0, self.execute, Turn(turn))
        self.events = events
        self.is_set = False

    def set(self, at: float, then: Step) -> None:
        if self.is_set:  # Changing its time would silently disorder Mesa's list.
            raise RuntimeError(
                f"Cannot plan {then!r} before {self.then!r}: a vehicle does one thing at a time."
            )
        self.time, self.then, self.is_set = at, then, True
        self.events.add_event(self)

    def cleared(self) -> Alarm:
        """An alarm that is not set. One that is in Mesa's list can only be cancelled, never used again."""
        if not self.is_set:
            return self
        self.cancel()
        return Alarm(self.events, self.priority)

    def execute(self) -> None:
        self.is_set = False
        self.then()


class Clock(Observable):
    """Mesa's `time`, which can be observed. Its value is kept in `now`, which is much quicker to read."""

    def __set_name__(self, owner: Any, name: str) -> None:
        self.public_name, self.private_name = name, "now"

    def __set__(self, model: Any, minute: float) -> None:
        if model.subscribers:
            super().__set__(model, minute)
        else:
            model.now = minute


class SortedByKey(EventList):
    """Mesa's event list, in the same order. Python compares tuples much faster than it compares events."""

    def __init__(self, events: list[Event]) -> None:
        self._events = events

    @property
    def _events(self) -> list[Event]:
        return [entry[-1] for entry in self._heap]

    @_events.setter
    def _events(self, events: list[Event]) -> None:
        self._heap = sorted((event.time, event.priority, event.unique_id, event) for event in events)

    def add_event(self, event: Event) -> None:
        heappush(self._heap, (event.time, event.priority, event.unique_id, event))

    def pop_event(self) -> Event:
        while (event := heappop(self._heap)[-1])._canceled:
            pass
        return event

    def clear(self) -> None:
        self._heap.clear()


class QuickModel(mesa.Model):
    """Mesa's model, without the work that is for observers while there are none."""

    time: Any = Clock()
    now: float  # the same as `time`

    def __init__(self, rng: Any) -> None:
        super().__init__(rng=rng)
        self._event_list: SortedByKey = SortedByKey(self._event_list._events)

    def register_agent(self, agent: mesa.Agent[Any]) -> None:
        """Add an `agent` to the model. Mesa calls this when one is made."""
        (mesa.Model.register_agent if self.subscribers else _register)(self, agent)

    def deregister_agent(self, agent: mesa.Agent[Any]) -> None:
        """Take an `agent` out of the model. Its `remove` calls this."""
        (mesa.Model.deregister_agent if self.subscribers else _deregister)(self, agent)


_register, _deregister = unwrap(mesa.Model.register_agent), unwrap(mesa.Model.deregister_agent)


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """A run keeps nearly all that it makes, so looking for garbage in it would waste a fifth of its time."""
    usual, *older = gc.get_threshold()
    if not 0 < usual < NEW_OBJECTS:  # the user, or a run in another thread, has seen to it
        yield
        return
    gc.set_threshold(NEW_OBJECTS, *older)
    try:
        yield
    finally:
        gc.set_threshold(usual, *older)
