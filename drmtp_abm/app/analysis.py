"""The Analysis tab: the charts of a whole run, for each side."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import solara

from ..results import wording
from ..view import charts
from .day import quick_run
from .jobs import Progress, use_job
from .parts import Choices, Status, Tag, as_image
from .stage import Stage

CHARTS: dict[str, Callable[..., list[Any]]] = {
    "Delivery times": charts.delivery_times,
    "Time by stage": charts.stages,
    "Vehicles": charts.gantt,
    "Queues": charts.queues,
    "Waiting map": charts.waiting_map,
}


def draw(request: tuple[Stage, str, bool], progress: Progress) -> list[tuple[str, ...]]:
    stage, chart, dark = request
    runs = []
    for number, scenario in enumerate(stage.sides):
        progress(number, len(stage.sides))
        runs.append(quick_run(scenario))
    images = map(as_image, CHARTS[chart](runs, dark=dark, apart=True))  # on the same bins and scales
    return list(zip(stage.titles, map(wording.fleet, stage.sides), images, strict=True))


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
