"""What a run's result depends on: whether two scenarios are the same, and whether saved runs still hold."""

from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Any

from ..layout import Layout
from ..scenario import Scenario
from ..scenario.extra import Extra
from ..scenario.policies import OwnPolicy
from ..scenario.scenario import values_of
from ..storage import fingerprint

# A layout holds all that came of these.
SOURCES = ("roads", "place", "customers", "sites", "orders", "no_fly", "siting_rules")
PLAIN = (str, bytes, int, float, bool, type(None))
PACKAGE = Path(__file__).parent.parent


def same_within_study(scenario: Scenario, *ignored: str) -> tuple[object, ...]:
    """Equal for equal scenarios, while they exist. Quick, because it opens no file."""
    return tuple(_hashable(value) for name, value in values_of(scenario).items() if name not in ignored)


def _hashable(value: object) -> object:
    if type(value) in PLAIN or isinstance(value, tuple | Path):
        return value
    if isinstance(value, Extra):
        return repr(sorted(value.items()))
    return "id", id(value.function if isinstance(value, OwnPolicy) else value)


def own_code(scenario: Scenario) -> list[str]:
    """The keys that hold a user's class or function, and that the runs call."""
    return [name for name, value in values_of(scenario).items() if callable(value) and name not in SOURCES]


def result_key(scenario: Scenario, layout: Layout, *options: object) -> str:
    """For a scenario with no `own_code`: the same in any session or folder, unless its runs could differ."""
    orders: list[Any] = []
    for part in dataclasses.astuple(layout.region.demand):
        orders += part if isinstance(part, tuple) else [part]
    places = (layout.region.roads.key, layout.region.zones_key, layout.nodes, layout.customer_tp)
    return fingerprint(same_within_study(scenario, *SOURCES), *places, *orders, *options)


def model_version() -> str:
    """Names the code that makes the figures. Students edit it, so a release number would not do."""
    parts = ("scenario", "region", "routing", "layout", "model", "results", "study")
    return source_version("units.py", "api/model.py", *(f"{part}/**/*.py" for part in parts))


def source_version(*patterns: str) -> str:
    paths = [path for pattern in patterns for path in PACKAGE.glob(pattern)]
    return fingerprint(*sorted(path.read_text(encoding="utf-8") for path in paths))
