"""The paper's two systems once more, compiled by Numba. It shares the orders and the metrics with Mesa."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from ...city.layout import Layout
from ...model.record import ACTIVITIES, LEG_TYPES, PACKAGE_NUMBERS, PACKAGE_TIMES, Record, vehicle_index
from ...routing.jit import compiled
from ...scenario import Scenario
from ...support.cache import fingerprint
from ...support.units import TICKS_PER_MIN, Arrays, tick
from . import legs, rules, state


def runs(scenario: Scenario, layout: Layout, replications: Iterable[int], whole: bool) -> Iterator[Record]:
    """Exactly what Mesa's `World.record()` gives after `run_model()`.

    Unless they are `whole`, they may have the vehicles' totals in place of their legs: enough for a summary.
    """
    replay = layout.region.demand.replay is not None
    start, end = tick(60 * scenario.warmup_h), tick(60 * (scenario.warmup_h + scenario.duration_h))
    if replay:
        start, end = 0.0, sys.float_info.max
    at_time_zero = state.set_up(scenario, layout, (start, end), keeps_legs=whole or replay)
    for replication in replications:
        packages = _packages(scenario, layout, replication)
        arrays = at_time_zero(state.Packages(*(packages[name] for name in state.Packages._fields)))
        _run(arrays)
        if arrays.params.keeps_legs:
            last = float(packages["delivered_min"].max()) if replay else end
            yield Record(packages, _legs(arrays, last), start, last)
        else:
            yield Record(packages, {}, start, end, totals=_totals(arrays.vehicles))


def _legs(arrays: state.State, end: float) -> Arrays:
    rows = arrays.legs[: arrays.leg_count[0]]
    # No event causes another with an earlier turn at the same instant, so Mesa's are sorted by time and turn.
    order = np.lexsort((rows["step"], rows["turn"], rows["start_min"]))
    begun = order[rows["start_min"][order] <= end]
    return {name: rows[name][begun] for name in LEG_TYPES}


def _totals(vehicles: state.Rows) -> Arrays:
    who = vehicle_index(vehicles)
    totals = {name: np.bincount(who, vehicles[name]) for name in state.TOTALS}
    return totals | {"air_km": totals["km"]}


def _packages(scenario: Scenario, layout: Layout, replication: int) -> Arrays:
    orders = layout.region.demand.orders(scenario, replication)
    order = np.arange(len(orders.packages)).repeat(orders.packages)
    customer = orders.customer[order].astype(int, copy=False)
    tp = layout.customer_tp[customer].astype(int, copy=False)
    known = {"order": order, "customer": customer, "tp": tp, "placed_min": orders.placed_min[order]}
    blanks = dict.fromkeys(PACKAGE_NUMBERS, -1) | dict.fromkeys(PACKAGE_TIMES, np.nan)
    return {
        name: known[name] if name in known else np.full(len(order), blank) for name, blank in blanks.items()
    }


def _compiled(function: Callable[[state.State], None]) -> Any:
    # Numba watches only the function's own file. The rest goes into the name by which it finds the cache.
    sources = [inspect.getsource(module) for module in (legs, state)]
    function.__qualname__ += "_" + fingerprint(sources, ACTIVITIES, TICKS_PER_MIN)[:8]
    return compiled(function, **state.OPTIONS, nogil=True)


_run = _compiled(rules.run)
