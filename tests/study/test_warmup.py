from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest

import drmtp_abm as dr
from drmtp_abm.study import warmup
from drmtp_abm.study.options import Options
from drmtp_abm.study.warmup import mser5, welch
from drmtp_abm.study.workers import Measure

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


@pytest.fixture
def settling(tmp_path, monkeypatch):
    """The analysis of replications whose delivery times are given. They deliver at 1 h, 2 h and so on."""
    scenario = town(tmp_path)

    def analysed(*series, stable=True):
        rows = [{"time_h": 1.0 + np.arange(len(s)), "delivery_h": s, "stable": stable} for s in series]
        runner = SimpleNamespace(run=lambda _: {"": rows}, cases={"": SimpleNamespace(engine="mesa")})
        monkeypatch.setattr(warmup, "Runner", lambda *_: nullcontext(runner))
        monkeypatch.setattr(warmup, "study_notes", lambda _: [])
        return warmup.analyse(scenario, len(series), Options(measure=Measure(simulator=None)))

    return analysed


def test_the_warm_up_ends_with_the_first_delivery_that_is_kept(settling):
    step = np.repeat([0.0, 2], [10, 40])
    found = settling(step, np.append(3 * step, 99))  # cut to the shorter, and averaged
    assert (found.warmup_h, found.table["delivery_h"].tolist()) == (11, (2 * step).tolist())
    assert settling(np.ones(50)).warmup_h == 0


def test_a_run_that_drifts_or_is_unstable_has_not_settled(settling):
    assert settling(np.arange(50.0)).warmup_h is None
    assert settling(np.ones(50), stable=False).warmup_h is None


def test_an_analysis_needs_ten_batches(settling):
    with pytest.raises(dr.InputError, match="only 49 packages"):
        settling(np.ones(49))


@pytest.mark.parametrize(("length", "window"), [(50, 5), (700, 7)])
def test_welchs_window_is_a_hundredth_of_the_deliveries_and_at_least_a_batch(settling, length, window):
    assert settling(np.ones(length)).table["welch_h"].isna().sum() == window


def test_deliveries_are_in_the_order_of_their_arrival_and_in_hours():
    packages = {"placed_min": np.array([0.0, 30, 60]), "delivered_min": np.array([180, np.nan, 90])}
    row = warmup.deliveries(SimpleNamespace(_record=SimpleNamespace(packages=packages)))
    assert (row["time_h"].tolist(), row["delivery_h"].tolist()) == ([1.5, 3], [0.5, 3])


def test_mser5_is_its_definition_on_short_series_too():
    for series in np.random.default_rng(0).normal(size=(100, 57)) + 2 * np.exp(-np.arange(57) / 10):
        batches = series[:55].reshape(11, 5).mean(axis=1)
        best = np.argmin([batches[cut:].var() / (11 - cut) for cut in range(6)])
        assert mser5(series) == (None if best == 5 else 5 * best)


def test_working_days_and_counts_out_of_range_are_refused(tmp_path):
    with pytest.raises(dr.InputError, match="starts from empty"):
        dr.find_warmup(town(tmp_path, working_days=True))
    for replications in (0, 1_001):
        with pytest.raises(dr.InputError, match="replications"):
            dr.find_warmup(town(tmp_path), replications)
