"""The Analysis tab: the charts of a whole run, for each side."""

from __future__ import annotations

from typing import Any

import solara

from ..api.day import quick_run
from ..results import wording
from ..scenario import Scenario
from .jobs import Progress, use_job
from .parts import Choices, Status, Tag, as_image
from .stage import Stage

CHARTS = {
    "Delivery times": "plot_delivery_times",
    "Time by stage": "plot_stages",
    "Vehicles": "plot_gantt",
    "Queues": "plot_queues",
    "Waiting map": "plot_waiting_map",
}


def draw(
    request: tuple[tuple[Scenario, ...], tuple[str, ...], str, bool], progress: Progress
) -> list[tuple[str, ...]]:
    sides, titles, chart, dark = request
    images = map(as_image, paired_charts(sides, chart, dark, progress))
    return list(zip(titles, map(wording.fleet, sides), images, strict=True))


def paired_charts(sides: tuple[Scenario, ...], chart: str, dark: bool, progress: Progress) -> list[Any]:
    figures: list[Any] = []
    for scenario in sides:
        progress(len(figures), len(sides))
        figures.append(getattr(quick_run(scenario), CHARTS[chart])(dark=dark))
    _share_scale(chart, [figure.axes[0] for figure in figures if figure.axes])
    return figures


def _share_scale(chart: str, sides: list[Any]) -> None:
    """On scales of their own, a good side and a bad one would look alike."""
    dots = [marks for axes in sides for marks in axes.collections if marks.colorbar]
    for marks in dots:
        marks.set_clim(0, max(other.get_clim()[1] for other in dots))
    for axes in sides:
        if chart in ("Delivery times", "Time by stage"):
            axes.set_xlim(0, max(other.get_xlim()[1] for other in sides))
        elif chart == "Queues":
            axes.set_ylim(0, max(other.get_ylim()[1] for other in sides))


@solara.component
def Analysis(stage: Stage, dark: bool, visible: bool) -> None:
    chart, set_chart = solara.use_state(next(iter(CHARTS)))
    job = use_job(draw, (stage.sides, stage.titles, chart, dark) if visible else None, delay_s=0.05)
    with Tag("div", "sheet"):
        Choices("Chart", list(CHARTS), chart, set_chart)
        with Tag("div", "pictures"):
            for title, fleet, image in job.value or []:
                with Tag("figure", ""):
                    Tag("figcaption", "", Tag("b", "", title), fleet)
                    Tag("img", "", src=image, alt=f"{job.asked[2]}: {title}")
        Tag(
            "p",
            "hint",
            "These show one whole run, not only the animated day. In a notebook: ",
            Tag("code", "", f"run.{CHARTS[chart]}()"),
        )
        Status(job, "Drawing…")
