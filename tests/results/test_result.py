"""A run's tables, and the folder that they are saved to."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from drmtp_abm import InputError, Scenario, simulate
from tests.towns import grid, town, xy

SAMPLE = Path(__file__).parent.parent / "samples" / "format-1"
STAGES = ["dc_time_min", "air_time_min", "tp_time_min", "truck_time_min"]


@pytest.fixture(params=["drmtp", "truck_only"])
def run(request, tmp_path):
    keys = {"trucks": 2, "drones": 2, "iat_min": 7, "warmup_h": 0, "duration_h": 4}
    return simulate(town(tmp_path, streets=grid(), sites=[(1, 1), (3, 3)], system=request.param, **keys))


def assert_saved(folder, run, corrected=()):
    """All that the folder holds is in the run, which may have more."""
    for name in ("packages", "legs"):
        saved, table = pd.read_csv(folder / f"{name}.csv"), getattr(run, name)
        assert len(saved) > 10
        table = table[saved.columns].astype(saved.dtypes)
        pd.testing.assert_frame_equal(saved, table, rtol=0, atol=0.001 / 60)
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    summary = {name: value for name, value in summary.items() if name not in corrected}
    assert summary == pytest.approx({name: run.summary[name] for name in summary})


def test_a_packages_time_splits_into_stages(tmp_path):
    # It leaves the DC at 3, is at the TP at 8, on the truck at 19 and delivered at 26.
    (row,) = simulate(town(tmp_path, sites=[4], orders=[(6.2, 2, 1)])).packages.to_dict("records")
    assert [row[name] for name in [*STAGES, "delivery_time_min"]] == [1, 5, 11, 7, 24]
    assert xy(row["lat"], row["lon"]) == (6, 0)


def test_the_stages_add_up_and_are_missing_until_delivery(run):
    done = run.packages.delivered_min.notna()
    assert 0 < done.sum() < len(done)
    assert run.packages[done][STAGES].sum(axis=1).tolist() == pytest.approx(
        (run.packages.delivered_min - run.packages.placed_min)[done].tolist()
    )
    assert run.packages[~done][STAGES].isna().all(axis=None)


def test_a_saved_folder_holds_the_run_and_runs_again(run, tmp_path):
    run.save(folder := tmp_path / "new" / "results")
    assert {"packages.csv", "legs.csv", "summary.json", "scenario.toml"} == {p.name for p in folder.iterdir()}
    assert pd.read_csv(folder / "packages.csv", dtype=str, na_filter=False).delivered_min.iloc[-1] == ""
    assert Scenario.load(folder / "scenario.toml") == run.scenario
    assert_saved(folder, run)


@pytest.mark.parametrize("blocked", ["packages.csv", "scenario.toml"])
def test_a_save_that_fails_leaves_the_folder_as_it_was(run, tmp_path, blocked):
    (tmp_path / "out" / blocked).mkdir(parents=True)
    (tmp_path / "out" / "legs.csv").write_bytes(b"old")
    with pytest.raises(InputError, match=blocked):
        run.save(tmp_path / "out")
    assert [path.read_bytes() for path in (tmp_path / "out").iterdir() if path.is_file()] == [b"old"]


@pytest.mark.parametrize("scenario", ["scenario.toml", "results/scenario.toml"])
def test_format_1_opens_anywhere_and_runs_to_the_saved_result(tmp_path, scenario):
    """The sample stands for users' old files, so it is never written again."""
    folder = shutil.copytree(SAMPLE, tmp_path / "moved")
    run = simulate(Scenario.load(folder / scenario))
    # It is a replay of under an hour, which now counts as a day on duty.
    by_the_day = [name for name in run.summary if name.endswith(("_per_day", "_utilisation"))]
    assert_saved(folder / "results", run, corrected=[*by_the_day, "cost_per_package"])
    assert run.summary["truck_km_per_day"] == run.summary["truck_km"]


def test_the_manual_names_every_key_and_column(run):
    page = (SAMPLE.parents[2] / "docs" / "reference.md").read_text(encoding="utf-8")
    assert [name for name in [*run.summary, *run.packages, *run.legs] if f"`{name}`" not in page] == []


def test_numbers_count_from_0_and_are_missing_where_there_is_none(tmp_path):
    table = simulate(town(tmp_path, system="truck_only", orders=[(6, 0, 1)])).packages
    assert table.loc[0, ["package", "order", "customer", "truck"]].tolist() == [0, 0, 0, 0]
    assert table[["tp", "drone"]].isna().all(axis=None)


def test_a_run_may_be_saved_over_its_own_scenario_only_if_that_loses_no_line(tmp_path):
    simulate(town(tmp_path, system="truck_only", orders=[(6, 0, 1)])).save(folder := tmp_path / "out")
    path = folder / "scenario.toml"
    simulate(Scenario.load(path)).save(folder)
    path.write_text(text := path.read_text(encoding="utf-8") + "# mine\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"scenario\.toml"):
        simulate(Scenario.load(path)).save(folder)
    assert path.read_text(encoding="utf-8") == text
