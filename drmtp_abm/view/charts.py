"""Charts of runs. Like a summary, they cover the window after the warm-up.

Several runs are drawn on the same bins and scales: side by side in one figure or, if `apart`, in one each.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from math import ceil
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..model.record import ACTIVITIES, OUTAGES, Record
from ..results.disturbance import Spell, spells
from ..results.result import Result
from ..results.stages import STAGES, stays
from ..results.wording import TIME
from ..results.work import worked_legs
from ..scenario.fleet import Roster
from ..support.messages import InputError
from ..support.units import Arrays, Floats, Ints
from .figure import LABEL_PT, TICK_PT, new_figure, palette
from .maps import dot_area, draw_ground, draw_hubs, frame, wait_colours
from .theme import WAIT_STOPS_MIN
from .words import heading, titles_of

WIDTH, HEIGHT = 5.2, 5.4  # of a panel, in inches: two fill the app's page with their words at full size
UNSTABLE = "Unstable: the backlog keeps growing"

MOST_LABELS = 15
MOST_EVENTS_NAMED = 3
BAR = 0.72  # of a row's height

NO_DELIVERIES = "Nothing is delivered\nin the time measured"
QUEUE_STEPS = 160


class Panels:
    """Side by side in one figure or, if `apart`, each in a figure of its own."""

    def __init__(self, runs: Sequence[Result], title: str, dark: bool, apart: bool) -> None:
        self.runs, self.colours = runs, palette(dark)
        across = 1 if apart else len(runs)
        self.figures = [new_figure(WIDTH * across, HEIGHT, dark=dark) for _ in runs[::across]]
        self.axes: list[Axes] = []
        for figure in self.figures:
            figure.suptitle(title)
            self.axes += figure.subplots(1, across, squeeze=False)[0].tolist()
        names = titles_of([run.scenario for run in runs]) if across > 1 else [""] * len(runs)
        warns = not all(run.summary["stable"] for run in runs)
        for (run, ax), name in zip(self, names, strict=True):
            # Every panel keeps room for a warning if one needs it, or equal scales would differ in length.
            if name or warns:
                ax.set_title(
                    textwrap.fill(name, 36, max_lines=2) or " ", fontsize=LABEL_PT, pad=6 + 18 * warns
                )
            if not run.summary["stable"]:
                font = {"color": self.colours["alarm"], "size": TICK_PT, "weight": "bold", "ha": "center"}
                ax.annotate(
                    UNSTABLE, (0.5, 1), (0, 6), "axes fraction", "offset points", **font
                ).set_in_layout(False)

    def __iter__(self) -> Iterator[tuple[Result, Axes]]:
        return zip(self.runs, self.axes, strict=True)

    def legend(self, columns: int) -> None:
        """One under each figure, of all that any panel shows. `columns` are for each panel."""
        shown: list[Any] = [marks for ax in self.axes[::-1] for marks in ax.get_legend_handles_labels()[0]]
        # Patches in their place, since the marks of one figure cannot stand in another's legend.
        keys = {
            marks.get_label(): Patch(
                fc=marks.get_facecolor(), ec=self.colours["muted"], lw=np.max(marks.get_linewidth())
            )
            for marks in shown
        }
        ncols = columns * len(self.runs) // len(self.figures)
        for figure in self.figures if keys else ():
            figure.legend(keys.values(), keys, loc="outside lower center", ncols=ncols, labelspacing=0.25)

    def mark_events(self, line: float) -> None:
        """A band for each event and storm that is in view, with the names of the first few above the rest.

        `line` is the room for one name, as a share of a panel's height.
        """
        lines = max(self._mark_spells(ax, spells(run)) for run, ax in self)
        for ax in self.axes if lines else ():
            bottom, top = ax.get_ylim()
            ax.set_ylim(bottom, top + (top - bottom) * lines * line / (1 - lines * line))

    def _mark_spells(self, ax: Axes, found: list[Spell]) -> int:
        (low, high), colour = ax.get_xlim(), self.colours["alarm"]
        starts: dict[str, float] = {}  # a daily event is named once
        for spell in found:
            if (start := max(low, spell.start_min / 60)) < (end := min(high, spell.end_min / 60)):
                ax.axvspan(start, end, color=colour, alpha=0.09, lw=0, zorder=0)
                ax.axvline(start, color=colour, lw=0.8, zorder=0)
                starts.setdefault(textwrap.shorten(spell.text, 24, placeholder="…"), start)
        for row, (text, start) in enumerate(list(starts.items())[:MOST_EVENTS_NAMED]):
            fits = start < low + (high - low) * (1 - len(text) / 42)
            where = (
                (start, 1),
                (3 if fits else -3, -2 - 14 * row),
                ("data", "axes fraction"),
                "offset points",
            )
            font: dict[str, Any] = {"size": TICK_PT, "color": colour, "ha": "left" if fits else "right"}
            ax.annotate(text, *where, va="top", **font).set_in_layout(False)
        return min(len(starts), MOST_EVENTS_NAMED)

    def say_empty(self, ax: Axes, reason: str) -> None:
        ax.set(xticks=[], yticks=[])
        font = {"size": LABEL_PT, "color": self.colours["muted"], "backgroundcolor": self.colours["page"]}
        ax.text(0.5, 0.5, reason, transform=ax.transAxes, ha="center", zorder=20, **font).set_in_layout(False)

    def colour_bar(self, marks: Any, label: str, **options: Any) -> None:
        bar = marks.axes.figure.colorbar(marks, marks.axes.inset_axes((1.025, 0, 0.03, 1)), **options)
        bar.set_label(label, color=self.colours["ink"], size=LABEL_PT)
        bar.ax.tick_params(colors=self.colours["muted"], labelsize=TICK_PT)
        bar.ax.spines[:].set_visible(False)


def span_h(record: Record, start_h: float | None, hours: float) -> tuple[float, float]:
    """The hours to show, cut off at the end of the run."""
    end = record.end_min / 60
    if not isinstance(hours, Real) or not float(hours) > 0:
        raise InputError(f"hours = {hours!r} cannot be used. Give a number above 0.")
    if start_h is None:
        start_h = record.start_min / 60 if record.start_min < record.end_min else max(0, end - hours)
    elif not isinstance(start_h, Real) or not 0 <= start_h < end:
        raise InputError(f"start_h = {start_h!r} is outside the run. Give a number from 0 to under {end:g}.")
    return start_h, min(start_h + hours, end) or 1


def draw_gantt(
    ax: Axes, record: Record, roster: Roster, span: tuple[float, float], colours: dict[str, Any]
) -> None:
    legs, names, trucks = worked_legs(record), roster.names(), roster.on_road
    step = ceil(len(names) / MOST_LABELS)
    rows = np.arange(len(names)) + (np.arange(len(names)) >= trucks) * (step - 0.5)  # a gap before the drones
    row = rows[roster.index(legs)]
    start, end = legs["start_min"] / 60, legs["end_min"] / 60
    corners = _bars(legs, row)
    if outages := record.outages:
        within = (outages["end_min"] > 60 * span[0]) & (outages["start_min"] < 60 * span[1])
        for kind, label, colour in (("standing", "Off duty", "rule"), ("broken", "Broken", "alarm")):
            if (bars := within & (outages["kind"] == OUTAGES.index(kind))).any():
                boxes = _bars(outages, rows[roster.index(outages)])[bars]
                ax.add_collection(PolyCollection(boxes, fc=colours[colour], lw=0, label=label))
    shown = (end > span[0]) & (start < span[1]) & (end > start)
    empty = (legs["load"] == 0) & (legs["km"] > 0)
    for number, activity in enumerate(record.activities):
        for label, load, alpha in ((activity, ~empty, 1), (f"{activity} empty", empty, 0.35)):
            if (bars := shown & load & (legs["activity"] == number)).any():
                fill = (_colour(activity, number, colours), alpha)
                ax.add_collection(
                    PolyCollection(corners[bars], fc=fill, lw=0, label=label.strip("_").capitalize())
                )
    ax.fill([], [], fc="none", ec=colours["muted"], lw=0.5, label="Idle")
    named = [*range(0, trucks, step), *range(trucks, len(names), step)]
    ax.set_yticks(rows[named], [names[n] for n in named])
    ax.set(xlim=span, ylim=(rows[-1] + 0.6, -0.6), xlabel="Hours since the start")
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.tick_params("y", length=0, labelcolor=colours["ink"])
    ax.grid(visible=False)


def _bars(table: Arrays, row: Floats) -> Floats:
    """The corners of a bar for each of its times."""
    start, end, top, bottom = table["start_min"] / 60, table["end_min"] / 60, row - BAR / 2, row + BAR / 2
    return np.array([[start, start, end, end], [top, bottom, bottom, top]]).T


def _colour(activity: str, number: int, colours: dict[str, Any]) -> str:
    zones = colours["zones"]
    chosen = {
        "loading": colours["stages"]["tp"],
        "driving": colours["truck"],
        "parking": zones[4],
        "serving": colours["series"][2],
        "flying": colours["drone"],
        "unloading": zones[2],
        "waiting": colours["wait"][2],
        "launching": zones[5],
        "charging": zones[3],
    }
    return chosen.get(activity) or colours["own"][(number - len(ACTIVITIES)) % len(colours["own"])]


def delivery_times(runs: Sequence[Result], *, dark: bool = False, apart: bool = False) -> list[Figure]:
    """How long packages take from order to door, with the mean and the 90th percentile."""
    panels, times = Panels(runs, "Delivery times", dark, apart), [_deliveries(run)[0] for run in runs]
    colours, longest = panels.colours, np.concatenate(times).max(initial=1)
    bins = MaxNLocator(int(np.clip(1.5 * max(map(len, times)) ** 0.5, 10, 45)), steps=[1, 2, 2.5, 5, 10])
    edges = np.array(bins.tick_values(0, 1.01 * longest))
    tallest = np.max([np.histogram(minutes, edges)[0] for minutes in times], initial=1)
    for ax, minutes in zip(panels.axes, times, strict=True):
        ax.set(xlabel="Time from order to door (min)", ylabel="Packages")
        if not len(minutes):
            panels.say_empty(ax, NO_DELIVERIES)
            continue
        ax.hist(minutes, edges.tolist(), color=colours["stages"]["dc"], edgecolor=colours["page"])
        for label, value, colour, line in (
            ("Mean", minutes.mean(), colours["ink"], "-"),
            ("90% within", np.quantile(minutes, 0.9), colours["series"][0], "--"),
        ):
            ax.axvline(value, 0, 0.82, color=colour, linestyle=line, lw=2, label=f"{label} {_minutes(value)}")
        ax.set(xlim=(0, edges[-1]), ylim=(0, 1.25 * tallest))
        ax.xaxis.set_major_locator(MaxNLocator(6))
        ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        ax.legend(
            loc="upper right", borderaxespad=0, frameon=True, facecolor=colours["page"], edgecolor="none"
        )
    return panels.figures


def stages(runs: Sequence[Result], *, dark: bool = False, apart: bool = False) -> list[Figure]:
    """Where the mean package spends its time, each stage's bar starting where the last one ends."""
    panels = Panels(runs, "Time by stage", dark, apart)
    colours, longest = panels.colours, max(60 * (run.summary["mean_delivery_h"] or 0) for run in runs)
    for run, ax in panels:
        ax.set(xlabel="Mean time of a package (min)")
        if run.summary["mean_delivery_h"] is None:
            panels.say_empty(ax, NO_DELIVERIES)
            continue
        means = 60 * np.array([run.summary[f"mean_{stage}_h"] for stage in STAGES])
        fills = [colours["stages"][stage] for stage in STAGES]
        starts, total = means.cumsum() - means, means.sum()
        bars = ax.barh(list(STAGES.values()), means, 0.62, starts, color=fills)
        whole = ax.barh(["In all"] * len(means), means, 0.62, starts, color=fills)
        font = {"color": colours["ink"], "size": LABEL_PT, "padding": 6}
        ax.bar_label(bars, [f"{_minutes(m)}\n{m / total:.0%}" if m > 1e-9 else "none" for m in means], **font)
        ax.bar_label(whole, [""] * (len(means) - 1) + [_minutes(total)], weight="bold", **font)
        ax.set(xlim=(0, 1.38 * longest or 1), ylim=(len(STAGES) + 0.55, -0.55))
        ax.xaxis.set_major_locator(MaxNLocator(5))
        ax.grid(visible=False, axis="y")
        ax.grid(axis="x")
        ax.tick_params("y", length=0, labelcolor=colours["ink"])
    return panels.figures


def gantt(
    runs: Sequence[Result],
    *,
    start_h: float | None = None,
    hours: float = 3,
    dark: bool = False,
    apart: bool = False,
) -> list[Figure]:
    """What each vehicle does for `hours` from `start_h`, which is by default the end of the warm-up."""
    panels = Panels(runs, "What the vehicles do", dark, apart)
    span = span_h(runs[-1]._record, start_h, hours)
    for run, ax in panels:
        draw_gantt(ax, run._record, Roster(run.scenario), span, panels.colours)
    panels.mark_events(0.06)
    panels.legend(3)
    return panels.figures


def queues(runs: Sequence[Result], *, dark: bool = False, apart: bool = False) -> list[Figure]:
    """The packages on their way, stacked by stage, and under that the queue at each TP."""
    panels, most, strips = Panels(runs, "Packages on their way", dark, apart), 1.0, []
    tps = max(len(run._layout.tp_places) for run in runs)
    for run, ax in panels:
        ax.set(ylabel="Packages", xlabel="Hours since the start")
        if run._record.end_min <= run._record.start_min:
            panels.say_empty(ax, "No time is measured yet")
            continue
        edges = np.linspace(run._record.start_min, run._record.end_min, QUEUE_STEPS + 1)
        by_stage, by_tp = stays(run._record)
        top = none = np.zeros(QUEUE_STEPS)
        for stage, held in by_stage.items():
            if len(held.enter):
                bottom, top = top, top + held.means(edges)
                band = {"color": panels.colours["stages"][stage], "label": STAGES[stage], "lw": 0}
                ax.fill_between(edges / 60, np.append(bottom, 0), np.append(top, 0), step="post", **band)
        ax.set_xlim(*edges[[0, -1]] / 60)
        ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        most = max(most, 1.05 * top.max())
        if tps:
            rows = [
                by_tp[tp].means(edges) if tp in by_tp else none for tp in range(len(run._layout.tp_places))
            ]
            strips += _add_tp_queues(panels, ax, np.array(rows), min(0.25 + 0.1 * tps, 1))
    for ax in panels.axes:
        ax.set_ylim(0, most)
    for strip in strips:
        strip.set_clim(0, max(1, *(other.get_array().max() for other in strips)))
    panels.mark_events(0.1)
    panels.legend(2)
    return panels.figures


def waiting_map(runs: Sequence[Result], *, dark: bool = False, apart: bool = False) -> list[Figure]:
    """Each customer's mean delivery time, in the animation's colours."""
    panels, waits = Panels(runs, "Who waits longest", dark, apart), list(map(_waits, runs))
    # The scale is the same for most runs, so that two maps can be compared; it grows only for long waits.
    slow = max(np.quantile(means, 0.9) if len(means) else 0 for _, means in waits)
    colours, longest = panels.colours, WAIT_STOPS_MIN[-1] * max(1, ceil(slow / WAIT_STOPS_MIN[-1]))
    for (run, ax), (served, means) in zip(panels, waits, strict=True):
        layout, city = run._layout, run._layout.region.roads.key
        view = frame([other._layout for other in runs if other._layout.region.roads.key == city], 0.85)
        draw_ground(ax, layout, view, colours, tint=False)
        draw_hubs(ax, layout, view, colours, tint=False)
        if not len(served):
            panels.say_empty(ax, NO_DELIVERIES)
            continue
        x, y = view.plane.xy(layout.lat, layout.lon)[served].T
        fill: dict[str, Any] = {"c": means, "cmap": wait_colours(colours), "clim": (0, longest)}
        rim = {"edgecolors": colours["rim"], "linewidths": 0.4}
        dots = ax.scatter(x, y, s=dot_area(len(served)), zorder=4, **fill, **rim)
        panels.colour_bar(dots, heading(TIME), extend="max")
    return panels.figures


def _add_tp_queues(panels: Panels, above: Axes, rows: Floats, height: float) -> list[Any]:
    """A strip for each TP: lines would hide one another. Without TPs the room stays empty."""
    colours, place = panels.colours, above.get_subplotspec()
    assert place
    grid = place.subgridspec(2, 1, height_ratios=(1, height))
    above.set_subplotspec(grid[0])
    ax = above.figure.add_subplot(grid[1], sharex=above, xlabel=above.get_xlabel())
    above.set_xlabel("")
    above.tick_params(labelbottom=False)
    if not len(rows):
        ax.set_yticks([])
        ax.text(
            0.5, 0.5, "No TPs", transform=ax.transAxes, ha="center", size=LABEL_PT, color=colours["muted"]
        )
        return []
    shades = LinearSegmentedColormap.from_list(
        "queue", [colours["land"], colours["stages"]["tp"], colours["wait"][-1]]
    )
    extent = (*above.get_xlim(), len(rows) - 0.5, -0.5)
    strips = ax.imshow(rows, shades, aspect="auto", interpolation="nearest", extent=extent)
    named = range(0, len(rows), ceil(len(rows) / 5))
    ax.set_yticks(named, [f"TP {tp}" for tp in named])
    ax.grid(visible=False)
    ax.hlines(np.arange(1, len(rows)) - 0.5, *extent[:2], colours["page"], linewidth=min(2, 10 / len(rows)))
    panels.colour_bar(strips, "Packages", ticks=MaxNLocator(3, integer=True))
    return [strips]


def _deliveries(run: Result) -> tuple[Floats, Ints]:
    """The delivery time and the customer of each package that the summary counts."""
    packages = run._record.packages
    measured = packages["delivered_min"] >= run._record.start_min
    return (packages["delivered_min"] - packages["placed_min"])[measured], packages["customer"][measured]


def _waits(run: Result) -> tuple[Ints, Floats]:
    """The customers who were served, and their mean delivery times, longest last."""
    minutes, customer = _deliveries(run)
    served, index = np.unique(customer, return_inverse=True)
    means = np.bincount(index, minutes) / np.bincount(index)
    return served[means.argsort()], np.sort(means)


def _minutes(value: float) -> str:
    return f"{value:.1f} min" if value < 9.95 else f"{value:,.0f} min"
