"""What must hold in every system under any policy and battery, on seeded towns that are rich in ties."""

import copy
import math
import random

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from drmtp_abm import DeliveryModel, simulate
from drmtp_abm.scenario import SYSTEMS
from drmtp_abm.scenario.keys import POLICIES
from tests.towns import at, grid, town, xy

NODES = [(x, y) for x in range(4) for y in range(4)]
CASES = [(system, seed) for system in SYSTEMS for seed in range(3 if system == "truck_only" else 10)]


def random_town(folder, system, seed):
    draw = random.Random(seed)
    streets = [(a, b, {"oneway": {*a, *b} <= {1, 2} and draw.random() < 0.5}) for a, b in grid(4)]
    depot = draw.choice(NODES)
    return town(
        folder,
        system=system,
        streets=streets,
        orders=[(draw.choice(NODES), draw.randrange(120), draw.choice([1, 1, 1, 3])) for _ in range(40)],
        depot=at(*depot),
        sites=[*draw.sample(NODES, 5), depot, depot],
        tps=2,
        drones=draw.randint(1, 6),
        drone_share=draw.choice([0.7, 1]),
        drone_speed_kmh=draw.choice([30, 60, 240]),
        drone_range_km=draw.choice([None, None, 4.5, 6.5]),
        battery_kwh=draw.choice([None, 0.4]),
        charge_kw=draw.choice([None, 2]),
        package_kg=draw.choice([1, 5]),
        patience_min=draw.choice([0, 15, 60]),
        **{name: draw.randint(1, 4) for name in ("trucks", "drone_capacity")},
        **{name: draw.choice([0, 20, 60]) for name in ("handling_s", "park_s", "service_s")},
        **{name: draw.choice(list(options)) for name, options in POLICIES.items()},
    )


@pytest.fixture(scope="module", params=CASES, ids=str)
def run(request, tmp_path_factory):
    model = DeliveryModel(random_town(tmp_path_factory.mktemp("town"), *request.param))
    model.run_until(3000)
    assert not model.running, "deadlock"
    assert {vehicle.state for vehicle in model.trucks + model.drones} <= {"idle", "riding"}
    return model.result()


def legs_of(run, vehicle):
    return run.legs[run.legs.vehicle == vehicle]


def stands(run, truck, place, start, end):
    """Whether a truck is at a place all through an interval."""
    drives = legs_of(run, "truck").query("number == @truck and activity == 'driving'")
    left, arrived = [*drives.start_min, np.inf], [0, *drives.end_min]
    stays = zip(["DC", *drives.destination], arrived, left, strict=True)
    return any(where == place and since <= start and end <= until for where, since, until in stays)


def test_every_package_is_delivered_by_its_last_holder_at_its_door(run):
    packages = run.packages
    assert len(packages) == pd.read_csv(run.scenario.orders).packages.sum() == run.summary["delivered"]
    served = run.legs.query("activity == 'serving'")
    stops = set(zip(served.vehicle, served.number, served.end_min, served.destination, strict=True))
    handed = set()
    for package in packages.itertuples():
        by_air = pd.isna(package.truck) or pd.notna(package.launched_min)
        holder = ("drone", package.drone) if by_air else ("truck", package.truck)
        handed.add((*holder, package.delivered_min, f"customer {package.customer}"))
    assert handed == {stop for stop in stops if stop[2] <= packages.delivered_min.max()}


def test_the_stages_add_up(run):
    stages = run.packages[["dc_time_min", "air_time_min", "tp_time_min", "truck_time_min"]]
    assert (stages >= -1e-9).all(axis=None)
    assert stages.sum(axis=1).tolist() == approx(run.packages.delivery_time_min.tolist())


def test_a_moving_vehicle_carries_just_the_packages_stamped_as_its_own(run):
    packages = run.packages.fillna({"truck": -1, "drone": -1})
    spans = {
        "truck": (packages.on_truck_min, packages.launched_min.fillna(packages.delivered_min)),
        "drone": (
            packages.launched_min.fillna(packages.left_dc_min),
            packages.delivered_min.where(
                packages.launched_min.notna(),
                packages.at_tp_min.fillna(packages.on_truck_min).fillna(packages.delivered_min),
            ),
        ),
    }
    for leg in run.legs.query("km > 0").itertuples():
        since, until = (column.to_numpy() for column in spans[leg.vehicle])
        own, middle = packages[leg.vehicle].to_numpy(int) == leg.number, (leg.start_min + leg.end_min) / 2
        assert leg.load == (own & (since < middle) & (middle < until)).sum()


def test_a_trucks_loading_leg_counts_the_packages_that_it_leaves_with(run):
    for _, legs in legs_of(run, "truck").groupby("number"):
        loading = (legs.activity == "loading") & legs.load.shift(-1).notna()
        leaves = legs.activity.shift(-1) == "driving"
        assert legs.load[loading & leaves].tolist() == legs.load.shift(-1)[loading & leaves].tolist()
        assert (legs.load[loading] > 0).all()


def test_nothing_is_teleported(run):
    scenario = run.scenario
    for (vehicle, number), legs in run.legs.groupby(["vehicle", "number"]):
        assert (np.diff(legs[["start_min", "end_min"]].to_numpy().ravel()) >= 0).all()
        rides = scenario.system == "truck_launched" and vehicle == "drone"
        place, since = "DC", 0
        for leg in legs.itertuples():
            if rides and leg.activity == "launching":  # It boarded its own truck, and leaves from it.
                assert stands(run, number % scenario.trucks, place, since, since)
                assert stands(run, number % scenario.trucks, leg.origin, leg.start_min, leg.end_min)
            else:
                assert leg.origin == place
                assert not rides or leg.start_min == since
            place, since = leg.destination, leg.end_min
    for leg in run.legs.itertuples():
        ends = xy(leg.origin_lat, leg.origin_lon), xy(leg.destination_lat, leg.destination_lon)
        speed = {"flying": scenario.drone_speed_kmh, "driving": scenario.truck_speed_kmh}.get(leg.activity, 0)
        assert leg.km == approx((leg.end_min - leg.start_min) / 60 * speed, abs=1e-5)
        assert leg.km >= math.dist(*ends) - 1e-5


def test_a_hand_over_has_both_vehicles_at_one_place_and_time(run):
    def when_and_where(vehicle, activity):
        legs = legs_of(run, vehicle).query("activity == @activity")
        return set(zip(legs.start_min, legs.end_min, legs.origin, strict=True))

    assert when_and_where("drone", "launching") == when_and_where("truck", "launching")
    if run.scenario.system == "rendezvous":
        assert when_and_where("drone", "unloading") == when_and_where("truck", "loading")
        assert {end for _, end, _ in when_and_where("truck", "loading")} == set(run.packages.on_truck_min)


def test_no_flight_exceeds_the_capacity_the_range_or_the_battery(run):
    scenario, legs = run.scenario, legs_of(run, "drone")
    flight = legs.activity.isin(["loading", "launching"]).cumsum()
    kwh = legs.km * (17 + legs.load * scenario.package_kg) * 9.807 / (3 * 0.7) / 3600
    assert (legs.load <= scenario.drone_capacity).all()
    assert (legs.km.groupby(flight).sum() <= (scenario.drone_range_km or np.inf) + 1e-6).all()
    assert (kwh.groupby(flight).sum() * 1.2 / 0.5 <= (scenario.battery_kwh or np.inf) + 1e-6).all()


def test_a_copy_made_in_mid_run_ends_as_the_original(run):
    model = DeliveryModel(run.scenario)
    model.run_until(47.5)
    twin = copy.deepcopy(model)
    for each in (model, twin):
        each.run_model()
        pd.testing.assert_frame_equal(each.result().packages, run.packages, check_exact=True)


@pytest.mark.parametrize("system", SYSTEMS)
def test_running_past_the_end_changes_nothing(tmp_path, system):
    scenario = town(tmp_path, system=system, iat_min=4, warmup_h=1, duration_h=2, trucks=2, drones=2)
    model, run = DeliveryModel(scenario), simulate(scenario)
    model.run_until(600)
    assert model.result().summary == approx(run.summary)
    pd.testing.assert_frame_equal(model.result().packages, run.packages)


def test_every_system_gets_the_same_orders(tmp_path):
    scenario = town(tmp_path, iat_min=4, warmup_h=0, duration_h=3, packages_per_order=2)
    runs = [simulate(scenario.replace(system=system, drone_share=n / 4)) for n, system in enumerate(SYSTEMS)]
    columns = ["order", "customer", "placed_min"]
    assert all(run.packages[columns].equals(runs[0].packages[columns]) for run in runs)
