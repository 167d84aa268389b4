"""A browser tab's stage: the one that is wanted, the one whose day is shown, and what went wrong."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import solara

from ..support.messages import InputError
from . import links
from .jobs import Job, use_job
from .stage import Edit, Stage
from .watch import Day, day_of, prepare_day


@dataclass(frozen=True, eq=False)
class Session:
    wanted: Stage
    shown: Stage | None  # it lags while a day is simulated
    day: Job[Day]
    edit: Edit
    follow: Callable[[str], None]  # takes a link's query
    problem: str
    refusals: int
    set_problem: Callable[[str], None]


def use_session(home: Stage, query: str) -> Session:
    def arrive() -> tuple[Stage, str]:
        try:
            return links.read(query, home), ""
        except InputError as error:
            return home, str(error)

    first, first_problem = solara.use_memo(arrive, [])
    stage = solara.use_reactive(first)
    problem, set_problem = solara.use_state(first_problem)
    refusals, set_refusals = solara.use_state(0)
    day = use_job(prepare_day, day_of(stage.value), delay_s=0.02)
    shown: solara.Ref[Stage | None] = solara.use_ref(None)
    if day.asked == day_of(stage.value):
        shown.current = stage.value

    def refuse(reason: str) -> None:
        set_problem(reason)
        set_refusals(lambda count: count + 1)

    def edit(change: Callable[[Stage], Stage]) -> None:
        try:
            stage.value = change(stage.peek())
            set_problem("")
        except InputError as error:
            refuse(str(error))

    def follow(query: str) -> None:
        def change(now: Stage) -> Stage:
            found = links.read(query, home)
            return replace(found, take=now.take + (found.lesson is not now.lesson))

        edit(change)

    def step_back() -> None:
        """After a change that cannot run, the controls go back to what the maps show."""
        if day.error:
            refuse(day.error)
            stage.value = shown.current or home

    solara.use_effect(step_back, [day.error])
    # The same functions each time, so that less is rendered again.
    same_edit, same_follow = solara.use_memo(lambda: (edit, follow), [])
    return Session(stage.value, shown.current, day, same_edit, same_follow, problem, refusals, set_problem)
