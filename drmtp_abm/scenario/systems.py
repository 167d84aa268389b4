"""The value of `system`: the name of a built-in delivery system, or a user's own class."""

from __future__ import annotations

import importlib
from typing import Any

from ..errors import InputError
from .kinds import Choice

SYSTEMS = {
    "drmtp": "DroneResupply",
    "truck_only": "TruckOnly",
    "drone_direct": "DroneDirect",
    "truck_launched": "TruckLaunched",
    "rendezvous": "Rendezvous",
}
BASELINE = "truck_only"  # what the others are compared with
PREFIX = "class:"


def system_class(system: Any) -> Any:
    """The class that says what a system is called, what it uses and how it works."""
    if isinstance(system, type):
        return system
    if system.startswith(PREFIX):
        raise InputError(
            f'system = "{system}" stands for a Python class, which a file cannot hold. '
            "Pass it in again with scenario.replace(system=...), or set system to a built-in one."
        )
    return _public(SYSTEMS[system])


def system_name(system: Any) -> str:
    """For files and tables. A class's name is only a reminder: it loads, but cannot run."""
    return f"{PREFIX}{system.__name__}" if isinstance(system, type) else system


def _public(name: str) -> Any:
    """The classes are built on scenarios, so a scenario can know them only by name."""
    return getattr(importlib.import_module("drmtp_abm"), name)


class SystemChoice(Choice):
    def __init__(self) -> None:
        super().__init__(tuple(SYSTEMS))

    @property
    def expects(self) -> str:
        return super().expects + ", or in Python a subclass of System"

    def parse(self, value: Any) -> Any:
        if isinstance(value, str):
            return str(value) if value.startswith(PREFIX) else super().parse(value)
        if not (isinstance(value, type) and issubclass(value, _public("System"))):
            raise ValueError
        return next((name for name in SYSTEMS if system_class(name) is value), value)
