"""What each policy weighs, on cases near the point at which its choice turns.

In the town a truck takes 2 min a km and a drone 1. Handling is 1 min a package, parking 2 and service 3.
"""

from itertools import combinations, pairwise, permutations
from math import cos, pi, sin
from types import SimpleNamespace

import pytest
from pytest import approx

import drmtp_abm as dr
from drmtp_abm.model.policies import choose_route, lookahead, nearby, per_minute, teamwork
from tests.towns import at, grid, line, ring, town, write_points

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


@pytest.mark.parametrize(
    ("policy", "far_pile", "goes_far"),
    [
        (per_minute, 2, False),  # 1 package in 2 + 2 min, against 2 in 8 + 2
        (per_minute, 3, True),  # against 3 in 8 + 2
        (nearby, 12, False),  # 2 - 0.5 min, against 8 - 6
        (nearby, 14, True),  # against 8 - 7
    ],
)
def test_the_pile_that_draws_a_truck_past_a_nearer_tp(tmp_path, policy, far_pile, goes_far):
    model = dr.DeliveryModel(town(tmp_path, orders=[(1, 0, 1), (4, 0, 1)], sites=[1, 4]))
    near, far = sorted(model.tps, key=lambda tp: tp.position[1])
    near.queue, far.queue = [object()], [object()] * far_pile
    assert policy(model.trucks[0], [near, far]) is (far if goes_far else near)


@pytest.mark.parametrize(("park_s", "goes_far"), [(597, False), (603, True)])
def test_long_parking_favours_the_larger_pile(tmp_path, park_s, goes_far):
    # Two packages 2 min away and three 8 min away are level at 10 min of parking: 12 / 2 = 18 / 3.
    model = dr.DeliveryModel(town(tmp_path, orders=[(1, 0, 1), (4, 0, 1)], sites=[1, 4], park_s=park_s))
    near, far = sorted(model.tps, key=lambda tp: tp.position[1])
    near.queue, far.queue = [object()] * 2, [object()] * 3
    assert per_minute(model.trucks[0], [near, far]) is (far if goes_far else near)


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


@pytest.mark.parametrize(("depot", "sectors"), [(0, 2), (5, 4)])
def test_there_are_fewer_sectors_when_the_pick_up_is_far_away(tmp_path, depot, sectors):
    # Customers at km 1 to 10 are (10^2 - 1) / 30 = 3.3 km apart, 5.5 from km 0, and 2.5 from km 5.
    # For three trucks that makes 3 x 3.3 / 5.5 = 1.8 sectors, or 3 x 3.3 / 2.5 = 3.96.
    orders = [(x, 0, 1) for x in range(1, 11)]
    scenario = town(tmp_path, orders=orders, depot=at(depot), trucks=3, truck_loading="sector", **ALONE)
    assert len(set(dr.DeliveryModel(scenario).sector_of)) == sectors


@pytest.mark.parametrize(("trucks", "sectors"), [(1, 1), (7, 1), (8, 2)])
def test_sectors_are_rounded_up_from_six_tenths_and_there_is_always_one(tmp_path, trucks, sectors):
    # From km 20 the same customers are 14.5 km away, so each truck makes 0.228 sectors, and seven 1.59.
    keys = {"streets": line(20), "depot": at(20), "trucks": trucks, "truck_loading": "sector"}
    scenario = town(tmp_path, orders=[(x, 0, 1) for x in range(1, 11)], **keys, **ALONE)
    assert set(dr.DeliveryModel(scenario).sector_of) == set(range(sectors))


def test_there_are_at_most_three_sectors_for_two_trucks(tmp_path):
    # At the ends of ten equal spokes, customers are on average 1.8 times as far apart as from the hub.
    ends = [(cos(n * pi / 5), sin(n * pi / 5)) for n in range(10)]
    keys = {"streets": [((0, 0), end) for end in ends], "trucks": 4, "truck_loading": "sector"}
    scenario = town(tmp_path, orders=[(end, 0, 1) for end in ends], **keys, **ALONE)
    assert len(set(dr.DeliveryModel(scenario).sector_of)) == 6


def test_tps_share_the_sectors_by_their_demand(tmp_path):
    # Each TP's five customers are 1.6 km apart and 1.2 from it, so three trucks make 4 sectors in all.
    rows = [(x, 3) for x in range(5)] + [(x, 1) for x in range(6, 11)]
    keys = {"customers": write_points(tmp_path / "customers.csv", rows, "weight"), "truck_loading": "sector"}
    sector_of = dr.DeliveryModel(town(tmp_path, sites=[2, 8], trucks=3, **keys)).sector_of
    assert (len(set(sector_of[:5])), len(set(sector_of[5:]))) == (3, 1)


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


def test_the_shortest_tour_takes_no_account_of_who_waits(tmp_path):
    orders = [((x, y), 0, 1 + (x + y) % 3) for x, y in [(0, 1), (1, 0), (2, 2), (4, 1), (1, 4), (3, 0)]]
    model = dr.DeliveryModel(town(tmp_path, streets=grid(), orders=orders, routing="shortest", **ALONE))
    model.run_until(0.5)
    dc, minutes = model.dc.place, model.layout.minutes
    for customers in combinations(range(6), 5):
        load = [package for package in model.packages if package.customer in customers]
        tours = [choose_route(model.trucks[0], dc, load), *permutations(customers)]
        lengths = [sum(minutes[way] for way in pairwise([dc, *tour, dc])) for tour in tours]
        assert lengths[0] == approx(min(lengths))


@pytest.mark.parametrize(("sites", "last"), [([5, 1, 8], 1), ([5, 2, 9], 0)])
def test_homeward_counts_the_way_to_the_nearest_tp(tmp_path, sites, last):
    # From km 5, either way round serves km 3 and km 7 after 7 and 18 min. So the tour ends at the one that
    # is 1 km from a TP and not 2, although it is further from the furthest TP.
    model = dr.DeliveryModel(town(tmp_path, orders=[(3, 0, 1), (7, 0, 1)], sites=sites, routing="homeward"))
    model.run_until(0.5)
    middle = sorted(model.tps, key=lambda tp: tp.position[1])[1]
    assert choose_route(model.trucks[0], middle.place, model.packages)[-1] == model.packages[last].customer


@pytest.fixture
def one_way(tmp_path):
    """Round a loop of 12 min, the two TPs come 2 and 4 min after the DC."""
    keys = {"streets": ring(), "orders": [(1, 0, 1), (2, 0, 1)], "sites": [1, 2], "trucks": 2}
    model = dr.DeliveryModel(town(tmp_path, **keys))
    return model, *sorted(model.tps, key=lambda tp: tp.position[1])


def test_near_means_the_drive_to_the_tp_and_not_that_from_it(one_way):
    model, first, second = one_way
    truck = model.trucks[0]
    first.queue, second.queue = [object()], [object()]
    assert {policy(truck, [second, first]) for policy in (nearby, per_minute, teamwork)} == {first}
    queue = [SimpleNamespace(tp=tp.number) for tp in (second, first)]
    assert lookahead(model.drones[0], queue) == queue[1:]


@pytest.mark.parametrize(("pile", "goes_on"), [(6, False), (8, True)])
def test_teamwork_counts_the_other_trucks_drive_to_the_tp(one_way, pile, goes_on):
    # The other will be free at the second TP in 5 min: 2 - 1 - 0.4 x 15 = -5, against 4 - pile - 0.4 x 5.
    model, first, second = one_way
    model.trucks[1] = SimpleNamespace(cargo=[object()], state="driving", outlook=lambda: (5, second.place))
    first.queue, second.queue = [object()], [object()] * pile
    assert teamwork(model.trucks[0], [first, second]) is (second if goes_on else first)


@pytest.mark.parametrize(("state", "cargo"), [("loading", [object()]), ("driving", [])])
def test_teamwork_ignores_a_truck_whose_tour_is_not_known(one_way, state, cargo):
    # As above with a pile of 6, but now 2 - 1 against 4 - 6.
    model, first, second = one_way
    model.trucks[1] = SimpleNamespace(cargo=cargo, state=state, outlook=lambda: (5, second.place))
    first.queue, second.queue = [object()], [object()] * 6
    assert teamwork(model.trucks[0], [first, second]) is second
