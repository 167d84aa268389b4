"""What a day is like: when it opens and closes, its traffic, and its luck."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from math import floor, inf, log1p, sqrt
from typing import TYPE_CHECKING, Any

import numpy as np

from ..city.orders import Days
from ..scenario import Scenario
from ..support.units import DAY_MIN, Floats
from .mesa_adapter import CLOSING_TURN, OPENING_TURN, Alarm

if TYPE_CHECKING:
    from .vehicle import Vehicle
    from .world import World

DRAWS_AT_ONCE = 4096


class Traffic:
    """In an hour with factor f, trucks advance at 1 / f of their normal speed."""

    def __init__(
        self, params: Scenario, days: Days | None, changes: Iterable[tuple[float, float]] = ()
    ) -> None:
        self.factors = params.hourly_traffic or (1.0,)
        self.changes = [(-inf, 1.0), *changes]  # each time at which events multiply those by another factor
        self.origins = (
            days.opens.tolist() if days and params.working_days else [0.0]
        )  # the hours count from these

    def arrival(self, now: float, minutes: float) -> float:
        """Of a drive that normally takes `minutes`. It changes speed on the hour, so it overtakes none."""
        while True:
            factor, until = self.hour_at(now)
            if now + minutes * factor <= until:
                return now + minutes * factor
            now, minutes = until, minutes - (until - now) / factor

    def hour_at(self, now: float) -> tuple[float, float]:
        """The factor at this time, and until when it holds."""
        day = bisect_right(self.origins, now + 1e-9)
        origin = self.origins[max(day - 1, 0)]
        hour = floor((now - origin) / 60 + 1e-10)
        next_origin = self.origins[day] if day < len(self.origins) else inf
        n = bisect_right(self.changes, (now + 1e-9, inf))
        next_change = self.changes[n][0] if n < len(self.changes) else inf
        factor = self.factors[hour % len(self.factors)] * self.changes[n - 1][1]
        return factor, min(origin + 60 * (hour + 1), next_origin, next_change)

    def progress(self, start: float, end: float) -> tuple[list[float], list[float]]:
        """The times at which speeds change between these two, and the normal minutes driven by each."""
        times, driven = [start], [0.0]
        while times[-1] < end:
            factor, until = self.hour_at(times[-1])
            driven.append(driven[-1] + (min(until, end) - times[-1]) / factor)
            times.append(min(until, end))
        return times, driven

    def share_done(self, start: float, end: float, now: Floats | float) -> Any:
        """Of a drive between these two times."""
        times, driven = self.progress(start, end)
        return np.interp(now, times, driven) / (driven[-1] or 1)


class Conditions:
    def __init__(self, params: Scenario, days: Days | None, replication: int) -> None:
        self.vary = bool(params.hourly_traffic or params.travel_cv or params.service_cv)
        self.traffic = Traffic(params, days)
        self._travel_cv, self._drives = params.travel_cv, list[float]()
        self._service_cv, self._services = params.service_cv, list[float]()  # by order
        # Streams of their own, so that neither can change the orders or the other.
        self._drive_rng, self._service_rng = (
            np.random.default_rng([params.seed, replication, n]) for n in (3, 4)
        )

    def set_traffic(self, now: float, factor: float) -> bool:
        """From now on, events multiply the traffic by this. Tells whether that is a change."""
        if is_new := factor != self.traffic.changes[-1][1]:
            self.traffic.changes.append((now, factor))
            self.vary = True
        return is_new

    def with_luck(self, vehicle: Vehicle, activity: str, minutes: float) -> float:
        """How long a leg that normally takes `minutes` takes this time, traffic aside."""
        if activity == "driving" and self._travel_cv:
            return minutes * self._next_drive()
        if activity == "serving" and self._service_cv:
            orders = [package.order for package in vehicle.cargo if package.customer == vehicle.place]
            while orders and len(self._services) <= min(orders):
                self._services += _luck(self._service_rng, self._service_cv, DRAWS_AT_ONCE)
            return minutes * self._services[min(orders)] if orders else minutes
        return minutes

    def end_of(self, activity: str, now: float, minutes: float) -> float:
        return self.traffic.arrival(now, minutes) if activity == "driving" else now + minutes

    def minutes_done(self, activity: str, start: float, end: float) -> float:
        """The inverse: how much of such a leg gets done between these times."""
        return self.traffic.progress(start, end)[1][-1] if activity == "driving" else end - start

    def _next_drive(self) -> float:
        if not self._drives:
            self._drives = _luck(self._drive_rng, self._travel_cv, DRAWS_AT_ONCE)
        return self._drives.pop()


def _luck(rng: np.random.Generator, cv: float, count: int) -> list[float]:
    """Lognormal draws with mean 1."""
    variance = log1p(cv**2)
    return rng.lognormal(-variance / 2, sqrt(variance), count).tolist()


class WorkingDay:
    def __init__(self, model: World, days: Days | None) -> None:
        self.model = model
        self.is_closing = False  # from the cut-off until the next opening
        self._days = list(zip(days.opens.tolist(), days.cutoffs.tolist(), strict=True))[::-1] if days else []
        self._all_loaded = False
        self._clock, self._review = (
            Alarm(model, OPENING_TURN),
            Alarm(model, CLOSING_TURN),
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
            each.state == "delivered" or (each.state == "on_truck" and not each.holder.resupplies)
            for each in packages
        )
        if self._all_loaded:
            for truck in model.trucks:
                if truck.leg is None and truck.place != model.dc.place and not truck._duty.is_broken:
                    model.system.send_home(truck)
        if self._days or model.open_orders:
            return
        is_stranded = any(truck._duty.is_broken and truck.place != model.dc.place for truck in model.trucks)
        if not (is_stranded or any(vehicle.has_next_step for vehicle in (*model.trucks, *model.drones))):
            model.finish()
        elif not self._clock.is_set:  # in case a user's vehicle never rests
            self._clock.set(model.now + DAY_MIN, model.finish)
