"""The keys that say how long a run lasts and which orders it draws."""

from __future__ import annotations

import datetime
import math
import re
from dataclasses import dataclass

from ..errors import InputError
from .kinds import Flag, Number, key

MAX_HOURS = 20_000
MAX_DAYS = 2_500


class TimeOfDay:
    expects = 'a time of day such as "08:00"'

    def parse(self, value: object) -> str:
        text = value.isoformat() if isinstance(value, datetime.time) else value  # TOML has such times
        if not isinstance(text, str) or not (
            found := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", text)
        ):
            raise ValueError
        return f"{found[1]:0>2}:{found[2]}"


@dataclass(frozen=True, kw_only=True, repr=False)
class TimingKeys:
    warmup_h: float = key(70.0, Number(0, MAX_HOURS), "Time simulated before measuring starts.", "h")
    duration_h: float = key(80.0, Number(0.001, MAX_HOURS), "Time measured after the warm-up.", "h")
    day_h: float = key(8.0, Number(0.1, 24), "Length of a working day.", "h")
    working_days: bool = key(
        False, Flag(), "Run separate days that open and close, in place of one without end."
    )
    cutoff_h: float | None = key(
        None, Number(0.01, 24), "For how long a working day takes orders. If unset, `day_h`.", "h"
    )
    opens_at: str = key("08:00", TimeOfDay(), "The time of day that people see at the opening.")
    promise_h: float = key(2.0, Number(), "The delivery time that counts as on time.", "h")
    seed: int = key(1, Number(0, 2**53, whole=True), "Seed for the orders.")

    def _check_timing(self) -> None:
        if self.working_days and (days := count_days(self)) > MAX_DAYS:
            raise InputError(
                f"duration_h = {self.duration_h:g} makes {days:,} working days; the limit is {MAX_DAYS:,}. "
                f"Give at most {MAX_DAYS * self.day_h:g}."
            )


def count_days(keys: TimingKeys) -> int:
    """Of a run with `working_days` and no history."""
    return max(1, math.ceil(keys.duration_h / keys.day_h - 1e-9))
