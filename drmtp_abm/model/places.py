"""The places where packages wait and trucks load: the DC and the TPs."""

from __future__ import annotations

import sys
from collections import deque
from typing import TYPE_CHECKING, Any

import mesa

from .orders import Package
from .policies import choose_truck_load, waits_for_more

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


class TransshipmentPoint(PickUp, mesa.Agent["World"]):
    """It calls a truck for the packages that drones bring, or with sectors one for each sector's.

    The model makes it, from the `model` itself, its `number` and its `place` in the travel matrices.
    Look at its `state` ("empty" or "requesting"), `position` and `queue` (packages, oldest first).
    """

    holds_as = "at_tp"
    sector: int | None = None

    def __init__(self, model: World, number: int, place: int) -> None:
        """The `model` makes its TPs. `number` counts from 0, and `place` is a row of the travel matrices."""
        PickUp.__init__(self, model, place)
        mesa.Agent.__init__(self, model)
        self.number, self.position = number, model.position_of(place)
        self.calls: set[int] = set()  # the sectors for which a truck is called, and has not begun to load

    def __repr__(self) -> str:
        return (
            f"<TP {self.number} at {self.position[0]:.4f}, {self.position[1]:.4f}, {len(self.queue)} waiting>"
        )

    @property
    def state(self) -> str:
        return "requesting" if self.calls else "empty"

    def receive(self, packages: list[Package]) -> None:
        """A drone or a shuttle has unloaded these `packages` here."""
        for package in packages:
            package.holder, package.at_tp_min = self, self.model.now
        self.queue += packages
        self.load_trucks()
        self.call_trucks()

    def call_trucks(self) -> None:
        if self.model.params.truck_loading != "sector":
            if self.queue and not self.calls:
                self.calls.add(0)
                self.model.system.truck_requested(self)
            return
        for package in list(self.queue):
            if package.sector not in self.calls and package in self.queue:  # a system may have taken it
                self.calls.add(package.sector)
                self.model.system.truck_requested(SectorCall(self, package.sector))

    def join(self, truck: Truck) -> None:
        if not self.free_bays:
            truck.wait()
        super().join(truck)

    def begin_turn(self, truck: Truck) -> None:
        if not self.model.params.keep_loading:
            self._answer_call(truck)

    def end_turn(self, truck: Truck) -> None:
        if self.model.params.keep_loading:  # its call has stayed open until now
            self._answer_call(truck)

    def hand_over(self, packages: list[Package] | None = None) -> list[Package]:
        packages = super().hand_over(packages)
        self.calls -= {package.sector for package in packages}
        self.call_trucks()
        return packages

    def _answer_call(self, truck: Truck) -> None:
        """If packages are left, it calls again."""
        self.calls.discard(truck.sector or 0)
        self.call_trucks()


class SectorCall(TransshipmentPoint):
    """A TP's call for one sector. To a system or a policy it is that TP, with that sector's `queue`."""

    def __init__(self, tp: TransshipmentPoint, sector: int) -> None:
        self.tp, self.sector = tp, sector

    def __getattribute__(self, name: str) -> Any:
        is_own = name in ("tp", "sector", "queue", "hand_over") or name.startswith("__")
        return super().__getattribute__(name) if is_own else getattr(self.tp, name)

    @property
    def queue(self) -> list[Package]:  # type: ignore[override]
        return [package for package in self.tp.queue if package.sector == self.sector]

    def hand_over(self, packages: list[Package] | None = None) -> list[Package]:
        return self.tp.hand_over(self.queue if packages is None else packages)
