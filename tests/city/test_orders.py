"""Orders drawn at random, and orders replayed."""

import numpy as np
import pytest
from scipy import stats

from drmtp_abm import InputError, Scenario, simulate
from drmtp_abm.city.orders import Demand
from drmtp_abm.city.region import build_region
from tests.towns import town, write_points, xy


def orders(scenario, replication=0):
    return build_region(scenario).demand.orders(scenario, replication)


def as_lists(drawn):
    return [column.tolist() for column in vars(drawn).values()]


def test_gaps_are_exponential_through_warm_up_and_window(tmp_path):
    # 150 h hold 18,000 orders, give or take 134.
    placed = orders(town(tmp_path, iat_min=0.5)).placed_min
    assert len(placed) == pytest.approx(18_000, abs=500)
    assert 8990 < placed[-1] <= 9000
    assert stats.kstest(np.diff(placed, prepend=0), stats.expon(scale=0.5).cdf).pvalue > 0.01


def test_customers_order_in_proportion_to_their_weights(tmp_path):
    customers = write_points(tmp_path / "customers.csv", [(1, 1), (2, 3), (3, 6)], "weight")
    drawn = orders(town(tmp_path, customers=customers))
    assert np.bincount(drawn.customer) / len(drawn.customer) == pytest.approx([0.1, 0.3, 0.6], abs=0.02)
    assert set(drawn.packages) == {1}


def test_weights_that_are_all_zero_are_refused(tmp_path):
    customers = write_points(tmp_path / "customers.csv", [(1, 0), (2, 0)], "weight")
    with pytest.raises(InputError, match="weight"):
        simulate(town(tmp_path, customers=customers))


def test_an_order_has_one_package_plus_a_poisson_number(tmp_path):
    sizes = orders(town(tmp_path, packages_per_order=2.5)).packages
    assert (np.bincount(sizes) / len(sizes))[:6] == pytest.approx(
        stats.poisson(1.5, loc=1).pmf(range(6)), abs=0.02
    )


def test_a_customers_own_mean_size_overrides_the_scenarios(tmp_path):
    customers = write_points(tmp_path / "customers.csv", [(1, 1), (2, 4)], "packages")
    drawn = orders(town(tmp_path, customers=customers, packages_per_order=9))
    assert set(drawn.packages[drawn.customer == 0]) == {1}
    assert drawn.packages[drawn.customer == 1].mean() == pytest.approx(4, abs=0.1)


def test_each_seed_and_replication_has_orders_of_its_own(tmp_path):
    scenario = town(tmp_path, warmup_h=0, duration_h=1)
    firsts = {orders(scenario.replace(seed=seed), n).placed_min[0] for seed in range(4) for n in range(4)}
    assert len(firsts) == 16


def test_a_longer_run_only_adds_orders(tmp_path):
    short, long = (orders(town(tmp_path, duration_h=hours, packages_per_order=2)) for hours in (1, 50))
    for name in ("placed_min", "customer", "packages"):
        assert getattr(short, name).tolist() == getattr(long, name)[: len(short.customer)].tolist()


def test_a_run_too_large_for_memory_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"iat_min = 0\.001"):
        simulate(town(tmp_path, iat_min=0.001))


def test_a_replay_is_numbered_by_time_then_row(tmp_path):
    # Enough equal times that an unstable sort would shuffle them.
    rows = [(9, 5.5, 2), *[(x % 7, 2, 1) for x in range(40)], (8, 1, 3)]
    table = simulate(town(tmp_path, system="truck_only", orders=rows)).packages
    assert [xy(*point)[0] for point in zip(table.lat, table.lon, strict=True)] == (
        [8] * 3 + [x % 7 for x in range(40)] + [9] * 2
    )
    assert table.order.tolist() == [0, 0, 0, *range(1, 41), 41, 41]
    assert table.placed_min.tolist() == [1] * 3 + [2] * 40 + [5.5] * 2


def test_a_replay_ignores_the_customers_file_the_seed_and_the_rate(tmp_path):
    scenario = town(tmp_path, orders=[(3, 0, 1), (5, 9, 2)])
    customers = write_points(tmp_path / "customers.csv", [(900,)])
    other = simulate(scenario.replace(customers=customers, seed=9, iat_min=7, packages_per_order=5), 3)
    assert other.packages.equals(simulate(scenario).packages)


def test_when_who_and_how_much_are_independent():
    demand, scenario = (
        Demand(np.ones(50)),
        Scenario.load().replace(warmup_h=0, duration_h=1, packages_per_order=2),
    )
    firsts = [[column[0] for column in as_lists(demand.orders(scenario, n))] for n in range(400)]
    assert np.corrcoef(firsts, rowvar=False) == pytest.approx(np.eye(3), abs=0.2)  # four standard errors


@pytest.mark.parametrize("days", [{}, {"working_days": True}, {"working_days": True, "cutoff_h": 6}])
def test_orders_do_not_depend_on_which_were_drawn_before(days):
    base, used = Scenario.load().replace(warmup_h=0, duration_h=8, iat_min=5, **days), Demand(np.ones(3))
    changes = [
        {},
        {"seed": 7},
        {"iat_min": 6},
        {"hourly_demand": [1, 3]},
        {"hourly_demand": [3, 1]},
        {"packages_per_order": 2},
        {"duration_h": 16},
        {"day_h": 7},
        {"cutoff_h": 4} if days else {"warmup_h": 1},
        {"working_days": not days, "cutoff_h": None},
    ]
    for change in changes:
        for replication in range(2):
            asked = (base.replace(**change), replication)
            assert as_lists(used.orders(*asked)) == as_lists(Demand(np.ones(3)).orders(*asked)), change
