"""Cost against service: a line for each system, and the user's own design."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from ..study.design import COST, ON_TIME
from ..study.experiment import TIME
from .figure import new_figure, palette
from .study_charts import star
from .theme import MARKERS


def frontier_chart(
    titles: list[str],
    table: pd.DataFrame,
    tried: pd.DataFrame,
    own: pd.Series | None,
    shares: pd.DataFrame,
    metric: str,
    dark: bool,
) -> Figure:
    """`tried` are the short runs, which are faint. While the search goes on, they are all that there is."""
    colours, figure = palette(dark), new_figure(10 if len(shares) else 8.5, 5.6, dark=dark)
    widths = [3, 1] if len(shares) else [3]
    ax, *beside = figure.subplots(1, len(widths), sharey=True, squeeze=False, width_ratios=widths)[0]
    scale, series = 60 if metric == TIME else 1, [*colours["series"], *colours["own"]]
    for n, title in enumerate(titles):
        colour = series[n % len(series)]
        style: dict[str, Any] = {"color": colour, "marker": MARKERS[n % len(MARKERS)], "ms": 6}
        faint, rows, varied = (each[each["title"] == title] for each in (tried, table, shares))
        faint = faint.reindex(columns=[COST, metric])  # the short runs keep no metric of the user's
        ax.plot(faint[COST], scale * faint[metric], ".", color=colour, ms=4, alpha=0.22 if len(rows) else 0.6)
        ax.plot(rows[COST], scale * rows[metric], lw=2, label=title, **style)
        low, high = scale * rows[f"{metric}_low"], scale * rows[f"{metric}_high"]
        ax.vlines(rows[COST], low, high, color=colour, lw=1)
        for side in beside:
            side.plot(varied["drone_share"], scale * varied[metric].where(varied["stable"]), lw=2, **style)
            if own is not None and len(rows) and varied.empty:  # to see whom they overtake
                level = np.interp(own[COST], rows[COST], rows[metric], left=np.nan)
                side.axhline(scale * level, color=colour, lw=1.5, linestyle="--")
    if own is not None:
        label = "Your design" if own["stable"] else "Your design, unstable"
        ax.plot(own[COST], scale * own[metric], "*", ms=20, zorder=5, label=label, **star(colours))
        ax.axvline(own[COST], color=colours["muted"], lw=0.8, linestyle=":", zorder=0)
    _label(ax, table if len(table) else tried, own, metric)
    for side in beside:
        side.set(xlabel="Share that drones may take", xlim=(0, 1.08), xticks=[0, 0.5, 1])
        side.xaxis.set_major_formatter(PercentFormatter(1))
        side.set_title("At your cost")
    ax.set_title(
        "What the money buys" if len(table) else "Searching…" if own is None else "No design keeps up"
    )
    figure.legend(loc="outside lower center", ncols=3 if len(titles) > 3 else 4)
    return figure


def _label(ax: Axes, shown: pd.DataFrame, own: pd.Series | None, metric: str) -> None:
    ax.set_xlabel("Cost (USD a day)")
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    if len(costs := pd.Series([*shown[COST], *([] if own is None else [own[COST]])])) and costs.max() > 0:
        ax.set_xlim(0.9 * costs.min(), 1.04 * costs.max())
    if metric == ON_TIME:
        ax.set(ylabel="Packages on time", ylim=(0, 1.04))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        return
    if metric != TIME:
        ax.set_ylabel(metric)
        return
    slowest = shown[metric].max() if f"{metric}_low" in shown else shown[metric].quantile(0.75)
    top = pd.Series(
        [slowest, own[metric] if own is not None and own["stable"] else None, 0.01], dtype=float
    ).max()
    ax.set(ylabel="Mean delivery time (min)", ylim=(0, 66 * top))
