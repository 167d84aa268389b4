import numpy as np
import pytest

import drmtp_abm as dr
from drmtp_abm.study.warmup import mser5

from ..towns import town, write_points
from .given import QUIET
from .small import city


@pytest.mark.parametrize("seed", range(5))
def test_mser5_is_its_definition(seed):
    series = 5 * (1 - np.exp(-np.arange(1_003) / 40)) + np.random.default_rng(seed).normal(0, 0.3, 1_003)
    batches = series[:1_000].reshape(-1, 5).mean(axis=1)
    errors = [batches[cut:].var() / len(batches[cut:]) for cut in range(101)]
    assert mser5(series) == 5 * np.argmin(errors)
    assert 80 < mser5(series) < 300  # the bias sinks below the noise after about three time constants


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


@pytest.mark.parametrize(("duration_h", "window"), [(10, 5), (75, 7)])
def test_the_table_averages_the_nth_delivery_of_each_run_and_smooths_that(tmp_path, duration_h, window):
    # Welch's window is a hundredth of the deliveries, which come at 10 an hour, and at least 5.
    scenario = city(tmp_path, duration_h=duration_h)
    runs = [dr.simulate(scenario, n).packages.dropna(subset="delivered_min") for n in range(2)]
    runs = [run.sort_values("delivered_min", kind="stable")[: min(map(len, runs))] for run in runs]
    hours = np.mean([run[["delivered_min", "delivery_time_min"]] for run in runs], axis=0) / 60
    table = dr.find_warmup(scenario, 2, **QUIET).table
    assert table[["time_h", "delivery_h"]].to_numpy() == pytest.approx(hours)
    smooth = table.delivery_h.rolling(2 * window + 1, center=True).mean()
    smooth[:window] = [hours[: 2 * n + 1, 1].mean() for n in range(window)]
    assert table.welch_h.tolist() == pytest.approx(smooth.tolist(), nan_ok=True)


@pytest.fixture
def settling(tmp_path):
    """About 100 packages for the DC's own door, each with a truck of its own and a time by its number."""

    def analysed(seconds):
        class Timed(dr.Truck):
            def serve(self):
                self.stay("serving", seconds(self.cargo[0].number), then=self.hand_over)

        system = type("Given", (dr.TruckOnly,), {"truck_class": Timed})
        keys = {"trucks": 9, "handling_s": 0, "iat_min": 60, "warmup_h": 0, "duration_h": 100}
        scenario = town(
            tmp_path, system=system, customers=write_points(tmp_path / "door.csv", [(0,)]), **keys
        )
        return dr.find_warmup(scenario, 1, **QUIET)

    return analysed


def test_the_warm_up_ends_with_the_first_delivery_that_is_like_the_rest(settling):
    found = settling(lambda number: 0 if number >= 10 else 5)
    assert found.warmup_h == found.table.time_h[10]
    assert settling(lambda number: 0).warmup_h == 0


def test_a_stable_run_whose_times_still_drift_has_not_settled(settling):
    found = settling(lambda number: number)
    assert (found.stable, found.warmup_h) == (True, None)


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
