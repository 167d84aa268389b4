import pandas as pd
import pytest

import drmtp_abm as dr
from drmtp_abm.app.runs import simulate_day
from drmtp_abm.cli import main
from drmtp_abm.scenario.memory_file import MemoryFile
from drmtp_abm.view.clip import cut
from drmtp_abm.view.words import titles_of

from ..towns import at, town


def span_h(clip):
    return clip.start_min / 60, clip.end_min / 60


def test_a_clip_is_the_first_day_after_the_warm_up_and_ends_with_the_run(tmp_path):
    run = dr.simulate(town(tmp_path, iat_min=30, warmup_h=3, duration_h=10))
    assert span_h(cut([run])) == (3, 11)
    assert span_h(cut([run], start_h=0, hours=2)) == (0, 2)
    assert span_h(cut([run], start_h=12)) == (12, 13)
    with pytest.raises(dr.InputError, match=r"start_h = 14 .* from 0 to 13"):
        run.animate(start_h=14)


def test_a_replay_runs_from_the_hour_of_its_first_order_until_the_slower_side_is_done(tmp_path):
    # By drone: 30 min. By truck alone: 2 min to load, 14 to drive and 3 to serve.
    scenario = town(tmp_path, orders=[(7, 130, 2)], sites=[5])
    clip = simulate_day([scenario, scenario.replace(system="truck_only")], warm=True)
    assert (clip.start_min, clip.end_min) == (120, pytest.approx(160))


def test_the_apps_day_is_part_of_the_whole_run(tmp_path):
    scenario = town(tmp_path, iat_min=20)
    (day,) = simulate_day([scenario], warm=True).runs
    done = day.packages.dropna(subset="delivered_min")["delivered_min"]
    assert done.max() > 78 * 60
    assert done.equals(dr.simulate(scenario).packages["delivered_min"][done.index])


def test_sides_are_named_by_what_differs():
    base = dr.Scenario.load()
    assert titles_of([base]) == ["Drone resupply"]
    assert titles_of([base.replace(system="truck_only", trucks=9), base]) == ["Trucks only", "Drone resupply"]
    assert titles_of([base.replace(tps=1), base]) == ["1 TP", "4 TPs"]
    assert titles_of([dr.Scenario.load("boston"), base]) == ["Boston, Massachusetts, USA", "Gothenburg"]
    sparse = dr.Scenario.load("gothenburg-sparse")
    assert titles_of([sparse, base]) == ["gothenburg-sparse", "gothenburg"]
    uploaded = base.replace(customers=MemoryFile("homes.csv", b""))
    assert titles_of([uploaded, base]) == ["Customers: homes.csv", "Customers: none"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--out", "day.avi"], ["day.avi", ".html"]),
        (["--out", "day.html", "--race", "truck-only"], ["truck-only", "truck_only"]),
        (["--out", "day.html", "--hours", "-1"], ["hours = -1"]),
    ],
)
def test_a_bad_export_is_explained_and_writes_nothing(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["export", "gothenburg-sparse", *arguments]) == 2
    message = capsys.readouterr().err
    assert all(word in message for word in words)
    assert list(tmp_path.iterdir()) == []


def test_a_working_day_is_shown_from_its_opening_with_its_own_result(tmp_path):
    # Day 2 opens at 10:00, and its last truck has parked 8.5 hours later.
    orders = [(6, 540, 1), (6, 1440 + 600, 1), (6, 1440 + 1080, 1)]
    keys = {"working_days": True, "truck_cost_per_km": 0, "driver_cost_per_h": 60, "promise_h": 0.25}
    run = dr.simulate(town(tmp_path, orders=orders, system="truck_only", **keys))
    first, second = cut([run]), cut([run], start_h=34)
    assert (first.start_min, first.end_min, first.clock_min) == (540, 570, 480)
    assert (second.end_min, second.clock_min) == (1440 + 1110, 480)
    assert [figure for figure, _ in first.outcome(run)] == ["0%", "0.0 h", "480.00 USD"]
    assert [figure for figure, _ in second.outcome(run)] == ["0%", "0.5 h", f"{(480 + 1.5 * 28) / 2:.2f} USD"]
    assert cut([run], start_h=34, hours=2).outcome(run) == []


def test_a_history_with_times_of_day_shows_its_own_clock(tmp_path):
    orders = pd.DataFrame([at(2)] * 2).assign(order_time=["2024-03-11 09:15", "2024-03-12 10:40"])
    run = dr.simulate(town(tmp_path, system="truck_only", working_days=True).replace(orders=orders))
    assert [cut([run], start_h=start).clock_min for start in (None, 25 + 25 / 60)] == pytest.approx(
        [555, 640]
    )
