"""All the rules of real operations at once, in seeded random towns and in every system."""

import math
import random

import numpy as np
import pytest
from pytest import approx

import drmtp_abm as dr
from drmtp_abm.scenario import SYSTEMS
from tests.towns import at, grid, town, xy


def random_town(folder, seed):
    rng = random.Random(seed)
    zones = [
        (rng.uniform(1.2, 4), rng.uniform(1.2, 4), rng.uniform(0.3, 0.9)) for _ in range(rng.randint(1, 3))
    ]
    scenario = town(
        folder,
        streets=grid(5),
        customer_count=25,
        site_count=25,
        tps=3,
        trucks=rng.randint(2, 4),
        drones=rng.randint(2, 5),
        iat_min=rng.choice([3, 8]),
        packages_per_order=1.4,
        handling_s=rng.choice([0, 40]),
        truck_capacity=rng.randint(2, 9),
        loading_bays=rng.randint(1, 2),
        keep_loading=rng.random() < 0.5,
        takeoff_s=20,
        landing_s=35,
        wind_kmh=rng.uniform(5, 40),
        wind_from_deg=rng.uniform(0, 360),
        no_fly=[at(x, y) | {"radius_km": km} for x, y, km in zones],
        drone_range_km=rng.choice([None, 25]),
        hourly_traffic=[rng.uniform(0.4, 3) for _ in range(5)],
        travel_cv=0.3 * (seed % 2),
        service_cv=0.5,
        working_days=True,
        cutoff_h=4,
        duration_h=16,
        seed=seed,
    )
    return scenario, zones


@pytest.fixture(scope="module", params=range(6))
def case(request, tmp_path_factory):
    scenario, zones = random_town(tmp_path_factory.mktemp("town"), request.param)
    return [dr.simulate(scenario.replace(system=system)) for system in SYSTEMS], zones


def test_every_system_has_the_same_orders_and_delivers_them_on_their_day(case):
    runs, _ = case
    for run in runs:
        assert run.packages[["placed_min", "customer"]].equals(runs[0].packages[["placed_min", "customer"]])
        assert run.summary["stable"] and len(run.packages) > 50
        assert (run.packages.delivered_min // 1440 == run.packages.placed_min // 1440).all()


def test_no_vehicle_and_no_bay_is_overloaded(case):
    for run in case[0]:
        scenario, most = run.scenario, run.legs.groupby("vehicle").load.max()
        assert most["truck"] <= scenario.truck_capacity and most.get("drone", 0) <= scenario.drone_capacity
        if scenario.system != "rendezvous":
            for _, loads in run.legs.query("vehicle == 'truck' and activity == 'loading'").groupby("origin"):
                at_once = [
                    ((loads.start_min <= start) & (start < loads.end_min)).sum() for start in loads.start_min
                ]
                assert max(at_once) <= scenario.loading_bays


def test_no_drone_is_ever_inside_a_zone_or_beyond_its_range(case):
    runs, zones = case
    for run in runs:
        model = dr.DeliveryModel(run.scenario)
        for minute in np.arange(0.7, 240, 0.7):
            model.run_until(minute)
            flying = [xy(*drone.position) for drone in model.drones if drone.state != "riding"]
            assert all(math.dist(spot, (x, y)) > km for spot in flying for x, y, km in zones)
        for _, legs in run.legs.query("vehicle == 'drone'").groupby("number"):
            trip = legs.activity.isin(["loading", "launching"]).cumsum()
            flown = ((legs.end_min - legs.start_min) * (legs.activity == "flying")).groupby(trip).sum()
            assert flown.max() <= (run.scenario.drone_range_km or math.inf) + 1e-6  # a km takes a minute


def test_a_drive_takes_its_normal_time_at_each_hours_speed_and_so_overtakes_none(case):
    for run in case[0]:
        drives = run.legs.query("activity == 'driving' and km > 0")
        hours = np.arange(25)
        progress = np.append(0, np.cumsum(60 / np.resize(run.scenario.hourly_traffic, 24)))
        start, end = (
            np.interp(drives[name] % 1440, 60 * hours, progress) for name in ("start_min", "end_min")
        )
        if run.scenario.travel_cv:
            assert np.mean((end - start) / (2 * drives.km)) == approx(1, abs=0.15)
            continue
        assert end - start == approx(2 * drives.km.to_numpy(), abs=1e-5)
        for _, same_way in drives.groupby(["origin", "destination"]):
            assert (same_way.sort_values("start_min").end_min.diff().dropna() > -1e-6).all()


def test_every_vehicle_is_home_at_night_and_the_drivers_are_paid_until_then(case):
    for run in case[0]:
        legs = run.legs.assign(day=run.legs.start_min // 1440)
        riders = (legs.vehicle == "drone") & (run.scenario.system == "truck_launched")
        assert set(legs[~riders].groupby(["day", "vehicle", "number"]).destination.last()) == {"DC"}
        paid = legs.query("vehicle == 'truck' and (km > 0 or activity == 'serving')")
        overtime = (paid.groupby(["day", "number"]).end_min.max() % 1440 - 480).clip(lower=0).sum()
        assert run.summary["overtime_h_per_day"] == approx(overtime / 60 / 2)
        assert 0 < run.summary["truck_utilisation"] <= 1


def test_every_study_takes_them(tmp_path):
    scenario, _ = random_town(tmp_path, 1)
    few = {"replications": 2, "workers": 2}
    study = dr.compare(scenario, **few)
    for name, side in study.scenarios.items():
        row = study.table[study.table["scenario"] == name].iloc[1]
        assert row["on_time_share"] == dr.simulate(side, 1).summary["on_time_share"]
    assert dr.sweep(scenario, wind_kmh=[0, 30], no_fly=[None], **few).plot().axes
    assert dr.find_design(scenario, deadline_h=9, trucks=[3, 4], drones=3, tps=2, **few).best.promise_h == 2
    with pytest.raises(dr.InputError, match="needs no warm-up"):
        dr.find_warmup(scenario)
