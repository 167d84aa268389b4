"""The cheapest mix of trucks, drones and TPs that meets a target."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from ..errors import InputError
from ..notes import count
from ..results.wording import fleet
from ..scenario import Scenario
from ..scenario.fleet import Fleet, fleet_of
from ..scenario.scenario import inputs_of, is_replay
from ..study import formats
from ..study.checks import need_scenario, one_of, positive
from ..study.design import COST, ON_TIME, Search, Target, design_space, search
from ..study.experiment import REPLAYED, TIME, usual_count
from ..study.statistics import Estimate
from ..view.printout import Printout, method
from ..writing import protect
from .options import StudyOptions, study_options, study_verb
from .shared_help import with_shared_help
from .study_result import Files, StudyResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NEIGHBOURS = 4
UNSURE = ("not confirmed", "too close to call")


class DesignSearch(StudyResult):
    """The designs that `find_design` tried. Print it to see the winner and its neighbours.

    best: the winning `Scenario`, or None if no design is confirmed to meet the target.
    message: the answer in words.
    table: a DataFrame with a row for each design, cheapest first: its fleet, its figures and its `verdict`.
    engine: what ran them, "mesa" or "compiled".
    notes: what was read, assumed or dropped.

    `save` writes designs.csv, and the winner as best.toml.
    """

    def __init__(self, found: Search) -> None:
        super().__init__(found.designs.values(), found.notes)
        self._search = found
        self.best = found.designs[found.winner] if found.winner else None
        self.table = found.table()
        self.engine = found.engine
        self.message = self._answer()

    @with_shared_help
    def plot(self, metric: str | None = None, *, dark: bool = False) -> Figure:
        """Each design's cost against how well it serves.

        metric: the name of one of your own metrics; by default the target's figure.

        Returns a Matplotlib figure.
        """
        from ..view.study_charts import design_chart

        found = self._search
        metric = one_of("metric", metric or found.target.metric, [found.target.metric, *found.own_metrics])
        return design_chart(self.table, found.target, metric, found.winner, dark)

    def _files(self) -> Files:
        return {"designs.csv": self.table, "best.toml": self.best}

    def _closest(self) -> pd.DataFrame:
        """The stable designs, nearest to the target or furthest beyond it first."""
        metric = self._search.target.metric
        stable = self.table[self.table["stable"]].dropna(subset=metric)
        return stable.sort_values(metric, ascending=metric == TIME, kind="stable")

    def _answer(self) -> str:
        target, designs = self._search.target, count(len(self.table), "design")
        if self.best:
            return f"The cheapest of {designs} with {target}: {fleet(self.best)}."
        tried = f"{designs} tried" + (", none stable." if self._closest().empty else "; the closest follow.")
        if self.table["verdict"].isin(UNSURE).any():
            remedy = "Allow a larger fleet, run more replications, or ease the target."
            return f"No design is confirmed to meet the target of {target}. {tried} {remedy}"
        return f"No design meets the target of {target}. {tried} Allow a larger fleet, or ease the target."

    def _edges(self, best: Scenario) -> Iterable[str]:
        for key, value in fleet_of(best)._asdict().items():
            tried = self.table[key]
            if tried.nunique() > 1 and (value == tried.max() or value == tried.min() > 1):
                yield f"{'more' if value == tried.max() else 'fewer'} {key.replace('tps', 'TPs')}"

    def _winner_row(self) -> int:
        return self.table.index[self.table["verdict"] == "winner"][0]

    def _around_winner(self) -> pd.DataFrame:
        """The winner between its neighbours on the frontier, where nothing cheaper is better."""
        table, metric, winner = self.table, self._search.target.metric, self._winner_row()
        score = table[metric].where(table["stable"]) * (1 if metric == TIME else -1)
        frontier = table[score == score.cummin()]
        cheaper, dearer = frontier.loc[: winner - 1], frontier.loc[winner + 1 :]
        return pd.concat([cheaper.tail(NEIGHBOURS), table.loc[[winner]], dearer.head(NEIGHBOURS)])

    def _notes(self) -> Iterable[str]:
        table = self.table
        yield f"Up to {method([self.engine], int(table['replications'].max()))}"
        if self.best and (edges := ", or ".join(self._edges(self.best))):
            yield f"The winner lies at the edge of the search. Try {edges}, which may be cheaper."
        if self.best and (close := table["verdict"][: self._winner_row()].isin(UNSURE).sum()):
            yield f"{count(close, 'cheaper design')} came too close to the target to call."
        if is_replay(next(iter(self._search.designs.values()))):
            yield REPLAYED
        elif self.best:
            yield "The winner's figures are from fresh replications, unused in the search."
        if unstable := int((~table["stable"]).sum()):
            yield f"Ruled out as UNSTABLE: {count(unstable, 'design')}."

    def _printouts(self) -> list[Printout]:
        listed = self._around_winner() if self.best else self._closest().head(NEIGHBOURS)
        headings = {COST: "USD a day", TIME: "Mean time (h)"}
        if self._search.target.metric == ON_TIME:
            headings[ON_TIME] = "On time"
        headings |= {name: name for name in self._search.own_metrics}
        rows = []
        for row in listed.to_dict("records"):
            vehicles = [str(row[key]) for key in Fleet._fields]
            figures = [_figure(row, metric) for metric in headings]
            verdict = row["verdict"].replace("winner", "WINNER")
            rows.append([verdict, *vehicles, *figures, str(row["replications"])])
        header = ("", "Trucks", "Drones", "TPs", *headings.values(), "Runs")
        return [Printout(self.message, header, rows, list(self._notes()))]


def _figure(row: dict[str, Any], metric: str) -> str:
    found = Estimate(row[metric], row[f"{metric}_low"], row[f"{metric}_high"])
    return formats.percent(found, "") if metric == ON_TIME else formats.plus_minus(found, metric)


@study_verb
def find_design(
    scenario: Scenario,
    *,
    mean_h: float | None = None,
    deadline_h: float | None = None,
    share: float | None = None,
    trucks: Iterable[int] | int | None = None,
    drones: Iterable[int] | int | None = None,
    tps: Iterable[int] | int | None = None,
    replications: int | None = None,
    **options: Unpack[StudyOptions],
) -> DesignSearch:
    """Find the cheapest stable fleet that meets a target.

    scenario: the `Scenario` that gives the city, the system and the unit costs.
    mean_h: the longest mean delivery time allowed, in hours. Give this or `deadline_h`.
    deadline_h, share: this share of the packages (0.9 by default) must arrive within so many hours.
    trucks, drones, tps: the numbers to try; by default a range around the scenario's own.
    replications: the runs of each design that might win, and again to confirm the winner; 100 by default.

    Returns a `DesignSearch`, whose `best` is the winning scenario.
    """
    target = _target(mean_h, deadline_h, share)
    designs = design_space(need_scenario(scenario), {"trucks": trucks, "drones": drones, "tps": tps})
    if isinstance(out := options.get("out"), str | os.PathLike):
        protect(inputs_of(scenario), [Path(out, "best.toml")])
    replications = usual_count([scenario]) if replications is None else replications
    return DesignSearch(search(designs, target, replications, study_options(**options)))


def _target(mean_h: float | None, deadline_h: float | None, share: float | None) -> Target:
    if (mean_h is None) == (deadline_h is None) or (mean_h is not None and share is not None):
        raise InputError(
            "Give one target: mean_h, such as 1.0, or else deadline_h with a share, such as 0.9."
        )
    if mean_h is not None:
        return Target(positive("mean_h", mean_h, below=1e6, example="1.0"))
    share = 0.9 if share is None else positive("share", share, below=1, example="0.9 for 90%")
    return Target(positive("deadline_h", deadline_h, below=1e6, example="2.0"), share)
