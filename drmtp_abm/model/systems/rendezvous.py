"""The paper's Figure 2d: drones bring packages to the trucks, at a coming stop or where they idle."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from itertools import islice, pairwise, takewhile
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ...city.layout import split_into_sectors
from ...support.messages import InfeasibleError
from ...support.units import Floats
from ..drone import Drone
from ..orders import Package
from ..places import PickUp
from ..policies import choose_route
from ..truck import Truck
from ..vehicle import Vehicle
from .base import System

if TYPE_CHECKING:
    from ..world import World

LATER_ORDERS = 3  # A truck's time is also missed by orders yet to come: count them as this many stops.


@dataclass(slots=True, eq=False)
class Stop:
    place: int
    packages: list[Package]  # to deliver; with none, the truck only parks here to be within the drones' reach
    due_min: float  # from then on, no new stop may come before it
    ready_min: float = 0.0  # when the truck will have served or parked
    drone: SupplyDrone | None = None  # booked to meet the truck here
    has_met: bool = False
    is_home: bool = False  # the end of a working day, and not of a tour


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
        self.cargo = []  # the truck has them
        self.fly(self.model.layout.depot, then=self.land)


class SuppliedTruck(Truck):
    """Drive to a stop, serve, meet the drone if one is booked there. After the last stop, idle there."""

    def __init__(self, model: World, number: int) -> None:
        super().__init__(model, number)
        self.stops = deque([Stop(self.place, [], 0.0)])  # first the one that it is at or going to

    def open_stops(self) -> list[Stop]:
        """Those after its last booked meeting. The route up to there is a promise, and stays as it is."""
        return list(takewhile(lambda stop: stop.drone is None, reversed(self.stops)))[::-1]

    @property
    def is_booked(self) -> bool:
        """Whether it has yet to meet a drone at this stop."""
        return self.stops[0].drone is not None and not self.stops[0].has_met

    def go_on(self) -> None:
        if self.is_booked:
            self.await_drone()
        else:
            super().go_on()

    def drive_on(self) -> None:
        if self.is_booked:  # while a step of the user's kept it here
            self.await_drone()
        elif self.route:
            self.stops.popleft()
            if self.stops[0].packages:
                self.drive(self.route.popleft(), then=self.serve)
            else:
                self.go_to_pick_up(self.route.popleft())
        elif self.stops[0].is_home:
            self.rest()
        else:
            self.report_free()
            if self.has_next_step:  # such as a break
                self.stops[0].ready_min = self.due_min

    def await_drone(self) -> None:
        self.wait()
        self.meet()

    def meet(self) -> None:
        drone, nodes = self.stops[0].drone, self.model.layout.nodes
        if (
            drone
            and drone.has_open_wait
            and drone.meeting is self.stops[0]
            and self.has_open_wait
            and not self._duty.is_broken
        ):
            if nodes[self.place] == nodes[self.model.dc.place]:
                cast(Rendezvous, self.model.system).bays.join(self)
            else:
                self.take_over()

    def take_over(self) -> None:
        """During the hand-over, the legs of both count its packages."""
        stop = self.stops[0]
        assert stop.drone
        stop.has_met = True
        stop.drone.stop_waiting()
        self.stop_waiting()
        stop.drone.unload()
        self.load(list(stop.drone.cargo))

    def _plan_tour(self) -> None:
        """The system planned it when it booked the drone."""
        self.sign_for([package for package in self.cargo if package.truck < 0])


class Bays(PickUp):
    """A truck that meets a drone at the DC loads there, so it needs a bay."""

    def join(self, truck: Truck) -> None:
        if truck not in self.line:
            self.line.append(truck)
        self.load_trucks()

    def load_trucks(self) -> None:
        while self.free_bays and (ready := [truck for truck in self.line if not truck._duty.is_broken]):
            self.line.remove(truck := cast(SuppliedTruck, ready[0]))
            truck.bay, self.free_bays = self, self.free_bays - 1
            truck.take_over()


class Rendezvous(System):
    """Drones fly packages from the DC to the trucks, which stay out among the customers."""

    title = "Drones meet trucks"
    truck_class = truck_steps = SuppliedTruck
    drone_class = drone_steps = SupplyDrone
    needs_drones = True

    def __init__(self, model: World) -> None:
        super().__init__(model)
        self.trucks = cast(list[SuppliedTruck], model.trucks)
        self.bays = Bays(model, model.dc.place)
        self.flight_min = [model.drones[0].minutes_to(place) for place in range(len(model.max_load_to))]
        # No truck has a pick-up to go back to, so by default each has a sector of its own.
        sectors = (model.params.sectors or len(self.trucks)) if model.params.truck_loading == "sector" else 1
        self.teams = min(sectors, len(self.trucks))
        self.team_of = split_into_sectors(model.layout, model.layout.customers, self.teams)
        if not (most := model.max_load_to[model.dc.place]):
            raise InfeasibleError(
                "With takeoff_s and landing_s, even the shortest flight is beyond drone_range_km or "
                "battery_kwh. Raise those, or shorten the take-off and the landing."
            )
        self.full_reach = np.flatnonzero(np.array(model.max_load_to) == most)

    def packages_arrived(self) -> None:
        """The oldest package goes to the truck that suits it best, with the others that suit that truck."""
        model = self.model
        while model.queue and self.idle_drones:
            if not (
                offers := {truck.number: self.offer(truck) for truck in self.trucks if truck._duty.is_on}
            ):
                return
            waiting = model.queue[: model.params.drone_capacity * len(offers)]
            best = self.best_trucks(offers, waiting)
            load = [package for package, truck in zip(waiting, best, strict=True) if truck == best[0]]
            truck, stops = self.trucks[best[0]], offers[best[0]]
            room = truck.capacity - sum(len(stop.packages) for stop in stops[1:])
            load = load[: min(room, model.max_load_to[stops[0].place])]
            if not (drone := self.next_drone(load)):
                return
            self.book(drone, truck, stops, load)

    def truck_parked(self, truck: Truck) -> None:
        truck.go_on()

    def truck_free(self, truck: Truck) -> None:
        if isinstance(truck, SuppliedTruck) and truck.is_booked:  # during a break of its own
            truck.await_drone()

    def ends_round(self, vehicle: Vehicle, parked: bool) -> bool:
        is_booked = isinstance(vehicle, SuppliedTruck) and vehicle.is_booked
        return super().ends_round(vehicle, parked) and not is_booked

    def truck_mended(self, truck: Truck) -> None:
        cast(SuppliedTruck, truck).meet()

    def day_opens(self) -> None:
        super().day_opens()
        for truck in self.trucks:
            if truck.leg is None:  # the night does not count as standing idle
                truck.stops[0].ready_min = self.model.now

    def send_home(self, truck: Truck) -> None:
        truck, depot, now = cast(SuppliedTruck, truck), self.model.dc.place, self.model.now
        truck.stops.append(
            Stop(depot, [], now, now + truck.minutes_to(depot) + self.model.params.park_s / 60, is_home=True)
        )
        truck.route.append(depot)
        truck.drive_on()

    def offer(self, truck: SuppliedTruck) -> list[Stop]:
        """The stops of a `truck` from the best one to meet at, where it and a drone would wait least."""
        stops, max_load_to = truck.open_stops(), self.model.max_load_to
        take_off = self.model.now + self.model.params.handling_s / 60
        best, least = 0, np.inf
        most_aboard = max(0, truck.capacity - self.model.params.drone_capacity)  # to have room for a load
        aboard = sum(len(stop.packages) for stop in stops)
        for n, stop in enumerate(stops):
            aboard -= len(stop.packages)
            if not max_load_to[stop.place] or aboard > most_aboard:
                continue
            late = take_off + self.flight_min[stop.place] - stop.ready_min
            # A truck's wait also holds up all the stops that it has left.
            lost = late * (len(stops) - n) if late > 0 else -late
            if lost < least:
                best, least = n, lost
            if late <= 0:
                break
        return stops[best:]

    def best_trucks(self, offers: dict[int, list[Stop]], packages: list[Package]) -> list[int]:
        """For each of the `packages`, the number of the truck with which it adds least to all delivery times.

        `offers` holds the result of `offer` for each truck on duty.
        """
        model, rows = self.model, []
        take_off = model.now + model.params.handling_s / 60
        for number, stops in offers.items():
            late = max(0.0, take_off + self.flight_min[stops[0].place] - stops[0].ready_min)
            held_up, idled = late * len(stops), max(0.0, model.now - stops[-1].ready_min)
            for n, stop in enumerate(stops, 1):  # the package would come after this stop
                onward = stops[min(n, len(stops) - 1)].place
                rows.append((number, stop.place, onward, len(stops) - n, stop.ready_min + held_up, idled))
        # From here on, a row is a gap in some truck's route, and a column is a package.
        table = np.array(rows).T[:, :, None]
        truck, before, after, behind = table[:4].astype(int)
        leave, spare = table[4:]
        customers = [package.customer for package in packages]

        def drive(origins: Any, destinations: Any) -> Floats:
            minutes = model.layout.minutes[origins, destinations]
            for each in self.trucks:
                if each.speed_kmh is not None:
                    minutes = np.where(
                        truck == each.number, each.minutes_table(origins, destinations), minutes
                    )
            return minutes

        there = drive(before, customers)
        detour = there + np.where(behind > 0, drive(customers, after) - drive(before, after), 0)
        busy = detour + model.params.service_s / 60
        # Nobody will miss a truck for as long as it has stood idle. Otherwise a remote one is never used.
        added = leave + there + busy * behind + np.maximum(busy - spare, 0) * LATER_ORDERS
        if self.teams > 1:
            is_own = truck % self.teams == self.team_of[customers]
            added[~is_own & is_own.any(axis=0)] = np.inf  # with none of its own on duty, any will do
        return truck[added.argmin(axis=0), 0].tolist()

    def book(self, drone: SupplyDrone, truck: SuppliedTruck, stops: list[Stop], load: list[Package]) -> None:
        """Send the `drone` with a `load` to the first of `stops`, and plan the `truck` again from there."""
        model, meeting = self.model, stops[0]
        drone.truck, drone.meeting, meeting.drone = truck, meeting, drone
        drone.load(load)

        onward = self.plan(truck, stops, load)
        handling = len(load) * model.params.handling_s / 60
        clock = max(meeting.ready_min, model.now + handling + self.flight_min[meeting.place]) + handling
        for last, stop in pairwise([meeting, *onward]):
            seconds = model.params.service_s if stop.packages else model.params.park_s
            stop.ready_min = clock = clock + truck.minutes_between(last.place, stop.place) + seconds / 60
        truck.stops = deque([*islice(truck.stops, len(truck.stops) - len(stops) + 1), *onward])
        truck.route = deque(stop.place for stop in islice(truck.stops, 1, None))
        if truck.state == "idle":
            truck.wait()

    def plan(self, truck: SuppliedTruck, stops: list[Stop], load: list[Package]) -> list[Stop]:
        """The stops of a `truck` after it has got a `load` at the first of `stops`.

        One that is overdue cannot be put off again, so it is reached.
        """
        model = self.model
        left = [stop for stop in stops[1:] if stop.packages]
        # A long route is only efficient if new stops can still be fitted in along all of it.
        due = max(model.now + model.params.patience_min, stops[-1].ready_min)
        fixed = max((n for n, stop in enumerate(left, 1) if stop.due_min <= model.now), default=0)
        stop_at = {stop.place: stop for stop in left}
        for package in load:
            stop_at.setdefault(package.customer, Stop(package.customer, [], due)).packages.append(package)

        onward, free = left[:fixed], list(stop_at.values())[fixed:]
        start = onward[-1].place if onward else stops[0].place
        packages = [package for stop in free for package in stop.packages]
        onward += [stop_at[place] for place in choose_route(truck, start, packages)]
        last = onward[-1].place
        if not model.max_load_to[last]:  # no drone could meet it there
            nearest = self.full_reach[truck.minutes_table(last, self.full_reach).argmin()]
            onward.append(Stop(int(nearest), [], due))
        return onward
