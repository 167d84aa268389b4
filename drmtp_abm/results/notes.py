"""What a reader of results should know of their inputs."""

from __future__ import annotations

import numpy as np

from ..layout import Layout
from ..notes import Caution


def layout_notes(layout: Layout) -> list[str]:
    notes = list(layout.region.notes)
    if layout.region.zones and (closed := int(np.isinf(layout.flights.round_trips[0][: layout.depot]).sum())):
        notes.append(
            f"Closed airspace keeps drones from {closed:,} of the {layout.depot:,} customers. Trucks serve "
            "them."
        )
    if (siting := layout.siting) and not siting.proven:
        gap = f"The TPs are within {siting.gap:.2%} of the optimum, not proven."
        plain = f"{gap} The search for better places ran out of time."
        notes.append(Caution(f"{gap} Raise siting_time_limit_s to search on.", plain))
    return notes
