"""The rate that is fitted to a history, whatever strays into it."""

import numpy as np
import pandas as pd
import pytest

from drmtp_abm import InputError, ResultWarning, simulate
from drmtp_abm.city.history import fit_rate
from drmtp_abm.city.region import build_region
from tests.towns import at, town

MONDAY = pd.Timestamp("2024-03-11")
WEEK = [1440 * day + 540 + 30 * n for day in range(5) for n in range(17)]  # 09:00 to 17:00


def history(folder, minutes, **keys):
    times = [MONDAY + pd.Timedelta(minutes=float(minute)) for minute in minutes]
    return town(folder).replace(orders=pd.DataFrame([at(2)] * len(times)).assign(order_time=times), **keys)


def gap(scenario):
    return build_region(scenario).demand.iat_min(scenario)


def poisson(rng, days, opens, closes, mean_gap):
    """`days` are the numbers of those on which the shop is open."""
    counts = rng.poisson((closes - opens) / mean_gap, len(days))
    return np.sort(np.repeat(1440.0 * np.array(days), counts) + rng.uniform(opens, closes, counts.sum()))


SHOPS = {
    "one day": ([0], 540, 1020, 3),
    "a week": (range(5), 540, 1020, 15),
    "two weeks": ([0, 1, 2, 3, 4, 7, 8, 9, 10, 11], 480, 1080, 10),
    "evenings": (range(4), 1080, 1560, 8),
    "never shut": (range(3), 0, 1440, 10),
}


@pytest.mark.parametrize("shop", SHOPS)
def test_no_one_row_moves_the_rate_by_more_than_a_few_percent(shop):
    rng = np.random.default_rng(list(SHOPS).index(shop))
    for _ in range(10):
        clean = poisson(rng, *SHOPS[shop])
        expected = fit_rate(clean, calendar=True)[0].gap_min
        days, opens, closes, _ = SHOPS[shop]
        assert expected == pytest.approx(len(days) * (closes - opens) / len(clean), rel=0.06)
        for reach in (600, 3_000, 20_000, 3e7):
            for stray in rng.uniform(-reach, clean[-1] + reach, 10):
                fit, _ = fit_rate(np.sort(np.append(clean, stray)), calendar=True)
                assert fit.gap_min == pytest.approx(expected, rel=0.05), stray


@pytest.mark.parametrize("shop", SHOPS)
def test_a_clean_history_seldom_loses_a_row(shop):
    rng = np.random.default_rng(1)
    assert sum(fit_rate(poisson(rng, *SHOPS[shop]), calendar=True)[1].any() for _ in range(200)) <= 10


@pytest.mark.parametrize(
    "strays",
    [[1500], [-2.85e7], [-2.85e7] * 6, [5 * 1440 + 990], [1440 + 60, 2 * 1440 + 200, 1350], [4e7, -2.85e7]],
    ids=["at night", "in 1970", "six in 1970", "on Saturday", "three at night", "both ways"],
)
def test_strays_are_left_out_and_named(tmp_path, strays):
    with pytest.warns(ResultWarning, match=r"The rate leaves out .*\b85\b"):  # rows count as `iloc` does
        assert gap(history(tmp_path, WEEK + strays, fit_orders=True)) == pytest.approx(5 * 480 / 84)


def test_the_days_between_two_periods_round_the_clock_are_days_off(tmp_path):
    minutes = [start + 10 * n for start in (0, 100 * 1440) for n in range(3 * 144)]
    assert fit_rate(np.array(minutes) + np.random.default_rng(0).uniform(0, 9, len(minutes)), calendar=True)[
        0
    ].gap_min == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize("clock", [0, 720], ids=["midnight", "noon"])
def test_dates_alone_give_each_working_day_its_orders(tmp_path, clock):
    minutes = [1440 * day + clock for day in (0, 1, 2, 3, 4, 7) for _ in range(16)]
    scenario = history(tmp_path, [*minutes, 1440 * 20 + clock], fit_orders=True)
    assert (gap(scenario), gap(scenario.replace(day_h=12))) == (30, 45)


def test_a_peak_that_the_mean_rate_hides_is_pointed_out(tmp_path):
    rng = np.random.default_rng(0)
    minutes = [*poisson(rng, range(5), 660, 840, 1), *poisson(rng, range(5), 0, 1440, 100)]
    with pytest.warns(ResultWarning, match=r"90% of the orders .* within [23]\.\d h .*hourly_demand"):
        gap(history(tmp_path, minutes, fit_orders=True))


def test_a_replay_with_a_row_from_1970_runs_after_the_advice(tmp_path):
    scenario = history(tmp_path, [-2.85e7, *WEEK])
    with pytest.raises(InputError, match=r"row 0 is far from all the others.*set drop_far = true"):
        simulate(scenario)
    with pytest.warns(ResultWarning, match="Dropped row 0"):
        assert simulate(scenario.replace(drop_far=True)).summary == simulate(history(tmp_path, WEEK)).summary


def test_a_replay_points_out_a_row_that_is_a_year_off(tmp_path):
    with pytest.warns(ResultWarning, match="row 85 is far from all the others"):
        assert simulate(history(tmp_path, [*WEEK, 365 * 1440 + 600])).summary["days"] == 6
