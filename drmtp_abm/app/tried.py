"""The last few what-ifs with their results, each of which can be gone back to."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import solara

from ..view.words import differences, phrase
from . import links, words
from .estimates import Runs
from .parts import Heading, Tag
from .stage import Stage

MOST = 5


class Try(NamedTuple):
    query: str
    label: str
    results: str


def try_of(stage: Stage, runs: Sequence[Runs]) -> Try:
    measure = stage.lesson.measure if stage.lesson else words.TIME
    return Try(links.write(stage), _label(stage), " | ".join(each.figure(measure) for each in runs))


def with_try(tries: Sequence[Try], new: Try) -> list[Try]:
    """The newest is first. One that is gone back to keeps its place."""
    if any(each.query == new.query for each in tries):
        return [new if each.query == new.query else each for each in tries]
    return [new, *tries][:MOST]


def _label(stage: Stage) -> str:
    """What has changed since the sides were opened."""
    changes = [
        {key: phrase(key, side) for key in differences(side, first)}
        for side, first in zip(stage.sides, stage.first, strict=True)
    ]
    shared = [phrase for key, phrase in changes[0].items() if changes[-1].get(key) == phrase]
    parts = [", ".join(shared)]
    for side, own in zip(words.SIDES, changes, strict=False):
        if phrases := [phrase for phrase in own.values() if phrase not in shared]:
            parts.append(f"{side.capitalize()}: {', '.join(phrases)}")
    return "; ".join(filter(None, parts)) or (
        stage.lesson.title if stage.lesson else " | ".join(stage.titles)
    )


@solara.component
def Tried(tries: list[Try], current: str, follow: Callable[[str], None]) -> None:
    with Tag("section", "tried" if tries else "away"):
        Heading("Tried")
        for query, label, results in tries:
            Tag(
                "button",
                "",
                Tag("span", "", label),
                Tag("b", "", results),
                on_click=lambda query=query: follow(query),
                aria_current=str(query == current).lower(),
                title=label,
            )
