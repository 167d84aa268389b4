"""The Experiments tab. Each experiment keeps its last outcome, with the settings that made it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import solara
from solara import v

from ..results import wording
from ..scenario import Scenario
from ..view.words import differences, phrase
from . import studies, words
from .jobs import Progress, use_job
from .outcome import Bars, Outcome
from .parts import Choices, Menu, Status, Tag, as_image
from .stage import Edit
from .studies import Request


@dataclass(frozen=True, eq=False)
class ExperimentKind:
    about: str
    work: Callable[[Request, Progress], Outcome]
    runs: str = ""  # by default; if empty, the experiment decides
    labels: tuple[str, ...] = ()  # of its menu, and of the box beside that
    menu: Mapping[str, str] = field(default_factory=dict)  # with what the box starts from


KINDS = {
    "Sweep": ExperimentKind(
        "Try several values of one setting, on the same orders.",
        studies.run_sweep,
        "100",
        ("Setting", "Values"),
        {name: values for name, (_, values) in studies.SWEEPS.items()},
    ),
    "Cheapest fleet": ExperimentKind(
        "Search the mixes of trucks, drones and TPs for the cheapest that meets a target.",
        studies.run_cheapest,
        "100",
        ("Target", "Within minutes"),
        {name: minutes for name, (_, minutes) in studies.TARGETS.items()},
    ),
    "Rank the systems": ExperimentKind(
        "Run all the delivery systems on the same orders.", studies.run_ranking, "10"
    ),
    "Best for the money": ExperimentKind(
        "Search each system's fleets and rules for the fastest at each cost. It takes a few minutes.",
        studies.run_frontier,
        labels=("Systems",),
        menu=dict.fromkeys(studies.RIVALS, ""),
    ),
}


@solara.component
def Experiments(scenario: Scenario, dark: bool, watch: Edit) -> None:
    """`watch` changes the stage, and shows it."""
    chosen, set_chosen = solara.use_state(next(iter(KINDS)))
    with Tag("div", "sheet"):
        Choices("Experiment", list(KINDS), chosen, set_chosen)
        for name, kind in KINDS.items():
            Experiment(kind, scenario, dark, watch, name == chosen)


@solara.component
def Experiment(kind: ExperimentKind, scenario: Scenario, dark: bool, watch: Edit, visible: bool) -> None:
    choice = solara.use_reactive(next(iter(kind.menu), ""))
    typed = solara.use_reactive(kind.menu.get(choice.value, ""))
    runs = solara.use_reactive(kind.runs)
    request, set_request = solara.use_state(None)
    job = use_job(kind.work, request)
    chart = job.value.chart if job.value else None
    picture = use_job(lambda asked, _: as_image(asked[0](dark=asked[1])), (chart, dark) if chart else None)

    def choose(name: str) -> None:
        choice.set(name)
        typed.set(kind.menu[name])

    def box(label: str, text: solara.Reactive[str]) -> None:
        v.TextField(
            label=label, v_model=text.value, on_v_model=text.set, dense=True, outlined=True, hide_details=True
        )

    def run() -> None:
        set_request(Request(scenario, choice.value, typed.value, runs.value))

    with Tag("div", "experiment" if visible else "away"):
        if not visible:
            return
        with Tag("div", "row inputs"):
            if kind.menu:
                Menu(kind.labels[0], list(kind.menu), choice.value, choose)
            for label in kind.labels[1:]:
                box(label, typed)
            if kind.runs:
                box("Runs of each", runs)
            if job.busy:
                Tag("button", "action quiet", "Cancel", on_click=lambda: set_request(None))
            else:
                Tag("button", "action", "Run", on_click=run)
            with Tag("div", "about"):  # in the row, which leaves the height to the chart
                if not job.busy:
                    Tag("p", "hint", f"{kind.about} It starts from the right map.")
                Status(job, "Running…")
        if job.value:
            Found(job.value, job.asked.scenario, scenario, picture.value if chart else None, watch)


@solara.component
def Found(outcome: Outcome, origin: Scenario, now: Scenario, image: str | None, watch: Edit) -> None:
    changed = ", ".join(phrase(key, origin) for key in differences(origin, now)[:4])
    with Tag("div", "outcome"):
        with Tag("p", "origin stale" if changed else "origin"):
            Tag("span", "", f"Made from {wording.heading(origin)}.")
            if changed:
                Tag("span", "", f"The settings have changed since (they were: {changed}).")
                Tag("button", "more", "Go back to them", on_click=lambda: watch(lambda s: s.opened(origin)))
        with Tag("div", "gist"):
            if image:
                Tag("img", "", src=image, alt="A chart of cost against delivery time")
            with Tag("div", ""):
                for number, sentence in enumerate(outcome.sentences):
                    Tag("p" if number else "h2", "", sentence)
                if winner := outcome.winner:
                    Tag(
                        "button",
                        "action quiet",
                        "Watch the winner",
                        on_click=lambda: watch(lambda s: s.opened(winner)),
                    )
        if outcome.lines:
            Bars(outcome.lines, origin, watch)
        for note in outcome.notes:
            Tag("p", "hint", words.plain_note(note))
