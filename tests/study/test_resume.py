import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import drmtp_abm as dr
from drmtp_abm.study import runner, workers
from drmtp_abm.study.resume import SavedRuns

from ..towns import grid, write_points, write_roads
from .small import Stop, city, stop_at

SAMPLE = Path(__file__).with_name("resume-1.json")


@pytest.fixture
def made(monkeypatch):
    """The replications that are really run."""
    numbers, run = [], workers.Task.run
    monkeypatch.setattr(
        workers.Task, "run", lambda task, on: numbers.extend(task.replications) or run(task, on)
    )
    return numbers


def test_an_interrupted_study_goes_on_where_it_stopped(tmp_path, made):
    scenario, options = city(tmp_path), {"trucks": [2, 3, 4], "replications": 50, "workers": 1}
    with pytest.raises(Stop):
        dr.sweep(scenario, out=tmp_path / "out", progress=stop_at(75), **options)
    resumed = dr.sweep(scenario, out=tmp_path / "out", **options)
    assert len(made) == 150
    pd.testing.assert_frame_equal(resumed.table, dr.sweep(scenario, **options).table, check_exact=True)


def test_a_finished_scenario_is_on_disk_at_once(tmp_path):
    saved = {}

    def listen(done, total):
        saved[done] = len(list(tmp_path.glob("out/resume/*.json")))

    dr.sweep(city(tmp_path), trucks=[2, 3], replications=5, workers=1, out=tmp_path / "out", progress=listen)
    assert saved == {0: 0, 5: 1, 10: 2}


def test_more_replications_add_to_those_saved(tmp_path, made):
    for count in (3, 5, 4):
        assert len(dr.replicate(city(tmp_path), count, out=tmp_path / "out").table) == count
    assert made == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("change", ["nothing", "seed", "cost", "weights", "roads", "model"])
def test_results_are_reused_only_if_nothing_changed(tmp_path, made, monkeypatch, change):
    customers = write_points(tmp_path / "customers.csv", [((1, 1), 1), ((3, 2), 1)], "weight")
    scenario = city(tmp_path, customers=customers)
    dr.replicate(scenario, 2, out=tmp_path / "out")
    if change == "weights":
        write_points(customers, [((1, 1), 1), ((3, 2), 2)], "weight")
    if change == "roads":
        write_roads(scenario.roads, [(*street, {"length": 1200}) for street in grid(4)])
    if change == "model":
        monkeypatch.setattr(runner, "model_version", lambda: "edited")
    keys = {"seed": {"seed": 2}, "cost": {"tp_cost_per_day": 1}}.get(change, {})
    dr.replicate(scenario.replace(**keys), 2, out=tmp_path / "out")
    assert len(made) == (2 if change == "nothing" else 4)


def test_another_deadline_is_measured_anew(tmp_path):
    options = {"trucks": 3, "drones": 2, "tps": 2, "replications": 2, "out": tmp_path / "out"}
    tables = [dr.find_design(city(tmp_path), deadline_h=hours, **options).table for hours in (0.01, 50)]
    assert [table["on_time_share"].item() for table in tables] == [0, 1]


def test_format_1_is_read_and_written(tmp_path):
    saved_runs = SavedRuns(tmp_path)
    shutil.copy(SAMPLE, saved_runs.folder / "old.json")
    rows = saved_runs.read("old")
    assert rows == {
        0: {"mean_delivery_h": 0.725, "placed": 9012, "stable": True},
        7: {"mean_delivery_h": None, "placed": 0, "stable": False},
    }
    saved_runs.write("new", rows)
    assert json.loads((saved_runs.folder / "new.json").read_bytes()) == json.loads(SAMPLE.read_bytes())


@pytest.mark.parametrize(
    "damage", ["", '{"format": 1, "col', "[]", '{"format": 1, "columns": [], "runs": 3}']
)
def test_a_damaged_file_is_run_again(tmp_path, made, caplog, damage):
    dr.replicate(city(tmp_path), 2, out=tmp_path / "out")
    next(tmp_path.glob("out/resume/*.json")).write_text(damage)
    dr.replicate(city(tmp_path), 2, out=tmp_path / "out")
    assert made == [0, 1, 0, 1]
    assert "damaged" in caplog.text


def test_a_later_format_is_refused(tmp_path):
    saved_runs = SavedRuns(tmp_path)
    (saved_runs.folder / "key.json").write_text('{"format": 2}')
    with pytest.raises(dr.InputError, match="format 2"):
        saved_runs.read("key")


def test_a_folder_that_cannot_be_written_is_refused_before_any_run(tmp_path, made):
    (tmp_path / "file").touch()
    with pytest.raises(dr.InputError, match="Cannot write"):
        dr.replicate(city(tmp_path), out=tmp_path / "file")
    assert not made
