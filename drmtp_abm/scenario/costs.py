"""The keys that put a price and a CO2 figure on a run. The defaults are illustrative."""

from __future__ import annotations

from dataclasses import dataclass

from .kinds import Number, key


@dataclass(frozen=True, kw_only=True, repr=False)
class CostKeys:
    truck_cost_per_km: float = key(0.435, Number(), "Running cost of a truck, without its driver.", "USD/km")
    driver_cost_per_h: float = key(26.0, Number(), "A driver's wage, paid busy or idle.", "USD/h")
    overtime_factor: float = key(1.5, Number(0, 100), "The multiple of that wage that overtime costs.")
    drone_cost_per_day: float = key(40.0, Number(), "Cost of having one drone.", "USD/day")
    tp_cost_per_day: float = key(30.0, Number(), "Cost of having one TP.", "USD/day")
    electricity_cost_per_kwh: float = key(0.15, Number(), "Price of the drones' energy.", "USD/kWh")
    truck_co2_kg_per_km: float = key(0.279, Number(), "Emissions of a truck.", "kg/km")
    electricity_co2_kg_per_kwh: float = key(0.373, Number(), "Emissions of the drones' energy.", "kg/kWh")
