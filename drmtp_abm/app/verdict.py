"""A lesson's verdict: what many runs say, in large type."""

from __future__ import annotations

from collections.abc import Sequence

import solara

from ..scenario.keys import title_of
from .estimates import Runs, use_runs
from .parts import Tag
from .stage import Stage
from .words import COST, SIDES, TIME, Measure


def decided(runs: Sequence[Runs]) -> bool:
    """A first look on short runs might name the wrong guess."""
    return bool(runs) and not any(each.short for each in runs)


@solara.component
def Verdict(stage: Stage, runs: Sequence[Runs]) -> None:
    lesson = stage.lesson
    assert lesson
    label, reference = lesson.reference or ("", None)
    third = use_runs(reference).value
    with Tag("section", "verdict-card", role="status", aria_label="Verdict"):
        if not decided(runs):
            Tag("h2", "", "Running many times…")
            return
        right = lesson.right_guess(*runs)
        opening = "" if stage.guess is None else "You were right. " if stage.guess == right else "Surprise! "
        Tag("h2", "", Tag("span", "", opening), lesson.guesses[right].text)
        results = list(zip(SIDES, stage.titles, runs, strict=True))
        if third:
            results.insert(0, ("reference", label or title_of(third.scenario), third))
        most = max(each.estimate(lesson.measure).mean for *_, each in results)
        with Tag("div", "results"):
            for side, title, each in results:
                _result(side, title, each, lesson.measure, most)
        Tag("p", "why", lesson.explanation)
        fewest = min((each for *_, each in results), key=lambda each: len(each.table))
        Tag("p", "hint", f"{lesson.measure.label}, from at least {fewest.counted}. ± gives the 95% interval.")


def _result(side: str, title: str, runs: Runs, measure: Measure, most: float) -> None:
    found, beside = runs.estimate(measure), TIME if measure is COST else COST
    with Tag("div", side):
        Tag("h3", "", title)
        Tag("strong", "", runs.figure(measure), Tag("small", "", measure.margin(found) * runs.stable))
        Tag("i", "", style=f"width: {found.mean / most if most > 0 else 0:.1%}")
        Tag("p", "", f"{beside.label}: {runs.figure(beside)}" if runs.stable else "The queue keeps growing")
