"""The peer for the engines' benchmark: the paper's drone resupply as a plain SimPy model.

It takes the layout and the orders from drmtp_abm, and nothing of its model. It keeps the packages' times and
the distances, which is what a study needs, but no list of legs. It leaves simultaneous events in SimPy's
order; with random orders that changes no delivery, as benchmarks/engines.py checks.
"""

from collections import deque
from dataclasses import dataclass
from math import nan

import numpy as np
import simpy

from drmtp_abm.units import tick


@dataclass(eq=False)
class Package:
    number: int
    customer: int
    tp: int
    placed: float
    left_dc: float = nan
    at_tp: float = nan
    on_truck: float = nan
    delivered: float = nan


class Delivery:
    def __init__(self, scenario, layout, replication):
        self.scenario, self.layout, self.env = scenario, layout, simpy.Environment()
        self.packages, self.queue = [], []
        self.at_tp = {place: [] for place in layout.tp_places}
        self.idle_drones = deque()  # the events that wake them
        self.idle_trucks = {}  # number: (place, the event that wakes it)
        self.requests = deque()
        self.km = {"truck": 0.0, "drone": 0.0}
        for _ in range(scenario.drones):
            self.env.process(self.drone())
        for number in range(scenario.trucks):
            self.env.process(self.truck(number))
        self.env.process(self.customers(layout.region.demand.orders(scenario, replication)))

    def customers(self, orders):
        columns = orders.placed_min.tolist(), orders.customer.tolist(), orders.packages.tolist()
        for placed, customer, size in zip(*columns, strict=True):
            yield self.env.timeout(max(0.0, placed - self.env.now))
            tp = self.layout.tp_places[self.layout.customer_tp.item(customer)]
            for _ in range(size):
                self.packages.append(Package(len(self.packages), customer, tp, placed))
                self.queue.append(self.packages[-1])
            while self.queue and self.idle_drones:
                self.idle_drones.popleft().succeed(self.take_load())

    def take_load(self):
        load = [p for p in self.queue if p.tp == self.queue[0].tp][: self.scenario.drone_capacity]
        for package in load:
            self.queue.remove(package)
        return load

    def drone(self):
        env, scenario = self.env, self.scenario
        while True:
            if self.queue:
                load = self.take_load()
            else:
                self.idle_drones.append(env.event())
                load = yield self.idle_drones[-1]
            tp, handling = load[0].tp, scenario.handling_s * len(load) / 60
            km = self.layout.flights.straight_from_depot.item(tp)
            yield self.wait(handling)
            for package in load:
                package.left_dc = env.now
            yield self.travel("drone", km * 60 / scenario.drone_speed_kmh, km)
            yield self.wait(handling)
            for package in load:
                package.at_tp = env.now
            if not self.at_tp[tp]:
                self.request_truck(tp)
            self.at_tp[tp] += load
            yield self.travel("drone", km * 60 / scenario.drone_speed_kmh, km)

    def request_truck(self, tp):
        if not self.idle_trucks:
            self.requests.append(tp)
            return
        idle, minutes = self.idle_trucks, self.layout.minutes
        closest = min(idle, key=lambda number: (minutes.item(idle[number][0], tp), number))
        idle.pop(closest)[1].succeed(tp)

    def truck(self, number):
        env, scenario, place = self.env, self.scenario, self.layout.depot
        minutes, km = self.layout.minutes.item, self.layout.km.item
        while True:
            if self.requests:
                tp = self.requests.popleft()
            else:
                self.idle_trucks[number] = place, env.event()
                tp = yield self.idle_trucks[number][1]
            yield self.travel("truck", minutes(place, tp), km(place, tp))
            yield self.wait(scenario.park_s / 60)
            place, cargo, self.at_tp[tp] = tp, self.at_tp[tp], []
            yield self.wait(scenario.handling_s * len(cargo) / 60)
            for package in cargo:
                package.on_truck = env.now
            while cargo:
                stop = min(cargo, key=lambda p: (minutes(place, p.customer), p.number)).customer
                yield self.travel("truck", minutes(place, stop), km(place, stop))
                yield self.wait(scenario.service_s / 60)
                for package in cargo:
                    if package.customer == stop:
                        package.delivered = env.now
                place, cargo = stop, [p for p in cargo if p.customer != stop]

    def travel(self, vehicle, minutes, km):
        if self.env.now >= 60 * self.scenario.warmup_h:
            self.km[vehicle] += km
        return self.wait(minutes)

    def wait(self, minutes):
        """The rules keep time to the microsecond."""
        now = self.env.now
        return self.env.timeout(max(0.0, tick(now + minutes) - now))


def replicate(scenario, layout, replication):
    """One run's headline figures, and each package's time of delivery."""
    model = Delivery(scenario, layout, replication)
    model.env.run(60 * (scenario.warmup_h + scenario.duration_h))
    placed, delivered = np.array([(p.placed, p.delivered) for p in model.packages]).T
    hours = (delivered - placed)[delivered >= 60 * scenario.warmup_h] / 60
    return {
        "mean_delivery_h": hours.mean(),
        "p90_delivery_h": np.quantile(hours, 0.9),
        "truck_km": model.km["truck"],
        "drone_km": model.km["drone"],
        "delivered_min": delivered,
    }
