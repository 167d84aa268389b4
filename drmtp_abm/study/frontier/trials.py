"""Runs of designs, as many and as long as it takes to measure so many packages."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...region import build_region
from ...scenario import Scenario
from ...scenario.scenario import is_fixed, is_replay
from ..experiment import frame
from ..measure import UNFINISHED
from ..runner import Runner


class Effort(NamedTuple):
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

    def run[K: Hashable](self, plans: Mapping[K, tuple[Scenario, Effort]]) -> dict[K, pd.DataFrame]:
        """A row per run, with `understated`: the share by which its short length lowers the mean."""
        names, numbers = {}, {}
        for key, (scenario, effort) in plans.items():
            short = self.shortened(scenario, effort)
            names[key] = str(len(self.runner.cases))
            numbers[names[key]] = range(effort.first, effort.first + self.count(short, effort))
            self.runner.add(names[key], short)
        rows = self.runner.run_each(numbers)
        return {
            key: frame(rows[name]).assign(understated=[row[UNFINISHED][1] for row in rows[name]])
            for key, name in names.items()
        }

    def shortened(self, scenario: Scenario, effort: Effort) -> Scenario:
        if is_replay(scenario) or effort.run_packages == math.inf:
            return scenario
        cycle = math.lcm(len(scenario.hourly_demand or [1]), len(scenario.hourly_traffic or [1]))
        unit = scenario.day_h if scenario.working_days else cycle
        duration_h, warmup_h = (
            unit * math.ceil(h / unit) for h in (effort.run_packages / self._per_h, effort.warmup_h)
        )
        return scenario.replace(
            duration_h=min(scenario.duration_h, duration_h), warmup_h=min(scenario.warmup_h, warmup_h)
        )

    def count(self, short: Scenario, effort: Effort) -> int:
        if is_fixed(short):
            return 1
        each = self._in_a_replay if is_replay(short) else self._per_h * short.duration_h
        least = 3 if effort.first else 1  # for an interval
        return int(min(effort.most_runs, max(least, round(min(effort.packages / each, 1e9)))))
