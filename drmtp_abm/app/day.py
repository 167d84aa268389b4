"""The runs that the app shows, made as quickly as can be."""

from __future__ import annotations

from collections.abc import Sequence

from ..city.layout import build_layout
from ..scenario import Scenario
from ..simulation.run import Run
from ..study.engines import choose_engine, run_on
from ..view.clip import Clip, cut

LOOK_AHEAD_H = 4  # simulated beyond the day, so that its last tours and packages have an end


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
