"""An order history, put on the map to be replayed or fitted."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..files.limits import check_count
from ..files.points import Points
from ..notes import Caution, count
from ..scenario import Scenario
from ..scenario.city import MAX_CUSTOMERS
from ..scenario.timing import MAX_HOURS
from ..units import DAY_MIN, Floats, Ints, ticks
from .days import first_orders, on_the_clock, parting_time
from .orders import MAX_PACKAGES, Demand, Orders
from .rate import busiest_minutes, far_in_time, fit_rate
from .roads import Roads
from .snapping import rows_on_map
from .user_tables import merge_advice

if TYPE_CHECKING:
    import pandas as pd

SHORTEN = "Keep a shorter period, or set fit_orders = true."


def from_orders(points: Points, roads: Roads, scenario: Scenario, notes: list[str]) -> tuple[Ints, Demand]:
    rows = rows_on_map(points, roads, scenario, notes).sort_values("placed_min", kind="stable")
    calendar = "timestamp" in points.columns
    if not scenario.fit_orders:
        rows = _within_limit(points.name, rows, calendar, scenario.drop_far, notes)
    customer = rows.groupby(["lat", "lon"], sort=False).ngroup().to_numpy()
    nodes = rows.drop_duplicates(["lat", "lon"])["node"].to_numpy()
    if len(nodes) > MAX_CUSTOMERS:
        check_count(points.name, len(nodes), MAX_CUSTOMERS, "distinct addresses", merge_advice(rows))
    packages = rows["packages"].to_numpy(dtype=int) if "packages" in rows else np.ones(len(rows), dtype=int)
    weight = np.bincount(customer).astype(float)
    if scenario.customers:
        notes.append(f"{scenario.customers.name} is not used, since the orders bring their own customers.")

    if scenario.fit_orders:
        sizes = np.bincount(customer, packages) / weight if "packages" in rows else None
        return nodes, Demand(weight, sizes, **_fitted(points.name, rows, len(nodes), calendar, notes))

    check_count(points.name, int(packages.sum()), MAX_PACKAGES, "packages", SHORTEN)
    clock = rows["placed_min"].to_numpy()
    placed, parting = ticks(_from_start(clock, calendar)), parting_time(clock)
    starts = placed[first_orders(clock, parting)]
    days = f"{len(starts):,} days, each ending at {on_the_clock(parting)}" if len(starts) > 1 else "1 day"
    notes.append(f"Replaying {_extent(placed, len(nodes))}. They count as {days}.")
    midnight = -float(clock[0] % DAY_MIN) if calendar else None
    return nodes, Demand(
        weight, replay=Orders(placed, customer, packages), day_starts=starts, midnight_min=midnight
    )


def _from_start(clock: Floats, calendar: bool) -> Floats:
    return clock - clock[0] if calendar else clock


def _extent(placed: Floats, addresses: int) -> str:
    places = "address" if addresses == 1 else "addresses"
    return f"{count(len(placed), 'order')} from {addresses:,} {places} over {placed[-1] / 60:,.1f} h"


def _listed(rows: pd.Index) -> str:
    numbers = ", ".join(map(str, rows.sort_values()[:10])) + (" ..." if len(rows) > 10 else "")
    return f"row {numbers}" if len(rows) == 1 else f"{len(rows):,} rows ({numbers})"


def _within_limit(
    name: str, rows: pd.DataFrame, calendar: bool, drop: bool, notes: list[str]
) -> pd.DataFrame:
    """The rows of a replay. One with a wrong date would add a day of its own, or years of waiting."""
    clock = rows["placed_min"].to_numpy()
    far, hours = far_in_time(clock), _from_start(clock, calendar)[-1] / 60
    which = f"the time in {_listed(rows.index[far])} is far from all the others"
    if hours <= MAX_HOURS:
        if far.any():
            notes.append(
                Caution(f"In {name}, {which}. If it is wrong, correct it: it adds to the days paid.")
            )
        return rows
    too_long = f"{hours:,.0f} h after the start; a replay's limit is {MAX_HOURS:,} h"
    if _from_start(clock[~far], calendar)[-1] > 60 * MAX_HOURS:
        raise InputError(f"{name}, row {rows.index[-1]}: it is placed {too_long}. {SHORTEN}")
    if not drop:
        raise InputError(
            f"In {name}, {which}, so the last order comes {too_long}. "
            "Correct it, or set drop_far = true to drop such rows."
        )
    notes.append(Caution(f"Dropped {_listed(rows.index[far])} in {name} as far in time from all the others."))
    return rows[~far]


def _fitted(
    name: str, rows: pd.DataFrame, addresses: int, calendar: bool, notes: list[str]
) -> dict[str, Any]:
    clock = rows["placed_min"].to_numpy()
    fit, stray = fit_rate(clock, calendar=calendar)
    if fit.open_min <= 0:
        raise InputError(
            f"{name} has all its orders at one instant, so no rate can be fitted. Give more of them."
        )
    if stray.any():
        notes.append(
            Caution(
                f"The rate leaves out {_listed(rows.index[stray])} of {name}, "
                "as lying well outside the days or hours of the other orders."
            )
        )
    fitted = f"Fitted to {_extent(_from_start(clock[~stray], calendar), addresses)}:"
    override = "A number in iat_min overrides that."
    if fit.by_date:
        per_day = DAY_MIN / fit.gap_min
        notes.append(f"{fitted} {per_day:,.4g} a day, spread over the day_h working hours. {override}")
        return {"fitted_per_day": per_day}
    hours = f" in the {fit.day_min / 60:.1f} h a day that had orders" if fit.day_min < DAY_MIN else ""
    notes.append(f"{fitted} one every {fit.gap_min:.4g} min{hours}. {override}")
    busy_min = busiest_minutes(clock[~stray], 0.9)
    if fit.open_min > DAY_MIN and busy_min < fit.day_min / 2:
        notes.append(
            Caution(
                f"90% of the orders in {name} come within {busy_min / 60:.1f} h of the day, so those hours "
                "are much busier than the fitted rate. Set hourly_demand to have the peak in the runs."
            )
        )
    return {"fitted_iat_min": fit.gap_min}
