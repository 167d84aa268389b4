"""Slow work off the page's thread, where only the newest request counts."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import solara

from ..errors import InputError
from ..files.countdown import on_countdown

type Progress = Callable[[int, int], None]

PROGRESS_EVERY_S = 0.7  # each report renders the page, which would slow down quick work

log = logging.getLogger(__name__)


class Superseded(Exception):
    """Raised in a job whose result nobody wants any more."""


@dataclass(frozen=True, eq=False)
class Job[T]:
    value: T | None = None  # the last result, kept while the next is made and when that fails
    asked: Any = None  # the request that `value` answers
    error: str = ""
    busy: bool = False
    share_done: float | None = None
    waiting: str = ""  # a countdown, while a map service is busy


def use_job[R, T](work: Callable[[R, Progress], T], request: R | None, *, delay_s: float = 0) -> Job[T]:
    """Run `work` in a thread whenever `request` changes; None cancels it.

    A job that is overtaken stops when it next reports progress. The delay lets a moving slider pass.
    """
    job, set_job = solara.use_state(Job[T](busy=request is not None))

    def start() -> Callable[[], None] | None:
        overtaken, shown_at = threading.Event(), time.monotonic()

        def update(**changes: Any) -> None:
            if not overtaken.is_set():
                set_job(lambda job: job if overtaken.is_set() else replace(job, **changes))

        def progress(done: int, total: int) -> None:
            if overtaken.is_set():
                raise Superseded
            nonlocal shown_at
            if total and time.monotonic() > shown_at + PROGRESS_EVERY_S:
                shown_at = time.monotonic()
                update(share_done=done / total)

        def count_down(text: str) -> None:
            progress(0, 0)
            update(waiting=text)

        def run(request: R) -> None:
            on_countdown.set(count_down)
            try:
                if not overtaken.wait(delay_s):
                    update(value=work(request, progress), asked=request, busy=False)
            except Superseded:
                pass
            except InputError as error:
                update(error=str(error), busy=False)
            except Exception as error:
                log.exception("The app met a fault of its own")
                update(error=f"This failed: {error!r}. The terminal has the details.", busy=False)

        update(busy=request is not None, error="", share_done=None, waiting="")
        if request is not None:
            threading.Thread(target=run, args=[request], daemon=True).start()
        return overtaken.set

    solara.use_effect(start, [request])
    return job
