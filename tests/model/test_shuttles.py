"""The manual's shuttle vans, on cases worked out on paper."""

import re

import pytest
from pytest import approx

import drmtp_abm as dr
from drmtp_abm.results.capacity import capacities
from tests.conftest import ROOT
from tests.study.small import city
from tests.towns import line, town, xy

MANUAL = (ROOT / "docs" / "extend.md").read_text(encoding="utf-8")
EXAMPLE = {"dr": dr}
exec(re.search(r"class Van\(.*?(?=\nshuttles =)", MANUAL, re.DOTALL)[0], EXAMPLE)
VANS = {"system": EXAMPLE["ShuttleVans"], "extra": {"vans": 1, "van_load": 2}}


@pytest.fixture
def run(tmp_path):
    """The van loads 2, drives 8, parks 2 and unloads 2. The truck then drives 8, parks 2 and loads 2."""
    return dr.simulate(town(tmp_path, orders=[(6, 0, 2)], sites=[4], **VANS))


def test_the_ride_in_a_van_is_time_on_a_truck(run):
    first = run.packages.iloc[0]
    assert first["placed_min":"delivered_min"].dropna().tolist() == approx([0, 2, 14, 26, 33])
    assert first["dc_time_min":].tolist() == approx([2, 0, 12, 12 + 7])
    assert (first.shuttle, first.truck, run.packages.drone.count()) == (1, 0, 0)
    assert (run.summary["mean_air_h"], run.summary["mean_truck_h"]) == approx((0, 19 / 60))
    (model := dr.DeliveryModel(run.scenario)).run_for(8)
    now = model.datacollector.get_model_vars_dataframe().iloc[-1]
    assert (now.on_drones, now.on_trucks, model.packages[0].state) == (0, 2, "on_truck")


def test_a_van_costs_what_a_truck_does_and_no_drone_is_paid_for(run):
    summary = run.summary
    assert (summary["shuttle_van_km_per_day"], summary["truck_km_per_day"]) == approx((8, 6))
    assert summary["cost_per_day"] == approx(2 * 8 * 26 + 30 + 14 * 0.435)
    assert (summary["drone_kwh_per_day"], summary["co2_kg_per_day"]) == approx((0, 14 * 0.279))
    assert repr(run).startswith("Shuttle vans: 1 truck, 1 shuttle van, 1 TP")


def test_the_vans_have_a_capacity_of_their_own(run):
    # A trip with its two packages takes 2 + 8 + 2 + 2 + 8 + 2 minutes.
    assert [(each.name, each.capacity) for each in capacities(run)][:1] == [
        ("Shuttle vans", approx(120 / 24))
    ]
    assert capacities(run)[1].name == "Trucks"


def test_too_few_vans_are_named_as_the_bottleneck(tmp_path):
    run = dr.simulate(city(tmp_path, **VANS, iat_min=2))
    assert "The shuttle vans are the bottleneck" in repr(run)


@pytest.mark.parametrize("objective", ["time", "cost"])
def test_tps_are_sited_by_the_vans_drive_whatever_the_airspace(tmp_path, objective):
    # The site at (0, 1) is 1 km away by air, but 7 km by road. The customer at (3, 1) is 3 km from it, and
    # 4 km from the site at (6, 0), which is 6 km away both ways. At alpha = 4, the way to the site decides.
    streets = [*line(), ((3, 0), (3, 1)), ((3, 1), (0, 1))]
    keys = {"streets": streets, "orders": [((3, 1), 0, 1)], "sites": [(0, 1), (6, 0)], "tps": 1, "alpha": 4}
    by_air = town(tmp_path, **keys, siting_objective=objective)
    by_road = by_air.replace(**VANS, drone_range_km=0.1)
    assert [xy(*dr.DeliveryModel(each).tps[0].position) for each in (by_air, by_road)] == [(0, 1), (6, 0)]


def test_trucks_stay_out_while_a_van_is_on_its_way(tmp_path):
    run = dr.simulate(town(tmp_path, orders=[(6, 0, 1), (6, 40, 1)], sites=[4], working_days=True, **VANS))
    drives = run.legs.query("vehicle == 'truck' and activity == 'driving'")
    assert drives.destination.tolist() == ["TP 0", "customer 0", "TP 0", "customer 0", "DC"]


@pytest.mark.parametrize(
    "keys",
    [
        {"truck_loading": "sector", "truck_dispatch": "teamwork", "routing": "homeward"},
        {"loading_bays": 1, "keep_loading": True, "truck_waiting": "min_load", "truck_capacity": 4},
    ],
)
def test_vans_never_deliver_and_trucks_always_do(tmp_path, keys):
    extra = {"vans": 2, "van_load": 9}
    run = dr.simulate(city(tmp_path, **VANS | {"extra": extra}, **keys, working_days=True, iat_min=3))
    assert run.summary["in_system"] == 0
    assert (set(run.packages.shuttle), set(run.packages.truck)) == ({3, 4}, {0, 1, 2})
