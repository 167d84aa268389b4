"""The page: a bar of tabs, the controls, and the tab that is open. Each browser tab has its own state."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import solara
import solara.lab

from ..errors import InputError
from ..scenario import Scenario
from ..view import theme
from . import server
from .analysis import Analysis
from .city import City
from .controls import Lessons, WhatIf
from .downloads import Downloads
from .estimates import YourLayout, use_notes
from .experiments import Experiments
from .jobs import use_job
from .parts import Choices, Tag
from .stage import Edit, Stage
from .watch import Watch, prepare_day

TABS = ("Watch", "Analysis", "Experiments", "City")


def style() -> str:
    rules = [Path(__file__).with_name("page.css").read_text(encoding="utf-8")]
    for name, colours in (("light", theme.LIGHT), ("dark", theme.DARK)):
        variables = (f"--{key}: {value};" for key, value in colours.items() if isinstance(value, str))
        rules.append(f".theme--{name} {{ {' '.join(variables)} }}")
    return "\n".join(rules)


def first_stage() -> Stage:
    *rivals, scenario = offered = tuple(server.opening) or (Scenario.load(),)
    stage = Stage(offered=offered).opened(scenario)
    return stage.against(rivals[0]) if rivals else stage


@solara.component
def Layout(children: Sequence[Any] = ()) -> None:
    """In place of Solara's own frame."""
    Tag("div", "", *children)


@solara.component
def Page() -> None:
    stage = solara.use_reactive(solara.use_memo(first_stage, []))
    tab, set_tab = solara.use_state(TABS[0])
    opened, set_opened = solara.use_state(frozenset())  # these stay, hidden, to keep their work
    refusals, set_refusals = solara.use_state(0)
    problem, set_problem = solara.use_state("")
    wants_dark = solara.use_reactive(None)
    dark = bool(wants_dark.value)
    solara.use_effect(lambda: setattr(solara.lab.theme, "dark", dark), [dark])
    day = use_job(prepare_day, stage.value, delay_s=0.02)
    shown: Stage | None = day.asked

    def refuse(reason: str) -> None:
        set_problem(reason)
        set_refusals(lambda count: count + 1)

    def apply(change: Callable[[Stage], Stage]) -> None:
        try:
            stage.value = change(stage.peek())
            set_problem("")
        except InputError as error:
            refuse(str(error))

    edit: Edit = solara.use_memo(lambda: apply, [])  # the same each time, so that less is rendered again

    def step_back() -> None:
        """After a change that cannot run, the controls go back to what the maps show."""
        if day.error:
            refuse(day.error)
            stage.value = shown or stage.peek()

    solara.use_effect(step_back, [day.error])
    notes = use_notes(shown, stage.value)

    def open_tab(name: str) -> None:
        set_tab(name)
        set_opened(opened | {name})

    def watch(scenario: Scenario) -> None:
        edit(lambda stage: stage.opened(scenario))
        set_tab("Watch")

    solara.Title("Drone resupply")
    solara.Style(solara.use_memo(style, []))
    with Tag("div", "page"):
        with Tag("header", "bar"):
            Tag("h1", "", "Drone resupply")
            Choices("Tabs", TABS, tab, open_tab, classes="tabs")
            if shown and day.value:
                Downloads(shown, day.value.clip, notes)
            with Tag(
                "button", "theme", on_click=lambda: wants_dark.set(not dark), aria_label="Light or dark"
            ):
                solara.v.Icon(children=["mdi-white-balance-sunny" if dark else "mdi-weather-night"])
        with Tag("aside", "side"):
            YourLayout(shown, edit)
            WhatIf(stage.value, edit)
            Lessons(stage.value.lesson, edit)
        with Tag("main", "main"):
            # The player is only hidden, so that it keeps its clock and its view.
            with Tag("div", "watch" if tab == "Watch" else "watch away"):
                if day.value:
                    Watch(day.value, notes, refusals, wants_dark, edit)
            with Tag("div", "toasts"):
                if day.busy:
                    Tag("p", "busy", day.waiting or "Preparing the day…", role="status")
                if problem:
                    with Tag("p", "problem", problem, role="alert"):
                        Tag("button", "", "OK", on_click=lambda: set_problem(""))
            with Tag("div", "" if tab == "Experiments" else "away"):
                if "Experiments" in opened:
                    Experiments(stage.value.sides[-1], dark, watch)
            if shown and tab == "Analysis":
                Analysis(shown.sides, dark)
            with Tag("div", "" if tab == "City" else "away"):
                if "City" in opened:
                    City(stage.value, edit, dark, tab == "City", lambda: set_tab("Watch"))
