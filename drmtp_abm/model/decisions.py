"""Ask the scenario's policies, and see that nothing is passed over for ever."""

from __future__ import annotations

import sys
from bisect import bisect_right
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from ..routing import best_route, nearest_neighbour
from ..scenario.policies import OwnPolicy
from ..units import Floats, tick
from . import checks, policies
from .alarm import Step
from .order import Package

if TYPE_CHECKING:
    from .drone import Drone
    from .tp import TransshipmentPoint
    from .truck import Truck
    from .world import World

SHORTEST_WAIT_MIN = 1 / 60  # or a policy could ask for ever shorter ones, and stop the clock


def choose_load(drone: Drone, queue: list[Package]) -> list[Package]:
    model, params = drone.model, drone.model.params
    if params.drone_loading == "fifo" or is_overdue(model, queue[0]):
        load = policies.fifo(drone, queue)
    else:
        load = checks.drone_load(params, queue, _function(params.drone_loading)(drone, tuple(queue)))
    if params.battery_kwh is None:
        return load
    return load[: model.max_load_to[model.tps[load[0].tp].place]]


def choose_truck(tp: TransshipmentPoint, idle: Sequence[Truck]) -> Truck:
    params = tp.model.params
    answer = _function(params.truck_choice)(tp, tuple(idle))
    return checks.one_of(params, "truck_choice", idle, answer, "Return one of the trucks in trucks.")


def choose_request(truck: Truck, requests: Sequence[TransshipmentPoint]) -> TransshipmentPoint:
    params = truck.model.params
    if is_overdue(truck.model, requests[0].queue[0]):
        return requests[0]
    answer = _function(params.truck_dispatch)(truck, tuple(requests))
    return checks.one_of(params, "truck_dispatch", requests, answer, "Return one of the TPs in requests.")


def choose_truck_load(truck: Truck, queue: list[Package], most: int = sys.maxsize) -> list[Package]:
    model, params, room = truck.model, truck.model.params, min(truck.capacity, most)
    if params.truck_loading == "all":
        return queue if len(queue) <= room and not params.keep_loading else _longest_waiting(queue, room)
    if params.truck_loading == "sector":
        pile = policies.sector(truck, queue)
        return _longest_waiting(pile, room) if pile else []
    queue = _longest_waiting(queue, len(queue))
    answer = _function(params.truck_loading)(truck, tuple(queue))
    chosen = checks.some_packages(params, "truck_loading", queue, answer, or_none=bool(truck.cargo))
    overdue = [package for package in queue if is_overdue(model, package)]
    return list(dict.fromkeys(overdue + chosen))[:room]


def _longest_waiting(queue: list[Package], count: int) -> list[Package]:
    """Of those that came at one instant, the lowest numbers go first."""
    since = attrgetter("waiting_since")
    end = bisect_right(queue, since(queue[min(count, len(queue)) - 1]), key=since)
    return sorted(queue[:end], key=attrgetter("waiting_since", "number"))[:count]


def waits_for_more(vehicle: Truck | Drone, load: list[Package], ask_again: Step) -> bool:
    """Whether the vehicle holds back from `load`. If so, it waits for more, or until its time is up."""
    model, params = vehicle.model, vehicle.model.params
    key = "drone_waiting" if vehicle.family == "drone" else "truck_waiting"
    policy = getattr(params, key)
    if policy != "never" and not vehicle.is_filled_by(load):
        latest = tick(min(package.waiting_since for package in load) + params.patience_min)
        answer = _function(policy)(vehicle, tuple(load)) if model.now < latest else 0
        minutes = checks.minutes_to_wait(params, key, answer)
        if minutes > 0:
            vehicle.wait_until(tick(min(latest, model.now + max(minutes, SHORTEST_WAIT_MIN))), then=ask_again)
            return True
    if vehicle.leg:
        vehicle.stop_waiting()
    return False


def choose_route(truck: Truck, start: int, packages: list[Package]) -> list[int]:
    """The order in which to visit the customers of these packages."""
    model, params = truck.model, truck.model.params
    stops: dict[int, list[Package]] = {}
    for package in packages:
        stops.setdefault(package.customer, []).append(package)
    places = [start, *stops]
    index = np.array(places)
    times = model.layout.minutes[index[:, None], index]
    if params.routing == "nearest":
        order = nearest_neighbour(times.tolist())
    elif isinstance(params.routing, OwnPolicy):
        answer = model.own_routing(times, packages=((), *map(tuple, stops.values())), truck=truck)
        order = checks.route(params, len(places), answer)
    else:
        order = _optimised(model, places, times, np.array([0.0, *map(len, stops.values())]))
    return [places[stop] for stop in order[1:]]


def _optimised(model: World, places: list[int], times: Floats, packages: Floats) -> list[int]:
    params, minutes, pick_ups = model.params, model.layout.minutes, model.system.pick_ups
    to_pick_up = minutes[np.ix_(places, pick_ups)].min(axis=1) if pick_ups else 0.0
    if params.routing == "shortest":
        # The way to a TP is no part of a tour, as nobody knows yet which TP will call. The way back is.
        return best_route(times, 0.0 if model.tps else to_pick_up, 0.0, 1.0)
    # "homeward" also counts the wait of the truck's next load, taken to be as large as this one.
    next_load = packages.sum() if params.routing == "homeward" else 0.0
    return best_route(times + params.service_s / 60, to_pick_up, packages, next_load)


def is_overdue(model: World, package: Package) -> bool:
    return model.now - package.waiting_since >= model.params.patience_min


def _function(policy: str) -> Callable[..., Any]:
    return policy if isinstance(policy, OwnPolicy) else getattr(policies, policy)
