"""What each delivery system buys for the money."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from ..notes import count
from ..results import wording
from ..scenario import SYSTEMS, Scenario
from ..scenario.fleet import fleet_of, title_of
from ..scenario.scenario import is_replay
from ..scenario.systems import BASELINE, system_class, system_name
from ..study import formats
from ..study.checks import need_scenario, one_of, whole
from ..study.design import COST, ON_TIME
from ..study.experiment import MOST, TIME, checked_precision
from ..study.frontier.meaning import Line, sentences
from ..study.frontier.search import FrontierSearch
from ..study.frontier.shares import by_share
from ..study.frontier.space import Design, Space, checked_policies
from ..study.frontier.trials import Trials
from ..study.notes import input_notes
from ..study.runner import Runner
from ..study.statistics import Estimate, estimate, mostly_stable
from ..study.variants import listed, unused
from ..view.printout import Printout
from .live import live_picture
from .options import StudyOptions, study_options, study_verb
from .shared_help import with_shared_help
from .study_result import Files, StudyResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIZES = ["system", "title", "trucks", "drones", "tps", "policies"]
OTHERS = ["truck_km_per_day", "co2_kg_per_day", "cost_per_package"]
RUNS_PER_SYSTEM = 400  # a first guess, for the progress bar


class Frontier(StudyResult):
    """The designs that no other of their system beats on both cost and service, as `frontier` returns them.

    table: a DataFrame with a row for each, by system and then by cost, with its figures from fresh runs.
    scenarios: the `Scenario` of each row, by the row's label.
    scenario, metric: the `Scenario` that was given, and the figure by which service was judged.
    own: the same figures as in `table`, for the scenario that was given.
    shares: what the systems that fly to the door give at other values of `drone_share`.
    sentences: what it all means.
    notes: what was read, assumed or dropped.

    `save` writes frontier.csv, shares.csv, meaning.txt, and a scenario file for each design in designs/.
    """

    def __init__(
        self,
        search: FrontierSearch,
        own_metrics: Iterable[str],
        shares: Mapping[Any, pd.DataFrame],
        notes: list[str],
    ) -> None:
        super().__init__([search.scenario], notes)
        self.scenario, self.metric, self._own_metrics = search.scenario, search.metric, list(own_metrics)
        self._titles: dict[Any, str] = {}
        for system in search.spaces:
            self._titles[system] = unused(system_class(system).title, dict.fromkeys(self._titles.values()))
        self.scenarios: dict[str, Scenario] = {}
        rows: dict[str, dict[str, Any]] = {}
        for design in (design for system in search.spaces for design in search.frontier(system)):
            scenario = search.scenario_of(design)
            label = unused(
                f"{self._titles[design.system]}: {wording.fleet(scenario)}; {design.policies}", rows
            )
            self.scenarios[label], rows[label] = scenario, self._row(design, search.confirmed[design])
        columns = [*SIZES, *self._figures(pd.DataFrame(columns=["stable"]))]
        self.table = pd.DataFrame(rows.values(), pd.Index(rows, name="design"), columns)
        varied = [
            self._row(design, runs) | {"drone_share": share} for (design, share), runs in shares.items()
        ]
        self.shares = pd.DataFrame(varied, columns=["drone_share", *columns])
        own = Design(self.scenario.system, *fleet_of(self.scenario), "as given")
        self.own = None if search.own is None else pd.Series(self._row(own, search.own))
        tried = [
            (self._titles[each.system], point.cost, point.hours, 1 - point.loss)
            for each, point in search.tried.items()
        ]
        self._tried = pd.DataFrame(tried, columns=["title", COST, TIME, ON_TIME])
        lines = [Line(title, found, self.metric) for title, found in self.table.groupby("title", sort=False)]
        self.sentences = (
            list(sentences(self.scenario, self.own, lines, self.shares))
            if lines and self.own is not None
            else []
        )

    @with_shared_help
    def plot(self, metric: str | None = None, *, dark: bool = False) -> Figure:
        """Cost against service, with a line for each system.

        metric: the name of one of your own metrics; by default the figure that was searched for.

        Returns a Matplotlib figure.
        """
        from ..view.frontier_chart import frontier_chart

        metric = one_of("metric", metric or self.metric, [self.metric, *self._own_metrics])
        return frontier_chart(
            list(self._titles.values()), self.table, self._tried, self.own, self.shares, metric, dark
        )

    def _row(self, design: Design, runs: pd.DataFrame) -> dict[str, Any]:
        title = self._titles.get(design.system) or title_of(self.scenario)
        return design._asdict() | {"system": system_name(design.system), "title": title} | self._figures(runs)

    def _figures(self, runs: pd.DataFrame) -> dict[str, Any]:
        row: dict[str, Any] = {}
        for name in (COST, TIME, ON_TIME, *OTHERS, *self._own_metrics):
            row |= zip((name, f"{name}_low", f"{name}_high"), estimate(runs.get(name, [])), strict=True)
        return row | {"replications": len(runs), "stable": bool(len(runs)) and mostly_stable(runs["stable"])}

    def _files(self) -> Files:
        names = [
            f"designs/{re.sub(r'[^a-z0-9]+', '-', label.lower()).strip('-')[:100]}.toml"
            for label in self.scenarios
        ]
        tables = {"frontier.csv": self.table.reset_index().assign(file=names), "shares.csv": self.shares}
        return {
            **tables,
            "meaning.txt": "\n".join(self.sentences) + "\n",
            **dict(zip(names, self.scenarios.values(), strict=True)),
        }

    def _printouts(self) -> list[Printout]:
        shown = {COST: "USD a day", TIME: "Mean time (h)", ON_TIME: "On time"} | {
            name: name for name in self._own_metrics
        }

        def cells(row: pd.Series) -> list[str]:
            found = {name: Estimate(row[name], row[f"{name}_low"], row[f"{name}_high"]) for name in shown}
            sizes = [str(row[key] or "") for key in ("trucks", "drones", "tps")]
            return [
                row["policies"] + " UNSTABLE" * (not row["stable"]),
                *sizes,
                *(formats.plus_minus(found[name], name) for name in shown),
            ]

        rows: list[list[str]] = []
        for title in self._titles.values():
            found = self.table[self.table["title"] == title]
            rows += [
                [title if len(found) else f"{title}: no design that was tried keeps up"],
                *(cells(row) for _, row in found.iterrows()),
            ]
        if self.own is not None:
            rows += [[f"Your design: {self.own['title']}"], cells(self.own)]
        method = f"The search tried {count(len(self._tried), 'design')}. " + (
            "The orders are replayed, so there are no fresh ones to confirm them on."
            if is_replay(self.scenario)
            else "These figures are from fresh orders; each ± gives the 95% interval."
        )
        service = "the share on time" if self.metric == ON_TIME else "delivery time"
        title = f"The designs that no other beats on both cost and {service}"
        header = ("Policies", "Trucks", "Drones", "TPs", *shown.values())
        return [
            Printout(title, header, rows, [method]),
            Printout("What it means", (), [], self.sentences),
        ]


@study_verb
def frontier(
    scenario: Scenario,
    systems: Iterable[Any] | None = None,
    *,
    metric: str = TIME,
    trucks: Iterable[int] | int | None = None,
    drones: Iterable[int] | int | None = None,
    tps: Iterable[int] | int | None = None,
    policies: Mapping[str, Mapping[str, Any]] | None = None,
    on_update: Callable[[Frontier], object] | None = None,
    replications: int | None = None,
    precision: float | None = None,
    **options: Unpack[StudyOptions],
) -> Frontier:
    """Search each system's fleet, TPs and policies for the designs that no other beats on cost and service.

    scenario: the `Scenario` that gives the city, the unit costs and your own design.
    systems: names or classes; by default the built-in five and the scenario's own. The others are measured
        against trucks only if that is among them, and otherwise against the first.
    metric: how service is judged: "mean_delivery_h", or "on_time_share".
    trucks, drones, tps: the numbers to try. By default, any whose vehicles and TPs cost at most 1.2
        times as much as the whole scenario.
    policies: named settings to try, as in {"as given": {}, "sectors": {"truck_loading": "sector"}}.
    on_update: a function that gets the `Frontier` so far after each step, to draw it.
    replications: whole runs that confirm each design. By default, shorter ones with 10,000 packages in all.
    precision: confirm each design until its mean delivery time is known to this share of itself.

    Returns a `Frontier`, with a row and a scenario for each such design.
    """
    scenario, metric = need_scenario(scenario), one_of("metric", metric, [TIME, ON_TIME])
    replications = None if replications is None else whole("replications", replications, 1, MOST)
    precision = None if precision is None else checked_precision(precision)
    checked = study_options(**options)
    asked = (
        [*SYSTEMS, scenario.system]
        if systems is None
        else listed("systems", [systems] if isinstance(systems, str | type) else systems)
    )
    chosen = dict.fromkeys(
        scenario.replace(system=each, drones=scenario.drones or 1).system for each in asked
    )
    given, policies = {"trucks": trucks, "drones": drones, "tps": tps}, checked_policies(scenario, policies)
    spaces = [
        Space(scenario, system, given, policies)
        for system in sorted(chosen, key=lambda each: each != BASELINE)
    ]
    examples = [scenario, *(space.base.replace(**keys) for space in spaces for keys in policies.values())]
    names = list(checked.measure.metrics)
    with (
        Runner({}, checked, examples) as runner,
        live_picture(checked.progress is True and on_update is None) as draw,
    ):
        search = FrontierSearch(scenario, spaces, metric, replications, precision, Trials(runner, scenario))
        runner.progress.expect(RUNS_PER_SYSTEM * len(spaces))
        show = on_update or draw
        search.run(lambda: show(Frontier(search, names, {}, [])) if show else None)
        shares = by_share(search)
    return Frontier(search, names, shares, input_notes(runner))
