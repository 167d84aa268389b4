"""The cheapest fleet that meets a target.

Every design gets a few replications. Those that might be the answer get the full number, cheapest first.
The best of many looks better than it is, so the winner must then meet the target again on fresh orders.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..region import build_region
from ..results.wording import fleet
from ..scenario import KEYS, Scenario
from ..scenario.fleet import Fleet, fleet_of
from ..scenario.systems import system_name
from .checks import whole
from .experiment import MOST, TIME, frame
from .notes import study_notes
from .options import Options
from .runner import Runner
from .statistics import LEVEL, Estimate, estimate, mostly_stable
from .variants import listed, vary

COST, ON_TIME = "cost_per_day", "on_time_share"
SCREENING = 8
SURE = 0.999  # the level at which a design is set aside after screening; there are hundreds of chances to err
FRESH = MOST  # the first replication that no search or study uses
AT_ONCE = 4
MOST_VALUES = 10  # of one key, when the user gives none


class Target(NamedTuple):
    """A mean delivery time of at most `hours`, or with `share`, that share of packages within `hours`."""

    hours: float
    share: float | None = None

    @property
    def metric(self) -> str:
        return TIME if self.share is None else ON_TIME

    def slack(self, runs: pd.DataFrame, level: float = LEVEL) -> Estimate:
        """By how much the target is met."""
        return estimate(self.hours - runs[TIME] if self.share is None else runs[ON_TIME] - self.share, level)

    def __str__(self) -> str:
        if self.share is None:
            return f"a mean delivery time of at most {self.hours:g} h"
        return f"{100 * self.share:g}% of packages within {self.hours:g} h"


@dataclass(frozen=True, eq=False, repr=False)
class Search:
    target: Target
    designs: dict[str, Scenario]
    engine: str
    runs: dict[str, pd.DataFrame]
    fresh: dict[str, pd.DataFrame]  # of the designs put up for confirmation, cheapest first
    winner: str | None
    notes: list[str]
    own_metrics: tuple[str, ...]

    def verdict(self, name: str) -> str:
        if name in self.fresh:
            return "winner" if name == self.winner else "not confirmed"
        if not mostly_stable(self.runs[name]["stable"]):
            return "unstable"
        slack = self.target.slack(self.runs[name])
        if slack.low >= 0:
            return "meets"
        return "too close to call" if slack.high >= 0 else "misses"

    def table(self) -> pd.DataFrame:
        """A row per design, cheapest first. Where there are fresh replications, the figures are theirs."""
        rows = []
        for name, runs in (self.runs | self.fresh).items():
            row: dict[str, Any] = {**fleet_of(self.designs[name])._asdict(), "verdict": self.verdict(name)}
            for metric in dict.fromkeys([COST, TIME, self.target.metric, *self.own_metrics]):
                row |= zip((metric, f"{metric}_low", f"{metric}_high"), estimate(runs[metric]), strict=True)
            rows.append(row | {"replications": len(runs), "stable": mostly_stable(runs["stable"])})
        return pd.DataFrame(rows).sort_values(COST, kind="stable", ignore_index=True)


def design_space(scenario: Scenario, given: Mapping[str, Iterable[int] | int | None]) -> dict[str, Scenario]:
    """Every combination of the values given. For a key with none, those around the scenario's own."""
    values: dict[str, list[int]] = {}
    used = fleet_of(scenario.replace(drones=1))._asdict()
    for key in Fleet._fields:
        if (chosen := given[key]) is None:
            if used[key] and not (key == "tps" and scenario.placed_tps):
                values[key] = _around(scenario, key)
        elif used[key]:
            values[key] = listed(key, chosen if isinstance(chosen, Iterable) else [chosen])
        else:
            raise InputError(
                f"system = {system_name(scenario.system)!r} has no {key}, so leave {key} = {chosen!r} out."
            )
    designs, _ = vary(scenario, values, grid=True)
    return {fleet(design): design for design in designs.values()}


def search(designs: dict[str, Scenario], target: Target, replications: int, options: Options) -> Search:
    replications = whole("replications", replications, 2, MOST)
    screening = min(SCREENING, replications)
    promise = {} if target.share is None else {"promise_h": target.hours}
    with Runner({name: design.replace(**promise) for name, design in designs.items()}, options) as runner:

        def run(numbers: range, names: list[str]) -> dict[str, pd.DataFrame]:
            return {name: frame(rows) for name, rows in runner.run(numbers, names).items()}

        runner.progress.expect(screening * len(designs) + (2 * AT_ONCE + 1) * replications)
        runs = run(range(screening), list(designs))
        hopeful = [n for n in designs if runs[n]["stable"].any() and target.slack(runs[n], SURE).high >= 0]
        least_cost = {name: estimate(runs[name][COST], SURE).low for name in hopeful}
        waiting = sorted(hopeful, key=least_cost.__getitem__)
        meeting: dict[str, float] = {}  # in full replications, with their costs
        fresh: dict[str, pd.DataFrame] = {}
        winner = None
        while winner is None and (waiting or meeting):
            best = min(meeting.values(), default=math.inf)
            if rivals := [name for name in waiting[:AT_ONCE] if least_cost[name] < best]:
                del waiting[: len(rivals)]
                runner.progress.expect((len(rivals) + 1) * replications)
                runs |= run(range(replications), rivals)
                for name in rivals:
                    if mostly_stable(runs[name]["stable"]) and target.slack(runs[name]).mean >= 0:
                        meeting[name] = runs[name][COST].mean()
                continue
            name = min(meeting, key=meeting.__getitem__)
            del meeting[name]
            fresh |= run(range(FRESH, FRESH + replications), [name])
            if mostly_stable(fresh[name]["stable"]) and target.slack(fresh[name]).low >= 0:
                winner = name
    engine = next(iter(runner.cases.values())).engine
    return Search(
        target, designs, engine, runs, fresh, winner, study_notes(runner), tuple(options.measure.metrics)
    )


def _around(scenario: Scenario, key: str) -> list[int]:
    now = getattr(scenario, key)
    low, high = {
        "trucks": (math.ceil(now / 2), now + now // 2 + 3),
        "drones": (math.ceil(now / 5) or 1, now + now // 5 + 2),
        "tps": (math.ceil(now / 5), now + now // 5 + 2),
    }[key]
    high = min(high, KEYS[key].metadata["kind"].high)
    if key == "tps":
        region = build_region(scenario)
        low = max(low, math.ceil(len(region.customers) / (scenario.tp_capacity or math.inf)))
        high = max(low, min(high, len(region.sites)))
    return sorted({round(value) for value in np.linspace(low, high, MOST_VALUES).tolist()})
