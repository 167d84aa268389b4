"""The paper's benchmark: trucks load at the DC, deliver and drive back."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..truck import Truck
from .base import System

if TYPE_CHECKING:
    from ..world import World


class TruckOnly(System):
    """Trucks stand in line at the DC. Each takes a load, delivers it and drives back."""

    title = "Trucks only"

    def __init__(self, model: World) -> None:
        super().__init__(model)
        self.pick_ups = [model.dc.place]
        model.dc.line += model.delivering_trucks

    def packages_arrived(self) -> None:
        self.model.dc.load_trucks()

    def truck_free(self, truck: Truck) -> None:
        truck.go_to_pick_up(self.model.dc.place)
