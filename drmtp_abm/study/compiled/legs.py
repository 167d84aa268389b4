"""A compiled vehicle's legs, and the order of a truck's stops."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...model.record import ACTIVITIES
from ...support.units import TICKS_PER_MIN
from .state import State, codes, inlined

LOADING, DRIVING, PARKING, SERVING, FLYING, UNLOADING = codes(
    *map(ACTIVITIES.index, ("loading", "driving", "parking", "serving", "flying", "unloading"))
)

NO_PACKAGE = 2**62
SHORT_TOUR = 16  # packages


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


@inlined
def plan_route(w: State, start: int, count: int) -> None:
    """Sort `w.route`: always on to the nearest customer, and in a tie to the lowest package number."""
    route, here, done = w.route, start, 0
    if count <= SHORT_TOUR:
        read_ahead(w, count)
    while done < count:
        least = np.inf
        for n in range(done, count):  # with no `if`, so that the processor fetches them all at once
            route[n].minutes = w.minutes[here, route[n].place]
            least = min(least, route[n].minutes)
        ties = nearest = 0
        for n in range(done, count):
            ties += route[n].minutes == least
            nearest += n * (route[n].minutes == least)
        if ties == 1:
            put_next(w, nearest, done, least)
            done += 1
        else:
            done = settle_tie(w, done, count, least)
        here = route[done - 1].place
    for n in range(count):
        route[n].km, start = w.km[start, route[n].place], route[n].place


@inlined
def settle_tie(w: State, done: int, count: int, least: float) -> int:
    """Take all the packages of one customer."""
    lowest = NO_PACKAGE
    for n in range(done, count):
        lowest = min(lowest, w.route[n].package if w.route[n].minutes == least else NO_PACKAGE)
    for n in range(done, count):
        if w.route[n].place == w.packages.customer[lowest]:
            put_next(w, n, done, least)
            done += 1
    return done


@inlined
def put_next(w: State, n: int, done: int, minutes: float) -> None:
    chosen, following = w.route[n], w.route[done]
    chosen.place, following.place = following.place, chosen.place
    chosen.package, following.package = following.package, chosen.package
    following.minutes = minutes


@inlined
def read_ahead(w: State, count: int) -> None:
    """Bring all the times of a tour into the processor's cache at once. Their sum is of no use."""
    total = 0.0
    for n in range(count):
        for m in range(count):
            total += w.minutes[w.route[n].place, w.route[m].place]
    w.route[0].km = total  # or the compiler would leave the loops out
