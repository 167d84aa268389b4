"""A sweep's means against the keys that it varies."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..notes import count
from ..scenario.scenario import value_of
from ..study.experiment import Experiment
from ..study.variants import label, shown
from . import words
from .figure import TICK_PT, new_figure, palette
from .study_charts import cross, largest_shown
from .theme import MARKERS


def sweep_chart(study: Experiment, varied: Mapping[str, str], metrics: Sequence[str], dark: bool) -> Figure:
    """A panel for each key. In a grid, the first key is across, and each setting of the rest is a line."""
    panels: dict[str, dict[str, list[str]]] = {}
    for name, keys in varied.items():
        across, *rest = keys.split(", ")
        panels.setdefault(across, {}).setdefault(label(study.scenarios[name], rest), []).append(name)
    return lines_chart(study, panels, metrics, dark)


def lines_chart(
    study: Experiment, panels: Mapping[str, Mapping[str, list[str]]], metrics: Sequence[str], dark: bool
) -> Figure:
    """`panels` holds, for each key, the scenarios on each labelled line."""
    colours, many = palette(dark), len(panels) > 1
    legend_rows = max(map(len, panels.values())) // 2
    height = 0.7 + 0.25 * legend_rows + (2.8 if many else 3.6) * len(metrics)
    figure = new_figure(1 + 2.7 * len(panels) if many else 8.4, height, dark=dark)
    grid = figure.subplots(len(metrics), len(panels), sharey="row", sharex="col", squeeze=False)
    names = [name for lines in panels.values() for line in lines.values() for name in line]
    stable = np.array([study.stable(name) for name in names])
    for axes, metric in zip(grid, metrics, strict=True):
        mean, low, high = words.scale(metric) * np.array([study.estimate(name, metric) for name in names]).T
        top = 1.15 * largest_shown(np.fmax(mean, high), stable)
        for ax, (key, lines) in zip(axes, panels.items(), strict=True):
            _draw_lines(ax, study, key, lines, metric, top, colours)
        lowest = np.nan_to_num(np.fmin(mean, low)).min(initial=0)
        bottom = 1.15 * lowest if metric in study.own_metrics else 0  # only those may be negative
        axes[0].set(ylabel=words.heading(metric).replace(" (k", "\n(k"), ylim=(bottom, top))
    for ax, key in zip(grid[-1], panels, strict=True):
        ax.set_xlabel(textwrap.fill(words.key_heading(key), 22 if many else 70))
    handles = [line for line in grid[0, 0].get_lines() if not line.get_label().startswith("_")]
    if not stable.all():
        handles.append(Line2D([], [], label="Unstable: the backlog keeps growing", **cross(colours)))
    if handles:
        figure.legend(handles=handles, loc="outside upper center", ncols=4 if many else 2)
    note = f"Means with 95% intervals over {count(study.replications, 'run')}"
    figure.supxlabel(note, color=colours["muted"], fontsize=TICK_PT)
    return figure


def _draw_lines(
    ax: Axes,
    study: Experiment,
    key: str,
    lines: Mapping[str, list[str]],
    metric: str,
    top: float,
    colours: Any,
) -> None:
    values = {name: value_of(study.scenarios[name], key) for line in lines.values() for name in line}
    numeric = all(type(value) in (int, float) for value in values.values())
    series = colours["series"] if len(lines) > 1 else [colours["drone"]]
    for number, (text, line) in enumerate(lines.items()):
        line = sorted(line, key=values.__getitem__) if numeric else line
        dodge = 0.3 * (number - (len(lines) - 1) / 2) / len(lines)
        x = np.array([values[name] for name in line]) if numeric else np.arange(len(line)) + dodge
        mean, _, high = words.scale(metric) * np.array([study.estimate(name, metric) for name in line]).T
        stable = np.array([study.stable(name) for name in line])
        colour, marker = series[number % len(series)], MARKERS[number % len(MARKERS)]
        style = {"color": colour, "marker": marker, "ms": 5, "linestyle": "-" if numeric else ""}
        ax.plot(x, np.where(stable, mean, np.nan), label=words.plain(text) or None, **style)
        inside = mean < 0.96 * top
        ax.errorbar(x[inside], mean[inside], (high - mean)[inside], fmt="none", color=colour, capsize=4)
        ax.plot(x[~stable], np.minimum(mean, 0.96 * top)[~stable], **cross(colours))
        for place, value in zip(x[~inside & ~stable], mean[~inside & ~stable], strict=True):
            offset: dict[str, Any] = {"xytext": (7, -4 - 14 * (number % 4)), "textcoords": "offset points"}
            ax.annotate(
                f"↑{value:,.{int(value < 100)}f}",
                (place, 0.96 * top),
                color=colour,
                fontsize=TICK_PT,
                **offset,
            )
    if not numeric:
        names = [textwrap.fill(words.plain(shown(values[name])), 16, max_lines=3) for name in line]
        ax.set_xticks(range(len(names)), names, rotation=30 * (len("".join(names)) > ax.bbox.width / 8))
        ax.set_xlim(-0.5, len(names) - 0.5)
    elif len(ticks := sorted(set(values.values()))) <= 7:
        ax.set_xticks(ticks, map(shown, ticks))
    elif all(type(tick) is int for tick in ticks):
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.margins(x=0.08)
