"""A place where packages wait and trucks load, the DC or a TP: whose turn is it, and what does it load?"""

from __future__ import annotations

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

    def join(self, truck: Truck) -> None:
        """The truck stands in line, and loads when it is its turn and there are packages."""
        self.line.append(truck)
        self.load_trucks()

    def load_trucks(self) -> None:
        while self.line and (offered := self.model.system.for_trucks(self)):
            truck = self.line[0]
            load = choose_truck_load(truck, offered)
            if waits_for_more(truck, load, offered, ask_again=self.load_trucks):
                return
            self.line.popleft().load(load)
            self.hand_over(load)

    def hand_over(self, packages: list[Package] | None = None) -> list[Package]:
        """Take these packages out of the queue, or all of them."""
        if packages is None:
            packages = self.queue
        if packages is self.queue:
            self.queue = []
        else:
            for package in packages:
                self.queue.remove(package)
        return packages
