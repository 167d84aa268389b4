"""The keys that say how packages are delivered."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from .costs import CostKeys
from .energy import EnergyKeys
from .extra import Extra, Extras
from .kinds import Choice, Flag, Locations, Number, Point, key
from .operations import OperationKeys
from .policies import Function, PolicyKeys
from .systems import BASELINE, PREFIX, SystemChoice, system_class, system_name


@dataclass(frozen=True, kw_only=True, repr=False)
class FleetKeys(CostKeys, EnergyKeys, OperationKeys, PolicyKeys):
    system: str | type = key("drmtp", SystemChoice(), "The delivery system.")
    extra: Extra = key(Extra(), Extras(), "Your own parameters, for your own system or policies.")

    trucks: int = key(7, Number(1, 5_000, whole=True), "Number of trucks.")
    truck_speed_kmh: float | str = key(
        "limits", Number(0.1, 1_000, or_word="limits"), "One speed for all streets, or their limits.", "km/h"
    )
    traffic_factor: float = key(0.6, Number(0.01, 10), "The share of the speed limit that trucks reach.")
    park_s: float = key(90.0, Number(0, 86_400), "Time to park at a TP or the DC.", "s")
    service_s: float = key(90.0, Number(0, 86_400), "Time at each customer.", "s")
    handling_s: float = key(20.0, Number(0, 86_400), "Time to load or unload one package.", "s")

    drones: int = key(5, Number(0, 5_000, whole=True), "Number of drones.")
    drone_capacity: int = key(6, Number(1, 10_000, whole=True), "Packages that a drone can carry.")
    drone_speed_kmh: float = key(50.0, Number(0.1, 10_000), "Speed of a drone.", "km/h")
    drone_share: float = key(0.8, Number(0, 1), "The share of packages that a drone may take to the door.")

    tps: int = key(4, Number(1, 2_000, whole=True), "Number of TPs.")
    placed_tps: tuple[Point, ...] | None = key(
        None, Locations(), "TPs placed by hand. If unset, the optimiser chooses among the sites."
    )
    siting_objective: str = key("time", Choice(("time", "cost")), "What siting minimises.")
    alpha: float = key(1.0, Number(), "Weight of the drones' flight time in siting.")
    siting_by_demand: bool = key(False, Flag(), "Weigh customers by their order frequency in siting.")
    tp_capacity: int | None = key(None, Number(1, whole=True), "The most customers that a TP may have.")
    siting_rules: str | None = key(None, Function(), "A function that adds your own constraints to siting.")
    siting_time_limit_s: float = key(
        60.0, Number(0.001), "When siting settles for the best layout found.", "s"
    )

    def _check_fleet(self) -> None:
        only_a_name = isinstance(self.system, str) and self.system.startswith(PREFIX)
        if self.drones == 0 and not only_a_name and system_class(self.system).needs_drones:
            raise InputError(
                f'drones = 0 leaves the trucks empty in system = "{system_name(self.system)}". '
                f'Give 1 or more, or set system = "{BASELINE}".'
            )
        if self.wind_kmh >= self.drone_speed_kmh:
            raise InputError(
                f"wind_kmh = {self.wind_kmh:g} is not below drone_speed_kmh = {self.drone_speed_kmh:g}, so "
                "a drone could not fly against it. Give a lower wind or a faster drone."
            )
        if self.placed_tps and len(self.placed_tps) != self.tps:
            raise InputError(
                f"tps = {self.tps}, but placed_tps lists {len(self.placed_tps)}. "
                'Make them agree, or set placed_tps = "none" to let the optimiser choose.'
            )


class Fleet(NamedTuple):
    trucks: int
    drones: int
    tps: int


def fleet_of(keys: FleetKeys) -> Fleet:
    """The three keys, with 0 for what the system does not use."""
    system = system_class(keys.system)
    return Fleet(keys.trucks, keys.drones * system.uses_drones, keys.tps * system.uses_tps)


def title_of(keys: FleetKeys) -> str:
    return str(system_class(keys.system).title)
