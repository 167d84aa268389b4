import math

import numpy as np
import pytest
from scipy import stats

import drmtp_abm as dr
from drmtp_abm.results import statistics

from ..towns import town, write_points


def test_an_interval_derived_on_paper():
    # Mean 3, s = sqrt(2.5), and t(4) = 2.776 from a table: 2.776 * sqrt(2.5 / 5) = 1.963.
    assert statistics.estimate([1, 2, 3, 4, 5, math.nan]) == pytest.approx((3, 1.037, 4.963), abs=1e-3)


@pytest.mark.parametrize(("values", "mean"), [([], math.nan), ([math.nan], math.nan), ([2], 2)])
def test_too_few_values_have_no_interval(values, mean):
    assert statistics.estimate(values) == pytest.approx((mean, math.nan, math.nan), nan_ok=True)


def test_a_difference_is_paired():
    rng = np.random.default_rng(1)
    luck = rng.normal(10, 3, 30)
    other = luck + rng.normal(0.1, 0.05, 30)
    expected = stats.ttest_rel(other, luck).confidence_interval()
    assert statistics.difference(other, luck)[1:] == pytest.approx(tuple(expected))


def test_the_interval_of_a_change_covers_the_true_one():
    rng = np.random.default_rng(2)
    luck = rng.normal(0, 0.5, (2_000, 20))
    old, new = 10 + luck + rng.normal(0, 1, luck.shape), 7 + luck + rng.normal(0, 0.3, luck.shape)
    covered = [found.low < -0.3 < found.high for found in map(statistics.change, new, old)]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.015)


def test_nothing_is_a_share_of_zero():
    assert math.isnan(statistics.change([1, 2], [0, 0]).mean)


@pytest.mark.parametrize("hits", [0, 3, 20])
def test_a_share_has_the_exact_interval(hits):
    expected = (hits / 20, *stats.binomtest(hits, 20).proportion_ci())
    assert statistics.share(np.arange(20) < hits) == pytest.approx(expected)


def test_half_unstable_is_not_most():
    assert statistics.mostly_stable([True, False])
    assert not statistics.mostly_stable([True, False, False])


@pytest.mark.parametrize(("precision", "needed"), [(0.7, 5), (0.2, 54), (0.1, 215)])
@pytest.mark.parametrize("sign", [1, -1])
def test_half_the_width_needs_four_times_the_replications(precision, needed, sign):
    # n = (t s / (precision x mean))^2, with t(4) = 2.7764, s^2 = 2.5 and a mean of 3: 4.4, 53.5 and 214.1.
    assert statistics.replications_needed(sign * np.arange(1, 6), precision) == needed


def test_intervals_cover_a_known_queue_95_times_in_100(tmp_path):
    # One drone that carries one package is an M/D/1 queue. Its TP is 2 km away at 1 min a km, so with
    # 1 min to load and 1 to unload a round takes 6 min; with an order every 10 min, rho = 0.6.
    # Pollaczek and Khinchine: the wait is 0.6 * 6 / (2 * 0.4) = 4.5 min. Loading makes it 5.5 at the DC.
    customers = write_points(tmp_path / "customers.csv", [(3,)])
    keys = {"drone_capacity": 1, "iat_min": 10, "trucks": 3, "warmup_h": 20, "duration_h": 200}
    scenario = town(tmp_path, sites=[2], customers=customers, **keys)
    waits = dr.replicate(scenario, 2_400, progress=False).table["mean_dc_h"].to_numpy() * 60
    covered = [found.low < 5.5 < found.high for found in map(statistics.estimate, waits.reshape(400, 6))]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)  # 400 intervals: a standard error of 0.011
    six = dr.replicate(scenario, 6).summary.loc["mean_dc_h", ["mean", "low", "high"]]
    assert list(six * 60) == pytest.approx(statistics.estimate(waits[:6]))


@np.errstate(all="raise")
def test_a_baseline_of_zero_or_of_no_pairs_gives_no_change_and_no_warning():
    assert np.isnan(
        [statistics.change([1, 2], [0, 0]), statistics.change([1, math.nan], [math.nan, 2])]
    ).all()


def test_a_change_leaves_out_a_pair_that_lacks_either_figure():
    assert statistics.change([1, math.nan, 9, 3], [2, 7, math.nan, 6]) == (-0.5, -0.5, -0.5)
