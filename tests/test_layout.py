"""Which sites become TPs, and whose TP each is. A truck takes 2 min a km and a drone 1."""

import pytest

from drmtp_abm import DeliveryModel, InfeasibleError, simulate
from tests.towns import at, ring, town, xy


def opened(scenario):
    return [xy(*tp.position)[0] for tp in DeliveryModel(scenario).tps]


def once(*places):
    return [(place, 0, 1) for place in places]


@pytest.mark.parametrize(
    ("keys", "site"),
    [
        ({}, 7),
        ({"alpha": 5}, 7),
        ({"alpha": 5.5}, 2),
        ({"drone_speed_kmh": 10}, 2),
        ({"truck_speed_kmh": 180}, 2),
    ],
)
def test_siting_weighs_truck_time_against_flight_time(tmp_path, keys, site):
    # The site at 7 costs 2 x (1 + 0 + 1) + 7 alpha, and the one at 2 costs 2 x (4 + 5 + 6) + 2 alpha.
    # They are equal at alpha = 5.2. Drones 6 times slower, or trucks 6 times faster, act as alpha = 6.
    assert opened(town(tmp_path, sites=[2, 7], tps=1, orders=once(6, 7, 8), **keys)) == [site]


@pytest.mark.parametrize(("by_demand", "site"), [(False, 8), (True, 2)])
def test_each_customer_counts_once_unless_sited_by_demand(tmp_path, by_demand, site):
    # The site at 2 costs 2 x (6 + 7) + 2 = 28. The one at 8 costs 2 x (6 w + 1) + 8: 22, or 34 with w = 2.
    orders = once(2, 2, 8, 9)
    assert opened(town(tmp_path, sites=[2, 8], tps=1, orders=orders, siting_by_demand=by_demand)) == [site]


def test_a_customers_weight_is_its_orders_not_its_packages(tmp_path):
    orders = [(2, 0, 9), *once(8, 9)]
    assert opened(town(tmp_path, sites=[2, 8], tps=1, orders=orders, siting_by_demand=True)) == [8]


def test_siting_times_run_from_the_site_to_the_customer(tmp_path):
    # The customer at (1, 0) is 1 km after (0, 0) and 5 km after (2, 0); towards them it is the reverse.
    assert opened(town(tmp_path, streets=ring(), sites=[2, 0], tps=1, orders=once(1), alpha=0)) == [0]


def test_exactly_as_many_tps_open_as_asked_even_if_one_would_do(tmp_path):
    # The spare one goes where the flight is shortest.
    assert opened(town(tmp_path, sites=[9, 5, 1], tps=2, orders=once(5))) == [5, 1]


@pytest.mark.parametrize("sites", [[2, 6], [6, 2]])
def test_a_customer_between_two_equal_tps_goes_to_the_first(tmp_path, sites):
    run = simulate(town(tmp_path, sites=sites, orders=once(4, *sites)))
    assert run.packages.tp.tolist() == [0, 0, 1]


def test_a_full_tp_sheds_the_customers_that_lose_least(tmp_path):
    # Going to the TP at 8 instead of 2 costs the customers 6, 6, 4 and 2 km more.
    scenario = town(tmp_path, sites=[2, 8], orders=once(1, 2, 3, 4))
    assert simulate(scenario).packages.tp.tolist() == [0, 0, 0, 0]
    assert simulate(scenario.replace(tp_capacity=3)).packages.tp.tolist() == [0, 0, 0, 1]
    assert simulate(scenario.replace(tp_capacity=2)).packages.tp.tolist() == [0, 0, 1, 1]


def test_too_little_capacity_names_the_least_that_would_do(tmp_path):
    with pytest.raises(InfeasibleError, match=r"tp_capacity = 1\b.*\b3\b"):
        simulate(town(tmp_path, sites=[2, 8], orders=once(1, 2, 3, 4, 6), tp_capacity=1))


def test_too_little_capacity_does_not_advise_more_tps_than_there_are_sites(tmp_path):
    with pytest.raises(InfeasibleError, match=r"lets 1 TP serve 1 of the 3 customers\. Raise it to 3\.$"):
        simulate(town(tmp_path, sites=[2, 8], orders=once(1, 2, 3), tps=1, tp_capacity=1))


def test_tps_placed_by_hand_keep_their_order(tmp_path):
    scenario = town(tmp_path, orders=once(1, 9)).replace(placed_tps=[at(7.2), at(3)])
    assert opened(scenario) == [7, 3]
    assert simulate(scenario).packages.tp.tolist() == [1, 0]


def test_trucks_alone_need_no_sites(tmp_path):
    assert opened(town(tmp_path, system="truck_only", sites=[2], tps=5, drones=0)) == []


@pytest.mark.parametrize("placed", [False, True])
def test_it_speaks_of_choosing_only_when_there_is_a_choice(tmp_path, monkeypatch, caplog, placed):
    monkeypatch.setenv("DRMTP_CACHE", str(tmp_path / "cache"))
    caplog.set_level("INFO", "drmtp_abm")
    scenario = town(tmp_path, orders=once(8, 9), sites=[2, 7], tps=1)
    opened(scenario.replace(placed_tps=[at(7)]) if placed else scenario)
    said = [message for message in caplog.messages if message.startswith("Choosing")]
    assert said == ([] if placed else ["Choosing 1 TP among 2 sites for 2 customers"])
