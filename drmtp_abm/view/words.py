"""The words on charts and above maps. Delivery times are in minutes, and a setting is a phrase, not a key."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from ..results import wording
from ..results.capacity import capacities
from ..results.notes import MATTERS
from ..results.result import Result
from ..results.stages import STAGES
from ..results.statistics import Estimate
from ..results.wording import figure
from ..scenario import EMBEDDED, KEYS, PRESETS, SYSTEMS, Scenario
from ..scenario.keys import title_of
from ..scenario.own import system_class
from ..scenario.text import literal, shown
from ..support.messages import count

IN_MINUTES = {"mean_delivery_h": "Mean delivery time", "p90_delivery_h": "90% delivered within"}
IN_MINUTES |= {f"mean_{stage}_h": f"Time {name[0].lower()}{name[1:]}" for stage, name in STAGES.items()}
COUNTED = {"trucks": "truck", "drones": "drone", "tps": "TP"}
NOUNS = {
    "tps": "TPs",
    "iat_min": "Time between orders",
    "drone_capacity": "Drone load",
    "truck_capacity": "Truck load",
    "tp_capacity": "Customers a TP",
    "park_s": "Parking time",
    "service_s": "Time at the door",
    "handling_s": "Handling time",
}
SETTING = re.compile(r"\b(\w+) = (.+?)(?=, \w+ = |$)")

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

TOLERABLE_H = 3  # the mean delivery time for which the paper sizes its fleets


def scale(metric: str) -> int:
    """What a metric is multiplied by, to be in the unit of its `heading`."""
    return 60 if metric in IN_MINUTES else 1


def heading(metric: str) -> str:
    if metric in IN_MINUTES:
        return f"{IN_MINUTES[metric]} (min)"
    label, unit = figure(metric)[0], wording.unit(metric)
    label = f"{label[0].upper()}{label[1:]}" if label[0] != " " and label != metric else metric
    return (f"{label} ({unit})" if unit else label).replace("_", " ")


def plus_minus(found: Estimate, metric: str) -> str:
    if metric not in IN_MINUTES or math.isnan(found.mean):
        return wording.plus_minus(found, metric)
    margin = "" if math.isnan(found.half_width) else f" ± {60 * found.half_width:,.1f}"
    return f"{60 * found.mean:,.1f}{margin}"


def key_heading(key: str) -> str:
    noun, unit = _noun_and_unit(key)
    return f"{noun} ({unit})" if unit else noun


def plain(name: str) -> str:
    """The name that a study gave a scenario: "tps = 1, system = drmtp" is "1 TP, Drone resupply"."""
    return system_class(name).title if name in SYSTEMS else SETTING.sub(_phrase, name)


def _phrase(setting: re.Match[str]) -> str:
    key, value = setting.groups()
    if key in COUNTED:
        return f"{value} {COUNTED[key]}{'s' * (value != '1')}"
    if key == "system":
        return plain(value)
    noun, unit = _noun_and_unit(key)
    return f"{noun} {value} {unit}".strip() if value[0].isdigit() else f"{noun}: {value.replace('_', ' ')}"


def _noun_and_unit(key: str) -> tuple[str, str]:
    unit = KEYS[key].metadata["unit"] if key in KEYS else ""
    name = re.sub(r"_(min|h|s|kmh|km|kg|kwh|kw|m|deg)$", "", key) if unit else key.rpartition(".")[2]
    return NOUNS.get(key) or name.replace("_", " ").capitalize().replace("Tp ", "TP "), unit or ""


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
