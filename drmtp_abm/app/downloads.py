"""The page, the tables and the scenario, to take away."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import solara
from solara import v

from ..view.clip import Clip
from ..view.player import page
from .day import quick_run
from .parts import Tag
from .stage import Stage
from .uploads import scenario_files, zipped


def tables(stage: Stage) -> bytes:
    """What `drmtp run --out` saves, in a folder for each side."""
    files: dict[str, bytes] = {}
    for side, scenario in zip(_side_names(stage), stage.sides, strict=True):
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
    for side, scenario in zip(_side_names(stage), stage.sides, strict=True):
        files, label = scenario_files(scenario), f"{side} scenario".strip().capitalize()
        if len(files) == 1:
            offers.append((label, "scenario.toml", partial(files.__getitem__, "scenario.toml")))
        else:
            offers.append((f"{label}, with its files", "scenario.zip", partial(zipped, files)))
    return offers


def _side_names(stage: Stage) -> tuple[str, ...]:
    return ("left", "right") if len(stage.sides) > 1 else ("",)
