"""The keys that say how far a drone can fly, and the energy that it takes (D'Andrea 2014)."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from math import inf

from .kinds import Number, key

GRAVITY = 9.807  # m/s2
KJ_PER_KWH = 3600


@dataclass(frozen=True, kw_only=True, repr=False)
class EnergyKeys:
    drone_range_km: float | None = key(
        None, Number(0.001), "The longest flight, out and back. No limit if unset.", "km"
    )
    battery_kwh: float | None = key(
        None, Number(0.001), "What a battery holds: 1.5 for 10 kg. No limit if unset.", "kWh"
    )
    battery_usable: float = key(0.5, Number(0.01, 1), "The share of the battery that may be used.")
    battery_safety: float = key(1.2, Number(1, 100), "Safety factor on the energy that a flight needs.")
    battery_swap_s: float = key(60.0, Number(0, 86_400), "Time to swap the battery after a flight.", "s")
    charge_kw: float | None = key(
        None, Number(0.01), "Charging power. If set, drones charge instead of swapping.", "kW"
    )

    drone_kg: float = key(7.0, Number(0.01), "Mass of a drone without battery or load.", "kg")
    battery_kg: float = key(10.0, Number(), "Mass of a drone's battery.", "kg")
    package_kg: float = key(1.0, Number(), "Mass of a package.", "kg")
    lift_to_drag: float = key(3.0, Number(0.01, 100), "A drone's lift-to-drag ratio.")
    drone_efficiency: float = key(0.7, Number(0.01, 1), "The share of battery power that becomes thrust.")


def flight_kwh(keys: EnergyKeys, km: float, package_km: float) -> float:
    """The energy to fly `km`, where `package_km` sums each stretch's length times the packages on board."""
    kg_km = (keys.drone_kg + keys.battery_kg) * km + keys.package_kg * package_km
    return kg_km * GRAVITY / (keys.lift_to_drag * keys.drone_efficiency) / KJ_PER_KWH


def battery_needed_kwh(keys: EnergyKeys, km: float, package_km: float) -> float:
    return flight_kwh(keys, km, package_km) * keys.battery_safety / keys.battery_usable


def can_fly(keys: EnergyKeys, km: float, package_km: float) -> bool:
    """Whether a trip, up to the landing at which it gets new energy, is within both limits.

    The distances are those in still air that take as long, and infinite where airspace is closed.
    """
    if km == inf:
        return False
    if keys.drone_range_km is not None and km > keys.drone_range_km + 1e-9:
        return False
    return keys.battery_kwh is None or battery_needed_kwh(keys, km, package_km) <= keys.battery_kwh + 1e-12


def most_packages(keys: EnergyKeys, out_km: float, back_km: float, capacity: int) -> int:
    """The largest load that a drone can take `out_km` away, and still return."""
    loads = range(1, capacity + 1)
    return bisect_left(loads, True, key=lambda load: not can_fly(keys, out_km + back_km, load * out_km))
