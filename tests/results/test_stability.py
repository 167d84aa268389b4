"""The `stable` verdict, on backlogs of known shape, on queues of known load and on the presets."""

from math import ceil, inf

import numpy as np
import pytest
from scipy import stats

from drmtp_abm import Scenario, replicate, simulate
from tests.results.timetable import timetabled
from tests.towns import town, write_points

pytestmark = pytest.mark.filterwarnings("ignore::drmtp_abm.ResultWarning")


@pytest.fixture
def is_stable(tmp_path):
    """A run of 9,000 min, in which what is ordered at minute t is delivered at `due(t)`."""

    def verdict(due, **keys):
        keys = {"iat_min": 10, "duration_h": 150} | keys
        return simulate(timetabled(tmp_path, lambda each: due(each.placed_min), **keys)).summary["stable"]

    return verdict


@pytest.mark.parametrize(
    ("due", "stable"),
    [
        pytest.param(lambda t: t + 3000, True, id="long but level"),
        pytest.param(lambda t: t + min(t, 1000), True, id="grew, then settled"),
        pytest.param(lambda t: t + 2000 + t / 10, True, id="creeping up by a fifth"),
        pytest.param(lambda t: t + max(8000 - t, 0) / 2, True, id="shrinking"),
        pytest.param(lambda t: inf if t > 8500 else t + 30, True, id="a surge in the last period alone"),
        pytest.param(lambda t: (t // 600 + 2) * 600, True, id="tours of 10 hours"),
        pytest.param(lambda t: (t // 1500 + 2) * 1500, True, id="tours of 25 hours"),
        pytest.param(lambda t: t * 1.25, False, id="a fifth short"),
        pytest.param(lambda t: inf, False, id="nothing delivered"),
    ],
)
def test_only_lasting_growth_is_unstable(is_stable, due, stable):
    assert is_stable(due) is stable


def test_the_verdict_does_not_depend_on_the_warm_up(is_stable):
    assert is_stable(lambda t: t + 3000, warmup_h=149.9, duration_h=0.1)
    assert not is_stable(lambda t: t * 1.25, warmup_h=149.9, duration_h=0.1)


def test_a_run_of_under_four_hours_is_not_judged(is_stable):
    assert [is_stable(lambda t: 2 * t, iat_min=1, duration_h=n / 60) for n in (239, 240)] == [True, False]


@pytest.mark.parametrize("hours", range(100, 124, 4))
def test_a_backlog_that_clears_each_night_is_stable_wherever_the_run_ends(is_stable, hours):
    assert is_stable(lambda t: t - t % 1440 + 1200, hourly_demand=[1] * 8 + [0] * 16, duration_h=hours)


def one_drone(folder, gap_min, load, size=1):
    """It carries one package, so the DC is an M/D/1 queue. A round is its loading and its unloading."""
    keys = {"handling_s": 30 * load * gap_min / size, "park_s": 0, "service_s": 0, "drone_capacity": 1}
    door = write_points(folder / "door.csv", [(0,)])
    return town(folder, customers=door, sites=[0], trucks=3, iat_min=gap_min, packages_per_order=size, **keys)


@pytest.mark.parametrize(("gap_min", "load", "size"), [(1, 0.95, 1), (18, 0.9, 1), (18, 0.9, 20)])
def test_a_busy_queue_that_copes_raises_under_one_false_alarm_in_a_hundred(tmp_path, gap_min, load, size):
    study = replicate(one_drone(tmp_path, gap_min, load, size), 200, workers=1)
    assert study.table["stable"].mean() > 0.99
    assert study.table["drone_utilisation"].mean() == pytest.approx(load, abs=0.02)


@pytest.mark.parametrize(("gap_min", "load"), [(1, 1.1), (18, 1.5)])
def test_an_overloaded_queue_is_flagged(tmp_path, gap_min, load):
    assert replicate(one_drone(tmp_path, gap_min, load), 100, workers=1).table["stable"].mean() < 0.05


@pytest.mark.parametrize(("drones", "stable"), [(3, False), (4, True)])
def test_at_double_demand_three_drones_never_settle_and_four_do(drones, stable):
    scenario = Scenario.load("gothenburg").replace(iat_min=0.5, trucks=14, drones=drones)
    assert simulate(scenario).summary["stable"] is stable


@pytest.mark.parametrize("hours", [100, 125, 150, 200, 300])
@pytest.mark.parametrize(("system", "trucks"), [("truck_only", 1), ("truck_only", 2), ("drmtp", 1)])
def test_growth_in_the_swings_of_a_few_long_tours_is_flagged(system, trucks, hours):
    # Loading alone takes 20 s a package, and each truck gets one every 15 s.
    keys = {"system": system, "trucks": trucks, "drones": 25, "iat_min": 0.25 / trucks}
    scenario = Scenario.load("gothenburg").replace(**keys, duration_h=hours - 70)
    assert not replicate(scenario, 3, workers=1).table["stable"].any()


def test_a_replay_is_stable_however_its_backlog_grows(tmp_path):
    orders = [(0, minute, 1) for minute in range(600)]
    assert simulate(timetabled(tmp_path, lambda _: 600, orders=orders)).summary["stable"] is True


def by_the_manual(packages, end):
    """The two checks of docs/model.md, by counting and with SciPy."""
    placed, delivered = packages[["placed_min", "delivered_min"]].to_numpy().T

    def waiting(minutes):
        return ((placed <= minutes[:, None]) & ~(delivered <= minutes[:, None])).sum(axis=1)

    half = waiting(np.linspace(end / 2, end, 256))
    line = stats.linregress(np.arange(8) / 8, half.reshape(8, 32).mean(axis=1))
    second, last = waiting(np.linspace(end / 4, end / 2, 128)).mean(), half[128:].mean()
    luck = 2 * np.linalg.norm(packages.order[placed > end / 2].value_counts())
    steady = line.slope - 2 * line.stderr > half.mean() / 3 and line.slope > luck
    swings = half.min() >= 4 * 60 * len(placed) / end and last > 1.5 * second and last - second > luck
    return not (steady or swings)


def test_the_verdict_is_the_manuals_on_backlogs_of_every_shape(tmp_path):
    shape, verdicts, rng = {}, [], np.random.default_rng(0)

    def due(package):
        return ceil((package.placed_min * shape["slow"] + shape["lag"]) / shape["tour"]) * shape["tour"]

    scenario = timetabled(tmp_path, due, iat_min=20, packages_per_order=1.5, duration_h=50)
    for replication in range(80):
        shape.update(slow=rng.uniform(1, 1.7), lag=rng.uniform(0, 300), tour=rng.choice([1, 200, 500]))
        run = simulate(scenario, replication)
        verdicts.append(run.summary["stable"])
        assert verdicts[-1] == by_the_manual(run.packages, 3000)
    assert 0.2 < np.mean(verdicts) < 0.8


@pytest.mark.parametrize(
    ("x", "service_min", "stable"),
    [(0, 1439, True), (0, 1440, False), (2, 1431, True), (2, 1432, False)],
    ids=["delivered in time", "delivered late", "home in time", "home late"],
)
def test_a_day_is_late_once_a_package_or_a_vehicle_is_out_over_24_hours_after_it_opened(
    tmp_path, x, service_min, stable
):
    # The day opens at 100. The truck loads for 1 min, and drives 2 min a km out and home.
    keys = {"system": "truck_only", "working_days": True, "park_s": 0, "service_s": 60 * service_min}
    assert simulate(town(tmp_path, orders=[(x, 100, 1)], **keys)).summary["stable"] is stable
