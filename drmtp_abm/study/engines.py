"""Which engine runs a replication: Mesa, or its compiled twin where that gives the same record.

Running one reads none of a scenario's files, so a worker needs only the scenario and its layout.
"""

from __future__ import annotations

import logging
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ..errors import InputError
from ..layout import Layout, build_layout
from ..model.record import Record
from ..results.metrics import summarise
from ..results.short_run import understated_by
from ..routing.jit import has_numba, why_no_numba
from ..scenario import KEYS, Scenario
from ..storage import Arrays, cached, fingerprint

type Engine = Literal["mesa", "compiled"]

log = logging.getLogger(__name__)

ENGINES = ("auto", "mesa", "compiled")
UNDERSTATED = "_understated"
COMPILED_SYSTEMS = ("drmtp", "truck_only")

# Any other key must have its default, so a key that is added later sends its scenarios to Mesa.
FREE_KEYS = {
    # The compiled engine reads these.
    *("system", "trucks", "drones", "drone_capacity", "drone_speed_kmh"),
    *("handling_s", "park_s", "service_s", "warmup_h", "duration_h"),
    # Both engines see these only through the layout,
    *("roads", "place", "depot", "max_snap_m", "truck_speed_kmh", "traffic_factor"),
    *("columns", "road_columns", "date_order", "crs", "drop_far"),
    *("customers", "area", "customer_count", "layout_seed", "sites", "site_count"),
    *("tps", "placed_tps", "alpha", "siting_by_demand", "tp_capacity", "siting_time_limit_s"),
    *("siting_objective", "siting_rules", "drone_range_km"),
    # these through the orders,
    *("orders", "fit_orders", "iat_min", "hourly_demand", "packages_per_order", "seed"),
    # and these only in the summary.
    *("day_h", "truck_cost_per_km", "driver_cost_per_h", "drone_cost_per_day", "tp_cost_per_day"),
    *("overtime_factor", "electricity_cost_per_kwh", "truck_co2_kg_per_km", "electricity_co2_kg_per_kwh"),
    *("drone_kg", "battery_kg", "package_kg", "lift_to_drag", "drone_efficiency"),
    # These matter only to a battery_kwh, a policy or a system that is itself not free.
    *("battery_usable", "battery_safety", "battery_swap_s", "charge_kw", "patience_min", "drone_share"),
}


def choose_engine(scenario: Scenario, engine: str = "auto") -> Engine:
    """The engine that will run. "auto" is the compiled one wherever it gives Mesa's answer."""
    if not isinstance(engine, str) or engine not in ENGINES:
        raise InputError(f"engine = {engine!r} is unknown. Give one of {', '.join(ENGINES)}.")
    if engine == "mesa":
        return "mesa"
    beyond = _beyond_compiled(scenario)
    if beyond and engine == "compiled":
        raise InputError(
            f"engine = 'compiled' knows only the paper's rules for {' and '.join(COMPILED_SYSTEMS)}, "
            f"not {', '.join(beyond)}. Give engine = 'auto' or 'mesa'."
        )
    if engine == "compiled" and why_no_numba():
        raise InputError(
            f"engine = 'compiled' cannot run here, because {why_no_numba()}. "
            "Give engine = 'auto' or 'mesa', which gives the same results more slowly."
        )
    return "compiled" if engine == "compiled" or (not beyond and has_numba() and _twins_agree()) else "mesa"


def run_record(scenario: Scenario, layout: Layout, replication: int, engine: str) -> Record:
    """One replication, run to its end."""
    if choose_engine(scenario, engine) == "compiled":
        from . import compiled

        return compiled.run(scenario, layout, replication)
    from ..model.world import World

    world = World(scenario, layout, replication)
    world.run_model()
    return world.record()


def run_summary(scenario: Scenario, layout: Layout, replication: int, engine: str) -> dict[str, Any]:
    """The row of `run_record`, from no more of the record than it takes."""
    if choose_engine(scenario, engine) == "compiled":
        from . import compiled

        record = compiled.run_untidy(scenario, layout, replication)
    else:
        record = run_record(scenario, layout, replication, "mesa")
    return study_row(record, scenario, layout)


def study_row(record: Record, scenario: Scenario, layout: Layout) -> dict[str, Any]:
    """What a study keeps of a run: its summary, and what the study's notes need."""
    summary = summarise(record, scenario, layout)
    return summary | {UNDERSTATED: understated_by(record, summary)}


def _beyond_compiled(scenario: Scenario) -> list[str]:
    """The settings that the compiled engine would ignore."""
    names = [] if scenario.system in COMPILED_SYSTEMS else ["system"]
    names += [
        name for name in KEYS if name not in FREE_KEYS and getattr(scenario, name) != KEYS[name].default
    ]
    return [f"{name} = {getattr(scenario, name)!r}" for name in names]


@cache
def _twins_agree() -> bool:
    """A student who edits the rules in `model/` must see the change, so each version is tried once."""
    package = Path(__file__).parent.parent
    folders = ("model", "routing", "study/compiled")
    sources = sorted(path for folder in folders for path in (package / folder).rglob("*.py"))
    agree = bool(cached("twins-1", fingerprint(*sources), _try_twins)["agree"])
    if not agree:
        log.warning("The rules in model/ now differ from the compiled engine's, so everything runs on Mesa.")
    return agree


def _try_twins() -> Arrays:
    log.info("Compiling the fast engine and checking it against Mesa. This happens only once.")
    day = Scenario.load("gothenburg").replace(warmup_h=0, duration_h=12, packages_per_order=1.2)
    agree = True
    for scenario in (day.replace(system=name, iat_min=gap) for name in COMPILED_SYSTEMS for gap in (1, 10)):
        slow, fast = (run_record(scenario, build_layout(scenario), 0, name) for name in ("mesa", "compiled"))
        for ours, theirs in ((slow.packages, fast.packages), (slow.legs, fast.legs)):
            agree &= all(np.array_equal(ours[name], theirs.get(name, ()), equal_nan=True) for name in ours)
    return {"agree": np.array(agree)}
