"""The designs of one system that a search may try, and runs that are long enough to tell them apart."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..city.layout import build_layout
from ..city.region import build_region
from ..results.summary import fixed_cost_per_day
from ..scenario import Scenario
from ..scenario.fleet import Fleet, fleet_of, squads_of
from ..scenario.scenario import is_fixed, is_replay
from ..support.messages import InfeasibleError, InputError
from .experiment import frame
from .runner import Runner
from .variants import listed
from .workers import UNFINISHED

type Policies = Mapping[str, Mapping[str, Any]]

GOOD_ROUTES = {"routing": "homeward", "truck_dispatch": "teamwork", "drone_loading": "lookahead"}
POLICIES: Policies = {
    "as given": {},
    "good routes": GOOD_ROUTES,
    "sectors": GOOD_ROUTES | {"truck_loading": "sector"},
}
RUNGS = 16  # the most values of one key, when the user gives none
SEEDS = 5


class Design(NamedTuple):
    system: Any
    trucks: int
    drones: int
    tps: int
    policies: str


class Space:
    def __init__(self, scenario: Scenario, system: Any, given: Mapping[str, Any], policies: Policies) -> None:
        self.base = scenario.replace(system=system, drones=scenario.drones or 1)
        self.policies, self.is_given = policies, any(values is not None for values in given.values())
        self.values = {key: self._values(key, given[key]) for key in Fleet._fields}
        self._scenarios: dict[Design, Scenario] = {}

    def scenario(self, design: Design) -> Scenario:
        if design not in self._scenarios:
            sizes = {key: getattr(design, key) for key, used in fleet_of(self.base)._asdict().items() if used}
            self._scenarios[design] = self.base.replace(**{**self.policies[design.policies], **sizes})
        return self._scenarios[design]

    def least_cost(self, design: Design) -> float:
        scenario = self.scenario(design)
        return fixed_cost_per_day(scenario, squads_of(scenario))

    def all(self, policies: Iterable[str]) -> list[Design]:
        grid = itertools.product(self.values["trucks"], self.values["drones"], self.values["tps"], policies)
        return [Design(self.base.system, *point) for point in grid]

    def seeds(self) -> list[Design]:
        """From the fewest trucks to the most, with about the scenario's own numbers of the rest."""
        trucks = self.values["trucks"]
        spread = [trucks[round(n)] for n in np.linspace(0, len(trucks) - 1, SEEDS)]
        own = [min(self.values[key], key=lambda n: abs(n - getattr(self.base, key))) for key in Fleet._fields]
        counts = dict.fromkeys([own[0], *spread])
        return [
            Design(self.base.system, count, own[1], own[2], name)
            for count in counts
            for name in self.policies
        ]

    def neighbours(self, design: Design, policies: Iterable[str]) -> Iterator[Design]:
        """One step in one key; two, so that chance cannot hide a slope; and other policies."""
        for key, values in self.values.items():
            at = values.index(getattr(design, key))
            steps = (-1, 1) if key == "trucks" else (-1, 1, 2)
            near: list[Any] = [values[at + step] for step in steps if 0 <= at + step < len(values)]
            yield from (design._replace(**{key: value}) for value in near)
        yield from (design._replace(policies=name) for name in policies)

    def _values(self, key: str, given: Any) -> list[int]:
        own = getattr(fleet_of(self.base), key)
        if not own or (key == "tps" and self.base.placed_tps and given is None):
            return [own]
        if given is not None:
            values = listed(key, given if isinstance(given, Iterable) else [given])
            return sorted({getattr(self.base.replace(**{key: value}), key) for value in values})
        most = {"trucks": 2 * own + 2, "drones": 3 * own + 3, "tps": 2 * own + 2}[key]
        ladder = (
            range(1, most + 1)
            if most <= RUNGS + 2
            else np.geomspace(max(1, own / 7), most, RUNGS).round().tolist()
        )
        values = sorted({own, *map(int, ladder)})
        return [count for count in values if self._can_site(count)] or [own] if key == "tps" else values

    def _can_site(self, tps: int) -> bool:
        with suppress(InfeasibleError):
            return bool(build_layout(self.base.replace(tps=tps)))
        return False


def checked_policies(scenario: Scenario, policies: object) -> Policies:
    if policies is None:
        return POLICIES
    if not (
        isinstance(policies, Mapping)
        and policies
        and all(isinstance(keys, Mapping) for keys in policies.values())
    ):
        raise InputError(
            f"policies = {policies!r:.100} is not a dictionary of named settings. "
            'Give one such as {"as given": {}, "sectors": {"truck_loading": "sector"}}.'
        )
    for keys in policies.values():
        scenario.replace(**keys)
    return {str(name): keys for name, keys in policies.items()}


class RunSize(NamedTuple):
    run_packages: float  # measured in one run, unless the scenario's own runs are shorter
    packages: float  # in all the runs of a design
    warmup_h: float
    most_runs: int
    first: int = 0  # replication


class Trials:
    def __init__(self, runner: Runner, scenario: Scenario) -> None:
        self.runner = runner
        demand = build_region(scenario).demand
        draws = [demand.orders(scenario, n).packages.sum() for n in range(1 if is_replay(scenario) else 5)]
        hours = scenario.duration_h + scenario.warmup_h * (not scenario.working_days)
        self._in_a_replay, self._per_h = float(draws[0]), max(float(np.mean(draws)), 1) / hours

    def run[K: Hashable](self, plans: Mapping[K, tuple[Scenario, RunSize]]) -> dict[K, pd.DataFrame]:
        """A row per run, with `understated`: the share by which its short length lowers the mean."""
        names, numbers = {}, {}
        for key, (scenario, effort) in plans.items():
            short = self.shortened(scenario, effort)
            names[key] = str(len(self.runner.cases))
            numbers[names[key]] = range(effort.first, effort.first + self.count(short, effort))
            self.runner.add(names[key], short)
        rows = self.runner.run(numbers)
        return {
            key: frame(rows[name]).assign(understated=[row[UNFINISHED][1] for row in rows[name]])
            for key, name in names.items()
        }

    def shortened(self, scenario: Scenario, effort: RunSize) -> Scenario:
        if is_replay(scenario) or scenario.events or effort.run_packages == math.inf:
            return scenario
        cycle = math.lcm(len(scenario.hourly_demand or [1]), len(scenario.hourly_traffic or [1]))
        unit = scenario.day_h if scenario.working_days else cycle
        duration_h, warmup_h = (
            unit * math.ceil(h / unit) for h in (effort.run_packages / self._per_h, effort.warmup_h)
        )
        return scenario.replace(
            duration_h=min(scenario.duration_h, duration_h), warmup_h=min(scenario.warmup_h, warmup_h)
        )

    def count(self, short: Scenario, effort: RunSize) -> int:
        if is_fixed(short):
            return 1
        each = self._in_a_replay if is_replay(short) else self._per_h * short.duration_h
        least = 3 if effort.first else 1  # for an interval
        return int(min(effort.most_runs, max(least, round(min(effort.packages / each, 1e9)))))
