"""A study's notes: those of its runs, each once."""

from __future__ import annotations

from statistics import fmean

from ..notes import warn
from ..results.short_run import short_run_notes
from .engines import UNDERSTATED
from .runner import Runner


def study_notes(runner: Runner) -> list[str]:
    """Those that may change the answer are also given as warnings."""
    notes = list(dict.fromkeys(note for case in runner.cases.values() for note in case.notes))
    short = {}
    for name, case in runner.cases.items():
        if rows := [row for row in case.rows.values() if row.get("mean_delivery_h")]:
            short[name] = (
                fmean(row.get(UNDERSTATED, 0.0) for row in rows),
                fmean(row["mean_delivery_h"] for row in rows),
            )
    if short:
        worst = max(short, key=short.__getitem__)
        understated, mean_h = short[worst]
        notes += short_run_notes(
            mean_h, understated, f", most of all for '{worst}'" if len(short) > 1 else ""
        )
    warn(notes)
    return notes
