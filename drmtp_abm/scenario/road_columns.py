"""The value of `road_columns`: which columns of a street map to read, and what their values mean."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

from ..errors import did_you_mean
from .kinds import ColumnNames

ROLES = ("direction", "class", "speed")
MEANINGS = ("forward", "backward", "both", "closed")  # of the codes in the direction column
PARTS = ("direction", *MEANINGS, "class", "no_trucks", "speed", "speed_unit")
UNITS = {"km/h": "km/h", "kmh": "km/h", "kph": "km/h", "mph": "mph"}


def as_code(value: object) -> str:
    """One spelling for "FT" and "ft", and for 1, 1.0 and "1"."""
    return str(value).strip().lower().removesuffix(".0")


class RoadColumns:
    expects = (
        'a table such as { direction = "DIR", speed = "LIMIT", speed_unit = "mph" }, '
        f"with any of {', '.join(PARTS)}"
    )

    def parse(self, value: Any) -> ColumnNames:
        given: dict[Any, Any] = dict(value) if isinstance(value, Mapping | ColumnNames) else {}
        if not given:
            raise ValueError
        for part in given:
            if part not in PARTS:
                raise ValueError(f"it has no part {part!r}.{did_you_mean(str(part), PARTS)}".rstrip(".?"))
        parts = {part: _parse_part(part, given[part]) for part in PARTS if part in given}
        codes = [code for meaning in MEANINGS for code in parts.get(meaning, ())]
        if twice := [code for code in codes if codes.count(code) > 1]:
            raise ValueError(f"the code {twice[0]!r} has two meanings")
        return ColumnNames(parts.items())


def _parse_part(part: str, value: Any) -> Any:
    values = list(value) if isinstance(value, list | tuple) else [value]
    if part == "speed_unit":
        if as_code(value) not in UNITS:
            raise ValueError('speed_unit must be "km/h" or "mph"')
        return UNITS[as_code(value)]
    if part in ROLES:
        if not values or not all(isinstance(name, str) and name.strip() for name in values):
            raise ValueError(f'{part} must be the name of a column, or "none"')
        return values[0] if len(values) == 1 else tuple(values)
    if not all(isinstance(code, str | numbers.Real) for code in values):
        raise ValueError(f'{part} must be a list of values from the column, such as ["A", "7"]')
    return tuple(sorted(set(map(as_code, values))))
