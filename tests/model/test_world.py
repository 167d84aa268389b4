"""The model in a Mesa user's hands: stopped, looked at, copied and measured."""

import copy
import pickle
from functools import partial

import mesa
import pandas as pd
import pytest
from mesa.time import Priority, Schedule

from drmtp_abm import DeliveryModel, Drone, InputError, Order, TransshipmentPoint, Truck, simulate
from tests.towns import at, grid, town, xy


@pytest.fixture
def one_order(tmp_path):
    """Drone: load 0-1, fly 1-5, unload 5-6, home at 10. Truck: drive 6-14, park, load 16-17, serve 21-24."""
    return town(tmp_path, sites=[4], orders=[(6, 0, 1)])


@pytest.fixture(params=["drmtp", "truck_only"])
def busy(request, tmp_path):
    keys = {"trucks": 3, "drones": 2, "iat_min": 4, "packages_per_order": 1.5, "warmup_h": 1, "duration_h": 3}
    return town(tmp_path, streets=grid(), sites=[(1, 1), (3, 3)], system=request.param, **keys)


def seen(agent):
    x, y = xy(*agent.position)
    assert y == 0
    return agent.state, x


def assert_same(run, other):
    pd.testing.assert_frame_equal(run.packages, other.packages)
    pd.testing.assert_frame_equal(run.legs, other.legs)
    assert run.summary == other.summary


def test_all_vehicles_start_idle_at_the_dc(tmp_path):
    model = DeliveryModel(town(tmp_path, depot=at(2), sites=[4, 7], trucks=3, drones=5))
    assert isinstance(model, mesa.Model)
    assert [seen(truck) for truck in model.agents_by_type[Truck]] == [("idle", 2)] * 3
    assert [seen(drone) for drone in model.agents_by_type[Drone]] == [("idle", 2)] * 5
    assert [seen(tp) for tp in model.agents_by_type[TransshipmentPoint]] == [("empty", 4), ("empty", 7)]


@pytest.mark.parametrize(
    ("minute", "order", "drone", "tp", "truck"),
    [
        (0.5, ("on_drone", 0), ("loading", 0), "empty", ("idle", 0)),
        (2.25, ("on_drone", 1.25), ("flying", 1.25), "empty", ("idle", 0)),
        (5.5, ("on_drone", 4), ("unloading", 4), "empty", ("idle", 0)),
        (6, ("at_tp", 4), ("flying", 4), "requesting", ("driving", 0)),
        (9, ("at_tp", 4), ("flying", 1), "requesting", ("driving", 1.5)),
        (15, ("at_tp", 4), ("idle", 0), "requesting", ("parking", 4)),
        (16.5, ("on_truck", 4), ("idle", 0), "empty", ("loading", 4)),
        (20, ("on_truck", 5.5), ("idle", 0), "empty", ("driving", 5.5)),
        (23, ("on_truck", 6), ("idle", 0), "empty", ("serving", 6)),
        (24, ("delivered", 6), ("idle", 0), "empty", ("idle", 6)),
    ],
)
def test_each_agents_state_and_position_at_any_time(one_order, minute, order, drone, tp, truck):
    model = DeliveryModel(one_order)
    model.run_until(0.25)
    (agent,) = model.agents_by_type[Order]
    model.run_until(minute)
    assert [seen(agent), seen(model.drones[0]), seen(model.trucks[0])] == [order, drone, truck]
    assert model.tps[0].state == tp
    assert (agent in model.agents) == (order[0] != "delivered")


def test_an_order_is_as_far_as_its_last_package(tmp_path):
    model = DeliveryModel(town(tmp_path, sites=[4], orders=[(6, 0, 2)], drone_capacity=1))
    model.run_for(8)
    (order,) = model.agents_by_type[Order]
    assert [package.state for package in order.packages] == ["at_tp", "at_dc"]
    assert seen(order) == ("at_dc", 0)


def test_a_truck_follows_a_streets_curve_both_ways(tmp_path):
    # The street goes 1 km north, 2 east and 1 south. The truck leaves at 1, serves 9-12 and is back at 20.
    bends = ", ".join("{lon} {lat}".format(**at(*point)) for point in [(0, 0), (0, 1), (2, 1), (2, 0)])
    street = ((0, 0), (2, 0), {"length": 4000, "geometry": f"LINESTRING ({bends})"})
    model = DeliveryModel(town(tmp_path, streets=[street], system="truck_only", orders=[(2, 0, 1)]))
    for minute, place in [(2, (0, 0.5)), (4, (0.5, 1)), (8, (2, 0.5)), (13, (2, 0.5)), (17, (0.5, 1))]:
        model.run_until(minute)
        assert xy(*model.trucks[0].position) == pytest.approx(place, abs=1e-5)


def test_a_truck_is_slower_on_a_slower_street(tmp_path):
    # From minute 1: the first km takes 1 min and the second 6.
    streets = [((0, 0), (1, 0), {"maxspeed": 60}), ((1, 0), (2, 0), {"maxspeed": 10})]
    keys = {"system": "truck_only", "truck_speed_kmh": "limits", "traffic_factor": 1}
    model = DeliveryModel(town(tmp_path, streets=streets, orders=[(2, 0, 1)], **keys))
    model.run_until(5)
    assert seen(model.trucks[0]) == ("driving", 1.5)


def test_stopping_to_look_changes_nothing_and_finds_each_package_in_one_place(busy):
    model = DeliveryModel(busy)
    while model.time < 230:
        model.run_for(7.3)
        model.rng.random()
        held = [*model.queue, *(p for tp in model.tps for p in tp.queue)]
        held += [p for vehicle in model.trucks + model.drones for p in vehicle.cargo]
        assert sorted(p.number for p in held) == [p.number for p in model.packages if p.state != "delivered"]
        assert model.result().summary["in_system"] == len(held)
        for truck in model.trucks:
            assert any(abs(part - round(part)) < 1e-5 for part in xy(*truck.position))  # on the grid
    model.run_model()
    assert_same(model.result(), simulate(busy))


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_taken_mid_run_goes_on_by_itself(busy, clone):
    model = DeliveryModel(busy)
    model.run_for(100)
    twin, before = clone(model), model.result()
    twin.run_model()
    assert_same(model.result(), before)
    model.run_model()
    assert_same(twin.result(), model.result())


def test_a_result_is_not_changed_by_running_on(one_order):
    model = DeliveryModel(one_order)
    model.run_for(20)
    early = model.result()
    model.run_model()
    assert (early.summary["delivered"], model.result().summary["delivered"]) == (0, 1)


def test_the_window_is_empty_during_the_warm_up(busy):
    model = DeliveryModel(busy)
    model.run_for(40)
    summary = model.result().summary
    assert summary["placed"] > 0
    assert (summary["days"], summary["truck_km"], summary["mean_delivery_h"]) == (0, 0, None)


def test_stepping_while_running_ends_with_the_run(busy):
    model = DeliveryModel(busy)
    while model.running and model.steps < 1000:
        model.step()
    assert model.time == 240
    assert_same(model.result(), simulate(busy))


def test_a_collector_called_by_hand_sees_every_kind_of_agent(one_order):
    model = DeliveryModel(one_order)
    collector = mesa.DataCollector(
        model_reporters={"time": "time", "at_tps": lambda m: sum(len(tp.queue) for tp in m.tps)},
        agent_reporters={"state": "state", "position": "position"},
        agenttype_reporters={Truck: {"load": lambda truck: len(truck.cargo)}, Order: {"state": "state"}},
    )
    for _ in range(3):
        model.run_for(9)
        collector.collect(model)
    assert collector.get_model_vars_dataframe().to_numpy().tolist() == [[9, 1], [18, 0], [27, 0]]
    states = collector.get_agent_vars_dataframe().state
    assert sorted(states[9]) == ["at_tp", "driving", "flying", "requesting"]
    assert collector.get_agenttype_vars_dataframe(Truck).load.tolist() == [0, 1, 0]
    assert collector.get_agenttype_vars_dataframe(Order).state.tolist() == ["at_tp", "on_truck"]


class Watched(DeliveryModel):
    def __init__(self, scenario):
        super().__init__(scenario)
        self.datacollector = mesa.DataCollector({"time": "time", "truck": lambda m: m.trucks[0].state})

    def collect(self):
        self.datacollector.collect(self)


class Stepped(Watched):
    def step(self):
        self.collect()


def test_a_collector_in_a_subclasss_step_runs_each_minute(one_order):
    model = Stepped(one_order)
    model.run_for(15)
    table = model.datacollector.get_model_vars_dataframe().set_index("time")
    assert table.index.tolist() == list(range(1, 16))
    assert table.truck[[3, 7, 15]].tolist() == ["idle", "driving", "parking"]


def test_a_scheduled_collector_sees_each_instant_complete(one_order):
    # The truck sets off at 6 and has served at 24.
    model = Watched(one_order)
    model.schedule_recurring(model.collect, Schedule(interval=6, start=6))
    model.run_for(24)
    assert model.datacollector.model_vars["truck"] == ["driving", "driving", "driving", "idle"]


@pytest.mark.parametrize("replication", [-1, 1.5, "2", None])
def test_a_bad_replication_is_refused(one_order, replication):
    with pytest.raises(InputError, match=f"replication.*{replication}"):
        simulate(one_order, replication)


def test_a_presets_name_in_place_of_a_scenario_is_explained():
    with pytest.raises(InputError, match=r"Scenario\.load"):
        DeliveryModel("gothenburg")


def test_a_users_events_come_in_the_order_of_a_plain_mesa_model(one_order):
    def happened(model):
        seen = []
        calls = [partial(seen.append, n) for n in range(30)]  # Mesa holds them weakly
        for n, call in enumerate(calls):
            event = model.schedule_event(call, at=1 + n * 7 % 5, priority=list(Priority)[n % 3])
            if n % 4 == 0:
                event.cancel()
        model.run_until(9)
        return seen

    ours = happened(DeliveryModel(one_order))
    assert len(ours) == 22 and ours == happened(mesa.Model())
