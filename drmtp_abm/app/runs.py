"""The runs that the app shows: one day at once, and many runs whose interval narrows as they come in."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import pandas as pd
from joblib import cpu_count

from ..city.layout import build_layout
from ..city.region import Region, build_region
from ..results import statistics
from ..results.notes import MATTERS, Unfinished
from ..results.statistics import Estimate
from ..results.wording import TIME
from ..scenario import Scenario
from ..scenario.scenario import is_fixed, is_replay
from ..simulation.run import Run
from ..study.engines import choose_engine, run_on
from ..study.experiment import frame
from ..study.resume import Row
from ..study.runner import Runner
from ..study.verb import Options
from ..study.workers import UNFINISHED
from ..support.messages import count
from ..view.clip import Clip, cut
from ..view.words import amount

if TYPE_CHECKING:  # the server uses this module before Solara may be imported
    from .jobs import Reporter

LOOK_AHEAD_H = 4  # simulated beyond the day, so that its last tours and packages have an end
OVERLOADED = "Overloaded"
BATCHES = {"compiled": (10, 40, 100), "mesa": (4, 10)}  # on Mesa, a hundred runs would take a minute
SHORT_RUNS, SHORT_WARMUP_H = 4, 10
SETTLE_S = 1  # Mesa's whole runs take every core, so they wait until the user has stopped changing things

_one_at_a_time = threading.Lock()  # a compiled batch uses every core, so the first is done sooner this way


def simulate_day(scenarios: Sequence[Scenario], *, warm: bool, titles: Sequence[str] | None = None) -> Clip:
    """Simulate no more than a day needs: from empty, or after the warm-up."""
    warmup_h, day_h = scenarios[-1].warmup_h if warm else 0, scenarios[-1].day_h
    runs = [
        quick_run(each.replace(duration_h=each.day_h))
        if each.working_days
        else quick_run(each.replace(warmup_h=warmup_h, duration_h=day_h + LOOK_AHEAD_H))
        for each in scenarios
    ]
    return cut(runs, titles=titles)


def quick_run(scenario: Scenario) -> Run:
    """Replication 0, on the fastest engine that gives the same answer."""
    return run_on(scenario, build_layout(scenario), 0, choose_engine(scenario))


@dataclass(frozen=True, eq=False)
class Runs:
    scenario: Scenario
    table: pd.DataFrame  # a row a run
    final: bool = False
    short: bool = False  # one day each, for a first look
    without_slowest: bool = False

    @property
    def stable(self) -> bool:
        """Short runs cannot tell."""
        return self.short or statistics.mostly_stable(self.table["stable"])

    @property
    def counted(self) -> str:
        return count(len(self.table), "short run" if self.short else "run")

    def estimate(self, metric: str) -> Estimate:
        return statistics.estimate(self.table[metric])

    def change_from(self, baseline: Runs, metric: str) -> Estimate:
        """Run by run, on the orders that both have had."""
        both = min(len(self.table), len(baseline.table))
        return statistics.change(*(runs.table[metric][:both] for runs in (self, baseline)))

    def figure(self, metric: str = TIME) -> str:
        """An overloaded fleet has no mean: it grows with the length of the run."""
        return amount(self.estimate(metric).mean, metric) if self.stable else OVERLOADED


def many_runs(scenario: Scenario, progress: Reporter) -> Runs:
    engine = choose_engine(scenario)
    batches = (1,) if is_fixed(scenario) else BATCHES[engine]
    done = len(_rows(scenario, build_region(scenario)))
    if engine == "mesa" and done < batches[0] and not is_replay(scenario):
        brief = scenario.replace(
            warmup_h=min(scenario.warmup_h, SHORT_WARMUP_H),
            duration_h=min(scenario.duration_h, scenario.day_h),
        )
        progress.so_far(Runs(scenario, frame(_run(brief, SHORT_RUNS, 1, progress)), short=True))
        progress.pause(SETTLE_S)
    workers = cpu_count() if batches[-1] > 1 else 1  # Mesa in this process would slow the page down
    for number in batches:
        if number < min(done, batches[-1]):
            continue
        with _one_at_a_time if engine == "compiled" else nullcontext():
            rows = _run(scenario, number, workers, progress)
        left = Unfinished(*pd.DataFrame([row[UNFINISHED] for row in rows]).mean())
        runs = Runs(scenario, frame(rows), number == batches[-1], without_slowest=left.understated > MATTERS)
        if not runs.final:
            progress.so_far(runs)
    return runs


def _run(scenario: Scenario, number: int, workers: int, progress: Reporter) -> list[Row]:
    options = Options(workers=workers, progress=lambda *_: progress.stop_if_overtaken())
    with Runner({"side": scenario}, options) as runner:
        runner.cases["side"].rows = _rows(scenario, build_region(scenario))
        return runner.run({"side": range(number)})["side"]


@lru_cache(maxsize=48)
def _rows(scenario: Scenario, region: Region) -> dict[int, Row]:
    """The runs made so far, so that going back costs nothing. The region changes if a file is edited."""
    return {}
