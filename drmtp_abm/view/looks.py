"""How each vehicle of a scenario is named and drawn, in the player and in a video alike."""

from __future__ import annotations

from typing import NamedTuple

from ..model.fleet import Roster
from ..model.record import VEHICLES
from ..scenario import Scenario
from ..scenario.systems import system_class


class Look(NamedTuple):
    kind: str
    symbol: str
    tint: int  # its place among the theme's colours for a system's own kinds, or -1


class FleetLooks(Roster):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        own = [kind for kind in self.kinds if kind not in VEHICLES]
        self.looks = [
            Look(each.kind, each.symbol, own.index(each.kind) if each.kind in own else -1)
            for each in self.classes
        ]
        self.drones_ride: bool = system_class(scenario.system).drones_ride
