"""A vehicle's documented steps can be overridden in every system, and it does one thing at a time."""

from collections import Counter

import pandas as pd
import pytest
from pytest import approx

import drmtp_abm as dr
from tests.study.small import city
from tests.towns import town, xy

TRUCK = "go_to_pick_up park report_parked load set_off go_on serve hand_over report_free"
DRONE = "load take_off fly_out fly_home land report_free"
TO_THE_DOOR = f"{DRONE} serve hand_over go_on"
DRONE_STEPS = {
    dr.DroneResupply: f"{DRONE} unload",
    dr.TruckOnly: "",
    dr.DroneDirect: TO_THE_DOOR,
    dr.TruckLaunched: TO_THE_DOOR,
    dr.Rendezvous: f"{DRONE} unload",
}
STEPS = [(system, dr.Truck, step) for system in DRONE_STEPS for step in TRUCK.split()]
STEPS += [(system, dr.Drone, step) for system, steps in DRONE_STEPS.items() for step in steps.split()]
DAY = {"working_days": True, "duration_h": 8, "cutoff_h": 3, "iat_min": 3}


def with_step(system, vehicle, name, around):
    """The system, in which `around(vehicle, usual)` takes the place of one step."""

    def step(self, *arguments):
        around(self, lambda: getattr(super(own, self), name)(*arguments))

    own = type("Own", (vehicle,), {name: step})
    return type("Own", (system,), {f"{vehicle.kind}_class": own})


@pytest.mark.parametrize(
    ("system", "vehicle", "step"), STEPS, ids=lambda each: getattr(each, "__name__", each)
)
def test_every_step_is_called_and_may_take_time(tmp_path, system, vehicle, step):
    calls = []
    watched = with_step(system, vehicle, step, lambda self, usual: (calls.append(self), usual()))
    usual = dr.simulate(city(tmp_path, system=system, **DAY))
    pd.testing.assert_frame_equal(dr.simulate(usual.scenario.replace(system=watched)).legs, usual.legs)
    assert calls

    slow = with_step(system, vehicle, step, lambda self, usual: self.stay("checking", 45, then=usual))
    run = dr.simulate(usual.scenario.replace(system=slow))
    assert "checking" in set(run.legs.activity)
    assert run.summary["delivered"] == run.summary["placed"] == usual.summary["placed"]
    assert (run.packages.filter(like="_time_min") >= -1e-9).all(axis=None)
    for _, legs in run.legs.groupby(["vehicle", "number"]):
        assert (legs.start_min.to_numpy()[1:] >= legs.end_min.to_numpy()[:-1]).all()


def test_a_truck_that_meets_drones_takes_its_break_and_keeps_the_next_drone_waiting(tmp_path):
    coffee = with_step(
        dr.Rendezvous, dr.Truck, "report_free", lambda self, usual: self.stay("break", 600, usual)
    )
    run = dr.simulate(town(tmp_path, orders=[(2, 0, 1), (3, 10, 1)], system=coffee))
    # Load 1, hand over 1, drive 4, serve 3: the break is from 9 to 19. The drone has been there since 13.
    # Hand over 1, drive 2, serve 3.
    assert run.packages.delivered_min.tolist() == approx([9, 25])
    waits = run.legs.query("vehicle == 'drone' and activity == 'waiting'")
    assert waits[["start_min", "end_min"]].to_numpy().tolist() == [approx([13, 19])]


@pytest.mark.parametrize(("bays", "loaded"), [(None, [4, 4]), (1, [4, 6])])
def test_trucks_that_meet_drones_at_the_dc_need_a_bay(tmp_path, bays, loaded):
    keys = {"trucks": 2, "drones": 2, "drone_capacity": 2, "truck_loading": "sector", "loading_bays": bays}
    run = dr.simulate(town(tmp_path, orders=[(2, 0, 2), (9, 0, 2)], system="rendezvous", **keys))
    # Each drone loads its two packages in 2 min, and each hand-over takes 2 more.
    assert run.packages.on_truck_min.tolist()[::2] == approx(loaded)


@pytest.mark.parametrize("system", DRONE_STEPS)
def test_no_more_trucks_load_at_the_dc_than_it_has_bays(tmp_path, system):
    keys = {"trucks": 5, "drones": 5, "iat_min": 0.7, "loading_bays": 1, "drone_range_km": 9}
    legs = dr.simulate(city(tmp_path, system=system, **DAY | keys)).legs
    for _, here in legs.query("vehicle == 'truck' and activity == 'loading'").groupby("origin"):
        if here.origin.iloc[0] == "DC" or system is dr.DroneResupply:
            here = here.sort_values("start_min")
            assert (here.start_min.to_numpy()[1:] >= here.end_min.to_numpy()[:-1]).all()


ORDERS = {
    "stay": lambda each: each.stay("break", 60, then=each.report_free),
    "wait_until": lambda each: each.wait_until(50, then=each.report_free),
    "go": lambda each: (each.drive if each.kind == "truck" else each.fly)(0, then=each.report_free),
    "load": lambda each: each.load(each.model.packages),
    "report_free": lambda each: each.report_free(),
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(("kind", "minute", "km"), [("drones", 3, 2), ("trucks", 8, 1)])
def test_a_vehicle_on_its_way_refuses_another_leg_and_goes_on_as_before(tmp_path, order, kind, minute, km):
    # The drone leaves for the TP at km 4 at minute 1, and the truck at 6.
    scenario = town(tmp_path, orders=[(6, 0, 1), (6, 7, 1)], sites=[4], battery_kwh=9, charge_kw=1)
    (model := dr.DeliveryModel(scenario)).run_for(minute)
    vehicle = getattr(model, kind)[0]
    before = (vehicle.state, list(vehicle.cargo))
    with pytest.raises(dr.InputError, match="does one thing at a time") as refusal:
        ORDERS[order](vehicle)
    assert isinstance(refusal.value, RuntimeError)
    assert (vehicle.state, vehicle.cargo, xy(*vehicle.position)) == (*before, (km, 0))
    model.run_model()
    pd.testing.assert_frame_equal(model.result().legs, dr.simulate(scenario).legs)


def test_a_wait_can_be_changed_but_never_turns_the_clock_back(tmp_path):
    (model := dr.DeliveryModel(town(tmp_path, orders=[(6, 99, 1)], sites=[4]))).run_for(10)
    truck, ended = model.trucks[0], Counter()
    for minute in (50, 20):
        truck.wait_until(minute, then=lambda: ended.update([model.time]))
    model.run_for(50)
    truck.wait_until(5, then=lambda: ended.update([model.time]))
    model.run_for(1)
    assert ended == {20: 1, 60: 1}


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda truck: truck.stay("break", 60, then=None), "then = None, which is no step"),
        (lambda truck: truck.wait_until(9, then=None), "without calling it"),
        (lambda truck: truck.wait_until(float("nan"), then=truck.rest), "until minute nan"),
    ],
)
def test_a_slip_is_refused_at_once(tmp_path, slip, message):
    truck = dr.DeliveryModel(city(tmp_path)).trucks[0]
    with pytest.raises(dr.InputError, match=message):
        slip(truck)
    assert truck.state == "idle"
