"""The paper's Figure 2b: a truck's drones leave at one stop, serve a customer and rejoin it at the next."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from ...scenario.energy import can_fly
from ..drone import Drone
from ..mesa_adapter import Step
from ..orders import Package
from ..truck import Truck
from .truck_only import TruckOnly

if TYPE_CHECKING:
    from ..world import World


class Sortie(NamedTuple):
    customer: int
    wait_min: float  # of the truck, at its next stop


class CarriedDrone(Drone):
    """Ride, launch, fly to a customer, serve, fly to the truck's next stop, board."""

    truck: Carrier

    def __init__(self, model: World, number: int) -> None:
        super().__init__(model, number)
        self.meeting_place = self.place
        self.ready_min = 0.0  # it gets new energy while it rides

    @property
    def state(self) -> str:
        return "riding" if super().state == "idle" else super().state

    @property
    def position(self) -> tuple[float, float]:
        return super().position if self.leg else self.truck.position

    def load(self, packages: list[Package]) -> None:
        self.take(packages)
        self.stay("launching", self.truck.launch_s, then=self.take_off)

    def take_off(self) -> None:
        for package in self.cargo:
            package.drone, package.launched_min = self.number, self.model.now
        self.fly_out()

    def fly_out(self) -> None:
        self.fly(self.cargo[0].customer, then=self.serve)

    def go_on(self) -> None:
        self.fly_home()

    def fly_home(self) -> None:
        self.fly(self.meeting_place, then=self.land)

    def land(self) -> None:
        self.report_free()  # it gets new energy on board

    def report_free(self) -> None:
        self.wait()
        if self.truck.place == self.place and not (self.truck.leg and self.truck.leg.activity == "driving"):
            self.truck.take_aboard()


class Carrier(Truck):
    def __init__(self, model: World, number: int) -> None:
        super().__init__(model, number)
        self.drones: list[CarriedDrone] = []
        self.launch_s = 0.0  # the time that it takes to load all the drones of one stop
        self.after_waiting: Step | None = None  # while it waits for a drone

    def serve(self) -> None:
        self.take_aboard()
        super().serve()

    def park(self) -> None:
        self.take_aboard()
        super().park()

    def report_parked(self) -> None:
        self.fetch_spares()
        if self.all_aboard(or_later=self.report_parked):
            super().report_parked()

    def go_on(self) -> None:
        if not self.all_aboard(or_later=self.go_on):
            return
        if launches := self.plan_sorties():
            self.launch(launches)
        else:
            super().go_on()

    def drive(self, to: int, then: Step) -> None:
        super().drive(to, then)
        for drone in self.drones:
            if drone.leg is None:
                drone.place = to

    def fetch_spares(self) -> None:
        """A spare drone waits at the DC until its truck is there."""
        for drone in self.drones if self.place == self.model.dc.place else ():
            drone.ready_min = self.model.now if drone.ready_min == inf else drone.ready_min

    def all_aboard(self, or_later: Step) -> bool:
        """If a drone is still out, wait for it."""
        if any(drone.leg for drone in self.drones):
            self.after_waiting = or_later
            self.wait()
            return False
        return True

    def take_aboard(self) -> None:
        for drone in self.drones:
            if drone.has_open_wait:
                drone.stop_waiting()
                drone.rest()
                drone.ready_min = self.model.now + drone.renew_energy() / 60
        if self.after_waiting and not any(drone.leg for drone in self.drones):
            self.stop_waiting()
            step, self.after_waiting = self.after_waiting, None
            step()

    def launch(self, launches: dict[CarriedDrone, list[Package]]) -> None:
        """The driver loads the drones, and they take off as the truck leaves."""
        self.launch_s = self.model.params.handling_s * sum(map(len, launches.values()))
        for drone, packages in launches.items():
            self.cargo = [package for package in self.cargo if package not in packages]
            drone.meeting_place = self.route[0] if self.route else self.model.layout.depot
            drone.load(packages)
        self.stay("launching", self.launch_s, then=super().go_on)

    def plan_sorties(self) -> dict[CarriedDrone, list[Package]]:
        """Take off the route, for each drone that is ready, the customer who shortens the tour most."""
        ready = [
            drone for drone in self.drones if drone._duty.is_on and drone.ready_min <= self.model.now + 1e-9
        ]
        if not ready:
            return {}
        loads: dict[int, list[Package]] = {}
        for package in self.cargo:
            loads.setdefault(package.customer, []).append(package)
        launches: dict[CarriedDrone, list[Package]] = {}
        wait_min = 0.0
        for drone in ready:
            # Once a drone counts on the next stop, the truck has to keep it.
            sortie = self.best_sortie(loads, first=2 if launches else 1, waits_anyway=wait_min)
            if sortie is None:
                break
            self.route.remove(sortie.customer)
            launches[drone], wait_min = loads[sortie.customer], sortie.wait_min
        return launches

    def best_sortie(self, loads: dict[int, list[Package]], first: int, waits_anyway: float) -> Sortie | None:
        """Of equally good ones, that to the customer who comes first on the route."""
        model, params, layout = self.model, self.model.params, self.model.layout
        service = params.service_s / 60
        stops, best, to_beat = [self.place, *self.route, layout.depot], None, (1e-9, 0)
        savings = [
            (self.saving(stops[n - 1], stops[n], stops[n + 1], loads), -n)
            for n in range(first, len(stops) - 1)
        ]
        # A wait can only lower a saving, so most flights need not be worked out.
        for saved, rank in sorted(savings, reverse=True):
            if (saved, rank) <= to_beat:
                break
            customer, load = stops[-rank], loads[stops[-rank]]
            meeting = stops[2] if rank == -1 else stops[1]  # the truck's next stop, without this customer
            if meeting == self.place or len(load) > params.drone_capacity:
                continue
            if not all(model.may_fly[package.number] for package in load):
                continue
            out, back = (
                layout.flights.between(*way).air_km for way in ((self.place, customer), (customer, meeting))
            )
            away = (out + back) * 60 / params.drone_speed_kmh + service
            busy = self.minutes_to(meeting) + (params.park_s / 60 if meeting == layout.depot else service)
            wait = max(away - busy, waits_anyway)
            saved -= wait - waits_anyway
            if (saved, rank) > to_beat and can_fly(params, out + back, out * len(load)):
                best, to_beat = Sortie(customer, wait), (saved, rank)
        return best

    def saving(self, before: int, customer: int, after: int, loads: dict[int, list[Package]]) -> float:
        """The minutes by which the tour is shorter if a drone serves this customer."""
        drive, params = self.minutes_between, self.model.params
        saved = (
            drive(before, customer) + params.service_s / 60 + drive(customer, after) - drive(before, after)
        )
        return saved - len(loads[customer]) * params.handling_s / 60


class TruckLaunched(TruckOnly):
    """Trucks load at the DC, and carry drones that serve some of their customers on the way."""

    title = "Truck-launched drones"
    truck_class = truck_steps = Carrier
    drone_class = drone_steps = CarriedDrone
    drones_ride = flies_to_door = True

    def __init__(self, model: World) -> None:
        super().__init__(model)
        self.idle_drones.clear()  # they ride, and do not wait at the DC
        self.carriers = cast(list[Carrier], list(model.trucks))  # spare trucks carry none
        for drone in model.drones:
            self.put_on_its_truck(drone)

    def put_on_its_truck(self, drone: Any) -> None:
        """This `drone` belongs to one truck for good."""
        drone.truck = self.carriers[drone.number % len(self.carriers)]
        drone.truck.drones.append(drone)

    def comes_on_duty(self, vehicle: Any) -> None:
        if vehicle.family == "truck":
            super().comes_on_duty(vehicle)
        elif not hasattr(vehicle, "truck"):  # a spare
            self.put_on_its_truck(vehicle)
            vehicle.place, vehicle.ready_min = vehicle.truck.place, inf
            if not vehicle.truck.cargo and vehicle.truck.leg is None:
                vehicle.truck.fetch_spares()
