"""Sectors and minimum loads, on towns where the times can be worked out on paper."""

import numpy as np
import pytest

import drmtp_abm as dr
from drmtp_abm.scenario import SYSTEMS

from ..towns import at, grid, town

pytestmark = pytest.mark.filterwarnings("ignore::drmtp_abm.ResultWarning")
TWO_ENDS = [(0, 0, 1), (10, 0, 1), (1, 0, 1), (9, 0, 1)]  # of a road with the DC in the middle


def delivered(scenario):
    return dr.simulate(scenario).packages.delivered_min.tolist()


def test_each_truck_takes_one_end_of_the_road(tmp_path):
    alone = town(tmp_path, orders=TWO_ENDS, depot=at(5), trucks=2, system="truck_only")
    # 4 min to load; 8 + 3 to x = 1, 2 + 3 to x = 0, 18 + 3 to x = 9, and 2 + 3 to x = 10.
    assert sorted(delivered(alone)) == [15, 20, 41, 46]
    # Both load for 2 min, side by side.
    assert delivered(alone.replace(truck_loading="sector", sectors=2)) == [18, 18, 13, 13]


def test_a_tp_calls_a_truck_for_each_sector(tmp_path):
    scenario = town(
        tmp_path, orders=TWO_ENDS, depot=at(4), sites=[5], trucks=2, truck_loading="sector", sectors=2
    )
    # At the TP after 4 + 1 + 4 min. Both trucks drive 2, park 2 and load 2.
    assert delivered(scenario) == [31, 31, 26, 26]


def test_sectors_go_by_road_time_and_not_by_the_straight_line(tmp_path):
    banks = [
        ((0, 0), (5, 0)),
        ((5, 0), (6, 0)),
        ((0, 0), (0, 0.1)),
        ((0, 0.1), (5, 0.1)),
        ((5, 0.1), (6, 0.1)),
    ]
    orders = [(place, 0, 1) for place in [(5, 0), (5, 0.1), (6, 0), (6, 0.1)]]
    scenario = town(tmp_path, streets=banks, orders=orders, system="truck_only", trucks=2)
    trucks = dr.simulate(scenario.replace(truck_loading="sector", sectors=2)).packages.truck.tolist()
    assert trucks == [0, 1, 0, 1]


@pytest.mark.parametrize(("max_wait_min", "leaves"), [(30, [10, 10, 10]), (6, [6, 6, 24])])
def test_a_truck_waits_for_a_minimum_load_up_to_a_limit(tmp_path, max_wait_min, leaves):
    keys = {"truck_waiting": "min_load", "min_load": 3, "max_wait_min": max_wait_min, "system": "truck_only"}
    run = dr.simulate(
        town(tmp_path, orders=[(2, 0, 1), (2, 4, 1), (2, 10, 1)], handling_s=0, park_s=420, **keys)
    )
    # If it leaves at 6, it is parked again after 4 + 3 + 4 + 7 min.
    assert run.packages.left_dc_min.tolist() == leaves


def test_the_limit_of_a_wait_that_ended_early_does_not_interrupt_the_tour(tmp_path):
    # It would wait until 10, but loads from 4 to 6 and drives until 16.
    keys = {"truck_waiting": "min_load", "min_load": 2, "max_wait_min": 10, "system": "truck_only"}
    model = dr.DeliveryModel(town(tmp_path, orders=[(5, 0, 1), (5, 4, 1)], **keys))
    model.run_until(11)
    assert model.trucks[0].state == "driving"


def test_a_drone_waits_for_a_minimum_load(tmp_path):
    scenario = town(tmp_path, orders=[(5, 0, 1), (5, 7, 1)], sites=[3], drone_waiting="min_load", min_load=2)
    assert dr.simulate(scenario).packages.at_tp_min.tolist() == [7 + 2 + 3 + 2] * 2


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("seed", range(4))
def test_every_package_arrives_and_no_load_mixes_sectors(tmp_path, system, seed):
    rng = np.random.default_rng(seed)
    orders = [(tuple(rng.integers(5, size=2)), minute, rng.integers(1, 4)) for minute in range(0, 120, 3)]
    keys = {"truck_loading": "sector", "sectors": [2, 3, None, 100][seed], "truck_dispatch": "teamwork"}
    keys |= [
        {},
        {"truck_waiting": "min_load"},
        {"truck_capacity": 4, "loading_bays": 1},
        {"keep_loading": True},
    ][seed]
    model = dr.DeliveryModel(
        town(
            tmp_path,
            streets=grid(),
            orders=orders,
            sites=[(1, 1), (3, 3)],
            trucks=4,
            drones=2,
            system=system,
            **keys,
        )
    )
    model.run_model()
    assert {package.state for package in model.packages} == {"delivered"}
    loads = {}
    for package in model.packages:
        if package.truck >= 0 and system != "rendezvous":
            loads.setdefault((package.truck, package.on_truck_min), set()).add(package.sector)
    assert [load for load in loads.values() if len(load) > 1] == []


def test_where_drones_meet_trucks_each_truck_has_a_sector(tmp_path):
    orders = [(place, 20 * n, 1) for n, place in enumerate([0, 1, 10, 9, 0, 10])]
    run = dr.simulate(
        town(tmp_path, orders=orders, depot=at(5), trucks=2, system="rendezvous", truck_loading="sector")
    )
    west, east = run.packages.truck[[0, 2]]
    assert west != east
    assert run.packages.truck.tolist() == [west, west, east, east, west, east]


def test_two_neighbours_in_different_sectors_do_not_share_a_truck_that_drones_meet(tmp_path):
    orders = [(4, 0, 1), (6, 0, 1), (3, 99, 1), (7, 99, 1)]
    scenario = town(tmp_path, orders=orders, trucks=2, system="rendezvous")
    assert dr.simulate(scenario).packages.truck[:2].nunique() == 1
    assert dr.simulate(scenario.replace(truck_loading="sector")).packages.truck[:2].nunique() == 2


def test_one_sector_is_the_papers_rule():
    paper = dr.Scenario.load("gothenburg").replace(warmup_h=0, duration_h=5)
    for scenario in (paper, paper.replace(system="truck_only")):
        assert (
            dr.simulate(scenario.replace(truck_loading="sector", sectors=1)).summary
            == dr.simulate(scenario).summary
        )
