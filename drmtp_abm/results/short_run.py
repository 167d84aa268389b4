"""A short run from empty ends with its slowest packages on their way, and its mean leaves them out."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model.record import Record
from ..notes import Caution

TOO_SHORT = "The run is too short"
MATTERS = 0.03
ENOUGH_WARMUP = 5  # times the 90th percentile of the delivery times


def understated_by(record: Record, summary: Mapping[str, Any]) -> float:
    """Roughly how much higher, as a share, the mean is over all the packages ordered in the window.

    After a full warm-up, the slow ones that the window inherits make up for those that it leaves.
    """
    mean_h, p90_h = summary["mean_delivery_h"], summary["p90_delivery_h"]
    hopeless = not summary["stable"] and record.end_min > 24 * 60  # a longer run would not mend it
    if hopeless or not mean_h or record.start_min >= ENOUGH_WARMUP * 60 * p90_h:
        return 0.0
    placed, delivered = record.packages["placed_min"], record.packages["delivered_min"]
    ordered, done = placed >= record.start_min, delivered <= record.end_min
    if not ordered.any():
        return 0.0
    # At any instant, a package under way has on average as long to go as it has waited.
    minutes = np.where(done, delivered - placed, 2 * (record.end_min - placed))
    return float(minutes[ordered].mean() / (60 * mean_h) - 1)


def short_run_notes(mean_h: float | None, understated: float, whose: str = "") -> list[str]:
    if not mean_h or understated <= MATTERS:
        return []
    return [
        Caution(
            f"{TOO_SHORT}{whose}: its slowest packages are still on their way at the end, and the "
            f"mean of {mean_h:.2f} h leaves them out. With them it would be roughly "
            f"{mean_h * (1 + understated):.2f} h. Raise warmup_h or duration_h."
        )
    ]
