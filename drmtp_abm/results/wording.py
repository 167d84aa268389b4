"""A run's figures in words."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ..model.fleet import Roster
from ..scenario import Scenario
from ..scenario.keys import fleet_of, title_of
from ..scenario.own import system_class
from ..scenario.scenario import is_replay
from ..support.messages import count
from .statistics import Estimate

# Each figure's label, and how to write it.
FIGURES = {
    "mean_delivery_h": ("Mean delivery time", "{:.2f} h"),
    "mean_dc_h": ("  at the DC", "{:.2f} h"),
    "mean_air_h": ("  in the air", "{:.2f} h"),
    "mean_tp_h": ("  at a TP", "{:.2f} h"),
    "mean_truck_h": ("  on a truck", "{:.2f} h"),
    "p90_delivery_h": ("90% delivered within", "{:.2f} h"),
    "on_time_share": ("On time", "{:.1%}"),
    "truck_km_per_day": ("Truck distance", "{:,.0f} km a day"),
    "drone_km_per_day": ("Drone distance", "{:,.0f} km a day"),
    "routes_per_truck": ("Routes per truck", "{:.1f}"),
    "truck_utilisation": ("Trucks busy", "{:.0%}"),
    "drone_utilisation": ("Drones busy", "{:.0%}"),
    "truck_wait_h_per_day": ("Trucks waiting", "{:.1f} h a day"),
    "drone_wait_h_per_day": ("Drones waiting", "{:.1f} h a day"),
    "overtime_h_per_day": ("Drivers' overtime", "{:.1f} h a day"),
    "drone_kwh_per_day": ("Drone energy", "{:,.1f} kWh a day"),
    "cost_per_day": ("Cost", "{:,.0f} USD a day"),
    "cost_per_package": ("Cost per package", "{:,.2f} USD"),
    "co2_kg_per_day": ("CO2", "{:,.1f} kg a day"),
    "co2_kg_per_package": ("CO2 per package", "{:,.3f} kg"),
    "placed": ("Packages placed", "{:,}"),
    "delivered": ("  delivered", "{:,}"),
    "in_system": ("  still on their way", "{:,}"),
}
RARE = ("truck_wait_h_per_day", "drone_wait_h_per_day", "overtime_h_per_day")  # listed only if above 0
UNLISTED = ("truck_km", "stable", "days")

TIME = "mean_delivery_h"

COST, ON_TIME = "cost_per_day", "on_time_share"


def figure(name: str) -> tuple[str, str]:
    """The label and the form of any figure: ours, one of a system's own vehicles, or a user's metric."""
    if name in FIGURES:
        return FIGURES[name]
    if own := re.fullmatch(r"(.+)_(km_per_day|utilisation)", name):
        label, form = FIGURES[f"truck_{own[2]}"]
        return label.replace("Truck", own[1].replace("_", " ").capitalize()), form
    return name, "{:,.5g}"


def worth_listing(figures: Mapping[str, Any]) -> list[str]:
    """Those worth a line, with the ones that are not ours last."""
    names = [*FIGURES, *(name for name in figures if name not in (*FIGURES, *UNLISTED))]
    return [name for name in names if name not in RARE or figures[name]]


def fleet(scenario: Scenario) -> str:
    used = [*Roster(scenario).kinds.items(), ("TP", fleet_of(scenario).tps)]
    return ", ".join(count(number, noun) for noun, number in used if number)


def heading(scenario: Scenario) -> str:
    return f"{title_of(scenario)}: {fleet(scenario)}"


def unstable(scenarios: Iterable[Scenario]) -> str:
    why = {
        "a day's work is not done in 24 hours" if scenario.working_days else "the backlog keeps growing"
        for scenario in scenarios
    }
    return f"UNSTABLE: {' or '.join(sorted(why))}, so the figures depend on the length of the run."


def bottleneck(summary: Mapping[str, Any], scenario: Scenario) -> str:
    """Which resource an overloaded fleet lacks.

    Both kinds of vehicle are busy nearly all the time even in a healthy run, because they leave with
    whatever there is. So the sign is where the packages spend their time.
    """
    if summary["mean_delivery_h"] is None:
        return "Nothing is delivered in the time measured."
    through_drones = system_class(scenario.system).needs_drones
    if through_drones and summary["mean_dc_h"] > summary["mean_tp_h"] + summary["mean_truck_h"]:
        return (
            "The drones are the bottleneck: packages pile up at the DC. Add drones, or let them carry more."
        )
    return "The trucks are the bottleneck: their tours are very long. Add trucks."


def report(scenario: Scenario, summary: Mapping[str, Any]) -> str:
    lines = [heading(scenario)]
    for name in worth_listing(summary):
        label, form = figure(name)
        lines.append(f"  {label:<23} {'-' if summary[name] is None else form.format(summary[name])}")
    if is_replay(scenario) or scenario.working_days:
        lines.append(f"  {'Days counted':<24}{summary['days']:,.0f}")
    elif summary["truck_km_per_day"] is None:
        lines.append(f"Nothing is measured yet: the warm-up lasts {scenario.warmup_h:g} h (warmup_h).")
    if not summary["stable"]:
        lines.append(unstable([scenario]))
        lines.append(bottleneck(summary, scenario))
    return "\n".join(lines)


def unit(metric: str) -> str:
    return figure(metric)[1].partition("}")[2].strip()


def plus_minus(found: Estimate, metric: str) -> str:
    """With one more decimal than a single run's figure, or the interval would often round to nothing."""
    if figure(metric)[0] == metric:  # not one of ours, so of any size: four digits
        size = abs(found.mean) if math.isfinite(found.mean) and found.mean else 1
        return _both(found, f",.{max(0, 3 - math.floor(math.log10(size)))}f")
    form = re.search(r"\.(\d)([f%])", figure(metric)[1])
    return _both(found, f",.{int(form[1]) + 1}{form[2]}" if form else ",.0f")


def percent(found: Estimate, sign: str = "+") -> str:
    return _both(found, ".1%", sign)


def _both(found: Estimate, form: str, sign: str = "") -> str:
    if math.isnan(found.mean):
        return "-"
    mean = f"{found.mean:{sign}z{form}}"
    return mean if math.isnan(found.half_width) else f"{mean} ± {found.half_width:{form}}"
