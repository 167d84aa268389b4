"""The energy that a flight takes (D'Andrea 2014), and so how far a drone can fly."""

from __future__ import annotations

from bisect import bisect_left
from math import inf

from .keys import EnergyKeys

GRAVITY = 9.807  # m/s2
KJ_PER_KWH = 3600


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
