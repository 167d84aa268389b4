"""Short runs walk along each frontier, more of them sort out the close calls, and fresh ones confirm.

The best of many noisy results looks better than it is, so no figure that chose a design is reported for it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...scenario import Scenario
from ..design import COST, FRESH, ON_TIME
from ..experiment import MOST_FOR_PRECISION, PILOT, TIME
from ..statistics import mostly_stable, replications_needed
from .space import Design, Space
from .trials import Effort, Trials

RUN_PACKAGES, WALK_PACKAGES, SORT_PACKAGES = 700, 700, 2_800
CONFIRM_RUN_PACKAGES, CONFIRM_PACKAGES = 2_000, 10_000
SCREEN_WARMUP_H, CONFIRM_WARMUP_H = 3, 8
MOST_RUNS = 100
SMALL_GRID = 80  # up to so many designs are all tried
MOST_ROUNDS = 30
MOST_CONFIRMED, MOST_CONFIRMED_IN_ALL = 20, 60  # of a system, and of all the systems
DEAREST = 1.2  # the most that a design may cost before it drives, as a multiple of all that the user's costs
SLOWEST_H = 3.0  # a search follows no line beyond this mean time, unless the user's design is nearly as slow


class Point(NamedTuple):
    cost: float
    loss: float  # lower is better, and 0.02 is 2% of the time or 2 points of the share on time
    hours: float

    @staticmethod
    def of(runs: pd.DataFrame, metric: str) -> Point:
        hours = float((runs[TIME] * (1 + runs["understated"].clip(lower=0))).mean())
        loss = 1 - runs[ON_TIME].mean() if metric == ON_TIME else math.log(hours + 1e-9)
        return Point(float(runs[COST].mean()), math.inf if math.isnan(loss) else float(loss), hours)


def unbeaten[K](points: Mapping[K, Point], margin: float = 0) -> list[K]:
    """Cheapest first, those that nothing as cheap beats by `margin`, and nothing far cheaper matches."""
    keys = sorted((key for key in points if points[key].loss < math.inf), key=points.__getitem__)
    cost, loss, _ = np.array([points[key] for key in keys]).reshape(-1, 3).T
    best = np.append(np.inf, np.minimum.accumulate(loss))  # of the first 0, 1, 2 ... of them
    far_cheaper = cost.searchsorted(cost * (1 - 2 * margin))
    return [key for n, key in enumerate(keys) if loss[n] < min(best[n] + margin, best[far_cheaper[n]])]


def thinned[K](points: Mapping[K, Point], most: int) -> list[K]:
    """At most so many of the unbeaten. Those that go are the ones that a neighbour comes nearest to."""
    kept = unbeaten(points)
    while len(kept) > most:
        steps = [points[key] for key in kept]
        missed = [
            min(before.loss - this.loss, math.log((after.cost + 1e-9) / (this.cost + 1e-9)))
            for before, this, after in zip(steps, steps[1:], steps[2:], strict=False)
        ]
        del kept[1 + int(np.argmin(missed))]
    return kept


def best_with_few_drones(points: Mapping[Design, Point]) -> list[Design]:
    """These bear the highest price of a drone, so without them that price would be put too low."""
    best = {design.drones: design for design in unbeaten(points)}
    return [best[drones] for drones in sorted(best)[:2]]


class FrontierSearch:
    def __init__(
        self,
        scenario: Scenario,
        spaces: list[Space],
        metric: str,
        replications: int | None,
        precision: float | None,
        trials: Trials,
    ) -> None:
        self.scenario, self.metric, self.replications, self.trials = scenario, metric, replications, trials
        self.precision = precision
        self.spaces = {space.base.system: space for space in spaces}
        self.tried: dict[Design, Point] = {}
        self.sorted_out: dict[Design, Point] = {}
        self.confirmed: dict[Design, pd.DataFrame] = {}
        self.own: pd.DataFrame | None = None  # the fresh runs of the user's own design
        self._dearest = self._slowest_h = math.inf
        self._most = min(MOST_CONFIRMED, max(12, MOST_CONFIRMED_IN_ALL // len(spaces)))

    def run(self, on_step: Callable[[], object]) -> None:
        first = self.trials.run({"own": (self.scenario, self._screening(WALK_PACKAGES))})["own"]
        own = Point.of(first, self.metric)
        self._dearest, self._slowest_h = DEAREST * own.cost, max(SLOWEST_H, 1.5 * np.nan_to_num(own.hours))
        todo = [design for space in self.spaces.values() for design in self._start(space)]
        for _ in range(MOST_ROUNDS):
            self.tried |= self._screen(todo, WALK_PACKAGES)
            on_step()
            if not (todo := [design for system in self.spaces for design in self._next_steps(system)]):
                break
        close = [design for system in self.spaces for design in self._close_calls(system)]
        self.sorted_out = self._screen(close, SORT_PACKAGES * (3 if len(close) <= MOST_CONFIRMED else 1))
        self.tried |= self.sorted_out
        on_step()
        self.own = self.confirm({"own": (self.scenario, own)})["own"]
        for system in self.spaces:
            points = self._of(system, self.sorted_out)
            near = unbeaten(points, 0.02)
            chosen = near if len(near) <= MOST_CONFIRMED // 2 else thinned(points, self._most)
            chosen += best_with_few_drones(points)
            self.confirmed |= self.confirm({each: (self.scenario_of(each), points[each]) for each in chosen})
            on_step()

    def scenario_of(self, design: Design) -> Scenario:
        return self.spaces[design.system].scenario(design)

    def frontier(self, system: Any) -> list[Design]:
        """By the fresh runs alone."""
        stable = {each: runs for each, runs in self.confirmed.items() if mostly_stable(runs["stable"])}
        points = {each: Point.of(runs.assign(understated=0), self.metric) for each, runs in stable.items()}
        return unbeaten({each: point for each, point in points.items() if each.system == system})

    def confirm[K](self, screened: Mapping[K, tuple[Scenario, Point]]) -> dict[K, pd.DataFrame]:
        """The runs of each on fresh orders."""
        whole = Effort(math.inf, CONFIRM_PACKAGES, 0, MOST_RUNS, FRESH)
        if self.replications or self.precision:
            return self._whole_runs({key: scenario for key, (scenario, _) in screened.items()})
        quick = whole._replace(run_packages=CONFIRM_RUN_PACKAGES)
        found = self.trials.run(
            {
                key: (
                    scenario,
                    quick._replace(warmup_h=max(CONFIRM_WARMUP_H, 8 * np.nan_to_num(point.hours))),
                )
                for key, (scenario, point) in screened.items()
            }
        )
        # One that is much slower in the longer runs may be still filling up, which only the whole run shows.
        rising = [key for key, (_, point) in screened.items() if found[key][TIME].mean() > 1.2 * point.hours]
        return found | self.trials.run({key: (screened[key][0], whole) for key in rising})

    def _whole_runs[K](self, scenarios: Mapping[K, Scenario]) -> dict[K, pd.DataFrame]:
        most = self.replications or MOST_FOR_PRECISION
        counts = dict.fromkeys(scenarios, min(PILOT, most) if self.precision else most)
        while True:
            found = self.trials.run(
                {
                    key: (scenarios[key], Effort(math.inf, math.inf, 0, count, FRESH))
                    for key, count in counts.items()
                }
            )
            stable = {
                key: runs for key, runs in found.items() if self.precision and mostly_stable(runs["stable"])
            }
            needed = {
                key: min(replications_needed(runs[TIME], self.precision or 1), most)
                for key, runs in stable.items()
            }
            if not (more := {key: count for key, count in needed.items() if count > counts[key]}):
                return found
            counts |= more

    def screen[K](self, scenarios: Mapping[K, Scenario], packages: float = WALK_PACKAGES) -> dict[K, Point]:
        found = self.trials.run({key: (each, self._screening(packages)) for key, each in scenarios.items()})
        return {key: Point.of(runs, self.metric) for key, runs in found.items()}

    def _screen(self, designs: Iterable[Design], packages: float) -> dict[Design, Point]:
        return self.screen({design: self.scenario_of(design) for design in designs}, packages)

    def _screening(self, packages: float) -> Effort:
        most = math.ceil((self.replications or MOST_RUNS) * min(1, packages / SORT_PACKAGES))
        return Effort(RUN_PACKAGES, packages, SCREEN_WARMUP_H, most)

    def _start(self, space: Space) -> list[Design]:
        everything = space.all(space.policies)
        return (
            everything
            if len(everything) <= SMALL_GRID and space.is_given
            else self._affordable(space.seeds())
        )

    def _next_steps(self, system: Any) -> list[Design]:
        """The neighbours of the frontier so far, under the policies that are on it."""
        space, points = (
            self.spaces[system],
            {each: point for each, point in self.tried.items() if each.system == system},
        )
        front = unbeaten(self._of(system, points)) or unbeaten(points)[-1:]
        policies = dict.fromkeys(design.policies for design in front)
        steps = dict.fromkeys(step for design in front for step in space.neighbours(design, policies))
        return self._affordable([design for design in steps if design not in self.tried])

    def _close_calls(self, system: Any) -> list[Design]:
        """As wide a band as a few dozen designs allow."""
        points = self._of(system, self.tried)
        bands = (unbeaten(points, margin) for margin in (0.15, 0.1, 0.07, 0.05, 0.03, 0.02, 0.01))
        return next((band for band in bands if len(band) <= 2.5 * self._most), unbeaten(points))

    def _of(self, system: Any, points: Mapping[Design, Point]) -> dict[Design, Point]:
        slowest = math.inf if self.spaces[system].is_given else self._slowest_h
        return {
            each: point for each, point in points.items() if each.system == system and point.hours <= slowest
        }

    def _affordable(self, designs: Collection[Design]) -> list[Design]:
        spaces = self.spaces
        return [
            each
            for each in designs
            if spaces[each.system].is_given or spaces[each.system].least_cost(each) <= self._dearest
        ]
