"""Users' own customers and sites, put on the map."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..errors import InputError
from ..files.columns import squash
from ..files.limits import check_count
from ..files.points import Points
from ..files.sheet import columns_line
from ..notes import Caution, count
from ..scenario import Scenario
from ..scenario.city import MAX_CUSTOMERS, MAX_SITES
from ..units import Ints
from .orders import Demand
from .roads import Roads
from .snapping import rows_on_map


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
    if len(rows) > MAX_CUSTOMERS:
        rows = _one_for_each_place(points.name, rows, notes)
    weight = rows["weight"].to_numpy() if "weight" in rows else np.ones(len(rows))
    if not weight.any():
        raise InputError(
            f"{points.name}: every weight is 0, so nobody would order. Give some a weight above 0."
        )
    share = weight.max() / weight.sum()
    if "weight" in points.columns and share > max(0.5, min(0.9, 3 / len(rows))) and len(rows) > 2:
        notes.append(
            Caution(
                f"In {points.name}, the customer in row {rows.index[weight.argmax()]} gets {share:.0%} of "
                f"the orders, since {points.columns['weight']!r} is taken for how often each one orders. "
                f"For equal shares, set {columns_line(scenario, {'weight': 'none'})}."
            )
        )
    packages = rows["packages"].to_numpy() if "packages" in rows else None
    return rows["node"].to_numpy(), Demand(weight, packages)


def _one_for_each_place(name: str, rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Rows with the same coordinates as one customer, who orders as much as they all did."""
    rows = rows if "weight" in rows else rows.assign(weight=1.0)
    places = [rows["lat"], rows["lon"]]
    merged = rows.assign(weight=rows["weight"].groupby(places).transform("sum"))
    if "packages" in rows:
        packages = (rows["weight"] * rows["packages"]).groupby(places).transform("sum")
        merged["packages"] = (packages / merged["weight"]).fillna(1)
    merged = merged.drop_duplicates(["lat", "lon"])
    check_count(name, len(merged), MAX_CUSTOMERS, "customers", merge_advice(merged))
    notes.append(
        Caution(
            f"{name} has over {MAX_CUSTOMERS:,} rows, so those with the same coordinates are one customer "
            f"with their weights added up: {count(len(merged), 'customer')}."
        )
    )
    return merged


def merge_advice(rows: pd.DataFrame) -> str:
    """The least rounding that leaves few enough places."""
    places = rows[["lat", "lon"]]
    decimals = next((n for n in (4, 3, 2) if len(places.round(n).drop_duplicates()) <= MAX_CUSTOMERS), 1)
    digits = count(decimals, "decimal")
    return f"Merge neighbours by rounding the coordinates to {digits}, or keep a smaller area."
