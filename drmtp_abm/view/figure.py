"""Matplotlib figures in our style. They use neither pyplot nor rcParams, so any thread may draw one."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogFormatter

from .theme import DARK, LIGHT

type Margins = tuple[float, float, float, float]  # left, bottom, right, top

TITLE_PT, LABEL_PT, TICK_PT = 14, 12, 12  # at 100 pixels an inch, 12 points are nearly 17 pixels

LETTERS_PER_INCH, LINE_INCHES = 14, 0.16


def new_figure(
    width: float = 6.4, height: float = 4.0, *, dark: bool = False, margins: Margins | None = None
) -> Figure:
    """An empty figure, in inches. Axes from its `subplots()`, their titles and legends come styled.

    Without `margins` it measures its text to find them, which takes as long again as drawing.
    """
    figure = _Figure(figsize=(width, height), dpi=100, facecolor=palette(dark)["page"])
    figure.colours = palette(dark)
    FigureCanvasAgg(figure)
    if margins is None:
        figure.set_layout_engine("constrained", w_pad=0.08, h_pad=0.07)
    else:
        figure.set_layout_engine("none")
        left, bottom, right, top = margins
        figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height)
    return figure


def palette(dark: bool) -> dict[str, Any]:
    return DARK if dark else LIGHT


class _Figure(Figure):
    colours = LIGHT

    def add_subplot(self, *args: Any, **options: Any) -> Any:
        axes = super().add_subplot(*args, **{"axes_class": _Axes, **options})
        _style(axes, self.colours)
        return axes

    def suptitle(self, t: str, **options: Any) -> Text:
        return super().suptitle(t, **_title_style(self.colours) | options)

    def legend(self, *args: Any, **options: Any) -> Any:
        return super().legend(*args, **legend_style(self.colours) | options)

    def draw(self, renderer: Any) -> None:
        # A name with two dollar signs is no formula. Only a logarithmic axis writes its own.
        powers = set()
        for axes in self.axes:
            for axis in (axes.xaxis, axes.yaxis):
                if isinstance(axis.get_major_formatter(), LogFormatter):
                    powers.update(axis.get_ticklabels(which="both"))
        for text in self.findobj(Text):
            text.set_parse_math(text in powers)
        super().draw(renderer)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """A notebook shows figures by itself only once pyplot has drawn one."""
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=2 * self.dpi)
        return picture.getvalue(), {"width": round(self.bbox.width)}


class _Axes(Axes):
    colours = LIGHT

    def set_title(self, label: str, *args: Any, **options: Any) -> Text:
        return super().set_title(label, *args, **_title_style(self.colours) | options)

    def legend(self, *args: Any, **options: Any) -> Any:
        legend = super().legend(*args, **legend_style(self.colours) | options)
        legend.get_title().set_color(self.colours["ink"])
        return legend


def legend_style(colours: dict[str, Any]) -> dict[str, Any]:
    return {
        "frameon": False,
        "fontsize": TICK_PT,
        "labelcolor": colours["ink"],
        "handlelength": 1.2,
        "handletextpad": 0.5,
        "columnspacing": 1,
    }


def _title_style(colours: dict[str, Any]) -> dict[str, Any]:
    return {"color": colours["ink"], "fontsize": TITLE_PT, "fontweight": "bold"}


def _style(axes: Any, colours: dict[str, Any]) -> None:
    axes.colours = colours
    axes.set(facecolor=colours["page"], axisbelow=True)
    axes.set_prop_cycle(color=colours["series"])
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_color(colours["muted"])
    axes.tick_params(which="both", colors=colours["muted"], grid_color=colours["rule"], labelsize=TICK_PT)
    axes.grid(axis="y")
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set(color=colours["ink"], fontsize=LABEL_PT)
        axis.get_offset_text().set_color(colours["muted"])


def with_footnote(figure: Figure, sentences: Sequence[str], dark: bool) -> Figure:
    if sentences:
        width, height = figure.get_size_inches()
        lines = textwrap.wrap(" ".join(sentences).replace("`", ""), int(LETTERS_PER_INCH * width))
        figure.set_size_inches(width, height + LINE_INCHES * len(lines))
        figure.supxlabel(
            "\n".join(lines), x=0.01, ha="left", size=9, color=palette(dark)["muted"], parse_math=False
        )
    return figure
