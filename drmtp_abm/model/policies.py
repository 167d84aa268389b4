"""The built-in policies. Each is a plain function, and a user's own takes the same arguments.

drone_loading(drone, queue)      -> the packages to take, all for one TP
drone_waiting(drone, load)       -> the minutes to wait for more, or 0
truck_choice(tp, trucks)         -> the idle truck to send
truck_dispatch(truck, requests)  -> the TP to go to
truck_loading(truck, queue)      -> the packages to take
truck_waiting(truck, load)       -> the minutes to wait for more, or 0
routing(times, packages, truck)  -> the stops in order; for the built-in ones see `decisions`
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..units import tick
from .sectors import by_sector

if TYPE_CHECKING:
    from .drone import Drone
    from .order import Package
    from .tp import TransshipmentPoint
    from .truck import Truck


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
    outlooks = [truck.outlook() for truck in model.trucks if truck.state != "loading"]

    def minutes_per_package(load: list[Package]) -> float:
        tp = model.tps[load[0].tp].place
        unloaded = drone.minutes_to(tp) + 2 * len(load) * model.params.handling_s / 60
        parked = (
            minutes + model.layout.minutes.item(place, tp) + model.params.park_s / 60
            for minutes, place in outlooks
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
    outlooks = [other.outlook() for other in truck.model.trucks if other.cargo and other.state != "loading"]
    drive = truck.model.layout.minutes.item

    def minutes_lost(tp: TransshipmentPoint) -> float:
        other_truck = min([30.0, *(minutes + drive(place, tp.place) for minutes, place in outlooks)])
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


def _loads(drone: Drone, queue: Sequence[Package]) -> list[list[Package]]:
    """The oldest packages for each TP, as many as the drone can carry there. The oldest load is first."""
    by_tp: dict[int, list[Package]] = {}
    for package in queue:
        by_tp.setdefault(package.tp, []).append(package)
    return [load[: drone.model.max_load_to[drone.model.tps[tp].place]] for tp, load in by_tp.items()]
