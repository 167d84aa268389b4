"""The course runs from top to bottom, checks a student's answers, and can be read without running."""

import re

import nbformat
import pytest
from nbclient import NotebookClient

from .conftest import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)

# For each exercise, a student's right answer and a wrong one.
ANSWERS = {
    "1": [
        ("my_stops = stops_per_tour(trucks_only), stops_per_tour(run)", "my_stops = my_stops[::-1]"),
        ("my_minutes = round(60 * faster), round(60 * more)", "my_minutes = faster, more"),
    ],
    "2": [("my_sites = 2, 1", "my_sites = [0, 2]"), ("my_slower = round(slower, 2)", "my_slower = 0.05")],
    "3": [
        ("my_replications = 400", "my_replications = 200"),
        ("my_comparison = unpaired", "my_comparison = comparison"),
    ],
    "4": [("my_change = 60 * change['mean']", "my_change = 10"), ("my_capacity = 8", "my_capacity = 9")],
    "5": [
        ("def my_policy(drone, queue): return queue[:1]", "def my_policy(drone, queue): return queue[-1:]"),
        (
            "my_comparison = dr.compare(scenario, tuned, replications=10)",
            "my_comparison = dr.compare(scenario, scenario.replace(trucks=6), replications=2)",
        ),
    ],
    "6": [
        ("my_change = round(change['change'], 2)", "my_change = 0"),
        ("my_peak_change = round(peak_change['change'], 2)", "my_peak_change = 0"),
    ],
    "7": [
        ("my_run = dr.simulate(bikes.replace(system=Mixed, trucks=3))", "my_run = run"),
        ("def my_policy(drone, load): return len(load) < 6", "def my_policy(drone, load): return False"),
    ],
    "8": [
        ("my_design = cheap", "my_design = city.table.cost_per_day.idxmin()"),
        ("my_frontier = dear", "my_frontier = country"),
    ],
    "9": [("my_hours = 1.8", "my_hours = 3.2"), ("my_storm_h = 4", "my_storm_h = 1")],
}


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


@pytest.mark.slow
@each_notebook
def test_it_runs_untouched_and_then_tells_right_answers_from_wrong_ones(path, tmp_path):
    notebook = nbformat.read(path, 4)
    answers, checks = (
        [cell for cell in code_cells(notebook) if cell.source.startswith(start)]
        for start in ("# Answer", "# Check")
    )
    tries = [
        nbformat.v4.new_code_cell(f"{answer}\n{check.source}", metadata={"tags": ["raises-exception"]})
        for check, pair in zip(checks, ANSWERS[path.name[0]], strict=True)
        for answer in pair
    ]
    notebook.cells += tries
    where = {"metadata": {"path": tmp_path}}
    NotebookClient(notebook, timeout=600, coalesce_streams=True, resources=where).execute()
    assert len(answers) == len(checks)
    assert all("assert " in cell.source and cell.outputs for cell in answers)
    assert all(cell.outputs[-1].text.startswith("Not answered yet") for cell in checks)
    said = [cell.outputs[-1].get("text") or cell.outputs[-1].evalue for cell in tries]
    assert [words.partition(".")[0] for words in said] == ["Right", "Not yet"] * len(checks), said


@each_notebook
def test_it_is_small_has_its_pictures_and_uses_only_public_names(path):
    cells = code_cells(nbformat.read(path, 4))
    assert path.stat().st_size < 500_000
    assert any("image/png" in output.get("data", {}) for cell in cells for output in cell.outputs)
    assert not re.search(r"drmtp_abm\.|from drmtp_abm|\._[a-z]", "\n".join(cell.source for cell in cells))
