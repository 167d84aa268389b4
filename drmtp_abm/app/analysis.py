"""The whole run of each side: its charts on the Analysis tab, and its files in the Save menu."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import solara
from solara import v

from ..results import wording
from ..view import charts
from ..view.clip import Clip
from ..view.player import page
from .jobs import Reporter, use_job
from .parts import Choices, Status, Tag, as_image
from .runs import quick_run
from .stage import Stage
from .uploads import scenario_files, zipped

CHARTS: dict[str, Callable[..., list[Any]]] = {
    "Delivery times": charts.delivery_times,
    "Time by stage": charts.stages,
    "Vehicles": charts.gantt,
    "Queues": charts.queues,
    "Waiting map": charts.waiting_map,
}


def draw(request: tuple[Stage, str, bool], progress: Reporter) -> list[tuple[str, ...]]:
    stage, chart, dark = request
    runs = []
    for number, scenario in enumerate(stage.maps):
        progress(number, len(stage.maps))
        runs.append(quick_run(scenario))
    images = map(as_image, CHARTS[chart](runs, dark=dark, apart=True))  # on the same bins and scales
    return list(zip(stage.titles, map(wording.fleet, stage.maps), images, strict=True))


@solara.component
def Analysis(stage: Stage, dark: bool, visible: bool) -> None:
    chart, set_chart = solara.use_state(next(iter(CHARTS)))
    job = use_job(draw, (stage, chart, dark) if visible else None, delay_s=0.05)
    with Tag("div", "sheet"):
        Choices("Chart", list(CHARTS), chart, set_chart)
        with Tag("div", "pictures"):
            for title, fleet, image in job.value or []:
                with Tag("figure", ""):
                    Tag("figcaption", "", Tag("b", "", title), fleet)
                    Tag("img", "", src=image, alt=f"{job.asked[1]}: {title}")
        Tag(
            "p",
            "hint",
            "These show one whole run, not only the animated day. In a notebook: ",
            Tag("code", "", f"run.plot_{CHARTS[chart].__name__}()"),
        )
        Status(job, "Drawing…")


def tables(stage: Stage) -> bytes:
    """What `drmtp run --out` saves, in a folder for each side."""
    files: dict[str, bytes] = {}
    for side, scenario in zip(_side_names(stage), stage.maps, strict=True):
        with tempfile.TemporaryDirectory() as folder:
            quick_run(scenario).save(folder)
            saved = {
                name: Path(folder, name).read_bytes() for name in ("packages.csv", "legs.csv", "summary.json")
            }
        files |= {
            f"{side or 'run'}/{name}": content for name, content in (saved | scenario_files(scenario)).items()
        }
    return zipped(files)


@solara.component
def Downloads(stage: Stage, clip: Clip, notes: list[dict[str, str]]) -> None:
    # Solara drops a download that is under way if its function is replaced, so these must outlast a render.
    latest = solara.use_ref(notes)
    latest.current = notes
    offers = solara.use_memo(lambda: _offers(stage, clip, latest), [clip])
    button = v.Btn(v_on="menu.on", text=True, class_="save", children=["Save"])
    slot = {"name": "activator", "variable": "menu", "children": button}
    with v.Menu(v_slots=[slot], offset_y=True, left=True, eager=True), v.List(dense=True):
        for label, filename, data in offers:
            solara.FileDownload(
                data, filename, children=[v.ListItem(link=True, children=[Tag("span", "", label)])]
            )


def _offers(stage: Stage, clip: Clip, notes: Any) -> list[tuple[str, str, Callable[[], str | bytes]]]:
    offers: list[tuple[str, str, Callable[[], str | bytes]]] = [
        ("This day, as a page that plays offline", "day.html", lambda: page(clip, notes.current)),
        ("Tables of the whole run", "tables.zip", lambda: tables(stage)),
    ]
    for side, scenario in zip(_side_names(stage), stage.maps, strict=True):
        files, label = scenario_files(scenario), f"{side} scenario".strip().capitalize()
        if len(files) == 1:
            offers.append((label, "scenario.toml", partial(files.__getitem__, "scenario.toml")))
        else:
            offers.append((f"{label}, with its files", "scenario.zip", partial(zipped, files)))
    return offers


def _side_names(stage: Stage) -> tuple[str, ...]:
    return ("left", "right") if len(stage.maps) > 1 else ("",)
