"""A study runs the same rules as `simulate`, also when some of them are the user's own."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from ..notes import Caution, warn
from ..scenario import Scenario
from .identity import own_code
from .measure import Measure
from .packing import travels_by_name_alone

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class OwnCode:
    changed: Sequence[str]  # in the package itself, which only this process knows
    keys: Sequence[str]  # that hold the user's classes and functions; "metrics" too
    cannot_travel: bool

    @staticmethod
    def of(scenarios: Sequence[Scenario], measure: Measure, changed: Sequence[str]) -> OwnCode:
        found = [(key, getattr(scenario, key)) for scenario in scenarios for key in own_code(scenario)]
        found += [("metrics", measure.metrics)] if measure.metrics else []
        keys = list(dict.fromkeys(key for key, _ in found))
        return OwnCode(changed, keys, bool(found) and travels_by_name_alone(found))

    @property
    def stays_here(self) -> bool:
        return bool(self.changed) or self.cannot_travel

    def may_resume(self, scenario: Scenario) -> bool:
        """Nobody can tell all that a user's code depends on: other modules, files, the clock."""
        return not (self.changed or "metrics" in self.keys or own_code(scenario))

    def notes(self, *, resuming: bool) -> list[str]:
        """They are also said at once, before the work."""
        if self.changed:
            note = Caution(
                f"You have changed {', '.join(self.changed[:3])} since it was imported. So that the study "
                "has your change, it runs on Mesa in this process alone, and resumes no saved runs. A "
                "subclass, or an edited file after a restart of Python, can use every core."
            )
            warn([note])
            return [note]
        notes, own = [], f"your own code (in {', '.join(self.keys)})"
        if self.cannot_travel:
            notes.append(
                f"The study runs in this process alone, since {own} uses something that cannot be copied."
            )
        if self.keys and resuming:
            notes.append(f"Runs with {own} are not kept for resuming, since it or what it reads may change.")
        for each in notes:
            log.warning("%s", each)
        return notes
