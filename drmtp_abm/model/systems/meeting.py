"""A drone and a truck that meet at one of the truck's stops. Whichever is ready first waits."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from itertools import takewhile
from typing import TYPE_CHECKING

from ..drone import Drone
from ..order import Package
from ..truck import Truck

if TYPE_CHECKING:
    from ..world import World


@dataclass(slots=True, eq=False)
class Stop:
    place: int
    packages: list[Package]  # to deliver; with none, the truck only parks here to be within the drones' reach
    due_min: float  # from then on, no new stop may come before it
    ready_min: float = 0.0  # when the truck will have served or parked
    drone: SupplyDrone | None = None  # booked to meet the truck here


class SupplyDrone(Drone):
    """Load, fly to the meeting, wait, hand over, fly home."""

    truck: SuppliedTruck
    meeting: Stop

    def fly_out(self) -> None:
        self.fly(self.meeting.place, then=self.arrive)

    def arrive(self) -> None:
        self.wait()
        self.truck.meet()

    def fly_home(self) -> None:
        packages, self.cargo = self.cargo, []
        self.truck.sign_for(packages)
        self.fly(self.model.layout.depot, then=self.land)


class SuppliedTruck(Truck):
    """Drive to a stop, serve, meet the drone if one is booked there. After the last stop, idle there."""

    def __init__(self, model: World, number: int) -> None:
        super().__init__(model, number)
        self.stops = deque([Stop(self.place, [], 0.0)])  # first the one that it is at or going to

    def open_stops(self) -> list[Stop]:
        """Those after its last booked meeting. The route up to there is a promise, and stays as it is."""
        return list(takewhile(lambda stop: stop.drone is None, reversed(self.stops)))[::-1]

    def report_parked(self) -> None:
        self.go_on()

    def go_on(self) -> None:
        if self.stops[0].drone:
            self.wait()
            self.meet()
        else:
            super().go_on()

    def meet(self) -> None:
        drone = self.stops[0].drone
        if drone and drone.state == self.state == "waiting":
            drone.stop_waiting()
            self.stop_waiting()
            drone.unload()
            self.take(drone.cargo)  # during the hand-over, the legs of both count these packages
            self.stay("loading", self.model.params.handling_s * len(drone.cargo), then=super().go_on)

    def drive_on(self) -> None:
        if not self.route:
            self.rest()
            return
        self.stops.popleft()
        self.drive(self.route.popleft(), then=self.serve if self.stops[0].packages else self.park)
