"""Random replays with events, against the plain simulator in `reference.py`.

Times are whole minutes, so that many things fall on one instant.
"""

import math
import random

import pytest

import drmtp_abm as dr
from tests.model.reference import Day
from tests.towns import town

pytestmark = pytest.mark.filterwarnings("ignore::drmtp_abm.ResultWarning")

DAY_MIN = 1440


def draw(seed):
    """Keys, orders, sites and events. Events overlap, often share an instant, and may never end."""
    rng = random.Random(seed)
    pick, whole = rng.choice, rng.randint
    keys = {
        "system": pick(["drmtp", "drmtp", "truck_only"]),
        "trucks": whole(1, 3),
        "drones": whole(1, 3),
        "drone_capacity": pick([1, 2, 6]),
        "truck_capacity": pick([None, None, 1, 2, 3]),
        "loading_bays": pick([None, 1, 1, 2]),
        "keep_loading": rng.random() < 0.3,
        "hourly_traffic": pick([None, None, [1, 2], [2, 0.5, 1]]),
        "working_days": rng.random() < 0.5,
        "dc_fallback": rng.random() < 0.5,
        "day_h": pick([1, 8]),
    }
    span = pick([15, 40, 80])
    minutes = sorted(whole(0, span) for _ in range(whole(2, 12)))
    orders = [(whole(0, 7), minute, pick([1, 1, 2, 4])) for minute in minutes]
    events, edges = [], []
    for _ in range(whole(1, 8)):
        changes = {
            "trucks": whole(0, 4),
            "drones": whole(0, 4),
            "grounded": rng.random() < 0.8,
            "broken": rng.sample(range(4), whole(1, 3)),
            "traffic": pick([0.5, 2, 4]),
            "drone_capacity": whole(1, 3),
            "dc_fallback": rng.random() < 0.6,
        }
        names = rng.sample([*changes, "trucks", "broken"], pick([1, 1, 2]))
        start = pick([whole(0, span + 25), whole(0, span + 25), pick(minutes), *edges])
        edges = [start, start + whole(1, 30)]
        events.append((start, math.inf if rng.random() < 0.1 else edges[1], {n: changes[n] for n in names}))
    return keys, orders, pick([[2], [2, 5], [1, 4]]), events


def simulate(folder, keys, orders, sites, events):
    events = [
        {"at_h": start / 60, "until_h": end / 60 if end < math.inf else None, **changes}
        for start, end, changes in events
    ]
    return dr.simulate(town(folder, orders=orders, sites=sites, events=events, **keys))


def reference(keys, orders, sites, events):
    opening = orders[0][1] if keys["working_days"] else 0
    events = [(opening + start, opening + end, changes) for start, end, changes in events]
    return Day(keys, orders, sites, events, opening).run(opening + DAY_MIN)


def assert_same_packages(run, packages):
    columns = {"drone": "drone", "truck": "truck", "at_tp_min": "at_tp", "on_truck_min": "on_truck"}
    for column, name in (columns | {"delivered_min": "delivered"}).items():
        expected = [-1 if getattr(each, name) is None else getattr(each, name) for each in packages]
        assert run.packages[column].astype(float).fillna(-1).tolist() == pytest.approx(expected), column


def overtime_min(day, truck):
    """A driver's day ends with the last drive or service."""
    closing = day.opening + 60 * day.keys["day_h"]
    drives = [step.end for step in truck.log if step.km]
    services = [package.delivered for package in day.packages if package.truck == truck.n]
    return max([closing, *drives, *services]) - closing


@pytest.mark.parametrize("seed", range(60))
def test_a_replay_with_events_agrees_with_the_reference(tmp_path, seed):
    case = draw(seed)
    day = reference(*case)
    if all(package.delivered for package in day.packages):
        run = simulate(tmp_path, *case)
        assert_same_packages(run, day.packages)
        if day.keys["working_days"] and not any(truck.x or truck.job for truck in day.trucks):
            km = sum(step.km for truck in day.trucks for step in truck.log)
            overtime = sum(overtime_min(day, truck) for truck in day.trucks[: day.keys["trucks"]])
            assert run.summary["truck_km"] == pytest.approx(km)
            assert run.summary["overtime_h_per_day"] == pytest.approx(overtime / 60)
    elif day.keys["working_days"]:
        assert not simulate(tmp_path, *case).summary["stable"]
    else:
        with pytest.raises(dr.InputError, match="can never finish"):
            simulate(tmp_path, *case)


@pytest.mark.parametrize("seed", range(1000, 1010))
def test_each_working_day_begins_afresh_and_has_the_events_again(tmp_path, seed):
    keys, first, sites, events = draw(seed)
    keys["working_days"] = True
    events = [(start, min(end, 200), changes) for start, end, changes in events]
    second = [(x, minute + DAY_MIN, count) for x, minute, count in draw(-seed - 1000)[1]]
    packages = [p for orders in (first, second) for p in reference(keys, orders, sites, events).packages]
    assert_same_packages(simulate(tmp_path, keys, first + second, sites, events), packages)
