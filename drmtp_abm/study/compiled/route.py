"""The compiled engine's nearest neighbour. Most of its time is spent waiting for memory."""

from __future__ import annotations

import numpy as np

from .state import State
from .structures import inlined

NO_PACKAGE = 2**62
SHORT_TOUR = 16  # packages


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
