"""What the buttons under the maps do to the stage, and what many runs say of a day with events."""

from dataclasses import replace

import pytest

import drmtp_abm as dr
from drmtp_abm.app import acts, links
from drmtp_abm.app import runs as estimates
from drmtp_abm.app.jobs import Reporter
from drmtp_abm.app.lesson import CHALLENGE, load_lesson
from drmtp_abm.app.stage import Stage
from drmtp_abm.results.wording import COST, TIME
from drmtp_abm.scenario.text import literal
from drmtp_abm.view.scene import scene_of

from ..towns import town

STORM = {"sides": [0, 1], "changes": {"grounded": True}, "hours": 2}
LESSON = """
title = "A storm"
question = "How much longer?"
guesses = [{ text = "A little", up_to = 5 }, { text = "A lot" }]
right = { events = [{ at_h = 1, until_h = 5, grounded = true }] }
scenario = { base = "gothenburg-sparse", warmup_h = 2 }
challenge = { text = "Help.", controls = ["dc_fallback"], target = 500, solution = { dc_fallback = true } }
"""


def clip_of(stage):
    return estimates.simulate_day(stage.maps, warm=stage.warm, titles=stage.titles)


def after(stage, *wishes):
    for minute, wish in wishes:
        stage = acts.act(clip_of(stage), stage, wish | {"minute": minute})
    return stage


@pytest.fixture
def stage(tmp_path):
    return Stage().opened(town(tmp_path, iat_min=20, warmup_h=3))


@pytest.mark.parametrize(
    "keys",
    [{"iat_min": 20}, {"iat_min": 20, "working_days": True}, {"orders": [(7, 130, 2), (3, 300, 1)]}],
    ids=["warm-up", "working day", "replay"],
)
def test_an_event_begins_where_the_clock_stands_and_leaves_the_past_alone(keys, tmp_path):
    calm = Stage().opened(town(tmp_path, **keys))
    before, now = (scene_of(clip_of(each))["days"][1] for each in (calm, after(calm, (100.3, STORM))))
    (spell,) = now["spells"]
    assert 100.299 < spell["start"] <= 100.3
    assert spell["end"] == pytest.approx(220.3, abs=1e-3)
    old, new = (day["deliveries"]["time"].tolist() for day in (before, now))
    assert [time for time in old if time < 100.3] == [time for time in new if time < 100.3] != []


def test_an_event_is_ended_or_removed_on_both_sides(stage):
    stormy = after(stage, (60, STORM))
    named = [literal(stormy.sides[0].events[0])]
    assert [side.events[0]["until_h"] for side in after(stormy, (90, {"end": named})).sides] == [1.5, 1.5]
    assert after(stormy, (200, {"end": named})) == stormy
    assert after(stormy, (60, {"end": named})) == after(stormy, (90, {"remove": named})) == stage


def test_a_change_of_fleet_takes_over_from_the_one_before(stage):
    own = stage.sides[1].trucks
    steps = [(60, own + 1), (60, own + 2), (120, own + 1), (180, own)]
    left, right = after(stage, *((at, {"sides": [1], "changes": {"trucks": n}}) for at, n in steps)).sides
    assert left.events == ()
    assert right.events == (
        {"at_h": 1, "until_h": 2, "trucks": own + 2},
        {"at_h": 2, "until_h": 3, "trucks": own + 1},
    )


def test_a_fork_shows_the_side_that_has_events_with_and_without_them(stage):
    broken = after(stage, (60, {"sides": [0], "changes": {"broken": [0]}, "hours": 1}))
    forked = after(broken, (70, {"fork": True}))
    assert forked.maps == (stage.sides[0], broken.sides[0])
    assert forked.titles == ("Calm day", "Truck 0 broken")
    assert clip_of(forked).damage().startswith("Truck 0 broken: a package takes")
    assert clip_of(broken).damage() == ""
    assert acts.offer(forked)["sides"][0] == {}
    assert after(forked, (80, {"fork": False})) == broken
    assert [len(side.events) for side in after(forked, (80, STORM | {"sides": [1]})).sides] == [2, 0]


def test_only_what_can_work_is_offered(tmp_path):
    left, right = acts.offer(Stage().opened(town(tmp_path, orders=[(7, 130, 2)])))["sides"]
    assert "demand" not in left | right
    assert right.keys() - left.keys() == {"drones", "drone_capacity", "dc_fallback"}


def test_a_link_restores_events_and_the_fork():
    home = Stage().opened(dr.Scenario.load())
    stage = home.change(None, events=[{"at_h": 1.23456, "until_h": 3, "broken": [0, 2]}]).forked()
    assert replace(links.read(links.write(stage), home), take=home.take) == stage
    with pytest.raises(dr.InputError, match="fork=right"):
        links.read("fork=middle", home)


def test_many_runs_count_the_packages_that_are_ordered_in_the_day_shown(stage, monkeypatch):
    monkeypatch.setattr(estimates, "SETTLE_S", 0)
    monkeypatch.setattr(estimates, "cpu_count", lambda: 1)
    forked = after(stage, (400, STORM), (400, {"fork": True}))
    for question, scenario in zip(forked.questions, forked.maps, strict=True):
        runs = estimates.many_runs(question, Reporter())
        packages = dr.simulate(scenario, 3).packages.query("180 <= placed_min <= 660")
        assert runs.counted == "20 runs of this day"
        assert 60 * runs.table[TIME][3] == pytest.approx(packages["delivery_time_min"].mean())
        day = dr.simulate(scenario.replace(duration_h=8), 3)
        assert runs.table[COST][3] == pytest.approx(day.summary[COST])


def test_a_lesson_with_events_is_judged_on_the_day_shown(tmp_path, monkeypatch):
    monkeypatch.setattr(estimates, "SETTLE_S", 0)
    monkeypatch.setattr(estimates, "cpu_count", lambda: 1)
    (path := tmp_path / "storm.toml").write_text(LESSON)
    stage = Stage().teach(lesson := load_lesson(path))
    assert acts.offer(stage) is None
    assert lesson.right_guess(*(estimates.many_runs(each, Reporter()) for each in lesson.questions)) == 1
    solved = stage.at(CHALLENGE).change(1, dc_fallback=True)
    assert lesson.judge(*(estimates.many_runs(each, Reporter()) for each in solved.questions))[0]
