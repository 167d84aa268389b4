"""A transshipment point: packages wait in it between a drone and a truck."""

from __future__ import annotations

from typing import TYPE_CHECKING

import mesa

from .order import Package
from .pick_up import PickUp

if TYPE_CHECKING:
    from .truck import Truck
    from .world import World


class TransshipmentPoint(PickUp, mesa.Agent["World"]):
    holds_as = "at_tp"

    def __init__(self, model: World, number: int, place: int) -> None:
        PickUp.__init__(self, model, place)
        mesa.Agent.__init__(self, model)
        self.number, self.position = number, model.position_of(place)
        self.has_called = False  # for a truck, which has not yet begun to load

    def __repr__(self) -> str:
        return (
            f"<TP {self.number} at {self.position[0]:.4f}, {self.position[1]:.4f}, {len(self.queue)} waiting>"
        )

    @property
    def state(self) -> str:
        return "requesting" if self.has_called else "empty"

    def receive(self, packages: list[Package]) -> None:
        for package in packages:
            package.holder, package.at_tp_min = self, self.model.time
        self.queue += packages
        self.load_trucks()
        self.call_truck()

    def join(self, truck: Truck) -> None:
        if not self.free_bays:
            truck.wait()
        super().join(truck)

    def begin_turn(self, load: list[Package]) -> None:
        if self.model.params.keep_loading:
            self.take_out(load)
        else:
            self.hand_over(load)

    def end_turn(self) -> None:
        if self.model.params.keep_loading:  # its call has stayed open until now
            self.hand_over([])
        super().end_turn()

    def hand_over(self, packages: list[Package] | None = None) -> list[Package]:
        """That answers the call. If packages are left, it calls again."""
        packages, self.has_called = super().hand_over(packages), False
        self.call_truck()
        return packages

    def call_truck(self) -> None:
        if self.queue and not self.has_called:
            self.has_called = True
            self.model.system.truck_requested(self)
