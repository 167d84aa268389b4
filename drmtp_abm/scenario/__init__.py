"""Frozen, validated parameters. Each key's type, default, unit and help is written once."""

from ..support.changes import remember
from . import energy, fleet  # noqa: F401
from .kinds import EMBEDDED, Area, Point
from .own import SYSTEMS
from .presets import PRESETS
from .scenario import KEYS, Scenario

__all__ = ["EMBEDDED", "KEYS", "PRESETS", "SYSTEMS", "Area", "Point", "Scenario"]

remember(__name__)
