"""A user's own system, vehicles and parameters, on cases worked out on paper."""

import copy
import pickle

import geopandas
import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor
from pytest import approx

import drmtp_abm as dr
from drmtp_abm.scenario import SYSTEMS
from drmtp_abm.view.theme import LIGHT
from tests.own_systems import MIXED, Careful, CarefulTruck, CargoBike
from tests.study.small import city
from tests.towns import grid, town, xy

BUILT_IN = [getattr(dr, name) for name in SYSTEMS.values()]


@pytest.mark.parametrize(("name", "system"), zip(SYSTEMS, BUILT_IN, strict=True))
def test_a_built_in_class_is_its_name_and_a_plain_subclass_gives_its_results(tmp_path, name, system):
    scenario = city(tmp_path, system=name)
    assert scenario.replace(system=system) == scenario
    run = dr.simulate(scenario.replace(system=type("MyOwnIdea", (system,), {})))
    assert run.summary == dr.simulate(scenario).summary  # which has the cost of just what it uses
    assert repr(run).startswith("My own idea: 3 trucks")


@pytest.mark.parametrize("system", BUILT_IN)
def test_one_truck_class_serves_in_every_system(tmp_path, system):
    own = type("Own", (system,), {"truck_class": CarefulTruck})
    run = dr.simulate(city(tmp_path, system=own, extra={"door_s": 240}))
    services = run.legs.query("vehicle == 'truck' and activity == 'serving'")
    assert len(services) > 10 and (services.end_min - services.start_min).tolist() == approx(
        [4] * len(services)
    )
    same = dr.simulate(city(tmp_path, system=own, extra={"door_s": 180}))
    pd.testing.assert_frame_equal(same.legs, dr.simulate(city(tmp_path, system=system)).legs)


def test_a_kind_of_its_own_has_its_speed_load_activity_and_prices(tmp_path):
    bikes = type("Bikes", (dr.TruckOnly,), {"truck_class": CargoBike})
    run = dr.simulate(town(tmp_path, orders=[(2, 0, 3)], system=bikes, extra={"bike_cost": 7}))
    # Two packages: load 2, ride 6, serve 3. Coffee 5, back 6, park 2. The third: load 1, ride 6, serve 3.
    assert run.packages.delivered_min.tolist() == [11, 11, 34]
    assert set(run.legs.vehicle) == {"cargo bike"} and "coffee" in set(run.legs.activity)
    summary = run.summary
    assert (summary["cargo_bike_km_per_day"], summary["truck_km"], summary["co2_kg_per_day"]) == approx(
        (6, 0, 0)
    )
    assert summary["cost_per_day"] == approx(8 * 10 + 7 + 6 * 0.1)
    assert (summary["cargo_bike_utilisation"], summary["truck_utilisation"]) == (approx(39 / 480), None)
    assert "Bikes: 1 cargo bike" in repr(run) and "Cargo bike distance" in repr(run)


def test_a_mixed_fleet_is_numbered_in_one_row_and_each_kind_pays_its_own_way(tmp_path):
    run = dr.simulate(city(tmp_path, **MIXED, warmup_h=0, electricity_cost_per_kwh=0))
    kinds = run.legs.query("vehicle != 'drone'").groupby("number").vehicle.first()
    assert kinds.tolist() == ["cargo bike"] * 2 + ["truck"] * 3
    assert run.legs.query("vehicle == 'cargo bike'").load.max() == 2
    bike_km, truck_km = run.summary["cargo_bike_km_per_day"], run.summary["truck_km_per_day"]
    fixed = 2 * (8 * 10 + 7) + 3 * 8 * 26 + 2 * 40 + 2 * 30
    assert min(bike_km, truck_km) > 0
    assert run.summary["cost_per_day"] == approx(fixed + 0.1 * bike_km + 0.435 * truck_km)


class EveryHour(dr.System):
    """From the bare class. It keeps the packages in a list of its own until a truck leaves on the hour."""

    def __init__(self, model):
        super().__init__(model)
        self.waiting, self.home = [], list(model.trucks)
        model.schedule_event(self.leave, at=60)

    def packages_arrived(self):
        self.waiting += self.model.dc.hand_over()

    def leave(self):
        if self.waiting and self.home:
            packages, self.waiting = self.waiting, []
            self.home.pop().load(packages)
        self.model.schedule_event(self.leave, after=60)

    def truck_free(self, truck):
        truck.go_to_pick_up(self.model.dc.place)

    def truck_parked(self, truck):
        self.home.append(truck)


def test_a_system_from_the_bare_class(tmp_path):
    run = dr.simulate(town(tmp_path, orders=[(2, 0, 1), (3, 10, 1), (1, 70, 1)], system=EveryHour))
    assert run.packages.delivered_min.tolist() == [69, 74, 126]
    assert run.summary["cost_per_day"] == approx(8 * 26 + 0.435 * 7)  # no drones and no TPs
    stopped = dr.simulate(city(tmp_path, system=EveryHour, duration_h=10.9))
    assert stopped.packages.left_dc_min.isna().sum() > 3  # those in its own list are not lost


def test_a_model_of_ones_own_can_be_copied_mid_run(tmp_path):
    model = dr.DeliveryModel(city(tmp_path, **MIXED, truck_waiting=wait_for_two))
    model.run_for(100)
    copies = [copy.deepcopy(model), pickle.loads(pickle.dumps(model))]
    for each in (model, *copies):
        each.run_model()
    assert [each.result().summary for each in copies] == [model.result().summary] * 2


def wait_for_two(truck, load):
    return len(load) < 2


def system(base=dr.TruckOnly, **truck):
    return type("Faulty", (base,), {"truck_class": type("Van", (dr.Truck,), truck)})


def test_a_price_of_none_is_no_cost(tmp_path):
    run = dr.simulate(town(tmp_path, orders=[(2, 0, 1)], system=system(cost_per_km=None)))
    assert run.summary["cost_per_day"] == approx(8 * 26)


def test_a_truck_has_a_position_on_a_drive_that_takes_no_time(tmp_path):
    def drive(truck, to, then):
        dr.Truck.drive(truck, to, then)
        seen.append(truck.position)

    seen = []  # The customer is at the DC's own junction.
    dr.simulate(town(tmp_path, orders=[(0, 0, 1)], system=system(drive=drive)))
    assert {xy(*position) for position in seen} == {(0, 0)}


class TakesTheOldest(dr.DroneResupply):
    def truck_parked(self, truck):
        tp = self.model.tps[0]
        truck.load(tp.hand_over(tp.queue[:1]))


def test_a_tp_calls_again_for_what_a_system_leaves_in_it(tmp_path):
    # Both are at km 4 at 2 + 4 + 2. Truck 0 has parked at 18, when the TP calls truck 1 from the DC.
    run = dr.simulate(town(tmp_path, orders=[(6, 0, 2)], sites=[4], trucks=2, system=TakesTheOldest))
    assert run.packages.on_truck_min.tolist() == approx([18 + 1, 18 + 8 + 2 + 1])


def test_a_customer_with_nothing_on_board_is_served_in_the_normal_time(tmp_path):
    def serve_again(truck):
        truck.stay("serving", 180, then=truck.drive_on)

    twice = system(go_on=lambda truck: truck.drive_on() if truck.cargo else serve_again(truck))
    run = dr.simulate(town(tmp_path, orders=[(2, 0, 1), (2, 99, 1)], system=twice, service_cv=0.3))
    again = run.legs.query("activity == 'serving' and load == 0").iloc[0]
    assert again.end_min - again.start_min == approx(3)


def test_a_system_passes_class_options_on_to_its_other_bases():
    class Labelled:
        def __init_subclass__(cls, label):
            cls.label = label

    class Mine(dr.TruckOnly, Labelled, label="mine"):
        drone_class = dr.Drone

    assert (Mine.label, Mine.uses_drones) == ("mine", True)


def test_a_truck_that_a_system_leaves_idle_drives_home_after_the_cut_off(tmp_path):
    stays_out = type("StaysOut", (dr.TruckOnly,), {"truck_free": lambda *_: None})
    run = dr.simulate(town(tmp_path, orders=[(2, 0, 1)], system=stays_out, working_days=True))
    assert run.legs.end_min.tolist() == approx([1, 5, 8, 12])


class Leaky(dr.TruckOnly):
    def packages_arrived(self):
        self.model.queue = [package for package in self.model.queue if package.number != 1]
        super().packages_arrived()


class Forgetful(dr.TruckOnly):
    def packages_arrived(self):
        if self.model.dc.line:
            self.model.dc.line.popleft().load(list(self.model.queue))


def drops_the_cargo(truck):
    truck.cargo.clear()
    truck.go_on()


def for_ever(seconds):
    def serve(truck):
        truck.stay("thinking", seconds, then=truck.serve)

    return system(serve=serve)


@pytest.mark.parametrize("replay", [True, False], ids=["replay", "random"])
@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (Leaky, "Leaky lost 1 of its packages.*package 1, last seen at the DC"),
        (system(hand_over=drops_the_cargo), "Faulty lost .* package 0, last seen with <Truck 0"),
        (Forgetful, "delivers package 0 twice"),
        (for_ever(0), "never ends.*clock stands still.*truck 0 begins 'thinking' again"),
        (for_ever(1e-4), "never ends.*clock stands still"),
        (for_ever(-1), "cannot spend -1.0 s on 'thinking'"),
        (for_ever(np.nan), "cannot spend nan s"),
    ],
)
def test_a_lost_package_or_an_endless_loop_is_explained(tmp_path, faulty, message, replay):
    orders = [(2, 0, 1), (3, 5, 1), (2, 200, 1)] if replay else None
    with pytest.raises(dr.InputError, match=message):
        dr.simulate(town(tmp_path, orders=orders, system=faulty, iat_min=30, warmup_h=0, duration_h=5))


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (dr.System, "No vehicle has a next step, and package 0 stays at the DC"),
        (system(serve=lambda truck: None), "No vehicle has a next step, and package 0 stays with <Truck 0"),
        (for_ever(600), "The vehicles go on without delivering"),
    ],
)
def test_a_replay_that_never_ends_is_explained(tmp_path, faulty, message):
    with pytest.raises(dr.InputError, match=f"never ends: 2 of its packages are never delivered. {message}"):
        dr.simulate(town(tmp_path, orders=[(2, 0, 2)], system=faulty))


def test_a_package_that_is_passed_over_for_good_is_pointed_out(tmp_path):
    class Choosy(dr.TruckOnly):
        def for_trucks(self, pick_up):
            return [package for package in pick_up.queue if package.number != 5]

    for verb in (dr.simulate, lambda scenario: dr.replicate(scenario, 2, workers=1)):
        with pytest.warns(dr.ResultWarning, match="left behind: 1 in a run"):
            verb(city(tmp_path, system=Choosy))


class MakesItsOwn(dr.System):
    def __init__(self, model):
        super().__init__(model)
        model.trucks.append(dr.Truck(model, 0))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"system": dr.Truck}, "a subclass of System"),
        ({"system": Careful}, r"extra has no 'door_s'. Give it a value, as in .*extra=\{'door_s'"),
        ({"system": Careful, "extra": {"doors": 1}}, "Did you mean 'doors'"),
        ({"system": Careful, "drones": 0}, "drones = 0 leaves the trucks empty"),
        ({"system": MakesItsOwn}, "the model has already made them"),
        ({"system": type("Bare", (dr.System,), {"__init__": lambda *_: None})}, r"begin with super\(\)"),
        ({"system": type("Odd", (dr.System,), {"truck_class": int})}, "Give a subclass of Truck or Drone"),
        ({"system": system(kind="drone")}, "Van.kind is 'drone'"),
        ({"system": system(kind="=1+1")}, "Van.kind is '=1"),
        ({"system": system(symbol="boat")}, "one of truck, bike, drone"),
        ({"system": system(speed_kmh=0)}, "Van.speed_kmh is 0"),
        ({"system": system(capacity=[2])}, r"Van.capacity is \[2\]"),
        ({"system": system(cost_per_h=-1)}, "Van.cost_per_h is -1"),
        (MIXED | {"extra": {"bikes": 1.5}}, "asks for 1.5 of CargoBike"),
        ({"extra": 3}, "a table such as"),
        ({"extra": {"rule": len}}, "a file cannot hold"),
        ({"extra": {"door_s": 1}, "door_s": 2}, "Unknown key 'door_s'"),
    ],
)
def test_a_wrong_declaration_names_its_remedy(tmp_path, keys, message):
    with pytest.raises(dr.InputError, match=message):
        dr.simulate(city(tmp_path, **keys))


def test_extra_is_frozen_and_saved_and_a_class_must_be_passed_in_again(tmp_path):
    extra = {"door_s": np.int64(150), "zones": [1, (2.5, "a")], "a b": {"on": True}}
    scenario = city(tmp_path, system=Careful, extra=extra)
    extra["zones"].clear(), scenario.extra["zones"].clear()
    assert scenario.extra == {"door_s": 150, "zones": [1, [2.5, "a"]], "a b": {"on": True}}
    assert scenario.replace(**{"extra.door_s": 9}).extra == scenario.extra | {"door_s": 9}
    assert (scenario.extra.get("other", 3), "other" in scenario.extra) == (3, False)
    dr.simulate(scenario).save(tmp_path / "out")
    again = dr.Scenario.load(tmp_path / "out" / "scenario.toml")
    with pytest.raises(dr.InputError, match=r'"class:Careful" stands for a Python class.*replace\(system='):
        dr.simulate(again)
    assert len({again.replace(system=Careful), scenario}) == 1


def test_it_is_in_the_charts_and_every_export(tmp_path):
    run = dr.simulate(city(tmp_path, **MIXED, warmup_h=0, duration_h=3))
    gantt = run.plot_gantt()
    assert [label.get_text() for label in gantt.axes[0].get_yticklabels()][1:3] == ["Cargo bike 1", "Truck 2"]
    assert "Coffee" in [text.get_text() for text in gantt.legends[0].get_texts()]
    for name in ("day.gpkg", "day.gif"):
        run.export(tmp_path / name, hours=3 if name == "day.gpkg" else 0.1)
    routes = geopandas.read_file(tmp_path / "day.gpkg", layer="routes")
    assert set(routes.system) == {"class:BikesAndTrucks"} and "cargo bike" in set(routes.vehicle)
    bike_colour = ImageColor.getrgb(LIGHT["own"][0])
    with Image.open(tmp_path / "day.gif") as video:
        assert bike_colour in [colour for _, colour in video.convert("RGB").getcolors()]


@pytest.mark.parametrize(
    "keys",
    [
        {"drone_loading": "lookahead", "iat_min": 1.5},
        {"truck_dispatch": "teamwork", "iat_min": 2},
        {"routing": "homeward"},
        {"routing": "earliest", "system": dr.TruckOnly},
        {"system": dr.Rendezvous, "iat_min": 3},
        {"routing": "homeward", "system": dr.TruckLaunched},
    ],
    ids=str,
)
def test_every_decision_goes_by_a_vehicles_own_speed(tmp_path, keys):
    """Then the scenario's speed matters no more, and it is as if that were the vehicle's."""
    streets = [(*street, {"length": 600 + 97 * n % 811}) for n, street in enumerate(grid(4))]  # few ties
    slow = city(tmp_path, streets=streets, truck_speed_kmh=7.5, tps=4, alpha=0, **keys)
    own = slow.replace(
        truck_speed_kmh=120, system=system(keys.get("system", dr.DroneResupply), speed_kmh=7.5)
    )
    times = [dr.simulate(each).packages.delivered_min.tolist() for each in (own, slow)]
    assert times[0] == approx(times[1], nan_ok=True, abs=1e-4)


def test_a_call_for_one_sector_has_all_that_its_tp_has(tmp_path):
    def first(truck, requests):
        for call in requests:
            tp = truck.model.tps[call.number]
            same = ("number", "state", "position", "place", "unique_id", "model")
            assert [getattr(call, name) for name in same] == [getattr(tp, name) for name in same]
            shares.append(len(call.queue) / len(tp.queue))
        return requests[0]

    shares = []
    dr.simulate(city(tmp_path, truck_loading="sector", sectors=2, iat_min=2, truck_dispatch=first))
    assert min(shares) < max(shares) == 1


def test_a_system_can_take_over_the_packages_of_one_sector(tmp_path):
    class Takes(dr.DroneResupply):
        def truck_requested(self, tp):
            taken.append([package.number for package in tp.hand_over()])

    taken, keys = [], {"truck_loading": "sector", "sectors": 2, "system": Takes}
    dr.DeliveryModel(town(tmp_path, orders=[(1, 0, 2), (9, 0, 1)], sites=[4], **keys)).run_for(30)
    assert sorted(taken) == [[0, 1], [2]]
