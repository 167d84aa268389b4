"""An order history, put on the map to be replayed or fitted."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..files.limits import check_count
from ..files.points import Points
from ..scenario import Scenario
from ..scenario.city import MAX_CUSTOMERS
from ..scenario.timing import MAX_HOURS
from ..units import Floats, Ints, ticks
from .orders import MAX_PACKAGES, Demand, Orders
from .own import MERGE
from .roads import Roads
from .snapping import rows_on_map

DAY_MIN = 24 * 60


def from_orders(points: Points, roads: Roads, scenario: Scenario, notes: list[str]) -> tuple[Ints, Demand]:
    rows = rows_on_map(points, roads, scenario, notes).sort_values("placed_min", kind="stable")
    customer = rows.groupby(["lat", "lon"], sort=False).ngroup().to_numpy()
    nodes = rows.drop_duplicates(["lat", "lon"])["node"].to_numpy()
    check_count(points.name, len(nodes), MAX_CUSTOMERS, "distinct addresses", MERGE)
    placed = rows["placed_min"].to_numpy()
    if "timestamp" in points.columns:
        placed = placed - placed[0]  # the earliest order may have been dropped
    packages = rows["packages"].to_numpy(dtype=int) if "packages" in rows else np.ones(len(rows), dtype=int)
    weight = np.bincount(customer).astype(float)
    summary = f"{len(rows):,} orders from {len(nodes):,} addresses over {placed[-1] / 60:,.1f} h"
    if scenario.customers:
        notes.append(f"{scenario.customers.name} is not used, since the orders bring their own customers.")

    if scenario.fit_orders:
        iat_min, open_h = _fit_gap(points.name, placed)
        hours = f" in the {open_h:.1f} h a day that had orders" if open_h < 24 else ""
        notes.append(
            f"Fitted to {summary}: one every {iat_min:.4g} min{hours}. A number in iat_min overrides that."
        )
        sizes = np.bincount(customer, packages) / weight if "packages" in rows else None
        return nodes, Demand(weight, sizes, fitted_iat_min=iat_min)

    shorten = "Keep a shorter period, or set fit_orders = true."
    check_count(points.name, int(packages.sum()), MAX_PACKAGES, "packages", shorten)
    if placed[-1] > 60 * MAX_HOURS:
        raise InputError(
            f"{points.name}, row {rows.index[-1]}: it is placed {placed[-1] / 60:,.0f} h after the start "
            f"(the first order is in row {rows.index[0]}); a replay's limit is {MAX_HOURS:,} h. "
            f"Check both rows. {shorten}"
        )
    notes.append(f"Replaying {summary}.")
    return nodes, Demand(weight, replay=Orders(ticks(placed), customer, packages))


def _fit_gap(name: str, placed: Floats) -> tuple[float, float]:
    """The mean gap between orders while the shop is open, and its hours a day.

    A run has no nights, so those of the history would thin out its demand. The longest stretch of the clock
    with no order on any day is taken for the night, if chance would leave one so long under 1 time in 10,000.
    """
    clock = np.sort(placed % DAY_MIN)
    gaps = np.diff(clock, append=clock[0] + DAY_MIN)
    night, opening = gaps.max(), clock[(gaps.argmax() + 1) % len(clock)]
    days = np.floor((placed - opening + night / 2) / DAY_MIN)
    span, open_min = placed[-1] - placed[0], float(DAY_MIN)
    chance = len(clock) * (1 - night / DAY_MIN) ** (len(clock) - 1)
    if days[-1] > days[0] and chance < 1e-4 and DAY_MIN - night > 1e-4:
        open_min -= night
        span -= (days[-1] - days[0]) * DAY_MIN - (len(np.unique(days)) - 1) * open_min  # and days off
    if span <= 0:
        raise InputError(
            f"{name} has all its orders at one instant, so no rate can be fitted. Give more of them."
        )
    return float(span / (len(placed) - 1)), open_min / 60
