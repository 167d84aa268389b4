"""A lesson on the page: the list to choose from, and the strip above the maps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import solara

from ..scenario.memory_file import MemoryFile
from ..scenario.scenario import values_of
from .estimates import Runs
from .lesson import ASK, CHALLENGE, VERDICT, WATCH, Lesson
from .lesson_files import upload_lesson
from .parts import Heading, Tag
from .picker import Picker
from .sliders import CONTROLS, KeySlider
from .stage import Edit, Stage
from .uploads import files_of
from .verdict import decided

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
    with Tag("div", "standing"):
        Tag("p", "won" if won else "", line, role="status")
        Tag("button", "more", "Start again", on_click=start_again)
        if challenge.solution:
            Tag("button", "more", "Show a solution", on_click=lambda: start_again(**challenge.solution))
