"""The Analysis tab: the charts of a whole run, for each side."""

from __future__ import annotations

from typing import Any

import solara

from ..api.day import quick_run
from ..api.run import Run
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
    """On scales of their own, a good side and a bad one would look alike."""
    runs, figures = [], []
    for number, scenario in enumerate(sides):
        progress(number, len(sides))
        runs.append(quick_run(scenario))
        figures.append(getattr(runs[-1], CHARTS[chart])(dark=dark))
    panels = [figure.axes[0] for figure in figures]
    if chart == "Delivery times":
        _share_bins(runs, panels)
    every = [axes for figure in figures for axes in figure.axes]
    coloured = [marks for axes in every for marks in (*axes.collections, *axes.images) if marks.colorbar]
    for marks in coloured:
        marks.set_clim(0, max(other.get_clim()[1] for other in coloured))
    for axes in panels:
        if chart in ("Delivery times", "Time by stage"):
            axes.set_xlim(0, max(other.get_xlim()[1] for other in panels))
        if chart in ("Delivery times", "Queues"):
            axes.set_ylim(0, max(other.get_ylim()[1] for other in panels))
    return figures


def _share_bins(runs: list[Run], panels: list[Any]) -> None:
    """Count every side's packages in the bins of the slowest."""
    drawn = [(run, axes) for run, axes in zip(runs, panels, strict=True) if axes.containers]
    for run, axes in drawn:
        widest = max((each.containers[-1] for _, each in drawn), key=lambda bars: bars[-1].get_x())
        edges = [0, *(bar.get_x() + bar.get_width() for bar in widest)]
        old = axes.containers[0]
        measured = run.packages[run.packages["delivered_min"] >= run._record.start_min]
        look = {"color": old[0].get_facecolor(), "edgecolor": old[0].get_edgecolor()}
        counts, *_ = axes.hist(measured["delivery_time_min"], edges, **look)
        axes.set_ylim(0, 1.05 * counts.max())
        old.remove()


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
