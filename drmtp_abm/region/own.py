"""Users' own customers and sites, put on the map."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..files.columns import squash
from ..files.limits import check_count
from ..files.points import Points
from ..scenario import Scenario
from ..scenario.city import MAX_CUSTOMERS, MAX_SITES
from ..units import Ints
from .orders import Demand
from .roads import Roads
from .snapping import rows_on_map

MERGE = "Merge neighbours, as by rounding coordinates to 3 decimals, or keep a smaller area."


def check_columns(scenario: Scenario, tables: list[Points]) -> None:
    """A name in `columns` that no table has is a slip, and going on without it would misread."""
    for role, column in scenario.columns or ():
        found = {squash(table.columns.get(role, "")) for table in tables}
        if tables and column != "none" and squash(column) not in found:
            raise InputError(
                f"columns gives {role} = {column!r}, but {' or '.join(table.name for table in tables)} "
                f"has no such column, or no use for {role}. Correct or remove it. {tables[0].notes[0]}"
            )


def from_sites(points: Points, roads: Roads, scenario: Scenario, notes: list[str]) -> Ints:
    rows = rows_on_map(points, roads, scenario, notes)
    check_count(points.name, len(rows), MAX_SITES, "sites", "Keep the likeliest.")
    return rows["node"].to_numpy()


def from_customers(points: Points, roads: Roads, scenario: Scenario, notes: list[str]) -> tuple[Ints, Demand]:
    rows = rows_on_map(points, roads, scenario, notes)
    check_count(points.name, len(rows), MAX_CUSTOMERS, "customers", MERGE)
    weight = rows["weight"].to_numpy() if "weight" in rows else np.ones(len(rows))
    if not weight.any():
        raise InputError(
            f"{points.name}: every weight is 0, so nobody would order. Give some a weight above 0."
        )
    packages = rows["packages"].to_numpy() if "packages" in rows else None
    return rows["node"].to_numpy(), Demand(weight, packages)
