"""Frozen, validated parameters. Each key's type, default, unit and help is written once."""

from .kinds import EMBEDDED, Area, Point
from .presets import PRESETS
from .scenario import KEYS, Scenario
from .systems import SYSTEMS

__all__ = ["EMBEDDED", "KEYS", "PRESETS", "SYSTEMS", "Area", "Point", "Scenario"]
