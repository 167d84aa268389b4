"""What a run costs and emits."""

from __future__ import annotations

from ..model.fleet import Squad
from ..scenario import Scenario
from ..scenario.fleet import fleet_of
from .work import Work


def fixed_cost_per_day(scenario: Scenario, squads: list[Squad]) -> float:
    """Drivers, vehicles and TPs: what a fleet costs before it moves, and so the least that it can cost."""
    wages = sum(len(squad.numbers) * scenario.day_h * squad.cost_per_h for squad in squads)
    vehicles = sum(len(squad.numbers) * squad.cost_per_day for squad in squads)
    return wages + vehicles + fleet_of(scenario).tps * scenario.tp_cost_per_day


def cost_figures(
    scenario: Scenario, work: list[Work], days: float, delivered: int, kwh: float
) -> dict[str, float | None]:
    """From the window's totals."""
    running = sum(each.km * each.squad.cost_per_km for each in work) + kwh * scenario.electricity_cost_per_kwh
    overtime = sum(each.overtime_min / 60 * each.squad.cost_per_h for each in work) * scenario.overtime_factor
    cost = days * fixed_cost_per_day(scenario, [each.squad for each in work]) + running + overtime
    co2 = sum(each.km * each.squad.co2_kg_per_km for each in work) + kwh * scenario.electricity_co2_kg_per_kwh
    shares = {
        "drone_kwh_per_day": (kwh, days),
        "cost_per_day": (cost, days),
        "cost_per_package": (cost, delivered),
        "co2_kg_per_day": (co2, days),
        "co2_kg_per_package": (co2, delivered),
    }
    return {name: total / count if count else None for name, (total, count) in shares.items()}
