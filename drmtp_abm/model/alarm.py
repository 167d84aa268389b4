"""How an agent books its next action on Mesa's event list."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from mesa.time import Event, EventList

type Step = Callable[[], None]

OPENING_TURN, ORDERS_TURN, DRONES_TURN, TRUCKS_TURN, CLOSING_TURN = 1.5, 2, 3, 4, 4.5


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
