"""A warning that travels with a picture, into slides and reports."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from matplotlib.figure import Figure

from .figure import palette

LETTERS_PER_INCH, LINE_INCHES = 14, 0.16


def with_footnote(figure: Figure, sentences: Sequence[str], dark: bool) -> Figure:
    if sentences:
        width, height = figure.get_size_inches()
        lines = textwrap.wrap(" ".join(sentences).replace("`", ""), int(LETTERS_PER_INCH * width))
        figure.set_size_inches(width, height + LINE_INCHES * len(lines))
        figure.supxlabel(
            "\n".join(lines), x=0.01, ha="left", size=9, color=palette(dark)["muted"], parse_math=False
        )
    return figure
