"""The keys for what the paper leaves out: full vans, loading bays, wind, traffic and luck. All start off."""

from __future__ import annotations

from dataclasses import dataclass

from .kinds import Flag, Number, Profile, key


class Factors(Profile):
    expects = "a list of numbers from 0.01 to 100, one for each hour, such as [1.2, 1, 0.9, 1, 1.3]"

    def parse(self, value: object) -> tuple[float, ...]:
        return tuple(float(Number(0.01, 100).parse(factor)) for factor in super().parse(value))


@dataclass(frozen=True, kw_only=True, repr=False)
class OperationKeys:
    truck_capacity: int | None = key(
        None, Number(1, whole=True), "Packages that a truck can carry. No limit if unset."
    )
    loading_bays: int | None = key(
        None,
        Number(1, 5_000, whole=True),
        "How many trucks can load at once at the DC, or at one TP. No limit if unset.",
    )
    keep_loading: bool = key(False, Flag(), "A truck goes on loading until no package waits, or it is full.")

    takeoff_s: float = key(0.0, Number(0, 86_400), "Time to take off, at the start of every flight.", "s")
    landing_s: float = key(0.0, Number(0, 86_400), "Time to land, at the end of every flight.", "s")
    wind_kmh: float = key(0.0, Number(0, 10_000), "Speed of the wind.", "km/h")
    wind_from_deg: float = key(
        0.0, Number(0, 360), "Where the wind comes from: 0 is north and 90 is east.", "degrees"
    )

    hourly_traffic: tuple[float, ...] | None = key(
        None, Factors(), "How many times as long driving takes in each hour from the start, repeated."
    )
    travel_cv: float = key(0.0, Number(0, 10), "Coefficient of variation of each drive's time.")
    service_cv: float = key(0.0, Number(0, 10), "Coefficient of variation of each service's time.")
