"""Capacities, bays, flying, traffic and the working day, each on a case worked out on paper.

In the town a truck takes 2 min a km and a drone 1. Handling is 1 min a package, parking 2 and service 3.
"""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import drmtp_abm as dr
from drmtp_abm.cli import main
from drmtp_abm.scenario import SYSTEMS
from tests.study.small import city
from tests.towns import at, grid, town, xy

ALONE = {"system": "truck_only"}


def run(folder, orders, **keys):
    return dr.simulate(town(folder, orders=orders, **keys))


def zone(x, y, radius_km):
    return at(x, y) | {"radius_km": radius_km}


def legs(result, vehicle, number=0):
    own = result.legs.query("vehicle == @vehicle and number == @number")
    return [(leg.activity, round(leg.end_min, 6)) for leg in own.itertuples()]


# Loading.


def test_a_full_truck_leaves_the_newest_to_the_next_in_line(tmp_path):
    packages = run(tmp_path, [(2, 0, 5)], **ALONE, trucks=2, truck_capacity=2).packages
    # Truck 0 is back and parked at 2 + 4 + 3 + 4 + 2.
    assert (packages.truck.tolist(), packages.left_dc_min.tolist()) == ([0, 0, 1, 1, 0], [2, 2, 2, 2, 16])


def test_at_a_tp_the_longest_waiting_go_first_and_the_rest_call_again(tmp_path):
    # Drone 0 takes packages 0 to 2, which land at 10. Drone 1 takes package 3, which lands at 6.
    keys = {"sites": [4], "trucks": 2, "drones": 2, "drone_capacity": 3, "truck_capacity": 2}
    packages = run(tmp_path, [(5, 0, 4)], **keys).packages
    # Truck 0 has parked at 16, and truck 1 is called then.
    assert (packages.truck.tolist(), packages.on_truck_min.tolist()) == ([0, 1, 1, 0], [18, 28, 28, 18])


def test_at_the_dc_the_first_in_line_starts_when_a_bay_is_free(tmp_path):
    packages = run(tmp_path, [(2, 0, 5), (2, 1, 1), (2, 4, 1)], **ALONE, trucks=3, loading_bays=1).packages
    assert (packages.truck.tolist(), packages.left_dc_min.tolist()) == ([0] * 5 + [1] * 2, [5] * 5 + [7] * 2)


def test_at_a_tp_a_truck_waits_for_the_bay_and_takes_what_is_there_then(tmp_path):
    # The TP is at the DC. Six land at 12, and truck 0 loads from 14 to 20. One lands at 15, and one at 19.
    result = run(tmp_path, [(2, 0, 6), (2, 13, 1), (2, 17, 1)], sites=[0], trucks=3, loading_bays=1)
    assert result.packages.on_truck_min.tolist() == [20] * 6 + [22] * 2
    assert legs(result, "truck", 1)[:4] == [
        ("driving", 15),
        ("parking", 17),
        ("waiting", 20),
        ("loading", 22),
    ]
    assert legs(result, "truck", 2) == []  # the call stayed open, so no third truck came


@pytest.mark.parametrize(("capacity", "left_dc"), [(None, [4, 4, 4, 4, 5.5]), (3, [3, 3, 3, 5, 5])])
def test_a_truck_keeps_loading_until_none_waits_or_it_is_full(tmp_path, capacity, left_dc):
    orders = [(2, 0, 2), (2, 1.5, 1), (2, 2.5, 1), (2, 4.5 if not capacity else 3.5, 1)]
    result = run(
        tmp_path, orders, **ALONE, trucks=2, loading_bays=1, keep_loading=True, truck_capacity=capacity
    )
    assert result.packages.left_dc_min.tolist() == left_dc
    assert result.summary["routes_per_truck"] == 1 and result.legs.load[0] == left_dc.count(left_dc[0])


def test_a_truck_that_keeps_loading_has_one_leg_for_it_and_alters_no_other(tmp_path):
    result = run(tmp_path, [(2, 0, 2), (2, 20, 3)], **ALONE, keep_loading=True)
    first = [("loading", 2), ("driving", 6), ("serving", 9), ("driving", 13), ("parking", 15)]
    assert legs(result, "truck")[:7] == [*first, ("loading", 23), ("driving", 27)]


def test_a_truck_that_leaves_frees_just_its_own_bay(tmp_path):
    packages = run(tmp_path, [(2, 0, 4)], **ALONE, trucks=4, truck_capacity=1, loading_bays=1).packages
    assert packages.left_dc_min.tolist() == [1, 2, 3, 4]


def test_without_a_limit_on_bays_idle_trucks_share_the_queue(tmp_path):
    assert run(tmp_path, [(2, 0, 5)], **ALONE, trucks=2, keep_loading=True).packages.truck.tolist() == [
        0,
        1,
        0,
        1,
        0,
    ]


def test_a_tps_call_stays_open_while_a_truck_keeps_loading(tmp_path):
    result = run(tmp_path, [(2, 0, 6), (2, 13, 1), (2, 17, 1)], sites=[0], trucks=2, keep_loading=True)
    assert (result.packages.on_truck_min.tolist(), legs(result, "truck", 1)) == ([22] * 8, [])


def test_a_truck_that_can_never_finish_loading_is_an_unstable_run(tmp_path):
    keys = {"keep_loading": True, "loading_bays": 1, "iat_min": 0.5, "warmup_h": 5, "duration_h": 20}
    summary = dr.simulate(town(tmp_path, **ALONE, **keys)).summary
    assert (summary["stable"], summary["mean_delivery_h"]) == (False, None)


def test_a_drone_meets_a_full_truck_only_where_it_has_room(tmp_path):
    result = run(
        tmp_path, [(x, 0, 1) for x in (3, 4, 5, 6, 7)], system="rendezvous", drones=3, truck_capacity=2
    )
    assert result.legs.query("vehicle == 'truck'").load.max() == 2 and result.summary["in_system"] == 0


# Flying.


def test_a_drone_stays_over_its_spot_to_take_off_and_land(tmp_path):
    scenario = town(tmp_path, orders=[(6, 0, 1)], sites=[4], takeoff_s=30, landing_s=90)
    assert legs(dr.simulate(scenario), "drone") == [
        ("loading", 1),
        ("flying", 7),
        ("unloading", 8),
        ("flying", 14),
    ]
    model, places = dr.DeliveryModel(scenario), []
    for minute in (1.4, 2.5, 5.6, 6.9):
        model.run_until(minute)
        places.append(xy(*model.drones[0].position)[0])
    assert places == [0, 1, 4, 4]


@pytest.mark.parametrize(
    ("wind_from", "out_kmh", "back_kmh"), [(270, 96, 24), (90, 24, 96), (0, 48, 48), (180, 48, 48)]
)
def test_wind_changes_the_ground_speed_and_the_energy_but_not_the_km(tmp_path, wind_from, out_kmh, back_kmh):
    result = run(
        tmp_path, [(6, 0, 1)], sites=[4], wind_kmh=36, wind_from_deg=wind_from, takeoff_s=60, service_s=3600
    )
    out, back = 1 + 240 / out_kmh, 1 + 240 / back_kmh  # in minutes, and so in km of still air
    assert legs(result, "drone")[1::2] == [("flying", approx(1 + out)), ("flying", approx(2 + out + back))]
    assert result.summary["drone_km_per_day"] == approx(8)
    assert result.summary["drone_kwh_per_day"] == approx((18 * out + 17 * back) * 9.807 / 2.1 / 3600)


@pytest.mark.parametrize("key", ["takeoff_s", "landing_s"])
def test_a_take_off_or_a_landing_alone_costs_the_energy_of_flying_as_long(tmp_path, key):
    # At 90 km/h a minute is 1.5 km, so each way counts as 5.5 km: with 18 kg out, and 17 back.
    result = run(tmp_path, [(6, 0, 1)], sites=[4], drone_speed_kmh=90, **{key: 60})
    assert result.summary["drone_kwh_per_day"] == approx((18 + 17) * 5.5 * 9.807 / 2.1 / 3600)


def test_range_counts_the_still_air_distance_that_takes_as_long(tmp_path):
    keys = {"sites": [4], "wind_kmh": 36, "wind_from_deg": 270, "landing_s": 30}  # 2.5 + 10 + 1 km
    with pytest.raises(dr.InfeasibleError, match=r"drone_range_km = 13\.5 would do"):
        run(tmp_path, [(6, 0, 1)], drone_range_km=13.4, **keys)
    assert run(tmp_path, [(6, 0, 1)], drone_range_km=13.5, **keys).summary["delivered"] == 1


@pytest.mark.parametrize(("wind_from", "x"), [(270, 9), (90, 1)])
def test_siting_uses_the_true_time_of_the_flight_out(tmp_path, wind_from, x):
    keys = {"sites": [1, 9], "tps": 1, "depot": at(5), "wind_kmh": 20, "wind_from_deg": wind_from}
    (tp,) = run(tmp_path, [(5, 0, 1)], **keys).geodata("tps").geometry
    assert xy(tp.y, tp.x) == (x, 0)


def test_a_flight_bends_round_a_zone_in_its_length_its_positions_and_its_line(tmp_path):
    scenario = town(tmp_path, orders=[(6, 0, 1)], sites=[4], no_fly=[zone(2, 0, 1)])
    shortest = 2 * math.sqrt(3) + math.pi / 3  # two tangents and an arc of 60 degrees
    result = dr.simulate(scenario)
    flight = result.legs.query("activity == 'flying'").iloc[0]
    assert shortest <= flight.km == approx(shortest, rel=0.01) == flight.end_min - 1
    line = (
        result.geodata("routes").query("vehicle == 'drone'").to_crs("+proj=eqc +R=6371009").geometry.iloc[0]
    )
    assert line.length == approx(1000 * flight.km)
    (model := dr.DeliveryModel(scenario)).run_until(1 + flight.km / 2)
    assert np.abs(xy(*model.drones[0].position)) == approx((2, 1), abs=0.01)


def test_no_tp_is_sited_in_a_zone_and_trucks_serve_the_customers_there(tmp_path):
    keys = {"sites": [3, 6], "tps": 1, "no_fly": [zone(6, 0, 0.5)], "drone_share": 1, "drones": 2}
    for system in SYSTEMS:
        result = run(tmp_path, [(6, 0, 1), (7, 0, 1), (6, 40, 1), (9, 40, 1)], system=system, **keys)
        drones = result.legs.query("vehicle == 'drone'")
        assert 6 not in [
            xy(*place)[0] for place in zip(drones.destination_lat, drones.destination_lon, strict=True)
        ]
        assert result.summary["in_system"] == 0 and result.packages.truck[[0, 2]].notna().all()
    assert "from 1 of the 3 customers" in result.notes[-1]


RING = [zone(6 + 1.2 * math.cos(n * math.pi / 4), 1.2 * math.sin(n * math.pi / 4), 0.6) for n in range(8)]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"no_fly": [zone(9, 0, 1), zone(0, 0.2, 0.5)]},
            r"DC is inside the closed airspace .*radius_km = 0\.5",
        ),
        ({"no_fly": RING}, "can reach 0 of 1 candidate site,.*cut off from the DC.*Take a zone away"),
        (
            {"no_fly": [zone(6, 0, 1)], "placed_tps": [at(6)]},
            "The TP at .* is inside the zone .*Move it or the zone",
        ),
        ({"system": "rendezvous", "takeoff_s": 600, "drone_range_km": 5}, "even the shortest flight"),
    ],
)
def test_airspace_that_leaves_no_way_is_explained(tmp_path, keys, message):
    with pytest.raises(dr.InputError, match=message):
        run(tmp_path, [(6, 0, 1)], sites=[6], **keys)


def test_zones_that_are_nowhere_near_are_pointed_out(tmp_path):
    with pytest.warns(dr.ResultWarning, match="No zone of no_fly is over this map"):
        run(tmp_path, [(6, 0, 1)], sites=[4], no_fly=[{"lat": 10, "lon": 0, "radius_km": 1}])


def test_zones_are_saved_with_the_scenario_and_read_from_a_file_beside_it(tmp_path):
    circles = town(tmp_path, orders=[(6, 0, 1)], sites=[4], no_fly=[zone(2, 0, 1)])
    dr.simulate(circles).geodata("no_fly").to_file(tmp_path / "closed.geojson")
    for scenario in (circles, circles.replace(no_fly=tmp_path / "closed.geojson")):
        scenario.save(tmp_path / "deep" / "town.toml")
        assert (again := dr.Scenario.load(tmp_path / "deep" / "town.toml")) == scenario
        assert dr.simulate(again).summary == approx(dr.simulate(circles).summary, rel=1e-3)


def test_the_authoritys_file_is_read_as_it_is(shared_data):
    scenario = dr.Scenario.load("gothenburg-workday").replace(duration_h=8)
    result = dr.simulate(scenario.replace(no_fly=shared_data / "airspace" / "gothenburg_ed318.json"))
    closed = result.geodata("no_fly").union_all()
    assert dr.simulate(scenario).geodata("tps").intersects(closed).any()
    assert not result.geodata("routes").query("vehicle == 'drone'").intersects(closed).any()
    assert any("ignored" in note for note in result.notes)


# Driving.


def test_a_drive_changes_speed_on_the_hour(tmp_path):
    # It leaves at 54 for 20 normal minutes: 3 of them by 60, and the other 17 in 8.5.
    scenario = town(tmp_path, orders=[(10, 53, 1)], **ALONE, hourly_traffic=[2, 0.5])
    assert dr.simulate(scenario).packages.delivered_min[0] == 68.5 + 3
    (model := dr.DeliveryModel(scenario)).run_until(60)
    assert xy(*model.trucks[0].position) == (1.5, 0)


def test_the_hours_repeat_from_time_0_or_from_each_opening(tmp_path):
    orders, keys = [(1, 70, 1), (1, 1440 + 200, 1)], {**ALONE, "hourly_traffic": [1, 2, 3, 4, 5]}
    assert run(tmp_path, orders, **keys).packages.delivery_time_min.tolist() == [4 + 2 * 2, 4 + 2 * 3]
    assert run(tmp_path, orders, **keys, working_days=True).packages.delivery_time_min.tolist() == [6, 6]


def test_random_times_are_lognormal_with_mean_1_and_an_order_has_its_draw_in_every_system(tmp_path):
    orders = [(3, 200 * n, 1) for n in range(2000)]
    keys = {"sites": [2], "travel_cv": 0.3, "service_cv": 0.5, "drone_share": 1}
    services = []
    for system in ("truck_only", "drmtp", "drone_direct"):
        table = run(tmp_path, orders, system=system, **keys).legs.eval("minutes = end_min - start_min")
        services.append(table.query("activity == 'serving'").minutes.to_numpy() / 3)
        if system == "truck_only":
            drives = table.query("activity == 'driving'").minutes.to_numpy() / 6
    for draws, cv in ((drives, 0.3), (services[0], 0.5)):
        assert (draws.mean(), draws.std()) == approx((1, cv), abs=0.035)
        assert np.median(draws) == approx((1 + cv**2) ** -0.5, abs=0.03)
    assert services[1] == approx(services[0], abs=1e-6) and services[2] == approx(services[0], abs=1e-6)


def test_widely_varying_drives_and_services_are_lognormal_and_share_no_draws(tmp_path):
    expected = stats.lognorm(math.sqrt(math.log(5)), scale=5**-0.5)
    assert (expected.mean(), expected.std()) == approx((1, 2))
    orders = [(3, 200 * n, 1) for n in range(2100)]
    table = run(tmp_path, orders, **ALONE, travel_cv=2, service_cv=2).legs.eval(
        "minutes = end_min - start_min"
    )
    drives, services = (
        table.minutes[table.activity == name] / n for name, n in (("driving", 6), ("serving", 3))
    )
    assert min(stats.kstest(draws, expected.cdf).pvalue for draws in (drives, services)) > 0.001
    assert np.isin(services.round(6), drives.round(6)).mean() < 0.02  # a few agree by chance


@pytest.mark.parametrize(("key", "varies"), [("travel_cv", "driving"), ("service_cv", "serving")])
def test_each_coefficient_of_variation_works_alone_and_on_its_own_activity(tmp_path, key, varies):
    found = run(tmp_path, [(2, 0, 1), (2, 99, 1)], **ALONE, **{key: 0.3}).legs
    normal = found.activity.map({"loading": 1, "driving": 4, "serving": 3, "parking": 2})
    assert np.isclose(found.end_min - found.start_min, normal).tolist() == (found.activity != varies).tolist()


def test_the_models_own_draws_say_nothing_of_which_packages_may_fly(tmp_path):
    keys = {"system": "drone_direct", "drone_share": 0.5, "drone_capacity": 400}
    model = dr.DeliveryModel(town(tmp_path, orders=[(2, 0, 400)], **keys))
    draws = model.rng.random(400) < 0.5
    model.run_model()
    flown = model.result().packages.drone.notna()
    for shift in range(-3, 4):  # Mesa takes some draws for itself
        assert np.mean(np.roll(draws, shift) == flown) == approx(0.5, abs=0.1)  # 4 standard errors


def test_a_hand_over_at_the_customers_door_is_no_service_and_has_no_draw(tmp_path):
    found = run(tmp_path, [(4, 0, 1), (4, 60, 1)], system="rendezvous", service_cv=0.3).legs
    handling = found.query("activity in ('loading', 'unloading')")
    assert (handling.end_min - handling.start_min).tolist() == approx([1] * 6)


def test_a_stop_for_two_orders_has_the_service_draw_of_the_first(tmp_path):
    def services(second_min):
        table = run(tmp_path, [(3, 0, 1), (3, second_min, 1)], **ALONE, service_cv=0.5).legs
        return table.query("activity == 'serving'").eval("end_min - start_min").tolist()

    first, second = services(200)
    assert services(0) == approx([first]) != [second]


def test_a_policy_sees_the_normal_times_and_not_the_draws(tmp_path):
    model = dr.DeliveryModel(town(tmp_path, orders=[(10, 0, 1)], **ALONE, travel_cv=0.2, service_cv=0.2))
    model.run_until(2)
    assert model.trucks[0].leg.end_min != 21 and model.trucks[0].outlook() == (19 + 3, 0)


def test_a_replay_with_random_times_is_replicated_in_earnest(tmp_path):
    study = dr.replicate(town(tmp_path, orders=[(10, 0, 1)], **ALONE, travel_cv=0.2), workers=1)
    assert study.table["mean_delivery_h"].nunique() == 100


# The working day.


def test_trucks_go_home_once_nothing_is_left_for_them_and_are_paid_until_then(tmp_path):
    # Truck 0 is idle at km 9 from 30 on. Truck 1 takes the last package from the TP at 486 + 2 + 2.
    keys = {"sites": [1], "trucks": 3, "working_days": True, "driver_cost_per_h": 60, "truck_cost_per_km": 0}
    free = {"drone_cost_per_day": 0, "tp_cost_per_day": 0, "electricity_cost_per_kwh": 0, "promise_h": 0.4}
    result = run(tmp_path, [(9, 0, 1), (3, 483, 1)], **keys, **free)
    assert legs(result, "truck", 0)[-1] == ("driving", 490 + 18)
    assert legs(result, "truck", 1)[-3:] == [("driving", 495), ("serving", 498), ("driving", 504)]
    summary = result.summary
    assert (summary["overtime_h_per_day"], summary["cost_per_day"]) == approx((52 / 60, 3 * 480 + 1.5 * 52))
    assert (summary["truck_km"], summary["on_time_share"], summary["stable"]) == (approx(18 + 6), 0.5, True)


def test_on_the_second_day_too_trucks_stay_out_until_the_last_package_is_loaded(tmp_path):
    # Each day is that of the test above: truck 0 idles at km 9 until truck 1 takes the last package at 490.
    orders = [(x, 1440 * day + minute, 1) for day in (0, 1) for x, minute in ((9, 0), (3, 483))]
    result = run(tmp_path, orders, sites=[1], trucks=3, working_days=True)
    assert legs(result, "truck", 0)[-1] == ("driving", 1440 + 490 + 18)


@pytest.mark.parametrize(
    "demand", [{"iat_min": 4}, {"iat_min": 40}, {"iat_min": 20, "hourly_demand": [1, 0, 0]}]
)
def test_a_truck_leaves_for_home_at_the_cut_off_the_last_loading_or_its_last_service(tmp_path, demand):
    keys = {"sites": [2, 8], "trucks": 4, "working_days": True, "cutoff_h": 3, "duration_h": 6 * 8}
    trucks = run(tmp_path, None, **demand, **keys).legs.query("vehicle == 'truck'")
    for day, fleet in trucks.groupby(trucks.start_min // 1440):
        all_loaded = fleet.query("activity == 'loading'").start_min.max()
        for _, own in fleet.groupby("number"):
            *_, service, home = own.itertuples()
            assert (service.activity, home.activity) == ("serving", "driving")
            assert home.start_min == approx(max(1440 * day + 180, all_loaded, service.end_min))
    assert day == 5


def test_a_truck_is_idle_through_the_night(tmp_path):
    model = dr.DeliveryModel(town(tmp_path, orders=[(2, 0, 1), (2, 1440, 1)], sites=[1], working_days=True))
    model.run_until(1000)
    assert (model.trucks[0].state, model.trucks[0].place) == ("idle", model.dc.place)


def test_a_day_opens_with_the_trucks_in_order_of_number_whichever_came_home_first(tmp_path):
    # Truck 0 goes to km 9 and truck 1 to km 2, so truck 1 has been idle longer by the next morning.
    orders = [(9, 0, 1), (2, 10, 1), (2, 1440, 1)]
    keys = {"sites": [1], "trucks": 2, "truck_choice": "longest_idle", "working_days": True}
    assert run(tmp_path, orders, **keys).packages.truck.tolist() == [0, 1, 0]


def test_a_day_opens_with_the_drones_in_order_of_number_too(tmp_path):
    # Drone 0 is home at 18, and drone 1 at 7.
    orders = [(8, 0, 1), (2, 1, 1), (2, 1440, 1)]
    assert run(tmp_path, orders, sites=[2, 8], drones=2, working_days=True).packages.drone.tolist() == [
        0,
        1,
        0,
    ]


def test_a_driver_is_not_paid_for_parking_or_for_idling_at_the_dcs_own_junction(tmp_path):
    alone = run(tmp_path, [(1, 0, 1), (6, 470, 1)], **ALONE, working_days=True)
    assert alone.summary["overtime_h_per_day"] == approx((470 + 1 + 12 + 3 + 12 - 480) / 60)
    # Truck 0 ends the first order at the DC's junction, and truck 1 takes the second late in the day.
    keys = {"sites": [0], "trucks": 2, "truck_choice": "longest_idle", "working_days": True}
    assert run(tmp_path, [(0, 0, 1), (0, 500, 1)], **keys).summary["overtime_h_per_day"] == approx(28 / 60)


@pytest.mark.parametrize(("duration_h", "days"), [(8, 1), (17, 3), (0.5, 1)])
def test_orders_come_from_each_opening_until_the_cut_off(tmp_path, duration_h, days):
    keys = {"working_days": True, "cutoff_h": 3, "hourly_demand": [1, 0, 3], "iat_min": 0.25, "drones": 30}
    result = dr.simulate(city(tmp_path, **keys, duration_h=duration_h, warmup_h=70, trucks=10, handling_s=1))
    day, hour = np.divmod(result.packages.placed_min // 60, 24)
    assert (result.summary["days"], set(day), set(hour)) == (days, set(range(days)), {0, 2})
    assert (hour == 2).sum() == approx(540 * days, abs=4 * (540 * days) ** 0.5)
    assert result.summary["in_system"] == 0 and f"Days counted            {days}" in repr(result)


@pytest.mark.parametrize("system", SYSTEMS)
def test_each_day_of_a_history_is_as_if_it_were_alone(tmp_path, system):
    rng = np.random.default_rng(1)
    days = [
        [((rng.integers(4), rng.integers(4)), first + 7 * n, 1) for n in range(40)]
        for first in (500, 1440 + 555)
    ]
    keys = {
        "streets": grid(4),
        "sites": [(1, 1), (3, 2)],
        "system": system,
        "trucks": 3,
        "drones": 3,
        "drone_share": 1,
    }
    keys |= {"working_days": True, "hourly_traffic": [1, 1.5, 0.7], "placed_tps": [at(1, 1), at(3, 2)]}
    both, second = (run(tmp_path, orders, **keys).packages for orders in (days[0] + days[1], days[1]))
    assert both.delivered_min[40:].tolist() == approx(second.delivered_min.tolist())
    assert both.truck[40:].tolist() == second.truck.tolist()


@pytest.mark.parametrize(("service_h", "stable"), [(23, True), (23.9, False)])
def test_a_day_that_is_not_finished_in_24_hours_is_unstable(tmp_path, service_h, stable):
    result = run(tmp_path, [(2, 0, 1), (2, 1440, 1)], **ALONE, working_days=True, service_s=3600 * service_h)
    assert (result.summary["stable"], result.summary["delivered"]) == (stable, 2)
    assert ("UNSTABLE: a day's work is not done in 24 hours" in repr(result)) != stable


def test_a_vehicle_that_never_rests_does_not_hang_the_run(tmp_path):
    class Restless(dr.Truck):
        def report_free(self):
            self.stay("pacing", 600, then=self.report_free)

    system = type("Pacing", (dr.TruckOnly,), {"truck_class": Restless})
    assert run(tmp_path, [(2, 0, 1)], system=system, working_days=True).summary["stable"] is False


@pytest.mark.parametrize(
    ("setting", "remedy"),
    [
        ("wind_kmh=50", "a lower wind or a faster drone"),
        ("wind_from_deg=400", "from 0 to 360"),
        ("truck_capacity=0", "a whole number from 1"),
        ("loading_bays=1.5", "a whole number from 1"),
        ("hourly_traffic=[1,0]", "from 0.01 to 100"),
        ("travel_cv=-1", "from 0 to 10"),
        ("cutoff_h=25", "to 24"),
        ("opens_at=8", '"08:00"'),
        ("no_fly=[{lat=57.7,lon=11.9}]", "radius_km = 1"),
        ("no_fly=nowhere.json", "there is no file"),
        ("no_fly={lat=57.713,lon=11.943,radius_km=1}", "Move the depot"),
        ("hourly_demand=[0,0,0,0,0,0,0,0,1]", "It counts from the opening"),
        ("day_h=0.1 duration_h=2000", "Give at most 250"),
    ],
)
def test_an_impossible_value_exits_with_2_and_says_what_would_work(capsys, setting, remedy):
    assert main(["run", "gothenburg-workday", *(f"--set={each}" for each in setting.split())]) == 2
    assert remedy in capsys.readouterr().err
