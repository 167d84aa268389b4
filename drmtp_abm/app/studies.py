"""The experiments that the app offers. Each takes a request, and words its own outcome."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..results import wording
from ..scenario import KEYS, Scenario
from ..scenario.kinds import Number
from ..scenario.own import BASELINE
from ..scenario.text import parse_value
from ..study.compare import compare
from ..study.design import find_design
from ..study.experiment import MOST
from ..study.frontier import Frontier, frontier
from ..study.sweep import sweep
from ..support.messages import InputError, count
from ..view.words import phrase
from .jobs import Progress
from .outcome import Line, Outcome, design_line, summary_line
from .words import COST, TIME

SWEEPS = {
    "TPs": ("tps", "1, 2, 3, 4, 5"),
    "Trucks": ("trucks", "5, 6, 7, 8, 9"),
    "Drones": ("drones", "2, 3, 4, 5, 6"),
    "Drone load": ("drone_capacity", "4, 5, 6, 7, 8, 9"),
    "Drone km/h": ("drone_speed_kmh", "40, 45, 50, 55, 60"),
    "Minutes between orders": ("iat_min", "0.75, 1, 1.5, 2"),
    "Drone range in km": ("drone_range_km", "3, 4, 5, 6, 8"),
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


def run_sweep(request: Request, progress: Progress) -> Outcome:
    key = SWEEPS[request.choice][0]
    typed = request.typed.replace(",", " ").split() or [""]
    values: dict[str, Any] = {
        key: [_checked(request.choice, each, KEYS[key].metadata["kind"]) for each in typed]
    }
    found = sweep(request.scenario, replications=request.replications, progress=progress, **values)
    lines = [summary_line(phrase(key, each), name, found) for name, each in found.scenarios.items()]
    return Outcome(_fastest(lines), lines, [request.method, *found.notes])


def run_ranking(request: Request, progress: Progress) -> Outcome:
    found = compare(request.scenario, replications=request.replications, progress=progress)
    lines = [summary_line(name, name, found) for name in found.ranking.index]
    caution = (
        "Every system has the same fleet here, which suits some better than others. A truck that is always "
        "busy drives as far whatever it delivers, so its km and CO₂ say little. For a fair ranking, see "
        "Best for the money."
    )
    return Outcome([*_fastest(lines), caution], lines, [request.method, *found.notes])


def run_cheapest(request: Request, progress: Progress) -> Outcome:
    minutes = _checked("The target", request.typed, Number(1, 100_000))
    target: dict[str, Any] = {TARGETS[request.choice][0]: minutes / 60}
    found = find_design(request.scenario, replications=request.replications, progress=progress, **target)
    table = found.table[found.table["stable"]].dropna(subset=TIME.metric)
    winners = table[table["verdict"] == "winner"]
    # Nothing that is cheaper than one of these is also faster.
    best = table[(table[TIME.metric] == table[TIME.metric].cummin()) | (table["verdict"] == "winner")]
    at = best.index.get_loc(winners.index[0]) if found.best else len(best)
    lines = []
    for _, row in best.iloc[max(0, at - NEIGHBOURS) : at + NEIGHBOURS + 1].iterrows():
        fleet = {key: int(row[key]) for key in ("trucks", "drones", "tps") if row[key]}
        placed = request.scenario.placed_tps if fleet.get("tps") == request.scenario.tps else None
        design = request.scenario.replace(**fleet, placed_tps=placed)
        lines.append(design_line(wording.fleet(design) + " ★" * (row["verdict"] == "winner"), design, row))

    goal = f"{request.choice.lower()} within {minutes:g} min"
    tried = count(len(found.table), "fleet")
    sentence = (
        f"The cheapest of {tried} with {goal}: {wording.fleet(found.best)}."
        if found.best
        else f"None of {tried} is sure to have {goal}. Ease the target, or start from a larger fleet."
    )
    return Outcome([sentence], lines, ["± gives the 95% interval.", *found.notes], found.plot, found.best)


def run_frontier(request: Request, progress: Progress) -> Outcome:
    scenario = request.scenario
    rival = KEYS["system"].default if scenario.system == BASELINE else scenario.system

    def show(found: Frontier) -> None:
        progress.so_far(Outcome([], [], ["The search is not finished."], found.plot))

    systems = None if request.choice == RIVALS[1] else [BASELINE, rival]
    found = frontier(scenario, systems, progress=progress, on_update=show)
    lines = [design_line(label, found.scenarios[label], row) for label, row in found.table.iterrows()]
    note = "Each design is the fastest of its system for its cost. ± gives the 95% interval, on fresh orders."
    return Outcome(
        found.sentences or ["No design that was tried keeps up."], lines, [note, *found.notes], found.plot
    )


def _fastest(lines: list[Line]) -> list[str]:
    timed = [line for line in lines if line.stable and line.figures[TIME.metric].mean > 0]
    if len(timed) < 2:
        return []
    fast, cheap = (min(timed, key=lambda line: line.figures[each.metric].mean) for each in (TIME, COST))
    return [f"Fastest: {fast.label}. Cheapest: {cheap.label}."]


def _checked(label: str, typed: str, kind: Any) -> Any:
    try:
        return kind.parse(parse_value(typed.strip()))
    except ValueError:
        raise InputError(f"{label} cannot be {typed.strip() or 'empty'}. Give {kind.expects}.") from None
