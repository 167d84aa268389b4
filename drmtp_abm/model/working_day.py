"""With `working_days`: open each day, and after its cut-off send the trucks home and close it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..region.orders import Days
from ..units import DAY_MIN
from .alarm import CLOSING_TURN, OPENING_TURN, Alarm

if TYPE_CHECKING:
    from .world import World


class WorkingDay:
    def __init__(self, model: World, days: Days | None) -> None:
        self.model = model
        self.is_closing = False  # from the cut-off until the next opening
        self._days = list(zip(days.opens.tolist(), days.cutoffs.tolist(), strict=True))[::-1] if days else []
        self._all_loaded = False
        self._clock, self._review = (
            Alarm(model._event_list, OPENING_TURN),
            Alarm(model._event_list, CLOSING_TURN),
        )
        if self._days:
            self._clock.set(self._days[-1][0], self._open)

    def look_again(self) -> None:
        """After the cut-off a vehicle has loaded or stopped. Look when all have acted at this instant."""
        if not self._review.is_set:
            self._review.set(self.model.now, self._look)

    def _open(self) -> None:
        _, cutoff = self._days.pop()
        self.is_closing = self._all_loaded = False
        self.model.system.day_opens()
        self._clock.set(cutoff, self._cut_off)

    def _cut_off(self) -> None:
        self.is_closing = True
        self.look_again()
        if self._days:
            self._clock.set(self._days[-1][0], self._open)

    def _look(self) -> None:
        model = self.model
        if not (self.is_closing and model.running):
            return
        # The newest packages are the likeliest to be still at the DC, on a drone or at a TP.
        packages = (package for order in reversed(model.open_orders.values()) for package in order.packages)
        self._all_loaded = self._all_loaded or all(
            each.state in ("on_truck", "delivered") for each in packages
        )
        if self._all_loaded:
            for truck in model.trucks:
                if truck.leg is None and truck.place != model.dc.place:
                    model.system.send_home(truck)
        if self._days or model.open_orders:
            return
        if not any(vehicle.has_next_step for vehicle in (*model.trucks, *model.drones)):
            model.finish()
        elif not self._clock.is_set:  # in case a user's vehicle never rests
            self._clock.set(model.now + DAY_MIN, model.finish)
