"""The paper's two systems once more, compiled by Numba. It shares the orders and the metrics with Mesa."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ...layout import Layout
from ...model.record import ACTIVITIES, PACKAGE_NUMBERS, PACKAGE_TIMES, Leg, Record, vehicle_index
from ...routing.jit import compiled
from ...scenario import Scenario
from ...storage import Arrays, fingerprint
from ...units import TICKS_PER_MIN, tick
from ..measure import taking_turns
from . import legs, route, rules, state, structures


def run(scenario: Scenario, layout: Layout, replication: int, whole: bool = True) -> Record:
    """Exactly what Mesa's `World.record()` gives after `run_model()`.

    Unless it is `whole`, it may have the vehicles' totals in place of their legs: enough for a summary.
    """
    replay = layout.region.demand.replay is not None
    start, end = tick(60 * scenario.warmup_h), tick(60 * (scenario.warmup_h + scenario.duration_h))
    if replay:
        start, end = 0.0, sys.float_info.max
    with taking_turns:
        packages = _packages(scenario, layout, replication)
        columns = state.Packages(*(packages[name] for name in state.Packages._fields))
        arrays = state.at_time_zero(scenario, layout, columns, (start, end), keeps_legs=whole or replay)
    _run(arrays)
    if not arrays.params.keeps_legs:
        return Record(packages, {}, start, end, totals=_totals(arrays.vehicles))
    end = float(columns.delivered_min.max()) if replay else end
    rows = arrays.legs[: arrays.leg_count[0]]
    # No event causes another with an earlier turn at the same instant, so Mesa's are sorted by time and turn.
    order = np.lexsort((rows["step"], rows["turn"], rows["start_min"]))
    begun = order[rows["start_min"][order] <= end]
    return Record(packages, {name: rows[name][begun] for name in Leg._fields}, start, end)


def _totals(vehicles: state.Rows) -> Arrays:
    who = vehicle_index(vehicles)
    totals = {name: np.bincount(who, vehicles[name]) for name in state.TOTALS}
    return totals | {"air_km": totals["km"]}


def _packages(scenario: Scenario, layout: Layout, replication: int) -> Arrays:
    orders = layout.region.demand.orders(scenario, replication)
    known = {"order": np.arange(len(orders.packages)), "customer": orders.customer.astype(int)}
    known["placed_min"] = orders.placed_min.copy()
    if orders.packages.max(initial=1) > 1:
        known = {name: column.repeat(orders.packages) for name, column in known.items()}
    known["tp"] = layout.customer_tp.astype(int)[known["customer"]]
    blanks = dict.fromkeys(PACKAGE_NUMBERS, -1) | dict.fromkeys(PACKAGE_TIMES, np.nan)
    return {
        name: known[name] if name in known else np.full(len(known["tp"]), blank)
        for name, blank in blanks.items()
    }


def _compiled(function: Callable[[state.State], None]) -> Any:
    # Numba watches only the function's own file. The rest goes into the name by which it finds the cache.
    sources = [inspect.getsource(module) for module in (legs, route, state, structures)]
    function.__qualname__ += "_" + fingerprint(sources, ACTIVITIES, TICKS_PER_MIN)[:8]
    return compiled(function, **structures.OPTIONS, nogil=True)


_run = _compiled(rules.run)
