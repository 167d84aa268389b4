"""What a run costs and emits."""

from __future__ import annotations

from ..scenario import Scenario
from ..scenario.energy import flight_kwh
from ..scenario.fleet import fleet_of


def fixed_cost_per_day(scenario: Scenario) -> float:
    """Drivers, drones and TPs: what a fleet costs before it moves, and so the least that it can cost."""
    trucks, drones, tps = fleet_of(scenario)
    wages = trucks * scenario.day_h * scenario.driver_cost_per_h
    return wages + drones * scenario.drone_cost_per_day + tps * scenario.tp_cost_per_day


def cost_figures(
    scenario: Scenario,
    days: float,
    overtime_h: float,
    delivered: int,
    truck_km: float,
    drone_km: float,
    package_km: float,
) -> dict[str, float | None]:
    """From the window's totals. `package_km` sums each flight's length times the packages on board."""
    kwh = flight_kwh(scenario, drone_km, package_km)
    running = truck_km * scenario.truck_cost_per_km + kwh * scenario.electricity_cost_per_kwh
    overtime = overtime_h * scenario.driver_cost_per_h * scenario.overtime_factor
    cost = days * fixed_cost_per_day(scenario) + running + overtime
    co2 = truck_km * scenario.truck_co2_kg_per_km + kwh * scenario.electricity_co2_kg_per_kwh
    shares = {
        "drone_kwh_per_day": (kwh, days),
        "cost_per_day": (cost, days),
        "cost_per_package": (cost, delivered),
        "co2_kg_per_day": (co2, days),
        "co2_kg_per_package": (co2, delivered),
    }
    return {name: total / count if count else None for name, (total, count) in shares.items()}
