"""Names for the sides of a race or a chart, from the settings that set them apart."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from ..notes import count
from ..scenario import EMBEDDED, KEYS, PRESETS, Scenario
from ..scenario.fleet import title_of
from ..scenario.text import literal
from ..study.variants import shown
from .words import COUNTED, plain

FORMS = {
    "drone_capacity": "Drone load {:g}",
    "drone_speed_kmh": "Drones at {:g} km/h",
    "drone_range_km": "Drone range {:g} km",
    "truck_speed_kmh": "Trucks at {:g} km/h",
    "truck_capacity": "Truck load {:g}",
    "wind_kmh": "Wind {:g} km/h",
    "wind_from_deg": "Wind from {:g}°",
    "seed": "Seed {:d}",
}
SWITCHES = {  # when a key is unset, and when it is set
    "working_days": ("Nonstop", "Working day"),
    "placed_tps": ("The optimiser's TPs", "TPs placed by hand"),
    "no_fly": ("Open airspace", "Closed airspace"),
    "depot": ("DC at the edge", "DC moved"),
}


def phrase(key: str, scenario: Scenario) -> str:
    """A setting in words, such as "3 drones"."""
    value: Any = getattr(scenario, key)
    is_number = isinstance(value, int | float)
    if key in COUNTED:
        return count(value, COUNTED[key])
    if key in SWITCHES:
        return SWITCHES[key][bool(value)]
    if key in FORMS and is_number:
        return FORMS[key].format(value)
    if key == "system":
        return title_of(scenario)
    if key == "iat_min" and is_number:
        return f"{60 / value:,.{int(value > 6)}f} orders an hour"
    if key == "hourly_traffic":
        return f"Traffic {fmean(value or [1]) - 1:+z.0%}"
    if key in ("roads", "place"):
        return "Gothenburg" if scenario.roads == EMBEDDED else shown(scenario.roads or scenario.place)
    if key == "extra":
        return plain(literal(value).strip("{ }")) or "No extra"
    return plain(f"{key} = {shown(value)}")


def differences(one: Scenario, other: Scenario) -> list[str]:
    """The keys in which they differ, with those that say most first."""
    telling = dict.fromkeys(["roads", "place", "system", *COUNTED, *FORMS, "iat_min", *SWITCHES, *KEYS])
    return [key for key in telling if getattr(one, key) != getattr(other, key)]


def titles_of(sides: Sequence[Scenario]) -> list[str]:
    keys = differences(sides[0], sides[-1])[:2] or ["system"]
    if keys[0] in ("roads", "place", "system"):
        return [phrase(keys[0], side) for side in sides]
    presets = {Scenario.load(name): name for name in PRESETS}
    if all(side in presets for side in sides):
        return [presets[side] for side in sides]
    return [", ".join(phrase(key, side) for key in keys) for side in sides]
