"""What an animation or an export shows: a stretch of one run, or of two in a race."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..results import wording
from ..results.capacity import capacities
from ..results.one_day import day_span, one_day, time_of_day
from ..results.result import Result
from ..results.unfinished import MATTERS
from ..scenario import EMBEDDED, KEYS, PRESETS, Scenario
from ..scenario.fleet import title_of
from ..scenario.kinds import Number
from ..scenario.systems import system_class
from ..scenario.text import literal
from ..study.variants import shown
from .words import plain

LONGEST_REPLAY_H = 24
TOLERABLE_H = 3  # the mean delivery time for which the paper sizes its fleets


@dataclass(frozen=True, eq=False)
class Clip:
    runs: Sequence[Result]
    titles: Sequence[str]
    start_min: float
    end_min: float

    def notes(self) -> list[dict[str, str]]:
        return [run_note(run) for run in self.runs]

    @property
    def clock_min(self) -> float | None:
        """In a working day, the time of day at which it starts."""
        return time_of_day(self.runs[-1], self.start_min) if self.runs[-1].scenario.working_days else None

    def outcome(self, run: Result) -> list[tuple[str, str]]:
        """The result of the working day that the clip ends with, if it does."""
        if not run.scenario.working_days or self.end_min < day_span(run, self.end_min - 1e-6)[1] - 1e-6:
            return []
        summary = one_day(run, self.end_min - 1e-6).summary
        if summary["on_time_share"] is None:
            return []
        return [
            (f"{summary['on_time_share']:.0%}", f"on time, within {run.scenario.promise_h:g} h"),
            (f"{summary['overtime_h_per_day']:,.1f} h", "of overtime in all"),
            (f"{summary['cost_per_package']:,.2f} USD", "a package"),
        ]


def cut(
    runs: Sequence[Result],
    start_h: float | None = None,
    hours: float | None = None,
    titles: Sequence[str] | None = None,
) -> Clip:
    """By default the first day after the warm-up, the first working day, or a replay from its first hour."""
    record = runs[-1]._record
    replay = runs[-1]._layout.region.demand.replay
    # A finished replay or day stands still, so the slower side of a race may go on alone.
    working = runs[-1].scenario.working_days
    last_h = (min if replay is None and not working else max)(run._record.end_min for run in runs) / 60
    if start_h is None and working:
        start_h = min(day_span(runs[-1], 0)[0] / 60, last_h)
    elif start_h is None and replay is not None:
        start_h = min(replay.placed_min[0] // 60, last_h)
    elif start_h is None:
        start_h = record.start_min / 60 if record.start_min < 60 * last_h else 0
    if hours is None and working and isinstance(start_h, int | float | np.number):
        closes = max(day_span(run, 60 * start_h + 1e-6)[1] for run in runs if run.scenario.working_days)
        hours = max(closes / 60 - start_h, 0.01)
    elif hours is None:
        hours = runs[-1].scenario.day_h if replay is None else LONGEST_REPLAY_H
    for name, value, kind in (("start_h", start_h, Number(0, last_h)), ("hours", hours, Number(0.01))):
        try:
            kind.parse(value)
        except ValueError:
            raise InputError(f"{name} = {value!r} will not do. Give {kind.expects}.") from None
    titles = titles_of([run.scenario for run in runs]) if titles is None else titles
    if isinstance(titles, str) or len(titles) != len(runs):
        raise InputError(f"titles = {titles!r} will not do. Give a list with one title for each map.")
    end_h = max(min(start_h + hours, last_h), start_h + 0.01)
    return Clip(runs, [str(title) for title in titles], 60 * float(start_h), 60 * float(end_h))


def titles_of(scenarios: Sequence[Scenario]) -> list[str]:
    """Name each side by what sets it apart."""
    differing = [key for key in KEYS if len({repr(getattr(side, key)) for side in scenarios}) > 1]
    if len(set(maps := [_map_name(side) for side in scenarios])) > 1:
        return maps
    if not differing or "system" in differing:
        return [title_of(side) for side in scenarios]
    presets = {Scenario.load(name): name for name in PRESETS}
    if all(side in presets for side in scenarios):
        return [presets[side] for side in scenarios]
    differing.sort(key=lambda key: not isinstance(getattr(scenarios[-1], key), int | float))  # shortest
    return [", ".join(_phrase(key, getattr(side, key)) for key in differing[:2]) for side in scenarios]


def subtitle(title: str, scenario: Scenario) -> str:
    return wording.fleet(scenario) if title == title_of(scenario) else wording.heading(scenario)


def sentence(scenario: Scenario) -> str:
    """How the system works: the first line of its class's own docstring, if it has one."""
    return (system_class(scenario.system).__doc__ or "").strip().partition("\n")[0]


def balance(run: Result) -> dict[str, Any]:
    """What the fleet can do for what it costs, over the whole run."""
    cost = run.summary["cost_per_package"]
    rows = [
        each._asdict() | {"figures": [f"{rate:,.{int(rate < 9.95)}f}" for rate in each[2:]]}
        for each in capacities(run)
    ]
    return {"capacities": rows, "cost": "\u2013" if cost is None else f"{cost:,.2f} USD"}


def _map_name(scenario: Scenario) -> str:
    if scenario.roads == EMBEDDED:
        return "Gothenburg"
    return str(getattr(scenario.roads, "name", scenario.place))


def _phrase(key: str, value: Any) -> str:
    if key == "no_fly":
        return "Closed airspace" if value else "Open airspace"
    if key == "hourly_traffic":
        return f"Traffic \u00d7{sum(value) / len(value):.2g}" if value else "No traffic"
    if key == "wind_kmh":
        return f"Wind {value:g} km/h" if value else "No wind"
    if key == "extra":
        return plain(literal(value).strip("{ }")) or "No extra"
    if key == "placed_tps":
        return "Placed TPs" if value else "Optimised TPs"
    return plain(f"{key} = {shown(value)}")


def run_note(run: Result) -> dict[str, str]:
    """What the player says of a whole run, above its map."""
    summary, hours = run.summary, (run._record.end_min - run._record.start_min) / 60
    mean = "nothing delivered" if (h := summary["mean_delivery_h"]) is None else f"mean {60 * h:,.0f} min"
    if not summary["stable"]:
        mean += ", unstable"
    elif run._unfinished.understated > MATTERS:
        mean += ", without the slowest"
    span = (
        wording.count(int(summary["days"]), "day")
        if run.scenario.working_days
        else f"the {hours:,.0f} h measured"
    )
    return {
        "text": f"Over {span}: {mean}",
        "warning": overload_warning(summary, run.scenario),
    }


def overload_warning(summary: Mapping[str, Any], scenario: Scenario) -> str:
    """Too few trucks settle all the same, on enormous tours. So a long time counts as overloaded too."""
    if summary["stable"] and (summary["mean_delivery_h"] or 0) <= TOLERABLE_H:
        return ""
    return f"Overloaded. {wording.bottleneck(summary, scenario)}"
