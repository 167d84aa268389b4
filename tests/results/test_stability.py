"""The `stable` verdict, on backlogs of known shape, on queues of known load and on the presets."""

import numpy as np
import pytest
from scipy import stats

from drmtp_abm import Scenario, replicate, simulate
from drmtp_abm.city.orders import Days
from drmtp_abm.model.record import Record
from drmtp_abm.results.stability import _backlog_on_grid, _demand_noise, _trend, backlog, is_stable, late_days
from tests.towns import town

MINUTES = np.arange(9000.0)


def record(placed, delivered, start=4200, end=9000, size=1):
    """Each order is `size` packages. What is delivered after the end is not known."""
    columns = {"placed_min": placed, "delivered_min": np.where(delivered <= end, delivered, np.nan)}
    columns["order"] = np.arange(len(placed))
    return Record(
        {name: column[placed <= end].repeat(size) for name, column in columns.items()}, {}, start, end
    )


def queue(load, gap, seed):
    """One server with a fixed service time."""
    placed = np.random.default_rng(seed).exponential(gap, int(11_000 / gap)).cumsum()
    work = load * gap * np.arange(len(placed))
    return placed, np.maximum.accumulate(placed - work) + work + load * gap


def test_the_backlog_counts_what_is_placed_and_not_delivered():
    run = record(np.array([1.0, 2, 2]), np.array([np.inf, 5, 3]))
    assert backlog(run, np.arange(7.0)).tolist() == [0, 1, 3, 2, 2, 1, 1]


def test_the_quick_count_of_the_backlog_is_the_same():
    run, minutes = record(*queue(1.2, 1, seed=0)), np.linspace(4500, 9000, 256)
    assert _backlog_on_grid(run, minutes).tolist() == backlog(run, minutes).tolist()


def test_the_trend_and_its_error_are_those_of_least_squares():
    means = np.array([3.0, 1, 4, 1, 5, 9, 2, 6])
    line = stats.linregress(np.arange(8), means)
    assert _trend(means) == pytest.approx((8 * line.slope, 8 * line.stderr))  # over all eight batches


@pytest.mark.parametrize(
    ("wait", "stable"),
    [
        pytest.param(3000, True, id="long but level"),
        pytest.param(np.minimum(MINUTES, 1000), True, id="grew, then settled"),
        pytest.param(2000 + MINUTES / 10, True, id="creeping up by a fifth"),
        pytest.param(np.maximum(8000 - MINUTES, 0) / 2, True, id="shrinking"),
        pytest.param(np.where(MINUTES > 8500, np.inf, 30), True, id="a surge in the last batch alone"),
        pytest.param(MINUTES / 10, False, id="a tenth short"),
        pytest.param(np.inf, False, id="nothing delivered"),
    ],
)
def test_only_lasting_growth_is_unstable(wait, stable):
    assert is_stable(record(MINUTES, MINUTES + wait)) is stable


@pytest.mark.parametrize("start", [0, 4200, 8990])
def test_the_verdict_does_not_depend_on_the_warm_up(start):
    assert is_stable(record(MINUTES, MINUTES + 3000, start))
    assert not is_stable(record(MINUTES, MINUTES * 1.1, start))


def test_a_run_of_under_four_hours_is_not_judged():
    assert [is_stable(record(MINUTES, MINUTES * 2, 0, end)) for end in (0, 239, 240)] == [True, True, False]


@pytest.mark.parametrize(("gap", "load", "size"), [(1, 0.95, 1), (18, 0.9, 1), (18, 0.9, 20)])
def test_a_busy_queue_that_copes_raises_under_one_false_alarm_in_a_hundred(gap, load, size):
    assert sum(not is_stable(record(*queue(load, gap, seed), size=size)) for seed in range(500)) < 5


@pytest.mark.parametrize(("gap", "load"), [(1, 1.1), (18, 1.5)])
def test_an_overloaded_queue_is_flagged(gap, load):
    assert sum(is_stable(record(*queue(load, gap, seed))) for seed in range(200)) < 10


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


@pytest.mark.parametrize("tour", [600, 1100, 1500])
def test_great_swings_about_a_level_are_stable(tour):
    # Each tour takes all that waits, and has delivered it when the next begins.
    assert is_stable(record(MINUTES, (MINUTES // tour + 2) * tour))


def test_a_backlog_that_clears_each_night_is_stable_wherever_the_run_ends():
    placed = MINUTES[MINUTES % 1440 < 480]
    delivered = placed - placed % 1440 + 1200
    assert all(is_stable(record(placed, delivered, end=end)) for end in range(6000, 9001, 100))


def test_a_replay_is_stable_however_its_backlog_grows(tmp_path):
    # Ten hours of orders pile up at the TP while the truck parks.
    orders = [(0, minute, 1) for minute in range(600)]
    keys = {"handling_s": 0, "park_s": 600 * 60, "service_s": 0}
    run = simulate(town(tmp_path, sites=[0], orders=orders, **keys))
    assert not is_stable(run._record)
    assert run.summary["stable"] is True


def by_the_manual(run):
    """The two checks of docs/model.md, by counting and with SciPy."""
    end, (placed, delivered, order) = run.end_min, run.packages.values()

    def waiting(minutes):
        return ((placed <= minutes[:, None]) & ~(delivered <= minutes[:, None])).sum(axis=1)

    half = waiting(np.linspace(end / 2, end, 256))
    line = stats.linregress(np.arange(8) / 8, half.reshape(8, 32).mean(axis=1))
    second, last = waiting(np.linspace(end / 4, end / 2, 128)).mean(), half[128:].mean()
    luck = 2 * np.linalg.norm(np.unique(order[placed > end / 2], return_counts=True)[1])
    steady = line.slope - 2 * line.stderr > half.mean() / 3 and line.slope > luck
    swings = half.min() >= 4 * 60 * len(placed) / end and last > 1.5 * second and last - second > luck
    return not (steady or swings)


def test_the_verdict_is_the_manuals_on_backlogs_of_every_shape():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(300):
        placed = np.sort(rng.uniform(0, 3000, rng.integers(50, 400)))
        tour = rng.choice([1, 200, 500])
        delivered = np.ceil((placed * rng.uniform(1, 1.5) + rng.uniform(0, 300)) / tour) * tour
        run = record(placed, delivered, 0, 3000, size=rng.integers(1, 3))
        verdicts.append(is_stable(run))
        assert verdicts[-1] == by_the_manual(run)
    assert 0.2 < np.mean(verdicts) < 0.8


@pytest.mark.parametrize(
    ("delivered", "home", "late"),
    [(1540, 1540, 0), (1541, 1540, 1), (1540, 1541, 1), (1541, 1541, 1), (np.nan, 200, 1)],
)
def test_a_day_is_late_once_a_package_or_a_vehicle_is_out_over_24_hours_after_it_opened(
    delivered, home, late
):
    # The second day's package is on its way when the run ends, well within that day.
    packages = {"placed_min": np.array([150.0, 1600]), "delivered_min": np.array([delivered, np.nan])}
    legs = {"start_min": np.array([160.0]), "end_min": np.array([home])}
    opens = np.array([100.0, 1540])
    assert late_days(Record(packages, legs, 0, 2000), Days(opens, opens + 480)) == late


def test_what_happens_at_the_very_minute_of_a_count_is_in_it():
    run = record(np.array([1.0, 2, 2, 4]), np.array([np.inf, 5, 3, 6]), size=3)
    assert _backlog_on_grid(run, np.arange(7.0)).tolist() == [0, 3, 9, 6, 9, 6, 3]
    assert _demand_noise(run, 2, 4) == 3  # the one order of three packages that came after 2
