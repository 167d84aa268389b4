"""The frame of a chart of runs: a panel for each, with its title and its warning."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ..results.result import Result
from .figure import LABEL_PT, TICK_PT, new_figure, palette
from .titles import titles_of

WIDTH, HEIGHT = 5.2, 5.4  # of a panel, in inches: two fill the app's page with their words at full size
UNSTABLE = "Unstable: the backlog keeps growing"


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

    def say_empty(self, ax: Axes, reason: str) -> None:
        ax.set(xticks=[], yticks=[])
        font = {"size": LABEL_PT, "color": self.colours["muted"], "backgroundcolor": self.colours["page"]}
        ax.text(0.5, 0.5, reason, transform=ax.transAxes, ha="center", zorder=20, **font).set_in_layout(False)

    def colour_bar(self, marks: Any, label: str, **options: Any) -> None:
        bar = marks.axes.figure.colorbar(marks, marks.axes.inset_axes((1.025, 0, 0.03, 1)), **options)
        bar.set_label(label, color=self.colours["ink"], size=LABEL_PT)
        bar.ax.tick_params(colors=self.colours["muted"], labelsize=TICK_PT)
        bar.ax.spines[:].set_visible(False)
