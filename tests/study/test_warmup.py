import numpy as np
import pytest

import drmtp_abm as dr
from drmtp_abm.study.warmup import mser5, welch

from ..towns import town
from .small import city


def test_welchs_window_shrinks_at_the_start():
    # With 2 on either side: 1; (1 + 2 + 6) / 3; (1 + 2 + 6 + 3 + 8) / 5; (2 + 6 + 3 + 8 + 6) / 5.
    smooth = welch(np.array([1.0, 2, 6, 3, 8, 6]), 2)
    assert smooth == pytest.approx([1, 3, 4, 5, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize("seed", range(5))
def test_mser5_is_its_definition(seed):
    series = 5 * (1 - np.exp(-np.arange(1_003) / 40)) + np.random.default_rng(seed).normal(0, 0.3, 1_003)
    batches = series[:1_000].reshape(-1, 5).mean(axis=1)
    errors = [batches[cut:].var() / len(batches[cut:]) for cut in range(101)]
    assert mser5(series) == 5 * np.argmin(errors)
    assert 80 < mser5(series) < 300  # the bias sinks below the noise after about three time constants


def test_mser5_keeps_a_flat_series_and_gives_up_on_a_trend():
    assert mser5(np.ones(100)) == 0
    assert mser5(np.arange(100.0)) is None


def test_a_busy_fleet_takes_longer_to_settle(tmp_path):
    scenario = city(tmp_path, warmup_h=0, duration_h=100)
    calm, busy = (dr.find_warmup(scenario.replace(trucks=trucks), 60) for trucks in (5, 1))
    assert calm.warmup_h < busy.warmup_h < 50
    assert "TOO SHORT" in repr(busy)
    dropped = busy.table.query(f"time_h < {busy.warmup_h}")
    assert len(dropped) == mser5(busy.table["delivery_h"].to_numpy())
    settled = busy.table.query(f"time_h >= {busy.warmup_h}")["delivery_h"].mean()
    study = dr.replicate(scenario.replace(trucks=1, warmup_h=50, duration_h=50), 60)
    assert settled == pytest.approx(study.summary.loc["mean_delivery_h", "mean"], rel=0.03)


def test_an_unstable_fleet_has_no_warm_up(tmp_path):
    found = dr.find_warmup(city(tmp_path, iat_min=1, drone_capacity=1), 3)
    assert found.warmup_h is None
    assert "UNSTABLE" in repr(found)


def test_replays_and_short_runs_are_refused(tmp_path):
    with pytest.raises(dr.InputError, match="replay has no warm-up"):
        dr.find_warmup(town(tmp_path, orders=[(3, 0, 1)], sites=[2]))
    with pytest.raises(dr.InputError, match="Raise duration_h"):
        dr.find_warmup(city(tmp_path, duration_h=0.5), 2)
