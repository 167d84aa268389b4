"""The paper's two systems once more, compiled by Numba. It shares the orders and the metrics with Mesa."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...layout import Layout
from ...model.record import ACTIVITIES, PACKAGE_NUMBERS, PACKAGE_TIMES, Leg, Record
from ...routing.jit import compiled
from ...scenario import Scenario
from ...storage import Arrays, fingerprint
from ...units import TICKS_PER_MIN, tick
from . import rules, state, structures


def run(scenario: Scenario, layout: Layout, replication: int) -> Record:
    """Exactly what Mesa's `World.record()` gives after `run_model()`."""
    record = run_untidy(scenario, layout, replication, warm_up=True)
    legs = record.legs
    # No event causes another with an earlier turn at the same instant, so Mesa's are sorted by time and turn.
    order = np.lexsort((legs["turn"], legs["start_min"]))
    begun = order[legs["start_min"][order] <= record.end_min]
    return replace(record, legs={name: legs[name][begun] for name in Leg._fields})


def run_untidy(scenario: Scenario, layout: Layout, replication: int, *, warm_up: bool = False) -> Record:
    """Enough for a summary. Legs are in order only within each vehicle, and some begin after the end."""
    replay = layout.region.demand.replay is not None
    start, end = tick(60 * scenario.warmup_h), tick(60 * (scenario.warmup_h + scenario.duration_h))
    if replay:
        start, end = 0.0, sys.float_info.max
    packages = _packages(scenario, layout, replication)
    columns = state.Packages(*(packages[name] for name in state.Packages._fields))
    world = state.empty_world(scenario, layout, columns, 0.0 if warm_up else start, end)
    count = _run(world)
    legs = {name: column[:count] for name, column in world.legs._asdict().items()}
    return Record(packages, legs, start, float(columns.delivered_min.max()) if replay else end)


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


def _compiled(function: Callable[[state.World], int]) -> Any:
    # Numba watches only the function's own file. The rest goes into the name by which it finds the cache.
    sources = [inspect.getsource(module) for module in (state, structures)]
    function.__qualname__ += "_" + fingerprint(sources, ACTIVITIES, TICKS_PER_MIN)[:8]
    return compiled(function, **structures.OPTIONS, nogil=True)


_run = _compiled(rules.run)
