"""A study's notes: those of its runs, each once."""

from __future__ import annotations

import numpy as np

from ..notes import warn
from ..results.unfinished import Unfinished
from .measure import UNFINISHED
from .runner import Runner


def input_notes(runner: Runner) -> list[str]:
    """Those that may change the answer are also given as warnings."""
    notes = list(dict.fromkeys(note for case in runner.cases.values() for note in case.notes))
    warn(notes)
    return runner.notes + notes


def study_notes(runner: Runner) -> list[str]:
    notes = input_notes(runner)
    left = {
        name: Unfinished(*np.mean([row[UNFINISHED] for row in case.rows.values()], axis=0).tolist())
        for name, case in runner.cases.items()
    }
    short = max(left, key=lambda name: left[name].understated)
    stuck = max(left, key=lambda name: left[name].stranded)
    several = len(left) > 1
    more = left[short].short_run_notes(short if several else "")
    more += left[stuck].stranded_notes(stuck if several else "")
    warn(more)
    return notes + more
