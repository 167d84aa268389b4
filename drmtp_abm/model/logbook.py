"""A run's legs, kept as rows of bytes. Objects take longer to collect and to turn into columns."""

from __future__ import annotations

from collections.abc import Iterable
from struct import Struct

import numpy as np

from ..storage import Arrays
from .record import ACTIVITIES, Leg

TYPES = "qqqddqqdq"  # of the fields of Leg: q is a whole number, and d a float
ROW = Struct(TYPES)
COLUMNS = list(zip(Leg._fields, TYPES, strict=True))


class Logbook:
    def __init__(self) -> None:
        self.count = 0
        self._rows = bytearray()
        self._codes = {activity: n for n, activity in enumerate(ACTIVITIES)}

    def add(self, leg: Leg) -> None:
        self._rows += self._row(leg)
        self.count += 1

    def replace(self, index: int, leg: Leg) -> None:
        self._rows[index * ROW.size : (index + 1) * ROW.size] = self._row(leg)

    def columns(self, more: Iterable[Leg] = (), until: float = np.inf) -> tuple[Arrays, tuple[str, ...]]:
        """Those that have begun by `until`, with `more` after them; and the activities, by their numbers."""
        rows = b"".join([self._rows, *map(self._row, more)])
        table = np.frombuffer(rows, np.dtype(COLUMNS))
        begun = table["start_min"] <= until
        columns = {name: table[name][begun] for name in Leg._fields}
        names = list(self._codes)
        own = columns["activity"][columns["activity"] >= len(ACTIVITIES)]
        activities = (*ACTIVITIES, *sorted(names[code] for code in np.unique(own)))
        renumbered = np.array([activities.index(name) if name in activities else -1 for name in names])
        return columns | {"activity": renumbered[columns["activity"]]}, activities

    def _row(self, leg: Leg) -> bytes:
        family, number, activity, start, end, origin, destination, km, load = leg
        if activity not in self._codes:
            self._codes[activity] = len(self._codes)
        return ROW.pack(
            family == "drone", number, self._codes[activity], start, end, origin, destination, km, load
        )
