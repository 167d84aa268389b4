"""The rules of model/ for drmtp and truck_only. `w` is the whole state, `v` a vehicle and `p` a package.

Mesa has an event at the end of every leg. Here a vehicle runs ahead on its own clock through all the legs
that nothing can disturb. No truck can disturb a drone, so all the flights are worked out first.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .legs import DRIVING, LOADING, PARKING, SERVING, UNLOADING, drive, fly, move, plan_route, stay
from .state import State, codes, inlined, pop, push, schedule

IDLE, PARKED, FREE = codes(0, 1, 2)  # what a truck is when its last leg ends
[ORDERS_TURN] = codes(-1)  # a vehicle's turn is its own `v`
NEVER_LEFT = -1.0  # when such a vehicle came back to the DC


def run(w: State) -> None:
    """From time 0 to the end."""
    for v in range(len(w.vehicles)):
        schedule(w.agenda, v, NEVER_LEFT if v < w.params.drones or not w.params.drones else np.inf)
    if w.params.drones:
        flights = fly_all(w)
        for v in range(w.params.drones):
            schedule(w.agenda, v, np.inf)
        fetch_from_tps(w, flights)
    else:
        fetch_from_dc(w)


@inlined
def first_in_line(w: State, p: int) -> int:
    """The vehicle that is back at the DC first. It takes `p` as soon as both are there."""
    v, back, placed = w.agenda[1].vehicle, w.agenda[1].due, w.packages.placed_min[p]
    w.vehicles[v].time, w.vehicles[v].turn = max(back, placed), ORDERS_TURN if back < placed else v
    return v


@inlined
def fetch_from_dc(w: State) -> None:
    """Trucks only: each takes all that waits."""
    p, placed = 0, w.packages.placed_min
    while p < len(placed):
        v, count = first_in_line(w, p), 0
        if w.vehicles[v].time > w.params.end_min:
            return
        while p < len(placed) and placed[p] <= w.vehicles[v].time:
            w.route[count].package = p
            p, count = p + 1, count + 1
        tour(w, v, count)
        go_to_pick_up(w, v, w.params.depot)
        schedule(w.agenda, v, w.vehicles[v].time)


@inlined
def fly_all(w: State) -> int:
    """Fill `w.flights` in the order of their unloading, and return their number."""
    total, count = len(w.packages.tp), 0
    for p in range(total - 1, -1, -1):
        w.next_package[p], w.oldest[w.packages.tp[p]] = w.oldest[w.packages.tp[p]], p
    while True:
        first = total
        for p in w.oldest:
            first = min(first, p)
        if first == total:
            return count
        v = first_in_line(w, first)
        drone, tp = w.vehicles[v], w.packages.tp[first]
        if drone.time > w.params.end_min:
            return count
        drone.step = 3 * count
        fly_out(w, v, tp, first)
        row = count
        while row and (w.flights[row - 1].unloaded_min, w.flights[row - 1].drone) > (drone.time, v):
            w.flights[row] = w.flights[row - 1]
            row -= 1
        flight = w.flights[row]
        flight.unloaded_min, flight.drone, flight.step = drone.time, v, drone.step + 1
        flight.first, flight.load = first, drone.load
        drone.load, drone.step, count = 0, drone.step + 2, count + 1
        fly(w, v, w.params.depot)
        schedule(w.agenda, v, drone.time)


@inlined
def fly_out(w: State, v: int, tp: int, first: int) -> None:
    """A drone loads the oldest package and those that go the same way, flies to their TP and unloads."""
    drone, packages, p, load = w.vehicles[v], w.packages, first, 0
    while p < len(packages.tp) and packages.placed_min[p] <= drone.time and load < w.params.drone_capacity:
        p, load = w.next_package[p], load + 1
    w.oldest[tp], drone.load = p, load
    stay(w, v, LOADING, w.params.handling_s * load)
    left_dc = drone.time
    fly(w, v, w.tp_places[tp])
    stay(w, v, UNLOADING, w.params.handling_s * load)
    if left_dc <= w.params.end_min:
        for _ in range(load):
            packages.drone[first], packages.left_dc_min[first] = drone.number, left_dc
            packages.at_tp_min[first] = drone.time if drone.time <= w.params.end_min else np.nan
            first = w.next_package[first]


@inlined
def fetch_from_tps(w: State, flights: int) -> None:
    """The trucks' events, among the drones' unloadings. At one instant the drones come first."""
    n = 0
    while True:
        v, unloaded = w.agenda[1].vehicle, w.flights[n].unloaded_min if n < flights else np.inf
        now = min(unloaded, w.agenda[1].due)
        if now > w.params.end_min:
            return
        if now == unloaded:
            tp = w.packages.tp[w.flights[n].first]
            if not w.at_tp[tp].count:
                truck_requested(w, tp, w.flights[n])
            push(w.at_tp[tp], w.next_flight, n)
            n += 1
        elif w.vehicles[v].state == PARKED:
            tour(w, v, take_pile(w, w.at_tp[w.place_numbers[w.vehicles[v].place]]))
            become(w, v, FREE)
        elif w.requests[0].count:
            go_to_pick_up(w, v, w.tp_places[pop(w.requests[0], w.next_tp)])
            become(w, v, PARKED)
        else:
            become(w, v, IDLE)


@inlined
def truck_requested(w: State, tp: int, flight: Any) -> None:
    place, closest, least = w.tp_places[tp], -1, np.inf
    for v in range(w.params.drones, len(w.vehicles)):
        if w.vehicles[v].state == IDLE and w.minutes[w.vehicles[v].place, place] < least:
            closest, least = v, w.minutes[w.vehicles[v].place, place]
    if closest < 0:
        push(w.requests[0], w.next_tp, tp)
        return
    truck = w.vehicles[closest]
    truck.time, truck.turn, truck.step = flight.unloaded_min, flight.drone, flight.step
    go_to_pick_up(w, closest, place)
    become(w, closest, PARKED)


@inlined
def go_to_pick_up(w: State, v: int, place: int) -> None:
    drive(w, v, place)
    w.vehicles[v].step = 0
    stay(w, v, PARKING, w.params.park_s)


@inlined
def take_pile(w: State, pile: Any) -> int:
    """Move the packages of these flights to `w.route`, and return their number."""
    count = 0
    while pile.count:
        flight = w.flights[pop(pile, w.next_flight)]
        p = flight.first
        for _ in range(flight.load):
            w.route[count].package = p
            p, count = w.next_package[p], count + 1
    return count


@inlined
def tour(w: State, v: int, count: int) -> None:
    """A truck loads the first `count` packages of `w.route`, then serves each customer in turn."""
    truck, packages = w.vehicles[v], w.packages
    truck.load = count
    stay(w, v, LOADING, w.params.handling_s * count)
    if truck.time > w.params.end_min:
        return
    for n in range(count):
        p = w.route[n].package
        w.route[n].place = packages.customer[p]
        packages.truck[p], packages.on_truck_min[p] = truck.number, truck.time
        if not w.params.drones:
            packages.left_dc_min[p] = truck.time
    plan_route(w, truck.place, count)
    for n in range(count):
        stop = w.route[n]
        if stop.place != truck.place:
            move(w, v, DRIVING, stop.minutes, stop.place, stop.km)
            stay(w, v, SERVING, w.params.service_s)
            if truck.time > w.params.end_min:
                return
        packages.delivered_min[stop.package] = truck.time
        truck.load -= 1


@inlined
def become(w: State, v: int, state: int) -> None:
    """The truck acts again when the others have caught up with its clock. An idle one waits for a call."""
    w.vehicles[v].state = state
    schedule(w.agenda, v, np.inf if state == IDLE else w.vehicles[v].time)
