"""A place where packages wait and trucks load, the DC or a TP: whose turn is it, and what does it load?"""

from __future__ import annotations

import sys
from collections import deque
from typing import TYPE_CHECKING

from .decisions import choose_truck_load, waits_for_more
from .order import Package

if TYPE_CHECKING:
    from .truck import Truck
    from .world import World


class PickUp:
    model: World

    def __init__(self, model: World, place: int) -> None:
        self.model, self.place = model, place
        self.queue: list[Package] = []  # oldest first
        self.line: deque[Truck] = deque()  # parked here, and waiting for their turn
        self.free_bays = model.params.loading_bays or sys.maxsize

    def join(self, truck: Truck) -> None:
        """The `truck` stands in line, and loads when it is its turn and there are packages."""
        self.line.append(truck)
        self.load_trucks()

    def load_trucks(self) -> None:
        while self.line and self.free_bays and (offered := self.model.system.for_trucks(self)):
            for truck in self.line:
                load = choose_truck_load(truck, offered)
                if load and not waits_for_more(truck, load, ask_again=self.load_trucks):
                    break
                if truck.sector is None:  # those behind it would only be offered the same
                    return
            else:
                return
            load = load[:1] if self.model.params.keep_loading else load
            self.line.remove(truck)
            truck.bay, truck.sector, self.free_bays = self, load[0].sector, self.free_bays - 1
            truck.load(self.take_out(load))
            self.begin_turn(truck)

    def more_for(self, truck: Truck) -> list[Package]:
        """The next package for a `truck` that keeps loading."""
        if not self.model.params.keep_loading or len(truck.cargo) >= truck.capacity:
            return []
        offered = self.model.system.for_trucks(self)
        return self.take_out(choose_truck_load(truck, offered, most=1)) if offered else []

    def leave(self, truck: Truck) -> None:
        """The `truck` has set off, so its bay is free for the next in line."""
        self.end_turn(truck)
        truck.bay, truck.sector, self.free_bays = None, None, self.free_bays + 1
        self.load_trucks()

    def begin_turn(self, truck: Truck) -> None:
        """The `truck` has begun to load."""

    def end_turn(self, truck: Truck) -> None:
        """The `truck` has finished loading."""

    def hand_over(self, packages: list[Package] | None = None) -> list[Package]:
        """For a system that loads by its own rules: take these `packages`, or all, out of the queue."""
        return self.take_out(self.queue if packages is None else packages)

    def take_out(self, packages: list[Package]) -> list[Package]:
        """Remove `packages` from the queue, and nothing else. A system should call `hand_over`."""
        if packages is self.queue:
            self.queue = []
        else:
            for package in packages:
                self.queue.remove(package)
        return packages
