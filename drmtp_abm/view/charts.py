"""Charts of one run. Like its summary, they cover the window after the warm-up."""

from __future__ import annotations

from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..model.fleet import Roster
from ..results.metrics import STAGES
from ..results.result import Result
from ..results.wording import count
from ..units import Floats, Ints
from .figure import LABEL_PT, TICK_PT, new_figure, palette
from .gantt import draw_gantt, span_h
from .maps import dot_area, draw_ground, draw_hubs, frame, wait_colours
from .stays import stays
from .theme import WAIT_STOPS_MIN

WIDTH, HEIGHT = 6.0, 4.2
UNSTABLE = "Unstable: the backlog keeps growing"
NO_DELIVERIES = "Nothing is delivered in the time measured"
QUEUE_STEPS = 160


def delivery_times(result: Result, *, dark: bool = False) -> Figure:
    """How long packages take from order to door, with the mean and the 90th percentile."""
    colours = palette(dark)
    minutes, _ = _deliveries(result)
    title = f"Delivery times of {count(len(minutes), 'package')}"
    figure, ax = _chart(result, title, dark, (0.85, 0.95, 0.3))
    ax.set(xlabel="Time from order to door (min)", ylabel="Packages")
    if not len(minutes):
        return _empty(figure, colours, NO_DELIVERIES)
    bins = MaxNLocator(int(np.clip(1.5 * len(minutes) ** 0.5, 10, 45)), steps=[1, 2, 2.5, 5, 10])
    edges = np.array(bins.tick_values(0, max(1.01 * minutes.max(), 1)))
    ax.hist(minutes, edges.tolist(), color=colours["stages"]["dc"], edgecolor=colours["page"])
    for label, value, colour, line in (
        ("Mean", minutes.mean(), colours["ink"], "-"),
        ("90% within", np.quantile(minutes, 0.9), colours["series"][0], "--"),
    ):
        ax.axvline(value, color=colour, linestyle=line, linewidth=2, label=f"{label} {_minutes(value)}")
    ax.set_xlim(0, edges[-1])
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    figure.legend(loc="lower center", ncols=2, fontsize=LABEL_PT, handlelength=1.8)
    return figure


def stages(result: Result, *, dark: bool = False) -> Figure:
    """Where the mean package spends its time, each stage's bar starting where the last one ends."""
    colours = palette(dark)
    figure, ax = _chart(result, "Time by stage", dark, (1.1, 0.62, 0.25))
    ax.set(xlabel="Mean time per package (min)")
    if result.summary["mean_delivery_h"] is None:
        return _empty(figure, colours, NO_DELIVERIES)
    means = 60 * np.array([result.summary[f"mean_{stage}_h"] for stage in STAGES])
    fills = [colours["stages"][stage] for stage in STAGES]
    starts, total = means.cumsum() - means, means.sum()
    bars = ax.barh(list(STAGES.values()), means, 0.62, starts, color=fills)
    whole = ax.barh(["In all"] * len(means), means, 0.62, starts, color=fills)
    font = {"color": colours["ink"], "size": LABEL_PT, "padding": 6}
    ax.bar_label(bars, [f"{_minutes(m)}, {m / total:.0%}" if m > 1e-9 else "none" for m in means], **font)
    ax.bar_label(whole, [""] * (len(means) - 1) + [_minutes(total)], weight="bold", **font)
    ax.set(xlim=(0, 1.42 * total or 1), yinverted=True)
    ax.grid(visible=False, axis="y")
    ax.grid(axis="x")
    ax.tick_params("y", length=0, labelsize=LABEL_PT, labelcolor=colours["ink"])
    return figure


def gantt(result: Result, *, start_h: float | None = None, hours: float = 3, dark: bool = False) -> Figure:
    """What each vehicle does for `hours` from `start_h`, which is by default the end of the warm-up."""
    span, roster = span_h(result._record, start_h, hours), Roster(result.scenario)
    height = float(np.clip(1.6 + 0.2 * len(roster.classes), HEIGHT, 7))
    left = min(3, max(1.0, 0.25 + 0.1 * max(map(len, roster.names()))))
    figure, ax = _chart(result, "What the vehicles do", dark, (left, 1.3, 0.3), height)
    draw_gantt(ax, result._record, roster, span, palette(dark))
    figure.legend(loc="upper center", bbox_to_anchor=(0.5, 0.82 / height), ncols=4, labelspacing=0.25)
    return figure


def queues(result: Result, *, dark: bool = False) -> Figure:
    """The packages on their way, stacked by stage, and under that the queue at each TP."""
    colours, record, tps = palette(dark), result._record, len(result._layout.tp_places)
    figure, ax = _chart(result, "Packages on their way", dark, (0.85, 0.92, 0.85 if tps else 0.3))
    ax.set(ylabel="Packages", xlabel="Time (h)")
    if record.end_min <= record.start_min:
        return _empty(figure, colours, "No time is measured yet")
    edges = np.linspace(record.start_min, record.end_min, QUEUE_STEPS + 1)
    by_stage, by_tp = stays(record)
    top = np.zeros(QUEUE_STEPS)
    for stage, held in by_stage.items():
        if len(held.enter):
            bottom, top = top, top + held.means(edges)
            band = {"color": colours["stages"][stage], "label": STAGES[stage], "lw": 0, "step": "post"}
            ax.fill_between(edges / 60, np.append(bottom, 0), np.append(top, 0), **band)
    ax.set(xlim=edges[[0, -1]] / 60, ylim=(0, max(1, 1.05 * top.max())))
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    if ax.collections:
        figure.legend(loc="lower center", ncols=4, columnspacing=0.9, handlelength=0.9)
    if tps:
        rows = [by_tp[tp].means(edges) if tp in by_tp else np.zeros(QUEUE_STEPS) for tp in range(tps)]
        _add_tp_queues(figure, ax, np.array(rows), colours)
    return figure


def waiting_map(result: Result, *, dark: bool = False) -> Figure:
    """Each customer's mean delivery time, in the animation's colours."""
    colours, layout = palette(dark), result._layout
    minutes, customer = _deliveries(result)
    figure, ax = _chart(result, "Who waits longest", dark, (0.1, 0.1, 1.1))
    view = frame([layout], ax.bbox.width / ax.bbox.height)
    draw_ground(ax, layout, view, colours, tint=False)
    draw_hubs(ax, layout, view, colours, tint=False)
    if not len(minutes):
        return _empty(figure, colours, NO_DELIVERIES)
    served, index = np.unique(customer, return_inverse=True)
    means = np.bincount(index, minutes) / np.bincount(index)
    # The scale is the same for most runs, so that two maps can be compared; it grows only for long waits.
    longest = WAIT_STOPS_MIN[-1] * max(1, np.ceil(np.quantile(means, 0.9) / WAIT_STOPS_MIN[-1]))
    order = means.argsort()
    x, y = view.plane.xy(layout.lat, layout.lon)[served[order]].T
    fill: dict[str, Any] = {"c": means[order], "cmap": wait_colours(colours), "clim": (0, longest)}
    rim = {"edgecolors": colours["rim"], "linewidths": 0.4}
    dots = ax.scatter(x, y, s=1.5 * dot_area(len(served)), zorder=4, **fill, **rim)
    _colour_bar(figure, dots, "Mean delivery time (min)", colours, extend="max")
    return figure


def _add_tp_queues(figure: Figure, above: Axes, rows: Floats, colours: dict[str, Any]) -> None:
    """A strip for each TP: lines would hide one another."""
    grid = figure.add_gridspec(2, hspace=0.12, height_ratios=(1, min(0.25 + 0.1 * len(rows), 1)))
    above.set_subplotspec(grid[0])
    above.set_xlabel("")
    above.tick_params(labelbottom=False)
    ax = figure.add_subplot(grid[1], sharex=above, xlabel="Time (h)")
    shades = LinearSegmentedColormap.from_list(
        "queue", [colours["land"], colours["stages"]["tp"], colours["wait"][-1]]
    )
    extent = (*above.get_xlim(), len(rows) - 0.5, -0.5)
    strips = ax.imshow(
        rows, shades, aspect="auto", interpolation="nearest", extent=extent, vmin=0, vmax=max(1, rows.max())
    )
    named = range(0, len(rows), ceil(len(rows) / 6))
    ax.set_yticks(named, [f"TP {tp}" for tp in named])
    ax.grid(visible=False)
    ax.hlines(np.arange(1, len(rows)) - 0.5, *extent[:2], colours["page"], linewidth=min(2, 10 / len(rows)))
    _colour_bar(figure, strips, "Packages", colours, ticks=MaxNLocator(3, integer=True))


def _chart(
    result: Result, title: str, dark: bool, margins: tuple[float, float, float], height: float = HEIGHT
) -> tuple[Figure, Axes]:
    """`margins` are the inches left of, under and right of the axes."""
    stable = result.summary["stable"]
    figure = new_figure(WIDTH, height, dark=dark, margins=(*margins, 0.45 if stable else 0.65))
    figure.suptitle(title, y=1 - 0.1 / height)
    if not stable:
        warning = {"color": palette(dark)["alarm"], "size": TICK_PT, "weight": "bold"}
        figure.text(0.5, 1 - 0.53 / height, UNSTABLE, ha="center", **warning)
    return figure, figure.add_subplot()


def _empty(figure: Figure, colours: dict[str, Any], reason: str) -> Figure:
    ax = figure.axes[0]
    ax.set(xticks=[], yticks=[])
    font = {"size": LABEL_PT, "color": colours["muted"], "backgroundcolor": colours["page"]}
    ax.text(0.5, 0.5, reason, transform=ax.transAxes, ha="center", zorder=20, **font)
    return figure


def _colour_bar(figure: Figure, marks: Any, label: str, colours: dict[str, Any], **options: Any) -> None:
    bar = figure.colorbar(marks, marks.axes.inset_axes((1.025, 0, 0.03, 1)), **options)
    bar.set_label(label, color=colours["ink"], size=LABEL_PT)
    bar.ax.tick_params(colors=colours["muted"], labelsize=TICK_PT)
    bar.ax.spines[:].set_visible(False)


def _deliveries(result: Result) -> tuple[Floats, Ints]:
    """The delivery time and the customer of each package that the summary counts."""
    packages = result._record.packages
    measured = packages["delivered_min"] >= result._record.start_min
    return (packages["delivered_min"] - packages["placed_min"])[measured], packages["customer"][measured]


def _minutes(value: float) -> str:
    return f"{value:.1f} min" if value < 9.95 else f"{value:,.0f} min"
