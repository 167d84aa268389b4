"""The words on charts and above maps. Delivery times are in minutes, and a setting is a phrase, not a key."""

from __future__ import annotations

import math
import re

from ..results.stages import STAGES
from ..results.wording import figure
from ..scenario import KEYS, SYSTEMS
from ..scenario.systems import system_class
from ..study import formats
from ..study.statistics import Estimate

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


def scale(metric: str) -> int:
    """What a metric is multiplied by, to be in the unit of its `heading`."""
    return 60 if metric in IN_MINUTES else 1


def heading(metric: str) -> str:
    if metric in IN_MINUTES:
        return f"{IN_MINUTES[metric]} (min)"
    label, unit = figure(metric)[0], formats.unit(metric)
    label = f"{label[0].upper()}{label[1:]}" if label[0] != " " and label != metric else metric
    return (f"{label} ({unit})" if unit else label).replace("_", " ")


def plus_minus(found: Estimate, metric: str) -> str:
    if metric not in IN_MINUTES or math.isnan(found.mean):
        return formats.plus_minus(found, metric)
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
