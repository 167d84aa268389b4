"""The keys that say how long a run lasts and which orders it draws."""

from __future__ import annotations

from dataclasses import dataclass

from .kinds import Number, key

MAX_HOURS = 20_000


@dataclass(frozen=True, kw_only=True, repr=False)
class TimingKeys:
    warmup_h: float = key(70.0, Number(0, MAX_HOURS), "Time simulated before measuring starts.", "h")
    duration_h: float = key(80.0, Number(0.001, MAX_HOURS), "Time measured after the warm-up.", "h")
    day_h: float = key(8.0, Number(0.1, 24), "Length of a working day.", "h")
    promise_h: float = key(2.0, Number(), "The delivery time that counts as on time.", "h")
    seed: int = key(1, Number(0, 2**53, whole=True), "Seed for the orders.")
