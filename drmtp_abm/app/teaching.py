"""A lesson on the page: the list to choose from, the strip above the maps, and the verdict."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import solara

from ..results.wording import COST, TIME
from ..scenario.keys import title_of
from ..scenario.memory_file import MemoryFile
from ..scenario.scenario import values_of
from ..view.words import app_label, margin
from .controls import Fallback, KeySlider
from .lesson import ASK, CHALLENGE, CONTROLS, SIDES, VERDICT, WATCH, Lesson, upload_lesson
from .parts import Heading, Picker, Tag
from .runs import Runs
from .stage import Edit, Stage
from .uploads import files_of
from .watch import use_runs

ONWARD = {ASK: "Play", WATCH: "Verdict", VERDICT: "Challenge"}


@solara.component
def Lessons(
    lessons: tuple[Lesson, ...], chosen: Lesson | None, edit: Edit, on_error: Callable[[str], None]
) -> None:
    uploads, set_uploads = solara.use_state(dict[str, Lesson]())

    def remember() -> None:
        if chosen and chosen not in lessons:
            set_uploads(uploads | {chosen.name: chosen})

    def upload(files: list[MemoryFile]) -> None:
        def teach(stage: Stage) -> Stage:
            known = [file for side in stage.sides for file in files_of(values_of(side))]
            return stage.teach(upload_lesson(files, known))

        edit(teach)

    solara.use_effect(remember, [chosen])
    with Tag("section", "lessons"):
        with Tag("div", "heading-row"):
            Heading("Lessons")
            Picker("Open your own…", upload, on_error, multiple=True)
        for number, lesson in enumerate([*lessons, *uploads.values()], start=1):
            Tag(
                "button",
                "lesson current" if lesson is chosen else "lesson",
                Tag("span", "number", str(number)),
                Tag("span", "", lesson.title),
                on_click=lambda lesson=lesson: edit(lambda stage: stage.teach(lesson)),
            )


@solara.component
def Strip(stage: Stage, runs: Sequence[Runs], edit: Edit) -> None:
    """`runs` has both sides', or is empty while they are on their way."""
    lesson, step = stage.lesson, stage.step
    assert lesson

    def turn(by: int) -> None:
        edit(lambda stage: stage.turned(by))

    last = "Next lesson" if stage.next_lesson() else "Finish"
    with Tag("section", f"strip at-{step}", aria_label="Lesson"):
        if step == CHALLENGE:
            Challenge(stage, runs, edit)
        else:
            Tag("h2", "", lesson.question)
            Guesses(stage, lesson.right_guess(*runs) if decided(runs) and step == VERDICT else None, edit)
        with Tag("nav", ""):
            onward = last if step == lesson.steps[-1] else ONWARD[step]
            Tag("button", "action", onward, on_click=partial(turn, 1))
            with Tag("div", ""):
                if step != ASK:
                    Tag("button", "more", "Back", on_click=partial(turn, -1))
                Tag("button", "more", "Leave", on_click=lambda: edit(Stage.without_lesson))


@solara.component
def Guesses(stage: Stage, right: int | None, edit: Edit) -> None:
    assert stage.lesson

    def guess(number: int) -> None:
        edit(lambda stage: replace(stage, guess=number).turned(1) if stage.step == ASK else stage)

    with Tag("div", "guesses", role="group", aria_label="Your guess"):
        for number, each in enumerate(stage.lesson.guesses):
            mark = (
                "right" if number == right else "wrong" if right is not None and number == stage.guess else ""
            )
            Tag(
                "button",
                mark,
                Tag("span", "number", {"right": "✓", "wrong": "✗"}.get(mark, "ABCDEF"[number])),
                each.text,
                on_click=partial(guess, number),
                aria_pressed=str(number == stage.guess).lower(),
                aria_disabled=str(stage.step != ASK).lower(),
            )


def Challenge(stage: Stage, runs: Sequence[Runs], edit: Edit) -> None:
    assert stage.lesson
    lesson, challenge = stage.lesson, stage.lesson.challenge
    assert challenge
    side = challenge.side

    def change(**keys: Any) -> None:
        edit(lambda stage: stage.change(side, **keys))

    def start_again(**keys: Any) -> None:
        edit(lambda stage: stage.at(CHALLENGE).change(side, **keys) if keys else stage.at(CHALLENGE))

    won, line = lesson.judge(*runs) if runs else (False, "Running many times…")
    Tag("h2", "", challenge.text)
    with Tag("div", "levers"):
        for key in challenge.controls:
            if key in CONTROLS:
                KeySlider(key, lesson.sides[side], [stage.sides[side]], change)
            elif key == "dc_fallback":
                Fallback(stage.sides[side], change)
    with Tag("div", "standing"):
        Tag("p", "won" if won else "", line, role="status")
        Tag("button", "more", "Start again", on_click=start_again)
        if challenge.solution:
            Tag("button", "more", "Show a solution", on_click=lambda: start_again(**challenge.solution))


def decided(runs: Sequence[Runs]) -> bool:
    """A first look on short runs might name the wrong guess."""
    return bool(runs) and not any(each.short for each in runs)


@solara.component
def Verdict(stage: Stage, runs: Sequence[Runs], damage: str) -> None:
    """`damage` says what the events cost on the day that was shown."""
    lesson = stage.lesson
    assert lesson
    label, reference = lesson.reference or ("", None)
    third, metric = use_runs(lesson.questions[-1] if reference else None).value, lesson.metric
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
        most = max(each.estimate(metric).mean for *_, each in results)
        with Tag("div", "results"):
            for side, title, each in results:
                _result(side, title, each, metric, most)
        Tag("p", "why", lesson.explanation)
        if damage:
            Tag("p", "", f"{damage} That was the day on the maps.")
        fewest = min((each for *_, each in results), key=lambda each: len(each.table))
        Tag("p", "hint", f"{app_label(metric)}, from at least {fewest.counted}. ± gives the 95% interval.")


def _result(side: str, title: str, runs: Runs, metric: str, most: float) -> None:
    found, beside = runs.estimate(metric), TIME if metric == COST else COST
    with Tag("div", side):
        Tag("h3", "", title)
        Tag("strong", "", runs.figure(metric), Tag("small", "", margin(found, metric) * runs.stable))
        Tag("i", "", style=f"width: {found.mean / most if most > 0 else 0:.1%}")
        other = f"{app_label(beside)}: {runs.figure(beside)}"
        Tag("p", "", other if runs.stable else "The queue keeps growing")
