"""A lesson: a question about two scenarios, guesses to choose from, and a challenge.

A lesson holds no result. The model says which guess is right, and whether the challenge is won.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ..scenario import Scenario
from ..view.words import differences
from .estimates import Runs
from .words import COST, TIME, Measure

ASK, WATCH, VERDICT, CHALLENGE = STEPS = ("ask", "watch", "verdict", "challenge")


@dataclass(frozen=True)
class Guess:
    text: str
    up_to: float = math.inf  # the right side's change from the left, in percent


@dataclass(frozen=True, eq=False)
class LessonChallenge:
    text: str
    side: int
    controls: tuple[str, ...]  # the keys that may change
    target: float | None  # in the measure's unit; None is the other side's result
    budget: float | None  # USD a day
    solution: dict[str, Any]

    def allows(self, key: str) -> bool:
        return key in self.controls or (key == "placed_tps" and "tps" in self.controls)


@dataclass(frozen=True, eq=False)
class Lesson:
    name: str  # in the address
    title: str
    sides: tuple[Scenario, ...]
    labels: tuple[str, ...]  # of the sides; an empty one is worked out from the settings
    question: str
    guesses: tuple[Guess, ...]
    explanation: str
    measure: Measure = TIME
    challenge: LessonChallenge | None = None
    reference: tuple[str, Scenario] | None = None  # a third result for the verdict, with its label

    @property
    def steps(self) -> tuple[str, ...]:
        return STEPS if self.challenge else STEPS[:-1]

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        return (*self.sides, self.reference[1]) if self.reference else self.sides

    def right_guess(self, left: Runs, right: Runs) -> int:
        percent = 100 * right.change_from(left, self.measure).mean
        return next(
            (n for n, guess in enumerate(self.guesses) if percent <= guess.up_to), len(self.guesses) - 1
        )

    def judge(self, left: Runs, right: Runs) -> tuple[bool, str]:
        """Whether the challenge is won, and a line that says how it stands."""
        assert self.challenge
        challenge, measure = self.challenge, self.measure
        yours, other = (right, left) if challenge.side else (left, right)
        changed = differences(yours.scenario, self.sides[challenge.side])
        if not all(map(challenge.allows, changed)) or other.scenario != self.sides[1 - challenge.side]:
            return False, "These settings change more than the challenge allows."
        goal = other.estimate(measure).mean if challenge.target is None else challenge.target / measure.scale
        found, cost = yours.estimate(measure).mean, yours.estimate(COST).mean
        reached = yours.stable and (found >= goal if measure.more_is_better else found <= goal)
        affordable = challenge.budget is None or cost <= challenge.budget
        line = f"{yours.figure(measure)}, for {COST.text(cost)} a day."
        if reached and affordable:
            if yours.final and other.final:
                return True, f"You did it: {line}"
            return False, f"{line} Checking with more runs…"
        budget = "" if challenge.budget is None else f", for at most {COST.text(challenge.budget)}"
        return False, f"{line} {'Too costly. ' * reached}The goal is {measure.text(goal)}{budget}."
