import pytest

import drmtp_abm as dr
from drmtp_abm.api.day import simulate_day
from drmtp_abm.cli import main
from drmtp_abm.scenario.held import Held
from drmtp_abm.view.clip import cut, titles_of

from ..towns import town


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
    uploaded = base.replace(customers=Held("homes.csv", b""))
    assert titles_of([uploaded, base]) == ["customers = homes.csv", 'customers = "none"']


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
