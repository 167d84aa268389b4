"""The rules of model/ for drmtp and truck_only. `w` is the whole state, `v` a vehicle and `p` a package.

Mesa has an event at the end of every leg. Here a vehicle runs ahead on its own clock through all the legs
that nothing can disturb, and has an event only where it meets others.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...model.record import ACTIVITIES
from ...units import TICKS_PER_MIN
from .state import State
from .structures import inlined, pop, push, schedule


def _codes(*numbers: int) -> Any:
    """NumPy's integers, because Numba would compile a function anew for each of Python's."""
    return np.array(numbers)


LOADING, DRIVING, PARKING, SERVING, FLYING, UNLOADING = _codes(
    *map(ACTIVITIES.index, ("loading", "driving", "parking", "serving", "flying", "unloading"))
)
# The events: back at the DC, a drone unloaded at a TP, a truck parked at one, a truck's last stop served.
IDLE, AT_DC, UNLOADED, PARKED, FREE = _codes(*range(5))
NO_PACKAGE = 2**62
SHORT_TOUR = 16  # packages
[ORDERS_TURN] = _codes(-1)  # a vehicle's turn is its own `v`


def run(w: State) -> int:
    """Run from time 0 to the end, and return the number of legs."""
    for v in range(len(w.vehicles)):
        wait_for(w, v, IDLE)
    for v in range(w.params.drones or len(w.vehicles)):
        push(w.line[0], w.next_vehicle, v)
    placed, p = w.packages.placed_min, 0
    while True:
        v, next_order = w.agenda[1].vehicle, placed[p] if p < len(placed) else np.inf
        now = min(next_order, w.agenda[1].due)
        if now > w.params.end_min:
            return w.leg_count[0]
        event = w.vehicles[v].event
        if now == next_order:
            while p < len(placed) and placed[p] == now:
                push(w.at_dc[max(w.packages.tp[p], 0)], w.next_package, p)
                p += 1
            packages_arrived(w, now, ORDERS_TURN)
        elif event == AT_DC:
            wait_for(w, v, IDLE)
            push(w.line[0], w.next_vehicle, v)
            packages_arrived(w, now, v)
        elif event == UNLOADED:
            fly_home(w, v)
        elif event == PARKED:
            tour(w, v, w.at_tp[w.vehicles[v].place - w.params.depot - 1])
        elif event == FREE and w.requests[0].count:
            go_to_pick_up(w, v, w.params.depot + 1 + pop(w.requests[0], w.next_tp))
        else:
            wait_for(w, v, IDLE)


@inlined
def packages_arrived(w: State, now: float, turn: int) -> None:
    """The first vehicle in line at the DC takes the oldest package, and those that go the same way."""
    while w.line[0].count:
        oldest = w.at_dc[0]
        for tp in range(1, len(w.at_dc)):
            if w.at_dc[tp].count and (not oldest.count or w.at_dc[tp].first < oldest.first):
                oldest = w.at_dc[tp]
        if not oldest.count:
            return
        v = pop(w.line[0], w.next_vehicle)
        w.vehicles[v].time, w.vehicles[v].turn = now, turn
        if w.params.drones:
            fly_out(w, v, oldest)
        else:
            tour(w, v, oldest)


@inlined
def fly_out(w: State, v: int, queue: Any) -> None:
    """A drone loads, flies to a TP and unloads."""
    drone, packages, tp = w.vehicles[v], w.packages, w.packages.tp[queue.first]
    drone.load = min(queue.count, w.params.drone_capacity)
    stay(w, v, LOADING, w.params.handling_s * drone.load)
    for _ in range(drone.load):
        p = pop(queue, w.next_package)
        push(w.cargo[v], w.next_package, p)
        if drone.time <= w.params.end_min:
            packages.drone[p], packages.left_dc_min[p] = drone.number, drone.time
    fly(w, v, w.params.depot + 1 + tp)
    stay(w, v, UNLOADING, w.params.handling_s * drone.load)
    wait_for(w, v, UNLOADED)


@inlined
def fly_home(w: State, v: int) -> None:
    drone, tp = w.vehicles[v], w.vehicles[v].place - w.params.depot - 1
    if not w.at_tp[tp].count:
        truck_requested(w, tp, drone.time, v)
    for _ in range(drone.load):
        p = pop(w.cargo[v], w.next_package)
        push(w.at_tp[tp], w.next_package, p)
        w.packages.at_tp_min[p] = drone.time
    drone.load = 0
    fly(w, v, w.params.depot)
    wait_for(w, v, AT_DC)


@inlined
def truck_requested(w: State, tp: int, now: float, turn: int) -> None:
    place, closest, least = w.params.depot + 1 + tp, -1, np.inf
    for v in range(w.params.drones, len(w.vehicles)):
        if w.vehicles[v].event == IDLE and w.minutes[w.vehicles[v].place, place] < least:
            closest, least = v, w.minutes[w.vehicles[v].place, place]
    if closest < 0:
        push(w.requests[0], w.next_tp, tp)
        return
    w.vehicles[closest].time, w.vehicles[closest].turn = now, turn
    go_to_pick_up(w, closest, place)


@inlined
def go_to_pick_up(w: State, v: int, place: int) -> None:
    drive(w, v, place)
    stay(w, v, PARKING, w.params.park_s)
    wait_for(w, v, AT_DC if place == w.params.depot else PARKED)


@inlined
def tour(w: State, v: int, queue: Any) -> None:
    """A truck loads the whole queue, then serves each customer in turn."""
    truck, packages, count = w.vehicles[v], w.packages, queue.count
    truck.load = count
    stay(w, v, LOADING, w.params.handling_s * count)
    for stop in w.route[:count]:
        stop.package = p = pop(queue, w.next_package)
        stop.place = packages.customer[p]
        if truck.time <= w.params.end_min:
            packages.truck[p], packages.on_truck_min[p] = truck.number, truck.time
            if not w.params.drones:
                packages.left_dc_min[p] = truck.time
    plan_route(w, truck.place, count)
    for stop in w.route[:count]:
        if stop.place != truck.place:
            if truck.time > w.params.end_min:
                break
            move(w, v, DRIVING, stop.minutes, stop.place, stop.km)
            stay(w, v, SERVING, w.params.service_s)
        if truck.time <= w.params.end_min:
            packages.delivered_min[stop.package] = truck.time
        truck.load -= 1
    if w.params.drones:
        wait_for(w, v, FREE)
    else:
        go_to_pick_up(w, v, w.params.depot)


@inlined
def plan_route(w: State, start: int, count: int) -> None:
    """Sort the packages: always on to the nearest customer, and in a tie to the lowest package number."""
    route, here, done = w.route, start, 0
    if count <= SHORT_TOUR:
        read_ahead(w, count)
    while done < count:
        least = np.inf
        for n in range(done, count):  # with no `if`, so that the processor fetches them all at once
            route[n].minutes = w.minutes[here, route[n].place]
            least = min(least, route[n].minutes)
        lowest = NO_PACKAGE
        for n in range(done, count):
            lowest = min(lowest, route[n].package if route[n].minutes == least else NO_PACKAGE)
        here = w.packages.customer[lowest]
        for n in range(done, count):
            if route[n].place == here:
                route[n].place, route[done].place = route[done].place, here
                route[n].package, route[done].package = route[done].package, route[n].package
                route[done].minutes = least
                done += 1
    # Memory gives the distances much faster all together than one by one.
    for stop in route[:count]:
        stop.km, start = w.km[start, stop.place], stop.place


@inlined
def read_ahead(w: State, count: int) -> None:
    """Bring all the times of a tour into the processor's cache at once. Their sum is of no use."""
    total = 0.0
    for n in range(count):
        for m in range(count):
            total += w.minutes[w.route[n].place, w.route[m].place]
    w.route[0].km = total  # or the compiler would leave the loops out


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
    """Record a leg, and put the vehicle at its end."""
    vehicle = w.vehicles[v]
    end = max(vehicle.time, np.rint((vehicle.time + minutes) * TICKS_PER_MIN) / TICKS_PER_MIN)
    if w.params.keeps_legs:
        legs, n = w.legs, w.leg_count[0]
        legs.vehicle[n], legs.number[n], legs.activity[n] = vehicle.vehicle, vehicle.number, activity
        legs.start_min[n], legs.end_min[n], legs.turn[n] = vehicle.time, end, vehicle.turn
        legs.origin[n], legs.destination[n] = vehicle.place, to
        legs.km[n], legs.load[n] = km, vehicle.load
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
def wait_for(w: State, v: int, event: int) -> None:
    """The event comes when the others have caught up with the vehicle's clock. An idle one has none."""
    w.vehicles[v].event = event
    schedule(w.agenda, v, np.inf if event == IDLE else w.vehicles[v].time)
