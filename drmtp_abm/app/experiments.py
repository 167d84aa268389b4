"""The Experiments tab: rank the systems, sweep a key, or search for the cheapest fleet."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import solara
from solara import v

from ..api.compare import compare
from ..api.design import find_design
from ..api.sweep import sweep
from ..errors import InputError
from ..results import wording
from ..scenario import Scenario
from ..scenario.fleet import title_of
from ..scenario.text import parse_value
from .jobs import Progress, use_job
from .parts import Choices, Menu, Status, Tag, as_image

KINDS = {
    "Sweep": "Try several values of one key, on the same orders.",
    "Cheapest fleet": "Search the mixes of trucks, drones and TPs for the cheapest that meets a target.",
    "Rank the systems": "Run all the delivery systems on the same orders. Race any two under More controls.",
}
SWEEPS = {
    "TPs": ("tps", "1, 2, 3, 4, 5"),
    "Trucks": ("trucks", "5, 6, 7, 8, 9"),
    "Drones": ("drones", "2, 3, 4, 5, 6"),
    "Drone load": ("drone_capacity", "4, 5, 6, 7, 8, 9"),
    "Drone km/h": ("drone_speed_kmh", "40, 45, 50, 55, 60"),
    "Minutes between orders": ("iat_min", "0.75, 1, 1.5, 2"),
    "Drone range in km": ("drone_range_km", "3, 4, 5, 6, 8"),
}
TARGETS = {"Mean time": "mean_h", "90% delivered": "deadline_h"}


@dataclass(frozen=True, eq=False)
class Request:
    """Each press of Run is a new one, even with the same settings."""

    kind: str
    scenario: Scenario
    key: str  # that is swept, or that sets the target
    typed: str  # its values, or the target in minutes
    runs: str


def carry_out(request: Request, progress: Progress) -> Any:
    options: dict[str, Any] = {"replications": parse_value(request.runs.strip()), "progress": progress}
    values = [parse_value(word) for word in request.typed.replace(",", " ").split()]
    if request.kind == "Sweep":
        options[request.key] = values
        return sweep(request.scenario, **options)
    if request.kind == "Rank the systems":
        return compare(request.scenario, **options)
    if len(values) != 1 or type(values[0]) not in (int, float) or not 0 < values[0] < 1e6:
        raise InputError(f"A target of {request.typed!r} will not do. Give a number of minutes, such as 45.")
    return find_design(request.scenario, **options | {request.key: values[0] / 60})


@solara.component
def Experiments(scenario: Scenario, dark: bool, on_watch: Callable[[Scenario], None]) -> None:
    kind, runs = solara.use_reactive("Sweep"), solara.use_reactive("100")
    swept, values = solara.use_reactive("TPs"), solara.use_reactive(SWEEPS["TPs"][1])
    target, minutes = solara.use_reactive("Mean time"), solara.use_reactive("45")
    request = solara.use_reactive(None)
    job = use_job(carry_out, request.value)
    result = job.value if job.asked is request.value else None
    picture = use_job(
        lambda asked, _: as_image(asked[0].plot(dark=asked[1])), (result, dark) if result else None
    )

    def choose_kind(name: str) -> None:
        kind.set(name)
        request.set(request.value if job.busy else None)
        runs.set("10" if name == "Rank the systems" else "100")  # three of the systems need the slower engine

    def choose_key(name: str) -> None:
        swept.set(name)
        values.set(SWEEPS[name][1])

    def run() -> None:
        key, typed = (
            (SWEEPS[swept.value][0], values) if kind.value == "Sweep" else (TARGETS[target.value], minutes)
        )
        request.set(Request(kind.value, scenario, key, typed.value, runs.value))

    def field(label: str, text: solara.Reactive[str]) -> None:
        v.TextField(
            label=label, v_model=text.value, on_v_model=text.set, dense=True, outlined=True, hide_details=True
        )

    with Tag("div", "sheet"):
        Choices("Experiment", list(KINDS), kind.value, choose_kind)
        Tag(
            "p",
            "hint",
            f"{KINDS[kind.value]} It starts from: {title_of(scenario)}, {wording.fleet(scenario)}.",
        )
        with Tag("div", "row inputs"):
            if kind.value == "Sweep":
                Menu("Key", list(SWEEPS), swept.value, choose_key)
                field("Values", values)
            elif kind.value == "Cheapest fleet":
                Menu("Target", list(TARGETS), target.value, target.set)
                field("Within minutes", minutes)
            field("Runs of each", runs)
            if job.busy:
                Tag("button", "action quiet", "Cancel", on_click=lambda: request.set(None))
            else:
                Tag("button", "action", "Run", on_click=run)
            if best := getattr(result, "best", None):
                Tag("button", "action quiet", "Watch the winner", on_click=lambda: on_watch(best))
        Status(job, "Running…")
        if result:
            with Tag("div", "outcome"):
                solara.HTML(unsafe_innerHTML=result._repr_html_())  # which escapes every cell
                if picture.value and picture.asked == (result, dark):
                    Tag("img", "", src=picture.value, alt=f"A chart of the table: {job.asked.kind}")
