import numpy as np
import pytest

from drmtp_abm import InputError, Scenario
from drmtp_abm.city.orders import Demand

BASE = Scenario.load().replace(warmup_h=0, duration_h=400, iat_min=0.5)


def placed(**keys):
    return Demand(np.ones(3)).orders(BASE.replace(**keys), 0).placed_min


def test_each_hour_gets_its_share_and_the_mean_rate_is_kept():
    # 400 h at 120 an hour is 48,000 orders, split 0 : 1 : 0 : 3.
    counts = np.bincount((placed(hourly_demand=[0, 5, 0, 15]) // 60 % 4).astype(int))
    assert counts[[0, 2]].tolist() == [0, 0]
    assert counts[[1, 3]] == pytest.approx([12_000, 36_000], abs=4 * 36_000**0.5)


def test_an_even_profile_changes_nothing():
    assert placed(hourly_demand=[7] * 24) == pytest.approx(placed(), abs=1e-6)


def test_a_longer_run_only_adds_orders():
    short, long = (placed(hourly_demand=[9, 0, 1], duration_h=hours) for hours in (3.5, 50))
    assert short.tolist() == long[long <= 210].tolist()


def test_a_run_that_ends_in_the_peak_is_filled_to_its_end():
    # The whole day's 2,880 orders come in its first hour.
    minutes = placed(hourly_demand=[1] + [0] * 23, duration_h=1)
    assert len(minutes) == pytest.approx(2_880, abs=4 * 2_880**0.5)


def test_the_package_limit_counts_the_peak():
    with pytest.raises(InputError, match="the limit is"):
        placed(hourly_demand=[1] + [0] * 99, duration_h=1, iat_min=0.001)


@pytest.mark.parametrize("profile", [[], [0, 0], [1, -1], [1, float("nan")], "busy", 3, [[1]]])
def test_a_bad_profile_is_refused(profile):
    with pytest.raises(InputError, match="hourly_demand"):
        BASE.replace(hourly_demand=profile)
