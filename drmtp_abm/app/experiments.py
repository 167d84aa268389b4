"""The Experiments tab: the studies that it offers, and what each found, in plain words and minutes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import solara
from solara import v

from ..results import wording
from ..results.statistics import Estimate
from ..results.wording import CO2, COST, KM, TIME
from ..scenario import KEYS, Scenario
from ..scenario.kinds import Number
from ..scenario.own import BASELINE
from ..scenario.text import parse_value
from ..study.compare import compare
from ..study.design import find_design
from ..study.experiment import MOST
from ..study.frontier import Frontier, frontier
from ..study.sweep import sweep
from ..support.messages import Caution, InputError, count
from ..view.words import app_label, control_label, differences, interval, phrase, settings
from .jobs import Reporter, use_job
from .parts import Choices, Menu, Status, Tag, as_image
from .runs import OVERLOADED
from .stage import Edit

COLUMNS = (TIME, COST, KM, CO2)

SWEEPS = {  # the keys on the menu, with the values that each starts from
    "tps": "1, 2, 3, 4, 5",
    "trucks": "5, 6, 7, 8, 9",
    "drones": "2, 3, 4, 5, 6",
    "drone_capacity": "4, 5, 6, 7, 8, 9",
    "drone_speed_kmh": "40, 45, 50, 55, 60",
    "iat_min": "0.75, 1, 1.5, 2",
    "drone_range_km": "3, 4, 5, 6, 8",
}
TARGETS = {"Mean time": ("mean_h", "45"), "90% delivered": ("deadline_h", "90")}
RIVALS = ("This one and trucks", "All systems")
NEIGHBOURS = 2


@dataclass(frozen=True, eq=False)
class Request:
    """Each press of Run is a new one, even with the same settings."""

    scenario: Scenario
    choice: str  # from the experiment's menu
    typed: str  # the values to sweep, or the target in minutes
    runs: str

    @property
    def replications(self) -> int:
        return int(_checked("The number of runs", self.runs, Number(1, MOST, whole=True)))

    @property
    def method(self) -> str:
        runs = count(self.replications, "run")
        return f"Means of {runs} on the same orders. ± gives the 95% interval, and blue is the lowest."


@dataclass(frozen=True, eq=False)
class Candidate:
    label: str
    scenario: Scenario
    figures: Mapping[str, Estimate]  # by metric
    stable: bool = True


@dataclass(frozen=True, eq=False)
class Outcome:
    sentences: Sequence[str]
    candidates: Sequence[Candidate]
    notes: Sequence[str] = ()
    chart: Callable[..., Any] | None = None  # makes a figure, `dark` or not
    winner: Scenario | None = None
    titles: Mapping[str, str] = field(default_factory=dict)  # for scenarios whose names are made of keys

    def plain_notes(self) -> Iterator[str]:
        for note in self.notes:
            if isinstance(note, Caution) and note.worst:
                yield f"{note.plain} This matters most for {self.titles.get(note.worst, note.worst)}."
            else:
                yield note.plain if isinstance(note, Caution) else note


def run_sweep(request: Request, progress: Reporter) -> Outcome:
    key = next(key for key in SWEEPS if control_label(key) == request.choice)
    typed = request.typed.replace(",", " ").split() or [""]
    values: dict[str, Any] = {
        key: [_checked(request.choice, each, KEYS[key].metadata["kind"]) for each in typed]
    }
    found = sweep(request.scenario, replications=request.replications, progress=progress, **values)
    candidates = [_from_summary(phrase(key, each), name, found) for name, each in found.scenarios.items()]
    titles = {name: settings(each, [key]) for name, each in found.scenarios.items()}
    return Outcome(_fastest(candidates), candidates, [request.method, *found.notes], titles=titles)


def run_ranking(request: Request, progress: Reporter) -> Outcome:
    found = compare(request.scenario, replications=request.replications, progress=progress)
    candidates = [_from_summary(name, name, found) for name in found.ranking.index]
    caution = (
        "Every system has the same fleet here, which suits some better than others. A truck that is always "
        "busy drives as far whatever it delivers, so its km and CO₂ say little. For a fair ranking, see "
        "Best for the money."
    )
    return Outcome([*_fastest(candidates), caution], candidates, [request.method, *found.notes])


def run_cheapest(request: Request, progress: Reporter) -> Outcome:
    minutes = _checked("The target", request.typed, Number(1, 100_000))
    target: dict[str, Any] = {TARGETS[request.choice][0]: minutes / 60}
    found = find_design(request.scenario, replications=request.replications, progress=progress, **target)
    table = found.table[found.table["stable"]].dropna(subset=TIME)
    winners = table[table["verdict"] == "winner"]
    # Nothing that is cheaper than one of these is also faster.
    best = table[(table[TIME] == table[TIME].cummin()) | (table["verdict"] == "winner")]
    at = best.index.get_loc(winners.index[0]) if found.best else len(best)
    candidates = []
    for _, row in best.iloc[max(0, at - NEIGHBOURS) : at + NEIGHBOURS + 1].iterrows():
        fleet = {key: int(row[key]) for key in ("trucks", "drones", "tps") if row[key]}
        placed = request.scenario.placed_tps if fleet.get("tps") == request.scenario.tps else None
        design = request.scenario.replace(**fleet, placed_tps=placed)
        candidates.append(
            _from_search(wording.fleet(design) + " ★" * (row["verdict"] == "winner"), design, row)
        )

    goal = f"{request.choice.lower()} within {minutes:g} min"
    tried = count(len(found.table), "fleet")
    sentence = (
        f"The cheapest of {tried} with {goal}: {wording.fleet(found.best)}."
        if found.best
        else f"None of {tried} is sure to have {goal}. Ease the target, or start from a larger fleet."
    )
    return Outcome(
        [sentence], candidates, ["± gives the 95% interval.", *found.notes], found.plot, found.best
    )


def run_frontier(request: Request, progress: Reporter) -> Outcome:
    scenario = request.scenario
    rival = KEYS["system"].default if scenario.system == BASELINE else scenario.system

    def show(found: Frontier) -> None:
        progress.so_far(Outcome([], [], ["The search is not finished."], found.plot))

    systems = None if request.choice == RIVALS[1] else [BASELINE, rival]
    found = frontier(scenario, systems, progress=progress, on_update=show)
    candidates = [_from_search(label, found.scenarios[label], row) for label, row in found.table.iterrows()]
    note = "Each design is the fastest of its system for its cost. ± gives the 95% interval, on fresh orders."
    return Outcome(
        found.sentences or ["No design that was tried keeps up."],
        candidates,
        [note, *found.notes],
        found.plot,
    )


def _from_summary(label: str, name: str, study: Any) -> Candidate:
    """From the `summary` of a sweep or a comparison, which has a row for each scenario and metric."""
    rows = study.summary[study.summary["scenario"] == name]
    figures = {row.metric: Estimate(row.mean, row.low, row.high) for row in rows.itertuples()}
    return Candidate(label, study.scenarios[name], figures, bool(rows["stable"].all()))


def _from_search(label: str, scenario: Scenario, row: pd.Series) -> Candidate:
    """From a row of a search's `table`."""
    metrics = [metric for metric in COLUMNS if metric in row]
    ends = ("", "_low", "_high")
    figures = {metric: Estimate(*(row.get(metric + end, math.nan) for end in ends)) for metric in metrics}
    return Candidate(label, scenario, figures, bool(row.get("stable", True)))


def _fastest(candidates: list[Candidate]) -> list[str]:
    timed = [candidate for candidate in candidates if candidate.stable and candidate.figures[TIME].mean > 0]
    if len(timed) < 2:
        return []
    fast, cheap = (min(timed, key=lambda candidate: candidate.figures[each].mean) for each in (TIME, COST))
    return [f"Fastest: {fast.label}. Cheapest: {cheap.label}."]


def _checked(label: str, typed: str, kind: Any) -> Any:
    try:
        return kind.parse(parse_value(typed.strip()))
    except ValueError:
        raise InputError(f"{label} cannot be {typed.strip() or 'empty'}. Give {kind.expects}.") from None


@dataclass(frozen=True, eq=False)
class ExperimentKind:
    about: str
    work: Callable[[Request, Reporter], Outcome]
    runs: str = ""  # by default; if empty, the experiment decides
    labels: tuple[str, ...] = ()  # of its menu, and of the box beside that
    menu: Mapping[str, str] = field(default_factory=dict)  # with what the box starts from


KINDS = {
    "Sweep": ExperimentKind(
        "Try several values of one setting, on the same orders.",
        run_sweep,
        "100",
        ("Setting", "Values"),
        {control_label(key): values for key, values in SWEEPS.items()},
    ),
    "Cheapest fleet": ExperimentKind(
        "Search the mixes of trucks, drones and TPs for the cheapest that meets a target.",
        run_cheapest,
        "100",
        ("Target", "Within minutes"),
        {name: minutes for name, (_, minutes) in TARGETS.items()},
    ),
    "Rank the systems": ExperimentKind("Run all the delivery systems on the same orders.", run_ranking, "10"),
    "Best for the money": ExperimentKind(
        "Search each system's fleets and rules for the fastest at each cost. It takes a few minutes.",
        run_frontier,
        labels=("Systems",),
        menu=dict.fromkeys(RIVALS, ""),
    ),
}


@solara.component
def Experiments(scenario: Scenario, dark: bool, watch: Edit) -> None:
    """`watch` changes the stage, and shows it."""
    chosen, set_chosen = solara.use_state(next(iter(KINDS)))
    with Tag("div", "sheet"):
        Choices("Experiment", list(KINDS), chosen, set_chosen)
        for name, kind in KINDS.items():
            Experiment(kind, scenario, dark, watch, name == chosen)


@solara.component
def Experiment(kind: ExperimentKind, scenario: Scenario, dark: bool, watch: Edit, visible: bool) -> None:
    choice = solara.use_reactive(next(iter(kind.menu), ""))
    typed = solara.use_reactive(kind.menu.get(choice.value, ""))
    runs = solara.use_reactive(kind.runs)
    request, set_request = solara.use_state(None)
    job = use_job(kind.work, request)
    chart = job.value.chart if job.value else None
    picture = use_job(lambda asked, _: as_image(asked[0](dark=asked[1])), (chart, dark) if chart else None)

    def choose(name: str) -> None:
        choice.set(name)
        typed.set(kind.menu[name])

    def box(label: str, text: solara.Reactive[str]) -> None:
        v.TextField(
            label=label, v_model=text.value, on_v_model=text.set, dense=True, outlined=True, hide_details=True
        )

    def run() -> None:
        set_request(Request(scenario, choice.value, typed.value, runs.value))

    with Tag("div", "experiment" if visible else "away"):
        if not visible:
            return
        with Tag("div", "row inputs"):
            if kind.menu:
                Menu(kind.labels[0], list(kind.menu), choice.value, choose)
            for label in kind.labels[1:]:
                box(label, typed)
            if kind.runs:
                box("Runs of each", runs)
            if job.busy:
                Tag("button", "action quiet", "Cancel", on_click=lambda: set_request(None))
            else:
                Tag("button", "action", "Run", on_click=run)
            with Tag("div", "about"):  # in the row, which leaves the height to the chart
                if not job.busy:
                    Tag("p", "hint", f"{kind.about} It starts from the right map.")
                Status(job, "Running…")
        if job.value:
            Found(job.value, job.asked.scenario, scenario, picture.value if chart else None, watch)


@solara.component
def Found(outcome: Outcome, origin: Scenario, now: Scenario, image: str | None, watch: Edit) -> None:
    changed = ", ".join(phrase(key, origin) for key in differences(origin, now)[:4])
    with Tag("div", "outcome"):
        with Tag("p", "origin stale" if changed else "origin"):
            Tag("span", "", f"Made from {wording.heading(origin)}.")
            if changed:
                Tag("span", "", f"The settings have changed since (they were: {changed}).")
                Tag("button", "more", "Go back to them", on_click=lambda: watch(lambda s: s.opened(origin)))
        with Tag("div", "gist"):
            if image:
                Tag("img", "", src=image, alt="A chart of cost against delivery time")
            with Tag("div", ""):
                for number, sentence in enumerate(outcome.sentences):
                    Tag("p" if number else "h2", "", sentence)
                if winner := outcome.winner:
                    Tag(
                        "button",
                        "action quiet",
                        "Watch the winner",
                        on_click=lambda: watch(lambda s: s.opened(winner)),
                    )
        if outcome.candidates:
            Bars(outcome.candidates, origin, watch)
        for note in outcome.plain_notes():
            Tag("p", "hint", note)


@solara.component
def Bars(candidates: Sequence[Candidate], origin: Scenario, watch: Edit) -> None:
    """A table that is its own chart, so that its labels are as large as the page's text."""
    columns = [metric for metric in COLUMNS if metric in candidates[0].figures]
    with Tag("div", "bars"), Tag("table", ""):
        heads = (Tag("th", "", app_label(metric), scope="col") for metric in columns)
        Tag("thead", "", Tag("tr", "", Tag("td", ""), *heads, Tag("td", "")))
        with Tag("tbody", ""):
            for candidate in candidates:
                with Tag("tr", ""):
                    Tag("th", "", candidate.label, scope="row")
                    if candidate.stable:
                        for metric in columns:
                            _bar(candidate, candidates, metric)
                    else:
                        text = f"{OVERLOADED}: the delay grows without end"
                        Tag("td", "alarm", text, colspan=str(len(columns)))
                    with Tag("td", ""):
                        Tag(
                            "button",
                            "more",
                            "Race",
                            on_click=lambda candidate=candidate: watch(
                                lambda s: s.raced(origin, candidate.scenario)
                            ),
                            aria_label=f"Race {candidate.label}",
                        )


def _bar(candidate: Candidate, candidates: Sequence[Candidate], metric: str) -> None:
    means = pd.Series([each.figures[metric].mean for each in candidates if each.stable])
    found = candidate.figures[metric]
    share = found.mean / means.max() if found.mean > 0 else 0
    is_best = found.mean == means.min() < means.max()
    Tag("td", "best" if is_best else "", interval(found, metric), style=f"--share: {share:.1%}")
