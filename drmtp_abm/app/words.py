"""The app's plain words for settings and results. Times are in minutes."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

from ..results.unfinished import TOO_SHORT
from ..results.wording import count
from ..scenario import EMBEDDED, KEYS, Scenario
from ..scenario.fleet import title_of
from ..study.statistics import Estimate
from ..study.variants import shown
from ..view.words import COUNTED, plain

SIDES = ("left", "right")
OVERLOADED = "Overloaded"


class Measure(NamedTuple):
    """One of a run's results, as people see it."""

    metric: str
    label: str
    unit: str
    scale: float = 1
    digits: int = 0
    more_is_better: bool = False

    def number(self, value: float) -> str:
        return f"{self.scale * value:,.{self.digits}f}"

    def text(self, value: float) -> str:
        return "none" if math.isnan(value) else f"{self.number(value)}{self.unit}"

    def margin(self, found: Estimate) -> str:
        if math.isnan(found.half_width):
            return ""
        least = 10**-self.digits / self.scale  # so that it never claims to be nothing
        return f"± {self.number(max(found.half_width, least))}"

    def interval(self, found: Estimate) -> str:
        margin = self.margin(found)
        return f"{self.number(found.mean)} {margin}{self.unit}" if margin else self.text(found.mean)


MEASURES = {
    "time": Measure("mean_delivery_h", "Mean delivery time", " min", 60, 1),
    "on_time": Measure("on_time_share", "Delivered on time", "%", 100, 1, more_is_better=True),
    "cost": Measure("cost_per_day", "Cost a day", " USD"),
    "truck_km": Measure("truck_km_per_day", "Driving a day", " km"),
    "co2": Measure("co2_kg_per_day", "CO₂ a day", " kg"),
}
TIME, COST = MEASURES["time"], MEASURES["cost"]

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
REMEDIES = {
    "Raise warmup_h or duration_h.": "A longer run would include them.",
    "Raise siting_time_limit_s to search on.": "The search for better places ran out of time.",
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
    return f"{key.replace('_', ' ').capitalize()}: {shown(value)}"


def plain_note(note: str) -> str:
    """A study's note, with minutes for hours, and with words for the keys that no control sets."""
    if note.startswith(TOO_SHORT):
        note = re.sub(r"(\d+\.\d+) h\b", lambda hours: f"{60 * float(hours[1]):,.0f} min", note)
    note = re.sub(r"(?<=most of all for )'(.*?)'(?=:)", lambda name: plain(name[1]), note)
    for keys, remedy in REMEDIES.items():
        note = note.replace(keys, remedy)
    return note


def differences(one: Scenario, other: Scenario) -> list[str]:
    """The keys in which they differ, with those that say most first."""
    telling = dict.fromkeys(["roads", "place", "system", *COUNTED, *FORMS, "iat_min", *SWITCHES, *KEYS])
    return [key for key in telling if getattr(one, key) != getattr(other, key)]


def titles(sides: Sequence[Scenario]) -> list[str]:
    """Name each side by what sets it apart."""
    keys = differences(sides[0], sides[-1])[:2] or ["system"]
    keys = keys[:1] if keys[0] in ("roads", "place", "system") else keys
    return [", ".join(phrase(key, side) for key in keys) for side in sides]
