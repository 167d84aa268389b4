"""The built-in policies, and how the scenario's are asked. A user's own function takes the same arguments.

drone_loading(drone, queue)      -> the packages to take, all for one TP
drone_waiting(drone, load)       -> the minutes to wait for more, or 0
truck_choice(tp, trucks)         -> the idle truck to send
truck_dispatch(truck, requests)  -> the TP to go to
truck_loading(truck, queue)      -> the packages to take
truck_waiting(truck, load)       -> the minutes to wait for more, or 0
routing(times, packages, truck)  -> the stops in order
"""

from __future__ import annotations

import sys
from bisect import bisect_right
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from ..city.layout import split_into_sectors
from ..routing import best_route, nearest_neighbour
from ..scenario.own import OwnPolicy
from ..support.units import Floats, Ints, tick
from . import guards
from .mesa_adapter import Step
from .orders import Package

if TYPE_CHECKING:
    from .drone import Drone
    from .places import TransshipmentPoint
    from .truck import Truck
    from .world import World


MOST_PER_TRUCK = 1.5

SHORTEST_WAIT_MIN = 1 / 60  # or a policy could ask for ever shorter ones, and stop the clock


# The policies.


def fifo(drone: Drone, queue: Sequence[Package]) -> list[Package]:
    """The paper's rule: the oldest package, and the next ones for the same TP."""
    load, tp, capacity = [], queue[0].tp, drone.model.params.drone_capacity
    for package in queue:
        if package.tp == tp:
            load.append(package)
            if len(load) == capacity:
                break
    return load


def fullest(drone: Drone, queue: Sequence[Package]) -> list[Package]:
    """The largest load; of equal ones, the oldest."""
    return max(_loads(drone, queue), key=len)


def lookahead(drone: Drone, queue: Sequence[Package]) -> list[Package]:
    """The load that gets most packages onto a truck per minute, given where the trucks will be."""
    model, loads = drone.model, _loads(drone, queue)
    if len(loads) == 1:
        return loads[0]
    outlooks = [(truck, *truck.outlook()) for truck in model.delivering_trucks if _will_be_free(truck)]

    def minutes_per_package(load: list[Package]) -> float:
        tp = model.tps[load[0].tp].place
        unloaded = drone.minutes_to(tp) + 2 * len(load) * model.params.handling_s / 60
        parked = (
            minutes + truck.minutes_between(place, tp) + model.params.park_s / 60
            for truck, minutes, place in outlooks
        )
        return max(unloaded, min(parked, default=0.0)) / len(load)

    return min(loads, key=minutes_per_package)


def closest(tp: TransshipmentPoint, trucks: Sequence[Truck]) -> Truck:
    """The paper's rule: the least road time to the TP, and then the lowest number."""
    return min(trucks, key=lambda truck: (truck.minutes_to(tp.place), truck.number))


def longest_idle(tp: TransshipmentPoint, trucks: Sequence[Truck]) -> Truck:
    """It shares the work out evenly."""
    return trucks[0]


def oldest(truck: Truck, requests: Sequence[TransshipmentPoint]) -> TransshipmentPoint:
    """The request that has waited longest."""
    return requests[0]


def per_minute(truck: Truck, requests: Sequence[TransshipmentPoint]) -> TransshipmentPoint:
    """The TP with the most packages per minute of driving there and parking."""
    park = truck.model.params.park_s / 60
    return min(requests, key=lambda tp: (truck.minutes_to(tp.place) + park) / len(tp.queue))


def nearby(truck: Truck, requests: Sequence[TransshipmentPoint]) -> TransshipmentPoint:
    """The TP with the shortest drive, less half a minute for each package that waits there."""
    return min(requests, key=lambda tp: truck.minutes_to(tp.place) - len(tp.queue) / 2)


def teamwork(truck: Truck, requests: Sequence[TransshipmentPoint]) -> TransshipmentPoint:
    """A near TP with a large pile, which no other truck will soon be near."""
    outlooks = outlooks_of_others(truck)

    def minutes_lost(tp: TransshipmentPoint) -> float:
        other_truck = min(
            [30.0, *(minutes + other.minutes_between(place, tp.place) for other, minutes, place in outlooks)]
        )
        return truck.minutes_to(tp.place) - len(tp.queue) - 0.4 * other_truck

    return min(requests, key=minutes_lost) if len(requests) > 1 else requests[0]


def sector(truck: Truck, queue: Sequence[Package]) -> list[Package]:
    """The sector that it was called for, or else the one whose packages have together waited longest."""
    if truck.sector is not None:
        return [package for package in queue if package.sector == truck.sector]
    now, piles = truck.model.now, by_sector(queue)
    if now - queue[0].waiting_since >= truck.model.params.patience_min:
        return piles[0]
    return max(piles, key=lambda pile: sum(now - package.waiting_since for package in pile))


def min_load(vehicle: Truck | Drone, load: Sequence[Package]) -> float:
    """Wait for `min_load` packages, but keep none waiting here for longer than `max_wait_min`."""
    params, oldest = vehicle.model.params, min(package.waiting_since for package in load)
    return 0 if len(load) >= params.min_load else tick(oldest + params.max_wait_min) - vehicle.model.now


def outlooks_of_others(truck: Truck) -> list[tuple[Truck, float, int]]:
    """The trucks that are on a tour, each with the minutes until it ends, and the place."""
    others = (each for each in truck.model.delivering_trucks if each is not truck)
    return [(each, *each.outlook()) for each in others if each.cargo and _will_be_free(each)]


def _will_be_free(truck: Truck) -> bool:
    """At a time and a place that can be told now."""
    return truck._duty.is_on and truck.state != "loading"


def _loads(drone: Drone, queue: Sequence[Package]) -> list[list[Package]]:
    """The oldest packages for each TP, as many as the drone can carry there. The oldest load is first."""
    by_tp: dict[int, list[Package]] = {}
    for package in queue:
        by_tp.setdefault(package.tp, []).append(package)
    return [load[: drone.model.max_load_to[drone.model.tps[tp].place]] for tp, load in by_tp.items()]


# Sectors.


def sectors_of(model: World) -> list[int]:
    """By customer. The sectors of each TP, or else of the DC, are numbered from 0."""
    layout, sectors = model.layout, np.zeros_like(model.layout.customers)
    if model.params.truck_loading == "sector":
        for tp in np.unique(layout.customer_tp):
            customers = np.flatnonzero(layout.customer_tp == tp)
            sectors[customers] = split_into_sectors(
                layout, customers, model.params.sectors or _usual_count(model, customers)
            )
    return sectors.tolist()


def _usual_count(model: World, customers: Ints) -> int:
    """A sector for each truck that these customers keep busy; fewer if the pick-up is far from them.

    More sectors make tours more compact, but each then waits longer for its truck.
    """
    layout, weight = model.layout, model.layout.region.demand.weight
    trucks = len(model.delivering_trucks) * weight[customers].sum() / weight.sum()
    sample, tp = customers[:: 1 + len(customers) // 500], layout.customer_tp[customers[0]]
    pick_up = layout.depot if tp < 0 else layout.tp_places[tp]
    apart, away = layout.minutes[np.ix_(sample, sample)].mean(), layout.minutes[pick_up, sample].mean()
    return max(1, int(trucks * min(apart / (away or 1), MOST_PER_TRUCK) + 0.4))


def by_sector(packages: Sequence[Package]) -> list[list[Package]]:
    """The pile with the oldest package is first."""
    piles: dict[int, list[Package]] = {}
    for package in packages:
        piles.setdefault(package.sector, []).append(package)
    return list(piles.values())


# Asking the scenario's policies, so that nothing is passed over for ever.


def choose_load(drone: Drone, queue: list[Package]) -> list[Package]:
    model, params = drone.model, drone.model.params
    if params.drone_loading == "fifo" or is_overdue(model, queue[0]):
        load = fifo(drone, queue)
    else:
        load = guards.drone_load(params, queue, _function(params.drone_loading)(drone, tuple(queue)))
    if params.battery_kwh is None:
        return load
    return load[: model.max_load_to[model.tps[load[0].tp].place]]


def choose_truck(tp: TransshipmentPoint, idle: Sequence[Truck]) -> Truck:
    params = tp.model.params
    answer = _function(params.truck_choice)(tp, tuple(idle))
    return guards.one_of(params, "truck_choice", idle, answer, "Return one of the trucks in trucks.")


def choose_request(truck: Truck, requests: Sequence[TransshipmentPoint]) -> TransshipmentPoint:
    params = truck.model.params
    if is_overdue(truck.model, requests[0].queue[0]):
        return requests[0]
    answer = _function(params.truck_dispatch)(truck, tuple(requests))
    return guards.one_of(params, "truck_dispatch", requests, answer, "Return one of the TPs in requests.")


def choose_truck_load(
    truck: Truck, queue: list[Package], has_sectors: bool, most: int = sys.maxsize
) -> list[Package]:
    model, params, room = truck.model, truck.model.params, min(truck.capacity, most)
    if (
        params.truck_loading == "all"
        or truck.resupplies
        or (params.truck_loading == "sector" and not has_sectors)
    ):
        return queue if len(queue) <= room and not params.keep_loading else _longest_waiting(queue, room)
    if params.truck_loading == "sector":
        pile = sector(truck, queue)
        return _longest_waiting(pile, room) if pile else []
    queue = _longest_waiting(queue, len(queue))
    answer = _function(params.truck_loading)(truck, tuple(queue))
    chosen = guards.some_packages(params, "truck_loading", queue, answer, or_none=bool(truck.cargo))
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
        minutes = guards.minutes_to_wait(params, key, answer)
        if minutes > 0:
            vehicle.wait_until(tick(min(latest, model.now + max(minutes, SHORTEST_WAIT_MIN))), then=ask_again)
            return True
    if vehicle.has_open_wait:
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
    times = truck.minutes_table(index[:, None], index)
    if params.routing == "nearest":
        order = nearest_neighbour(times.tolist())
    elif isinstance(params.routing, OwnPolicy):
        answer = model.own_routing(times, packages=((), *map(tuple, stops.values())), truck=truck)
        order = guards.route(params, len(places), answer)
    else:
        order = _optimised(truck, places, times, np.array([0.0, *map(len, stops.values())]))
    return [places[stop] for stop in order[1:]]


def _optimised(truck: Truck, places: list[int], times: Floats, packages: Floats) -> list[int]:
    model, params, pick_ups = truck.model, truck.model.params, truck.model.system.pick_ups
    to_pick_up = truck.minutes_table(*np.ix_(places, pick_ups)).min(axis=1) if pick_ups else 0.0
    if params.routing == "shortest":
        # The way to a TP is no part of a tour, as nobody knows yet which TP will call. The way back is.
        return best_route(times, 0.0 if model.tps else to_pick_up, 0.0, 1.0)
    # "homeward" also counts the wait of the truck's next load, taken to be as large as this one.
    next_load = packages.sum() if params.routing == "homeward" else 0.0
    return best_route(times + params.service_s / 60, to_pick_up, packages, next_load)


def is_overdue(model: World, package: Package) -> bool:
    return model.now - package.waiting_since >= model.params.patience_min


def _function(policy: str) -> Callable[..., Any]:
    return policy if isinstance(policy, OwnPolicy) else globals()[policy]
