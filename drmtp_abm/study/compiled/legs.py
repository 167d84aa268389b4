"""A compiled vehicle's legs: each moves its clock on, and is recorded or added to its totals."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...model.record import ACTIVITIES
from ...units import TICKS_PER_MIN
from .state import State
from .structures import codes, inlined

LOADING, DRIVING, PARKING, SERVING, FLYING, UNLOADING = codes(
    *map(ACTIVITIES.index, ("loading", "driving", "parking", "serving", "flying", "unloading"))
)


@inlined
def fly(w: State, v: int, to: int) -> None:
    km = w.flight_km[max(w.vehicles[v].place, to)]  # one end is the DC, and the TPs come after it
    move(w, v, FLYING, km * 60 / w.params.drone_speed_kmh, to, km)


@inlined
def drive(w: State, v: int, to: int) -> None:
    place = w.vehicles[v].place
    move(w, v, DRIVING, w.minutes[place, to], to, w.km[place, to])


@inlined
def stay(w: State, v: int, activity: int, seconds: float) -> None:
    move(w, v, activity, seconds / 60, w.vehicles[v].place, 0.0)


@inlined
def move(w: State, v: int, activity: int, minutes: float, to: int, km: float) -> None:
    """Put the vehicle at the end of a leg."""
    vehicle = w.vehicles[v]
    end = max(vehicle.time, np.rint((vehicle.time + minutes) * TICKS_PER_MIN) / TICKS_PER_MIN)
    if w.params.keeps_legs:
        leg = w.legs[w.leg_count[0]]
        leg.vehicle, leg.number, leg.activity = vehicle.vehicle, vehicle.number, activity
        leg.start_min, leg.end_min, leg.turn, leg.step = vehicle.time, end, vehicle.turn, vehicle.step
        leg.origin, leg.destination, leg.km, leg.load = vehicle.place, to, km, vehicle.load
        w.leg_count[0] += 1
    elif end >= w.params.start_min:
        add_to_totals(w, vehicle, activity, end, km)
    vehicle.time, vehicle.place, vehicle.turn = end, to, v


@inlined
def add_to_totals(w: State, vehicle: Any, activity: int, end: float, km: float) -> None:
    """The sums of results/work.py, in the same order, so that no digit differs."""
    minutes = min(end, w.params.end_min) - min(max(vehicle.time, w.params.start_min), w.params.end_min)
    vehicle.busy_min += minutes
    vehicle.loads += (activity == LOADING) & (end <= w.params.end_min)
    if km > 0 and minutes > 0:
        km = km * minutes / (end - vehicle.time)
        vehicle.km += km
        vehicle.package_km += km * vehicle.load
