"""The chart of cost against delivery time, in minutes."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from ..view.figure import new_figure, palette
from .words import COST, TIME


def trade_off_chart(
    curves: Mapping[str, pd.DataFrame], mark: tuple[str, pd.Series] | None, dark: bool
) -> Figure:
    """A line for each table of designs, and a star on one design."""
    figure, colours = new_figure(8.5, 3.7, dark=dark), palette(dark)
    ax = figure.subplots()
    for label, designs in curves.items():
        ordered = designs.sort_values(COST.metric)
        ax.plot(ordered[COST.metric], TIME.scale * ordered[TIME.metric], "o-", lw=2.5, label=label)
    if mark:
        label, row = mark
        spot = row[COST.metric], TIME.scale * row[TIME.metric]
        ax.plot(*spot, "*", ms=20, color=colours["stages"]["tp"], mec=colours["ink"], label=label)
    ax.set(xlabel=f"{COST.label} (USD)", ylabel=f"{TIME.label} (min)")
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    if ax.lines:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure
