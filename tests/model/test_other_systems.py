"""Small cases of the three systems that the paper does not simulate, worked out on paper.

On the line, trucks take 2 min a km and drones 1; handling takes 1 min a package, parking 2 and service 3.
"""

import pandas as pd
import pytest
from pytest import approx

from drmtp_abm import DeliveryModel, InputError, Scenario, simulate
from tests.towns import at, grid, ring, town, xy


def day(run, vehicle, number=0):
    """Each leg as (activity, the minute at which it ends, the km at which it ends)."""
    legs = run.legs[(run.legs.vehicle == vehicle) & (run.legs.number == number)]
    return [
        (leg.activity, round(leg.end_min, 5), xy(leg.destination_lat, leg.destination_lon)[0])
        for leg in legs.itertuples()
    ]


def at_once(*places):
    return [(place, 0, 1) for place in places]


def test_direct_drones_serve_those_in_range_and_trucks_the_rest(tmp_path):
    keys = {"system": "drone_direct", "drone_share": 1, "drone_range_km": 8}
    run = simulate(town(tmp_path, orders=at_once(3, 6, 2), **keys))
    # 6 km and back is out of range. The drone loads two, and serves the nearer first.
    assert day(run, "drone") == [
        ("loading", 2, 0),
        ("flying", 4, 2),
        ("serving", 7, 2),
        ("flying", 8, 3),
        ("serving", 11, 3),
        ("flying", 14, 0),
    ]
    assert run.packages.delivered_min.tolist() == approx([11, 1 + 12 + 3, 7])
    assert run.packages.truck.isna().tolist() == run.packages.drone.notna().tolist() == [True, False, True]
    assert run.packages.air_time_min.tolist() == approx([9, 0, 5])


def test_a_direct_tour_stays_within_range(tmp_path):
    keys = {
        "system": "drone_direct",
        "drone_share": 1,
        "drone_range_km": 8,
        "depot": {"lat": 0, "lon": 10.045},
    }
    run = simulate(town(tmp_path, orders=at_once(2, 8), **keys))
    # From km 5, each is 6 km there and back, but both together are 12. The first trip ends at 1 + 3 + 3 + 3.
    assert run.packages.delivered_min.tolist() == approx([7, 17])


def test_trucks_take_what_the_drones_cannot_manage_in_their_next_round(tmp_path):
    keys = {"system": "drone_direct", "drone_share": 1, "drone_capacity": 1}
    run = simulate(town(tmp_path, orders=at_once(1, 2, 3, 4), **keys))
    assert run.packages.truck.notna().tolist() == [False, False, True, True]


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_drone_share_is_the_share_that_flies_when_drones_abound(share):
    keys = {"system": "drone_direct", "drones": 40, "warmup_h": 0, "duration_h": 20, "drone_share": share}
    packages = simulate(Scenario.load().replace(**keys)).packages.dropna(subset="delivered_min")
    # Three standard errors of 1,200 draws.
    assert packages.drone.notna().mean() == approx(share, abs=3 * (share * (1 - share) / 1200) ** 0.5)


@pytest.mark.parametrize("system", ["drone_direct", "truck_launched"])
@pytest.mark.parametrize("keys", [{"drones": 0}, {"drone_share": 0}, {"drones": 0, "routing": "earliest"}])
def test_without_drones_it_is_truck_only(system, keys):
    scenario = Scenario.load().replace(
        system=system, warmup_h=2, duration_h=10, packages_per_order=1.3, **keys
    )
    ours, theirs = simulate(scenario), simulate(scenario.replace(system="truck_only"))
    pd.testing.assert_frame_equal(ours.packages, theirs.packages, check_exact=True)
    pd.testing.assert_frame_equal(ours.legs, theirs.legs, check_exact=True)
    assert scenario.drones or ours.summary == theirs.summary


@pytest.fixture
def launched(tmp_path):
    return town(tmp_path, orders=[*at_once(2, 6), (1, 50, 1)], system="truck_launched", drone_share=1)


def test_the_truck_waits_for_its_drone(launched):
    # Sending the drone to km 6 saves 16 min of driving and 3 of service, for 1 of launching and 6 of waiting.
    run = simulate(launched)
    assert day(run, "drone") == [("launching", 3, 0), ("flying", 9, 6), ("serving", 12, 6), ("flying", 16, 2)]
    assert day(run, "truck")[:7] == [
        ("loading", 2, 0),
        ("launching", 3, 0),
        ("driving", 7, 2),
        ("serving", 10, 2),
        ("waiting", 16, 2),
        ("driving", 20, 0),
        ("parking", 22, 0),
    ]
    stages = ["dc_time_min", "truck_time_min", "air_time_min", "launched_min"]
    assert run.packages.loc[1, stages].tolist() == approx([2, 1, 9, 3])
    # The last order is delivered at 50 + 1 + 2 + 3, and a day has 480 minutes.
    assert run.summary["truck_wait_h_per_day"] == approx(6 / 60)
    assert run.summary["drone_wait_h_per_day"] == 0


def test_a_carried_drone_is_ready_from_the_first_instant(launched):
    assert simulate(launched.replace(handling_s=0)).packages.launched_min[1] == 0


@pytest.mark.parametrize(("swap_s", "launched"), [(480, True), (481, False)])
def test_a_carried_drones_battery_swap_begins_when_it_boards(tmp_path, swap_s, launched):
    # It boards at 16, as above. The truck has parked at 22, and loaded the same two orders again at 24.
    keys = {"system": "truck_launched", "drone_share": 1, "battery_kwh": 10, "battery_swap_s": swap_s}
    run = simulate(town(tmp_path, orders=[*at_once(2, 6), (2, 20, 1), (6, 20, 1)], **keys))
    assert (run.packages.launched_min[3] == 24 + 1) == launched


def test_a_fast_drone_waits_for_its_truck(launched):
    run = simulate(launched.replace(drone_speed_kmh=1200))
    assert day(run, "drone")[-2:] == [("flying", 6.5, 2), ("waiting", 7, 2)]
    assert day(run, "truck")[3:5] == [("serving", 10, 2), ("driving", 14, 0)]


def test_a_drone_stays_aboard_when_it_would_only_hold_the_truck_up(launched):
    assert day(simulate(launched.replace(drone_speed_kmh=10)), "drone") == []


def test_a_drone_serves_the_last_customer_and_rejoins_at_the_dc(tmp_path):
    # The two packages for km 2 do not fit in the drone. To fly the one for km 6 from the DC and on to km 2
    # it would need (17 x 10 + 6) x 4.67 / 3600 x 2.4 = 0.548 kWh; from km 2 and on to the DC, 0.542.
    orders = [(2, 0, 2), (6, 0, 1), (1, 50, 1)]
    keys = {"system": "truck_launched", "drone_share": 1, "drone_capacity": 1, "battery_kwh": 0.545}
    run = simulate(town(tmp_path, orders=orders, **keys))
    assert day(run, "drone") == [
        ("launching", 11, 2),
        ("flying", 15, 6),
        ("serving", 18, 6),
        ("flying", 24, 0),
    ]
    assert day(run, "truck")[4:7] == [("driving", 15, 0), ("parking", 17, 0), ("waiting", 24, 0)]


def test_a_drone_on_no_leg_rides_on_its_truck(launched):
    model = DeliveryModel(launched)
    model.run_until(18)
    assert model.drones[0].state == "riding"
    assert xy(*model.drones[0].position) == xy(*model.trucks[0].position) == (1, 0)


@pytest.fixture
def meetings(tmp_path):
    return town(tmp_path, orders=[(4, 0, 1), (6, 5, 1), (7, 30, 1)], system="rendezvous")


def test_whichever_is_first_at_a_meeting_waits(meetings):
    run = simulate(meetings)
    assert day(run, "truck") == [
        *[("waiting", 1, 0), ("loading", 2, 0), ("driving", 10, 4), ("serving", 13, 4)],
        *[("loading", 14, 4), ("driving", 18, 6), ("serving", 21, 6)],
        *[("waiting", 37, 6), ("loading", 38, 6), ("driving", 40, 7), ("serving", 43, 7)],
    ]
    assert day(run, "drone")[4:9] == [
        ("loading", 6, 0),
        ("flying", 10, 4),
        ("waiting", 13, 4),
        ("unloading", 14, 4),
        ("flying", 18, 0),
    ]
    assert run.packages.on_truck_min.tolist() == approx([2, 14, 38])
    assert run.summary["truck_wait_h_per_day"] == approx((1 + 7) / 60)
    assert run.summary["drone_wait_h_per_day"] == approx(3 / 60)


def test_a_wait_that_has_not_ended_counts_so_far(meetings):
    model = DeliveryModel(meetings)
    model.run_until(12)
    assert day(model.result(), "drone")[-1] == ("waiting", 12, 4)


def test_the_truck_plans_again_at_a_meeting(tmp_path):
    run = simulate(town(tmp_path, orders=[*at_once(2, 9), (3, 5, 1)], system="rendezvous"))
    # It leaves at 4 and has served km 2 at 11. The drone is there at 8, so km 3 comes before km 9.
    assert run.packages.delivered_min.tolist() == approx([11, 17 + 12 + 3, 11 + 1 + 2 + 3])


def test_a_package_goes_to_the_truck_that_delivers_it_soonest(tmp_path):
    orders = [(9, 0, 1), (8, 60, 1), (1, 90, 1)]
    run = simulate(town(tmp_path, orders=orders, system="rendezvous", trucks=2))
    # Km 8: by air to the truck at km 9 takes 9 + 2 min, against 16 by road from the DC.
    assert run.packages.truck.tolist() == [0, 0, 1]


def test_a_truck_out_of_range_comes_back_within_it(tmp_path):
    orders = [(9, 0, 1), (2, 100, 1)]
    run = simulate(town(tmp_path, orders=orders, system="rendezvous", drone_range_km=5))
    assert day(run, "truck")[3:7] == [
        ("serving", 23, 9),
        ("driving", 37, 2),
        ("parking", 39, 2),
        ("waiting", 103, 2),
    ]
    assert run.packages.delivered_min[1] == approx(107)


def test_new_stops_cannot_put_off_a_far_customer_for_ever(tmp_path):
    orders = [(9, 0, 1), *((1 + n % 2, 5 * n, 1) for n in range(100))]
    scenario = town(tmp_path, orders=orders, system="rendezvous", drones=2)
    assert simulate(scenario.replace(patience_min=1e6)).packages.delivered_min[0] > 500
    assert simulate(scenario).packages.delivered_min[0] < 120


def test_rendezvous_needs_a_drone(meetings):
    with pytest.raises(InputError, match="drones = 0 leaves the trucks empty"):
        meetings.replace(drones=0)


def test_a_truck_that_stands_idle_far_away_is_brought_in(tmp_path):
    # One truck cannot quite keep up with 4 min of work every 4 min and the drives. The other is 18 min away.
    orders = [(9 + n % 2, 4 * n, 1) for n in range(12)]
    run = simulate(town(tmp_path, orders=orders, system="rendezvous", trucks=2, drones=6))
    assert set(run.packages.truck) == {0, 1}


def test_a_direct_drone_fits_a_customer_in_where_the_detour_is_least(tmp_path):
    # (3, 2) is nearest to the stretch from (4, 0) to (4, 1), where it adds 2.65 km. On the way from
    # (4, 1) to the DC it adds 0.90.
    orders = at_once((4, 0), (4, 1), (3, 2))
    run = simulate(town(tmp_path, streets=grid(), orders=orders, system="drone_direct", drone_share=1))
    assert run.legs.query("vehicle == 'drone'").km.sum() == approx(4 + 1 + 2**0.5 + 13**0.5, abs=1e-3)


@pytest.mark.parametrize(("packages", "flown"), [(2, 2), (4, 0)])
def test_a_drone_is_launched_only_if_that_takes_less_than_it_saves(tmp_path, packages, flown):
    # The seven for km 6 fit in no drone. Km 2 is on the way there, so a sortie saves just the 3 min of
    # service, for 1 min a package. It causes no wait: it takes 2 + 3 + 4 min, and the truck 12 + 3.
    run = simulate(
        town(tmp_path, orders=[(2, 0, packages), (6, 0, 7)], system="truck_launched", drone_share=1)
    )
    assert run.packages.launched_min.count() == flown


@pytest.mark.parametrize(("minute", "handed_over"), [(11, 14 + 1), (12, 22 + 1)])
def test_a_trucks_wait_for_a_meeting_counts_for_each_stop_that_it_holds_up(tmp_path, minute, handed_over):
    # The truck leaves at 3 + 3, and has served km 2, 5 and 6 at 13, 22 and 27. For an order at 11, it would
    # wait 1 min at km 2, which counts 3, or the drone 5 at km 5. For one at 12 it is 2 x 3 against 4.
    run = simulate(town(tmp_path, orders=[*at_once(2, 5, 6), (7, minute, 1)], system="rendezvous"))
    assert run.packages.on_truck_min[3] == approx(handed_over)


@pytest.mark.parametrize(
    ("route", "minute", "truck"), [((2, 8), 9, 0), ((2, 8, 9, 10), 9, 1), ((2, 8), 9.5, 1)]
)
def test_a_package_is_matched_with_regard_to_the_stops_that_it_delays(tmp_path, route, minute, truck):
    # An order for km 5 comes at 9. Truck 1, at the DC, would be there at 20, and be busy for 13 min, which is
    # 4 more than it has idled: 20 + 3 x 4 = 32. Truck 0 passes km 5, so it only adds 3 min of service, for
    # three later orders and each stop behind. With one behind, it has served km 2 at 11 and waits 1 min,
    # which counts twice: 13 + 6 + 3 x 4 = 31. With three, it has served km 2 at 15: 15 + 6 + 3 x 6 = 39.
    # For an order at 9.5 it waits 1.5 min, which makes 32, against 20.5 + 3 x 3.5 = 31.
    run = simulate(town(tmp_path, orders=[*at_once(*route), (5, minute, 1)], system="rendezvous", trucks=2))
    assert run.packages.truck.tolist() == [0] * len(route) + [truck]


def test_the_night_does_not_count_as_standing_idle(tmp_path):
    # Day 2 is the case above with one stop behind. Had truck 1 idled all night, it would count 20 and not 32.
    orders = [(1, 0, 1), (2, 1440, 1), (8, 1440, 1), (5, 1449, 1)]
    run = simulate(town(tmp_path, orders=orders, system="rendezvous", trucks=2, working_days=True))
    assert run.packages.truck.tolist() == [0, 0, 0, 0]


def test_a_direct_drone_fills_up_with_the_packages_nearest_to_the_oldest(tmp_path):
    # It loads km 2 and 3 in 2 min, is home at 2 + 2 + 3 + 1 + 3 + 3, and then loads km 9.
    run = simulate(
        town(tmp_path, orders=at_once(2, 9, 3), system="drone_direct", drone_share=1, drone_capacity=2)
    )
    assert run.packages.left_dc_min.tolist() == approx([2, 15, 2])


def test_a_direct_drone_goes_the_way_round_that_carries_the_packages_least_far(tmp_path):
    # From km 5, west first carries them 1 + 3 x 4 km, and east first 3 x 2 + 5.
    keys = {"system": "drone_direct", "drone_share": 1, "depot": at(5)}
    run = simulate(town(tmp_path, orders=[(4, 0, 1), (7, 0, 3)], **keys))
    assert run.packages.delivered_min.tolist() == approx([15, 9, 9, 9])


def test_a_sortie_that_ends_at_the_dc_has_the_time_that_the_truck_takes_to_park(tmp_path):
    # Flying to km 3 saves 4 + 3 - 1 min and takes 4 x 3 + 3. Between the DC and km 2 the truck would wait
    # 15 - 4 - 3 min on its way out, but only 15 - 4 - 10 on its way back. It has served km 2 at 8 + 4 + 3.
    keys = {"system": "truck_launched", "drone_share": 1, "drone_speed_kmh": 20, "park_s": 600}
    run = simulate(town(tmp_path, orders=[(2, 0, 7), (3, 0, 1)], **keys))
    assert run.packages.launched_min[7] == approx(15 + 1)


def test_a_wait_for_one_drone_is_not_held_against_the_next(tmp_path):
    # The truck will wait 6 min at km 2 for the drone to km 6. That to km 3 saves just 4 + 3 - 2, but adds
    # no wait. So both leave the DC, after 10 min of loading and 3 of launching.
    keys = {"system": "truck_launched", "drone_share": 1, "drones": 2}
    run = simulate(town(tmp_path, orders=[(2, 0, 7), (3, 0, 2), (6, 0, 1)], **keys))
    assert run.packages.launched_min[7:].tolist() == approx([13, 13, 13])


def test_a_stop_that_is_only_for_parking_takes_no_room_on_the_truck(tmp_path):
    # At km 2 the truck has one package left, for km 9, and then comes back within range. Two more fit.
    keys = {"system": "rendezvous", "truck_capacity": 3, "drone_capacity": 2, "drone_range_km": 5}
    run = simulate(town(tmp_path, orders=[*at_once(2, 9), (1, 5, 2)], **keys))
    assert run.packages.left_dc_min.tolist() == approx([2, 2, 7, 7])


def test_the_next_drone_aims_for_a_stop_that_is_booked_but_not_yet_on_board(tmp_path):
    # Drone 0 is booked for the DC until 2, so the truck will have served km 4 at 2 + 8 + 3.
    run = simulate(town(tmp_path, orders=[(4, 0, 1), (5, 0.5, 1)], system="rendezvous", drones=2))
    assert day(run, "drone", 1)[:4] == [
        ("loading", 1.5, 0),
        ("flying", 5.5, 4),
        ("waiting", 13, 4),
        ("unloading", 14, 4),
    ]


@pytest.mark.parametrize(("order_min", "new_stop_is"), [(26.5, 4), (29, 5)])
def test_no_new_stop_comes_before_one_that_is_due(tmp_path, order_min, new_stop_is):
    # The truck leaves at 8, and has served km 1, 2, 3 and 9 at 20, 32, 44 and 66. They fall due at 28.
    # A drone brings it the package for km 4 at km 2. That is on the way to km 9.
    keys = {"system": "rendezvous", "service_s": 600, "patience_min": 28}
    run = simulate(town(tmp_path, orders=[*at_once(1, 2, 3, 9), (4, order_min, 1)], **keys))
    assert run.packages.delivered_min.rank()[4] == new_stop_is


def test_a_stop_is_not_due_before_the_route_that_it_joined_was_to_end(tmp_path):
    # The route to km 1, 2 and 9 is fixed at once, and was to end at 54. Km 5 joins it at 7, and km 8 at 21.
    keys = {"system": "rendezvous", "service_s": 600, "patience_min": 1}
    run = simulate(town(tmp_path, orders=[*at_once(1, 2, 9), (5, 7, 1), (8, 21, 1)], **keys))
    assert run.packages.delivered_min.rank().tolist() == [1, 2, 3, 5, 4]


@pytest.mark.parametrize(("park_s", "truck"), [(120, 0), (1800, 1)])
def test_a_truck_that_comes_back_within_range_is_free_only_when_it_has_parked(tmp_path, park_s, truck):
    # Truck 0 is back at km 2 at 37. A drone could bring it the order of 50 by 53, if it has parked by then.
    # Truck 1 would drive there from the DC by 55.
    keys = {"system": "rendezvous", "trucks": 2, "drone_range_km": 5, "park_s": park_s}
    assert simulate(town(tmp_path, orders=[(9, 0, 1), (2, 50, 1)], **keys)).packages.truck[1] == truck


def test_a_door_on_a_one_way_street_between_two_stops_is_no_detour(tmp_path):
    # Truck 0 is at km 1 at 6, as is the drone, and passes km 2 at 8. Truck 1 would be there at 5 + 4.
    keys = {"streets": ring(), "system": "rendezvous", "trucks": 2, "service_s": 0}
    run = simulate(town(tmp_path, orders=[*at_once(1, (2, 1)), (2, 4, 1)], **keys))
    assert run.packages.truck.tolist() == [0, 0, 0]


def test_on_a_one_way_loop_a_sortie_saves_the_service_and_no_driving(tmp_path):
    # Either saves 3 - 1 min. But for the drone from km 2, the truck would wait 2 + 3 + 1 - (2 + 3) at km 1.
    run = simulate(
        town(tmp_path, streets=ring(), orders=at_once(1, 2), system="truck_launched", drone_share=1)
    )
    assert run.packages.launched_min.notna().tolist() == [True, False]


def test_the_stop_at_which_one_drone_will_rejoin_is_not_given_to_the_next(tmp_path):
    # The first drone takes km 9, and comes back to km 2. The seven for km 4 fit in no drone.
    keys = {"system": "truck_launched", "drone_share": 1, "drones": 2}
    run = simulate(town(tmp_path, orders=[(2, 0, 1), (9, 0, 1), (4, 0, 7)], **keys))
    assert run.packages.launched_min[:2].notna().tolist() == [False, True]


def test_drones_are_dealt_out_to_the_trucks_in_turn(tmp_path):
    # Each truck takes one round of orders, and launches a drone to km 6 and then one to km 3.
    orders = [(x, minute, packages) for minute in (0, 1) for x, packages in [(2, 7), (3, 1), (6, 1)]]
    run = simulate(town(tmp_path, orders=orders, system="truck_launched", drone_share=1, trucks=2, drones=4))
    flown = run.packages.dropna(subset="drone")
    assert flown[["truck", "drone"]].to_numpy().tolist() == [[0, 2], [0, 0], [1, 3], [1, 1]]
