"""What each policy weighs, on cases near the point at which its choice turns.

In the town a truck takes 2 min a km and a drone 1. Handling is 1 min a package, parking 2 and service 3.
"""

from itertools import combinations, pairwise, permutations
from math import cos, pi, sin

import pytest
from pytest import approx

import drmtp_abm as dr
from tests.towns import at, grid, line, ring, town

ALONE = {"system": "truck_only"}


def packages(folder, orders, **keys):
    return dr.simulate(town(folder, orders=orders, **keys)).packages


def test_a_trucks_outlook_counts_every_drive_and_service_that_is_left(tmp_path):
    # It loads until 3, reaches km 2, 5 and 9 at 7, 16 and 27, and has served them at 10, 19 and 30.
    model = dr.DeliveryModel(town(tmp_path, orders=[(2, 0, 1), (5, 0, 1), (9, 0, 1), (1, 99, 1)], **ALONE))
    for minute in (4, 8, 12, 17, 20, 28):
        model.run_until(minute)
        assert model.trucks[0].outlook() == (approx(30 - minute), model.packages[2].customer)
    model.run_until(31)  # 18 min home, where it serves nobody
    assert model.trucks[0].outlook() == (approx(48 - 31), model.dc.place)


def goes_far(folder, near_pile, far_pile, **keys):
    """Whether the truck takes the far pile first, when it has served at the DC's own TP for half an hour."""
    orders = [(0, 0, 1), (1, 1, near_pile), (4, 1, far_pile)]
    fleet = {"sites": [0, 1, 4], "drones": 3, "drone_capacity": 20, "handling_s": 0, "service_s": 1800}
    loaded = packages(folder, orders, **fleet, **keys).groupby("order").on_truck_min.min()
    return loaded[2] < loaded[1]


@pytest.mark.parametrize(
    ("policy", "piles", "park_s", "far"),
    [
        ("per_minute", (1, 2), 120, False),  # 1 package in 2 + 2 min, against 2 in 8 + 2
        ("per_minute", (1, 3), 120, True),  # against 3 in 8 + 2
        ("per_minute", (2, 3), 597, False),  # these are level at 10 min of parking: 12 / 2 = 18 / 3
        ("per_minute", (2, 3), 603, True),
        ("nearby", (1, 12), 120, False),  # 2 - 0.5 min, against 8 - 6
        ("nearby", (1, 14), 120, True),  # against 8 - 7
        ("teamwork", (1, 6), 120, False),  # 2 - 1 min, against 8 - 6
        ("teamwork", (1, 8), 120, True),  # against 8 - 8
    ],
)
def test_the_pile_that_draws_a_truck_past_a_nearer_tp(tmp_path, policy, piles, park_s, far):
    assert goes_far(tmp_path, *piles, truck_dispatch=policy, park_s=park_s) == far


def test_lookahead_counts_both_the_loading_and_the_unloading(tmp_path):
    # The truck is at the DC. Four for the TP at km 2 take 4 + 2 + 4 min, or 2.5 each. One for the TP at
    # km 0 takes 1 + 1, so it goes first, and the drone loads the four from 2 to 6.
    found = packages(tmp_path, [(3, 0, 4), (0, 0, 1)], sites=[0, 2], drone_loading="lookahead")
    assert found.left_dc_min.tolist() == approx([6, 6, 6, 6, 1])


@pytest.mark.parametrize(("far", "near_leaves"), [(2, 1), (3, 3 + 4 + 3 + 4 + 1)])
def test_lookahead_counts_the_time_until_a_truck_has_parked(tmp_path, far, near_leaves):
    # The truck can be parked at km 1 in 2 + 2 min, and at km 4 in 8 + 2. That is 5 each for two, and
    # 3.3 for three. The drone would be there no later.
    found = packages(tmp_path, [(1, 0, 1), (4, 0, far)], sites=[1, 4], drone_loading="lookahead")
    assert found.left_dc_min[0] == approx(near_leaves)


@pytest.mark.parametrize(("patience_min", "west", "east"), [(25.5, 55, 29), (25, 27, 55)])
def test_the_sector_that_has_waited_longest_in_all_goes_first(tmp_path, patience_min, west, east):
    # A tour takes 25 min after loading. When the truck is back at 26, one package has waited 25 min for the
    # west, and three have waited 3 x 24 for the east. Only an overdue package comes before that.
    keys = {"depot": at(5), "truck_loading": "sector", "sectors": 2, "patience_min": patience_min}
    found = packages(tmp_path, [(0, 0, 1), (0, 1, 1), (10, 2, 3)], **ALONE, **keys)
    assert found.left_dc_min.tolist() == approx([1, west, east, east, east])


def test_one_long_wait_outweighs_two_short_ones(tmp_path):
    # At 26, one package has waited 25 min for the west, and two have waited 2 x 6 for the east.
    keys = {"depot": at(5), "truck_loading": "sector", "sectors": 2}
    found = packages(tmp_path, [(0, 0, 1), (0, 1, 1), (10, 20, 2)], **ALONE, **keys)
    assert found.left_dc_min.tolist() == approx([1, 27, 54, 54])


def test_a_truck_takes_the_sector_that_called_it_and_not_the_larger_pile(tmp_path):
    # All are at the TP at 4 + 1 + 4, and the west calls first. The truck has parked at 13, and again at 39.
    keys = {"depot": at(4), "sites": [5], "truck_loading": "sector", "sectors": 2}
    assert packages(tmp_path, [(0, 0, 1), (10, 0, 3)], **keys).on_truck_min.tolist() == approx(
        [14, 42, 42, 42]
    )


def test_a_truck_that_waits_for_its_sector_does_not_hold_up_the_one_behind(tmp_path):
    # All are at the TP at 3 + 1 + 3, and both trucks have parked at 11. Truck 0 waits until 7 + 15.
    keys = {"truck_loading": "sector", "sectors": 2, "truck_waiting": "min_load", "min_load": 2}
    found = packages(tmp_path, [(0, 0, 1), (10, 0, 2)], depot=at(4), sites=[5], trucks=2, **keys)
    assert found.on_truck_min.tolist() == approx([23, 13, 13])


def loads(folder, orders, **keys):
    """By TP, in how many loads the trucks take orders that all come at once: one for each sector."""
    found = packages(folder, orders, truck_loading="sector", **keys).fillna({"tp": -1})
    return found.drop_duplicates(["truck", "on_truck_min"]).groupby("tp").size().tolist()


@pytest.mark.parametrize(("depot", "sectors"), [(0, 2), (5, 4)])
def test_there_are_fewer_sectors_when_the_pick_up_is_far_away(tmp_path, depot, sectors):
    # Customers at km 1 to 10 are (10^2 - 1) / 30 = 3.3 km apart, 5.5 from km 0, and 2.5 from km 5.
    # For three trucks that makes 3 x 3.3 / 5.5 = 1.8 sectors, or 3 x 3.3 / 2.5 = 3.96.
    orders = [(x, 0, 1) for x in range(1, 11)]
    assert loads(tmp_path, orders, depot=at(depot), trucks=3, **ALONE) == [sectors]


@pytest.mark.parametrize(("trucks", "sectors"), [(1, 1), (7, 1), (8, 2)])
def test_sectors_are_rounded_up_from_six_tenths_and_there_is_always_one(tmp_path, trucks, sectors):
    # From km 20 the same customers are 14.5 km away, so each truck makes 0.228 sectors, and seven 1.59.
    keys = {"streets": line(20), "depot": at(20), "trucks": trucks}
    assert loads(tmp_path, [(x, 0, 1) for x in range(1, 11)], **keys, **ALONE) == [sectors]


def test_there_are_at_most_three_sectors_for_two_trucks(tmp_path):
    # At the ends of ten equal spokes, customers are on average 1.8 times as far apart as from the hub.
    ends = [(cos(n * pi / 5), sin(n * pi / 5)) for n in range(10)]
    keys = {"streets": [((0, 0), end) for end in ends], "trucks": 4}
    assert loads(tmp_path, [(end, 0, 1) for end in ends], **keys, **ALONE) == [6]


def test_tps_share_the_sectors_by_their_demand(tmp_path):
    # Each TP's five customers are 1.6 km apart and 1.2 from it, so three trucks make 4 sectors in all.
    orders = [(x, 0, 1) for x in [*range(5)] * 3 + [*range(6, 11)]]
    assert loads(tmp_path, orders, sites=[2, 8], trucks=3, drone_capacity=15) == [3, 1]


def test_an_overdue_package_takes_the_last_place_on_a_truck(tmp_path):
    # A round takes 1 + 4 + 3 + 4 + 2 min. At 14 the second package has waited 13, and the third only 2.
    keys = {"truck_loading": lambda truck, queue: queue[-1:], "truck_capacity": 1, "patience_min": 5}
    found = packages(tmp_path, [(2, 0, 1), (2, 1, 1), (2, 12, 1)], **ALONE, **keys)
    assert found.left_dc_min.tolist() == approx([1, 15, 29])


def test_a_truck_that_is_just_full_does_not_wait(tmp_path):
    found = packages(tmp_path, [(2, 0, 2)], **ALONE, truck_capacity=2, truck_waiting=lambda *_: True)
    assert found.left_dc_min.tolist() == [2, 2]


def test_the_shortest_tour_from_the_dc_includes_the_way_back(tmp_path):
    # With (4, 1) in the middle, the round is 1 + 4 + 5 + 2 km. With it last, the way out is shorter,
    # 1 + 3 + 5 km, but the round is 14.
    orders = [((1, 0), 0, 1), ((4, 1), 0, 1), ((0, 2), 0, 1)]
    found = packages(tmp_path, orders, streets=grid(), routing="shortest", **ALONE)
    assert found.delivered_min.rank()[1] == 2


@pytest.mark.parametrize("doors", list(combinations([(0, 1), (1, 0), (2, 2), (4, 1), (1, 4), (3, 0)], 5)))
def test_the_shortest_tour_takes_no_account_of_who_waits(tmp_path, doors):
    def km(tour):
        return sum(abs(x - u) + abs(y - v) for (x, y), (u, v) in pairwise([(0, 0), *tour, (0, 0)]))

    orders = [(door, 0, 1 + sum(door) % 3) for door in doors]
    run = dr.simulate(town(tmp_path, streets=grid(), orders=orders, routing="shortest", **ALONE))
    assert run.legs.km.sum() == approx(min(map(km, permutations(doors))))


def test_homeward_counts_the_way_to_the_nearest_tp_and_not_to_another(tmp_path):
    # From the TP at km 5, km 4 first delivers at 5 and 14, and km 7 first at 7 and 16. Either way the truck
    # is back there at 18. That km 4 is nearer to the other TP does not matter.
    found = packages(tmp_path, [(7, 0, 1), (4, 0, 1)], sites=[0, 5], routing="homeward")
    assert found.delivered_min.idxmin() == 1


def test_lookahead_does_not_count_on_a_truck_that_is_loading(tmp_path):
    # It loads at km 8 from 28 to 29, for a tour that nobody knows yet. So the shorter flight goes first.
    orders = [(8, 0, 1), (8, 28.5, 1), (2, 28.5, 1)]
    found = packages(tmp_path, orders, sites=[2, 8], drone_loading="lookahead")
    assert found.left_dc_min[2] == approx(29.5)


# Round the one-way loop of 12 min, the TPs at km 1 and 2 come 2 and 4 min after the one at the DC.
LOOP = {"streets": ring(), "sites": [0, 1, 2], "drone_capacity": 8, "handling_s": 0, "service_s": 1800}


@pytest.mark.parametrize("policy", ["nearby", "per_minute", "teamwork"])
def test_near_means_the_drive_to_the_tp_and_not_that_from_it(tmp_path, policy):
    # The truck is free at the DC at 2 + 30. Km 2 has called first, but it has parked at km 1 at 32 + 2 + 2.
    found = packages(tmp_path, [(0, 0, 1), (2, 1, 1), (1, 9, 1)], **LOOP, truck_dispatch=policy)
    assert found.on_truck_min[2] == approx(36)


def test_lookahead_counts_the_trucks_drive_to_the_tp_and_not_that_from_it(tmp_path):
    found = packages(tmp_path, [(2, 0, 1), (1, 0, 1)], **LOOP, drone_loading="lookahead")
    assert found.left_dc_min.tolist() == approx([2, 0])


@pytest.mark.parametrize(("pile", "first"), [(6, 2), (8, 3)])
def test_teamwork_counts_the_other_trucks_drive_to_the_tp(tmp_path, pile, first):
    # Truck 0 is free at the DC at 32, and truck 1 at km 2 at 2 + 4 + 2 + 30, which is 10 min from km 1.
    # So km 1 counts 2 - 1 - 0.4 x 16 = -5.4, and km 2 counts 4 - pile - 0.4 x 6.
    orders = [(0, 0, 1), (2, 0, 1), (1, 15, 1), (2, 15, pile)]
    found = packages(tmp_path, orders, **LOOP, trucks=2, drones=2, truck_dispatch="teamwork")
    assert found.query("truck == 0").sort_values("on_truck_min").order.iloc[1] == first


@pytest.mark.parametrize(
    ("minute", "first"),
    [(0, 1), (14, 4), (15.5, 4), (20, 4)],
    ids=["serving", "busy for over 30 min", "loading", "on its way to load"],
)
def test_teamwork_leaves_a_tp_to_another_truck_only_if_its_tour_is_known_to_end_soon(tmp_path, minute, first):
    # Truck 0 is free at the DC at 35. One package is at km 1 and eight at km 4: 2 - 1 against 8 - 8.
    # Truck 1 loads at km 5 from 19 min after that order. Its being 6 min nearer to km 4 would count 2.4.
    orders = sorted([(0, 0, 1), (5, minute, 1), (4, 12, 8), (1, 28, 1)], key=lambda order: order[1])
    keys = {"sites": [0, 1, 4, 5], "trucks": 2, "drones": 4, "drone_capacity": 8, "service_s": 1800}
    found = packages(tmp_path, orders, **keys, truck_dispatch="teamwork")
    assert orders[found.query("truck == 0").sort_values("on_truck_min").order.iloc[1]][0] == first
