"""Each plan made in a busy town, against what then happens and against trying every alternative in full."""

from collections import deque
from itertools import pairwise
from math import dist, inf
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import drmtp_abm as dr
from drmtp_abm.model.systems.rendezvous import Stop, SuppliedTruck
from drmtp_abm.model.systems.truck_launched import Carrier
from tests.towns import at, grid, town, xy

pytestmark = pytest.mark.filterwarnings("ignore::drmtp_abm.ResultWarning")
HANDLING, PARKING, SERVICE = 1, 2, 3  # in minutes


def play(folder, system, gap_min, **keys):
    """Three days on a crooked grid, so that few alternatives are equal. Every third avenue is one-way."""
    rng = np.random.default_rng(1)
    corner = {(x, y): tuple(rng.uniform(-0.3, 0.3, 2) + np.array([x, y])) for x in range(5) for y in range(5)}
    streets = [(corner[x, y], corner[x + 1, y]) for x in range(4) for y in range(5)]
    streets += [(corner[x, y], corner[x, y + 1], {"oneway": x % 3 == 0}) for x in range(5) for y in range(4)]
    orders = [
        (corner[tuple(rng.integers(5, size=2))], 1440 * day + minute, rng.choice([1, 1, 2, 3]))
        for day in range(3)
        for minute in rng.exponential(gap_min, 25).cumsum()
    ]
    keys |= {"depot": at(*corner[1, 1]), "system": system, "working_days": True}
    model = dr.DeliveryModel(town(folder, streets=streets, orders=orders, **keys))
    model.run_model()
    legs = model.result().legs
    assert legs.query("vehicle == 'truck'").load.max() <= model.trucks[0].capacity
    assert (legs.km[~legs.activity.isin(["driving", "flying"])] == 0).all()
    assert (legs.end_min > legs.start_min)[legs.activity == "waiting"].all()
    return model


def air_km(model, *places):
    return sum(dist(*way) for way in pairwise(xy(*model.position_of(place)) for place in places))


def road_min(model, *places):
    return sum(model.layout.minutes[way] for way in pairwise(places))


class Punctual(SuppliedTruck):
    def go_on(self):
        assert self.model.now == approx(self.stops[0].ready_min, abs=1e-4)
        super().go_on()


class CheckedMeetings(dr.Rendezvous):
    truck_class = Punctual

    def lateness(self, stop):
        """Of a drone that begins to load one package now, and flies a km a minute."""
        return (
            self.model.now
            + self.model.params.handling_s / 60
            + air_km(self.model, self.model.dc.place, stop.place)
            - stop.ready_min
        )

    def offer(self, truck):
        stops, offered, params = truck.open_stops(), super().offer(truck), self.model.params
        lost = {}
        for n, stop in enumerate(stops):
            aboard = sum(len(later.packages) for later in stops[n + 1 :])
            has_room = not aboard or aboard + params.drone_capacity <= truck.capacity
            trip_km = 2 * air_km(self.model, self.model.dc.place, stop.place)
            if has_room and trip_km <= (params.drone_range_km or inf):
                lost[stop] = max(self.lateness(stop) * len(stops[n:]), -self.lateness(stop))
        assert lost[offered[0]] == approx(min(lost.values()), abs=1e-3)
        return offered

    def plan(self, truck, stops, load):
        """No stop is added or moved before one that is overdue."""
        left, onward = [stop for stop in stops[1:] if stop.packages], super().plan(truck, stops, load)
        for n, stop in enumerate(left, 1):
            assert stop.due_min > self.model.now or onward[:n] == left[:n]
        return onward

    def added_min(self, stops, customer):
        """Its own delivery, and the delay to the stops behind it and to three later orders, at best."""
        model, places, added = self.model, [stop.place for stop in stops], []
        held_up = max(self.lateness(stops[0]), 0) * len(stops)
        idled = max(model.now - stops[-1].ready_min, 0)
        for n, stop in enumerate(stops, 1):
            longer = road_min(model, *places[:n], customer, *places[n:]) + SERVICE - road_min(model, *places)
            arrives = stop.ready_min + road_min(model, stop.place, customer)
            added.append(arrives + held_up + longer * len(stops[n:]) + 3 * max(longer - idled, 0))
        return min(added)

    def best_trucks(self, offers, packages):
        chosen = super().best_trucks(offers, packages)
        for package, truck in zip(packages, chosen, strict=True):
            added = [self.added_min(stops, package.customer) for stops in offers]
            assert added[truck] == approx(min(added), abs=1e-3)
        return chosen


@pytest.mark.parametrize(
    ("gap_min", "keys"),
    [
        (2, {}),
        (6, {}),
        (1, {"patience_min": 1, "drone_capacity": 2}),
        (3, {"truck_capacity": 5, "drone_capacity": 3, "drone_range_km": 5}),
        (2, {"truck_capacity": 4}),
    ],
)
def test_drones_meet_the_best_truck_at_its_best_stop_and_it_keeps_its_timetable(tmp_path, gap_min, keys):
    play(tmp_path, CheckedMeetings, gap_min, trucks=3, drones=4, **keys)


def test_the_best_stop_and_truck_are_found_among_random_routes(tmp_path):
    orders = [((x, y), 500, 1) for x in range(5) for y in range(5)]
    keys = {"system": CheckedMeetings, "trucks": 2, "handling_s": 600}
    model, rng = (
        dr.DeliveryModel(town(tmp_path, streets=grid(), orders=orders, **keys)),
        np.random.default_rng(1),
    )
    model.run_until(100)
    packages = [SimpleNamespace(customer=customer) for customer in range(25)]
    for trial in range(600):
        for truck in model.trucks:
            places = rng.choice(25, rng.integers(1, 6), replace=False).tolist()
            gaps = [road_min(model, *way) + SERVICE for way in pairwise(places)]
            ready = np.cumsum([rng.uniform(85, 115), *gaps])
            truck.stops = deque(
                Stop(place, [], 0, minute) for place, minute in zip(places, ready, strict=True)
            )
            model.system.offer(truck)
        if trial < 80:
            model.system.best_trucks([list(truck.stops) for truck in model.trucks], packages)


class CheckedCarrier(Carrier):
    def best_sortie(self, loads, first, waits_anyway):
        model, params, depot = self.model, self.model.params, self.model.dc.place
        gains, waits = {None: 0}, {}
        for customer in list(self.route)[first - 1 :]:
            rest = [*(stop for stop in self.route if stop != customer), depot]
            km, load = air_km(model, self.place, customer, rest[0]), loads[customer]
            fits = len(load) <= params.drone_capacity and km <= (params.drone_range_km or inf)
            if fits and rest[0] != self.place and all(model.may_fly[each.number] for each in load):
                ready = road_min(model, self.place, rest[0]) + (SERVICE if rest[1:] else PARKING)
                waits[customer] = max(km * 60 / params.drone_speed_kmh + SERVICE - ready, waits_anyway)
                before = road_min(model, self.place, *self.route, depot) + SERVICE + waits_anyway
                after = road_min(model, self.place, *rest) + HANDLING * len(load) + waits[customer]
                gains[customer] = before - after
        sortie = super().best_sortie(loads, first, waits_anyway)
        assert gains[sortie and sortie.customer] == approx(max(gains.values()), abs=1e-3)
        assert sortie is None or sortie.wait_min == approx(waits[sortie.customer], abs=1e-3)
        return sortie


@pytest.mark.parametrize("keys", [{"drone_share": 1}, {"drone_speed_kmh": 25, "drone_range_km": 5}])
def test_each_sortie_is_the_one_that_shortens_the_whole_tour_most(tmp_path, keys):
    system = type("Checked", (dr.TruckLaunched,), {"truck_class": CheckedCarrier})
    model = play(
        tmp_path, system, 3, **{"trucks": 2, "drones": 5, "drone_capacity": 2, "drone_share": 0.8} | keys
    )
    assert sum(package.drone >= 0 for package in model.packages) > 10
    for _, legs in model.result().legs.query("vehicle == 'truck'").groupby("number"):
        assert ("waiting", "waiting") not in pairwise(legs.activity)  # it waits once, for the last drone


class CheckedTours(dr.DroneDirect):
    def km(self, load):
        depot = self.model.dc.place
        return air_km(self.model, depot, *(package.customer for package in load), depot)

    def with_least_detour(self, load, new):
        longer = super().with_least_detour(load, new)
        least = min(self.km([*load[:n], new, *load[n:]]) for n in range(len(load) + 1))
        assert self.km(longer) == approx(least, abs=1e-3)
        return longer

    def length(self, load):
        km, package_km = super().length(load)
        way = [self.model.dc.place, *(package.customer for package in load)]
        carried = sum(air_km(self.model, *way[: n + 2]) for n in range(len(load)))
        assert (km, package_km) == approx((self.km(load), carried), abs=1e-3)
        return km, package_km


def test_a_direct_drones_tour_grows_by_the_least_detour_each_time(tmp_path):
    model = play(tmp_path, CheckedTours, 2, drones=2, drone_share=1)
    assert model.result().legs.query("vehicle == 'drone'").load.max() == model.params.drone_capacity
