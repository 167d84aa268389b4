"""What is said of a run beside its map: the system, the fleet's capacity, the mean, and any overload."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..notes import count
from ..results import wording
from ..results.capacity import capacities
from ..results.result import Result
from ..results.unfinished import MATTERS
from ..scenario import Scenario
from ..scenario.fleet import title_of
from ..scenario.systems import system_class

TOLERABLE_H = 3  # the mean delivery time for which the paper sizes its fleets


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


def run_note(run: Result) -> dict[str, str]:
    """What the player says of a whole run, above its map."""
    summary, hours = run.summary, (run._record.end_min - run._record.start_min) / 60
    mean = "nothing delivered" if (h := summary["mean_delivery_h"]) is None else f"mean {60 * h:,.0f} min"
    if not summary["stable"]:
        mean += ", unstable"
    elif run._unfinished.understated > MATTERS:
        mean += ", without the slowest"
    span = count(int(summary["days"]), "day") if run.scenario.working_days else f"the {hours:,.0f} h measured"
    return {
        "text": f"Over {span}: {mean}",
        "warning": overload_warning(summary, run.scenario),
    }


def overload_warning(summary: Mapping[str, Any], scenario: Scenario) -> str:
    """Too few trucks settle all the same, on enormous tours. So a long time counts as overloaded too."""
    if summary["stable"] and (summary["mean_delivery_h"] or 0) <= TOLERABLE_H:
        return ""
    return f"Overloaded. {wording.bottleneck(summary, scenario)}"
