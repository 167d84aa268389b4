"""A slider for each of the numbers that people change most."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..scenario import Scenario
from ..scenario.own import system_class
from .parts import Slider

CONTROLS = {  # the label, and the lowest value, the highest and the step
    "trucks": ("Trucks", 1, 25, 1),
    "drones": ("Drones", 1, 12, 1),
    "tps": ("TPs", 1, 10, 1),
    "drone_capacity": ("Drone load", 1, 12, 1),
    "drone_speed_kmh": ("Drone km/h", 20, 100, 5),
    "truck_speed_kmh": ("Truck km/h", 5, 60, 5),
}
SEED = ("Seed", 1, 30, 1)


def KeySlider(key: str, start: Scenario, sides: Sequence[Scenario], change: Callable[..., None]) -> Any:
    """Its range comes from the scenario as it was at the `start`, so it does not shift under the hand."""
    label, low, high, step = SEED if key == "seed" else CONTROLS[key]
    using = [side for side in sides if _uses(side, key)]
    values = [getattr(side, key) for side in using or sides]
    if "limits" in (getattr(start, key), *values):  # each street has its own speed
        return None
    text = " | ".join(dict.fromkeys(f"{value:g}" for value in values))
    span = (min(low, *values), max(high, int(1.5 * getattr(start, key)), *values), step)
    return Slider(label, values[-1], span, text, lambda value: change(**{key: value}), disabled=not using)


def _uses(scenario: Scenario, key: str) -> bool:
    system = system_class(scenario.system)
    return system.uses_tps if key == "tps" else system.uses_drones or not key.startswith("drone")
