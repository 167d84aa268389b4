"""What a ranking of scenarios does not show, and a reader could take it to."""

from __future__ import annotations

from ..scenario.fleet import fleet_of
from .experiment import Experiment

ALWAYS_BUSY = 0.85  # of the trucks' time
ONE_FLEET = (
    "This uses one fleet for all the systems, though each is best with a fleet and policies of its own. "
    "To compare them at the same cost, use `drmtp frontier`, or dr.frontier(scenario)."
)


def one_fleet(experiment: Experiment) -> list[str]:
    scenarios = experiment.scenarios.values()
    systems, trucks = {each.system for each in scenarios}, {fleet_of(each).trucks for each in scenarios}
    return [ONE_FLEET] if len(systems) > 1 and len(trucks) == 1 else []


def busy_trucks(experiment: Experiment) -> list[str]:
    busy = [name for name, runs in experiment.runs.items() if runs["truck_utilisation"].mean() >= ALWAYS_BUSY]
    if not busy:
        return []
    where = f"'{busy[0]}'" if len(busy) == 1 else f"{len(busy)} of these {len(experiment.runs)}"
    where = "all of these" if len(busy) == len(experiment.runs) else where
    return [
        f"The trucks are nearly always busy in {where}. Their km and CO2 then measure the fleet's hours, not "
        "its efficiency: fewer trucks drive less, and so may the same trucks with more orders."
    ]
