"""A challenge and its rules. A design is a value for each key that the players may change."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..city.region import build_region
from ..model.fleet import squads_of
from ..results.summary import fixed_cost_per_day
from ..scenario import KEYS, Scenario
from ..scenario.keys import fleet_of
from ..support.messages import InputError
from .goals import Goal

type Design = dict[str, Any]

PLACES = "placed_tps"  # a design without this key has the optimiser's layout


@dataclass(frozen=True, eq=False)
class Challenge:
    name: str
    title: str
    brief: str
    scenario: Scenario  # one working day, with the design that everybody starts from
    choices: Mapping[str, tuple[Any, ...]]
    may_place: bool
    budget: float
    goal: Goal
    practice_days: int
    final_days: int
    rules: str  # a fingerprint of all that decides a score
    par: Design | None = None

    @property
    def start(self) -> Design:
        return self.design_of(self.scenario)

    @property
    def goal_label(self) -> str:
        return self.goal.label.format(promise=round(60 * self.scenario.promise_h, 1))

    def design_of(self, scenario: Scenario) -> Design:
        design = {key: getattr(scenario, key) for key in self.choices}
        if self.may_place and scenario.placed_tps:
            design[PLACES] = [list(point) for point in scenario.placed_tps]
        return design

    def scenario_of(self, design: Design) -> Scenario:
        places = design.get(PLACES) if self.may_place else self.scenario.placed_tps
        scenario = self.scenario.replace(**{**design, PLACES: None})
        return scenario.replace(placed_tps=places) if fleet_of(scenario).tps else scenario

    def price(self, design: Design) -> float:
        """Of drivers, drones and TPs for a day. It is known before any day is run."""
        scenario = self.scenario_of(design)
        return round(fixed_cost_per_day(scenario, squads_of(scenario)), 2)

    def checked(self, given: object) -> Design:
        """A design from outside, made whole. Nothing reaches the scenario that the challenge did not list."""
        allowed = [*self.choices, *[PLACES] * self.may_place]
        if not isinstance(given, dict):
            raise InputError(f"A design is a table with some of these keys: {', '.join(allowed)}.")
        for key in given:
            if key not in allowed:
                raise InputError(f"{key!r:.60} is fixed in this challenge. You may set {', '.join(allowed)}.")
        design = {key: self._option(key, given.get(key, getattr(self.scenario, key))) for key in self.choices}
        tps = fleet_of(self.scenario_of(design)).tps
        if tps and given.get(PLACES) is not None:
            design[PLACES] = self._places(given[PLACES], tps)
        return design

    def affordable(self, given: object) -> Design:
        design = self.checked(given)
        if (price := self.price(design)) > self.budget:
            raise InputError(
                f"This design costs {price:,.0f} USD a day, and the budget is {self.budget:,.0f}. Buy less."
            )
        return design

    def _option(self, key: str, value: object) -> Any:
        for option in self.choices[key]:
            if option == value and isinstance(option, bool) == isinstance(value, bool):
                return option
        options = ", ".join(map(str, self.choices[key]))
        raise InputError(f"{key} = {value!r:.60} is not allowed in this challenge. Give one of {options}.")

    def _places(self, given: object, tps: int) -> list[list[float]]:
        try:
            points = KEYS[PLACES].metadata["kind"].parse(given)
        except ValueError:
            points = ()
        if len(points) != tps:
            raise InputError(f"{PLACES} must list [latitude, longitude] once for each TP, and tps = {tps}.")
        reach_m = self.scenario.max_snap_m
        if build_region(self.scenario).roads.snap(*zip(*points, strict=True))[1].max() > reach_m:
            raise InputError(f"There is no street within {reach_m:,.0f} m of a TP. Put it nearer to one.")
        return [[round(point.lat, 6), round(point.lon, 6)] for point in points]


def text_of(design: Design) -> str:
    """Equal designs have the same text."""
    return json.dumps(design, sort_keys=True)
