"""Demand and capacity, worked out on paper. A drone takes 1 min a km, and handling 1 min a package."""

import pytest
from pytest import approx

from drmtp_abm import DeliveryModel, simulate
from drmtp_abm.results.capacity import capacities
from tests.own_systems import MIXED
from tests.towns import town, write_points


def test_each_family_has_the_demand_that_it_carries(tmp_path):
    # Four packages in an hour, of which only the one for km 2 is within the drone's range.
    keys = {"system": "drone_direct", "drone_share": 1, "drone_range_km": 5}
    drones, trucks = capacities(simulate(town(tmp_path, orders=[(2, 0, 1), (6, 60, 3)], **keys)))
    assert (drones.demand, trucks.demand) == approx((1, 3))


@pytest.mark.parametrize(
    "keys", [{"battery_kwh": 9, "battery_swap_s": 300}, {"drone_waiting": "min_load", "max_wait_min": 5}]
)
def test_a_swap_or_a_wait_comes_once_a_trip_however_full_the_drone(tmp_path, keys):
    # A full round: 6 min to load, 4 out, 6 to unload, 4 home and 5 to swap or wait.
    run = simulate(town(tmp_path, orders=[(6, 0, 1)], sites=[4], **keys))
    assert capacities(run)[0].capacity == approx(6 * 60 / 25)


def test_a_full_load_is_what_the_battery_allows(tmp_path):
    # To km 5 and back, two packages need 0.560 kWh and three 0.576. A round of two takes 2 + 5 + 2 + 5 + 1.
    run = simulate(town(tmp_path, orders=[(6, 0, 1)], sites=[5], battery_kwh=0.57))
    assert capacities(run)[0].capacity == approx(2 * 60 / 15)


def test_the_drives_out_and_home_come_once_a_trip_however_full_the_truck(tmp_path):
    # A full round: 4 x (1 + 3) min to load and serve, 12 out, 12 home and 2 to park. The drone serves km 2.
    keys = {"system": "drone_direct", "drone_share": 1, "drone_range_km": 5, "truck_capacity": 4}
    run = simulate(town(tmp_path, orders=[(6, 0, 1), (2, 60, 1)], **keys))
    assert capacities(run)[1].capacity == approx(4 * 60 / 42)


def test_the_warm_up_counts_in_neither_demand_nor_capacity(tmp_path):
    # A full round: 6 min to load, 4 out, 6 to unload and 4 home. The window's edges cut a trip or two.
    run = simulate(town(tmp_path, sites=[4], iat_min=20, warmup_h=20, duration_h=20))
    drones = capacities(run)[0]
    assert drones.demand == approx((run.packages.placed_min >= 20 * 60).sum() / 20)
    assert drones.capacity == approx(6 * 60 / 20, rel=0.05)


@pytest.mark.parametrize("trucks", [1, 3])
def test_a_truck_with_no_limit_spends_its_time_on_packages_alone(tmp_path, trucks):
    # Two packages take 2 min to load, 4 from one door to the next and 6 to serve.
    run = simulate(town(tmp_path, orders=[(6, 0, 1), (8, 0, 1)], system="truck_only", trucks=trucks))
    assert capacities(run) == [("truck", "Trucks", approx(2), approx(10 * trucks))]


def test_nights_are_not_among_the_hours_in_which_orders_come(tmp_path):
    orders = [(1, minute, 1) for minute in (540, 660, 1440 + 540, 1440 + 600, 1440 + 720)]
    (trucks,) = capacities(simulate(town(tmp_path, orders=orders, system="truck_only")))
    assert trucks.demand == approx(5 / (2 + 3))


def test_a_package_counts_for_its_drone_once_it_is_handed_on(tmp_path):
    # The second lands at 66 and is not yet delivered at 70, with the drone home. A full round takes 20 min.
    model = DeliveryModel(town(tmp_path, orders=[(6, 0, 1), (6, 60, 1)], sites=[4]))
    model.run_until(20)
    assert capacities(model.result()) == []  # nothing is delivered yet
    model.run_until(70)
    assert capacities(model.result())[0] == ("drone", "Drones", approx(2), approx(6 * 60 / 20))


def test_work_that_takes_no_time_has_no_limit_to_show(tmp_path):
    keys = {"system": "truck_only", "handling_s": 0, "service_s": 0}
    assert capacities(simulate(town(tmp_path, orders=[(6, 0, 1)], **keys))) == []


def test_a_family_of_several_kinds_is_named_as_a_whole(tmp_path):
    run = simulate(town(tmp_path, orders=[(6, 0, 1)], sites=[4], **MIXED))
    assert [each.name for each in capacities(run)] == ["Drones", "All trucks"]


def test_a_short_flight_tells_the_full_load_too(tmp_path):
    # For 500 m and back, two packages need 0.056 kWh and three 0.058. A round of two takes 2 + 2 + 1 + 1.
    streets = [((0, 0), (0.5, 0)), ((0.5, 0), (6, 0))]
    run = simulate(town(tmp_path, streets=streets, orders=[(6, 0, 1)], sites=[0.5], battery_kwh=0.057))
    assert capacities(run)[0].capacity == approx(2 * 60 / 6)


def test_a_drone_that_rides_gains_nothing_from_room_for_more_packages(tmp_path):
    keys = {"system": "truck_launched", "drone_share": 1, "orders": [(x, 0, 1) for x in (2, 4, 6, 8)]}
    run = simulate(town(tmp_path, **keys, drone_capacity=6))
    legs = run.legs.query("vehicle == 'drone'")
    busy = (legs.end_min.clip(upper=run.packages.delivered_min.max()) - legs.start_min).clip(lower=0).sum()
    assert capacities(run)[0].capacity == approx(60 * run.packages.drone.count() / busy)


def test_a_package_that_landed_before_the_window_is_no_work_of_the_drones_in_it(tmp_path):
    # The first package lands 6 min after its order, and is on the truck after 17. The drone is home after 10.
    scenario = town(
        tmp_path, customers=write_points(tmp_path / "door.csv", [(6,)]), sites=[4], iat_min=600, seed=2
    )
    first = simulate(scenario).packages.placed_min[0]
    run = simulate(scenario.replace(warmup_h=(first + 8) / 60, duration_h=0.5))
    assert run.summary["placed"] == 1 and [each.family for each in capacities(run)] == ["truck"]


def test_each_kind_of_vehicle_adds_what_it_could_carry_at_its_own_pace(tmp_path):
    # The truck takes the first package. It has no limit, and so needs 1 + 3 min for each.
    # The bike takes the second: 1 + 3 min for each, and 24 + 2 + 3 for a trip of two.
    keys = MIXED | {"extra": {"bikes": 1, "bike_cost": 7}}
    run = simulate(town(tmp_path, orders=[(1, 0, 1), (9, 0, 1)], sites=[2, 8], **keys))
    assert capacities(run)[1].capacity == approx(60 / 4 + 60 / (4 + 29 / 2))
