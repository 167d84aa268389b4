"""The mean leaves out the packages that are on their way when a run ends. Say so where that matters."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..model.record import Record
from ..notes import Caution

TOO_SHORT = "The run is too short"
MATTERS = 0.03
LEAST_STRANDED_MIN = 180
ENOUGH_WARMUP = 5  # times the 90th percentile of the delivery times


class Unfinished(NamedTuple):
    """Of one run, or as the means of many."""

    mean_h: float
    understated: float  # by this share of itself
    stranded: float  # how many packages wait on while all others pass them

    def short_run_notes(self, whose: str = "") -> list[str]:
        note = (
            f"{TOO_SHORT}{whose}: its slowest packages are still on their way at the end, and the mean of "
            f"{self.mean_h:.2f} h leaves them out. With them it would be roughly "
            f"{self.mean_h * (1 + self.understated):.2f} h. Raise warmup_h or duration_h."
        )
        return [Caution(note)] if self.understated > MATTERS else []

    def stranded_notes(self, whose: str = "") -> list[str]:
        note = (
            f"Some packages are left behind{whose}: {self.stranded:,.0f} in a run have waited over twice as "
            "long as any that was delivered, and the mean leaves them out. See that your system or policy "
            "comes to every package."
        )
        return [Caution(note)] if self.stranded >= 1 else []


def unfinished(record: Record, summary: Mapping[str, Any]) -> Unfinished:
    if not summary["mean_delivery_h"] or not summary["in_system"]:
        return Unfinished(summary["mean_delivery_h"] or 0.0, 0.0, 0)
    return Unfinished(summary["mean_delivery_h"], _understated(record, summary), _stranded(record))


def _stranded(record: Record) -> int:
    placed, delivered = record.packages["placed_min"], record.packages["delivered_min"]
    if record.end_min - placed[np.isnan(delivered).argmax()] < LEAST_STRANDED_MIN:
        return 0
    too_long = max(LEAST_STRANDED_MIN, 2 * np.nanmax(delivered - placed))
    return int(np.count_nonzero(np.isnan(delivered) & (record.end_min - placed > too_long)))


def _understated(record: Record, summary: Mapping[str, Any]) -> float:
    """Roughly how much higher, as a share, the mean is over all the packages ordered in the window.

    After a full warm-up, the slow ones that the window inherits make up for those that it leaves.
    """
    mean_h, p90_h = summary["mean_delivery_h"], summary["p90_delivery_h"]
    hopeless = not summary["stable"] and record.end_min > 24 * 60  # a longer run would not mend it
    if hopeless or record.start_min >= ENOUGH_WARMUP * 60 * p90_h:
        return 0.0
    placed, delivered = record.packages["placed_min"], record.packages["delivered_min"]
    ordered, done = placed >= record.start_min, delivered <= record.end_min
    if not ordered.any():
        return 0.0
    # At any instant, a package under way has on average as long to go as it has waited.
    minutes = np.where(done, delivered - placed, 2 * (record.end_min - placed))
    return float(minutes[ordered].mean() / (60 * mean_h) - 1)
