"""What an experiment found, in plain words and minutes: a sentence, a table of bars, and perhaps a chart."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import solara

from ..results.statistics import Estimate
from ..scenario import Scenario
from .parts import Tag
from .stage import Edit
from .words import MEASURES, OVERLOADED, Measure

COLUMNS = tuple(MEASURES[name] for name in ("time", "cost", "truck_km", "co2"))


@dataclass(frozen=True, eq=False)
class Line:
    label: str
    scenario: Scenario
    figures: Mapping[str, Estimate]  # by metric
    stable: bool = True


@dataclass(frozen=True, eq=False)
class Outcome:
    sentences: Sequence[str]
    lines: Sequence[Line]
    notes: Sequence[str] = ()
    chart: Callable[..., Any] | None = None  # makes a figure, `dark` or not
    winner: Scenario | None = None


def summary_line(label: str, name: str, study: Any) -> Line:
    """From the `summary` of a sweep or a comparison, which has a row for each scenario and metric."""
    rows = study.summary[study.summary["scenario"] == name]
    figures = {row.metric: Estimate(row.mean, row.low, row.high) for row in rows.itertuples()}
    return Line(label, study.scenarios[name], figures, bool(rows["stable"].all()))


def design_line(label: str, scenario: Scenario, row: pd.Series) -> Line:
    """From a row of a search's `table`."""
    metrics = [measure.metric for measure in MEASURES.values() if measure.metric in row]
    ends = ("", "_low", "_high")
    figures = {metric: Estimate(*(row.get(metric + end, math.nan) for end in ends)) for metric in metrics}
    return Line(label, scenario, figures, bool(row.get("stable", True)))


@solara.component
def Bars(lines: Sequence[Line], origin: Scenario, watch: Edit) -> None:
    """A table that is its own chart, so that its labels are as large as the page's text."""
    columns = [measure for measure in COLUMNS if measure.metric in lines[0].figures]
    with Tag("div", "bars"), Tag("table", ""):
        heads = (Tag("th", "", measure.label, scope="col") for measure in columns)
        Tag("thead", "", Tag("tr", "", Tag("td", ""), *heads, Tag("td", "")))
        with Tag("tbody", ""):
            for line in lines:
                with Tag("tr", ""):
                    Tag("th", "", line.label, scope="row")
                    if line.stable:
                        for measure in columns:
                            _bar(line, lines, measure)
                    else:
                        text = f"{OVERLOADED}: the delay grows without end"
                        Tag("td", "alarm", text, colspan=str(len(columns)))
                    with Tag("td", ""):
                        Tag(
                            "button",
                            "more",
                            "Race",
                            on_click=lambda line=line: watch(lambda s: s.raced(origin, line.scenario)),
                            aria_label=f"Race {line.label}",
                        )


def _bar(line: Line, lines: Sequence[Line], measure: Measure) -> None:
    means = pd.Series([each.figures[measure.metric].mean for each in lines if each.stable])
    found = line.figures[measure.metric]
    share = found.mean / means.max() if found.mean > 0 else 0
    is_best = found.mean == means.min() < means.max()
    Tag("td", "best" if is_best else "", measure.interval(found), style=f"--share: {share:.1%}")
