"""The experiments' outcomes, in the app's own words."""

import json
import pickle
import time
from functools import partial

import pytest
import solara

import drmtp_abm as dr
from drmtp_abm.app import studies
from drmtp_abm.app.jobs import Progress, Superseded, use_job
from drmtp_abm.app.words import TIME, plain_note

QUIET = dr.Scenario.load("gothenburg-sparse").replace(warmup_h=2, duration_h=16)
FRONTIER = studies.Request(QUIET, studies.RIVALS[0], "", "")


@pytest.fixture(autouse=True)
def _small_frontier(monkeypatch):
    small = {"trucks": [1, 2], "drones": 1, "tps": 1, "policies": {"as given": {}}, "replications": 2}
    monkeypatch.setattr(studies, "frontier", partial(dr.frontier, **small, workers=1))


def test_the_frontier_fills_in_and_each_design_can_be_raced():
    early = []
    found = studies.run_frontier(FRONTIER, Progress(lambda **news: early.append(news.get("value"))))
    assert next(filter(None, early)).chart(dark=True).axes
    assert "USD a day" in found.sentences[0]
    assert {line.scenario.system for line in found.lines} == {"truck_only", "drmtp"}
    for line in found.lines:
        assert f"{line.scenario.trucks} truck" in line.label
        assert line.figures[TIME.metric].low < line.figures[TIME.metric].high


def test_the_frontier_can_be_cancelled():
    progress = Progress(lambda **_: progress.overtaken.set())
    with pytest.raises(Superseded):
        studies.run_frontier(FRONTIER, progress)


def test_the_ranking_has_the_figures_of_compare_and_its_warning():
    found = studies.run_ranking(studies.Request(QUIET, "", "", "2"), Progress())
    summary = dr.compare(QUIET, replications=2).summary.set_index(["metric", "scenario"])
    assert {line.label: line.figures[TIME.metric].mean for line in found.lines} == dict(
        summary.loc[TIME.metric, "mean"]
    )
    assert "same fleet" in found.sentences[-1]


def test_a_note_is_in_minutes_and_names_no_key():
    short = dr.Scenario.load().replace(warmup_h=0, duration_h=3)
    with pytest.warns(dr.ResultWarning, match="too short"):
        found = dr.sweep(short, trucks=[2, 7], replications=2, workers=1)
    assert json.loads(json.dumps(found.notes)) == found.notes
    (note,) = map(plain_note, pickle.loads(pickle.dumps(found.notes)))
    minutes = 60 * found.table[found.table["trucks"] == 2][TIME.metric].mean()
    assert note.endswith("most for 2 trucks.") and f"the mean of {minutes:.0f} min" in note
    assert "_" not in note and " h." not in note


def test_a_job_that_runs_out_of_memory_says_what_to_do():
    errors = []

    def work(request, progress):
        raise MemoryError

    @solara.component
    def Page():
        errors.append(use_job(work, "anything").error)
        return solara.Text("")

    solara.render(Page(), handle_error=False)
    deadline = time.monotonic() + 10
    while not errors[-1] and time.monotonic() < deadline:
        time.sleep(0.01)
    assert errors[-1].startswith("The memory ran out. Use fewer customers")
