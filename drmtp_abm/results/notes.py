"""What a reader of results should know of their inputs."""

from __future__ import annotations

from ..layout import Layout
from ..notes import Caution


def layout_notes(layout: Layout) -> list[str]:
    notes = list(layout.region.notes)
    if (siting := layout.siting) and not siting.proven:
        notes.append(
            Caution(
                f"The TPs are within {siting.gap:.2%} of the optimum, not proven. "
                "Raise siting_time_limit_s to search on."
            )
        )
    return notes
