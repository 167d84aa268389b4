"""A wait that the user can see, and can stop."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from contextvars import ContextVar

# A page sets this in its own thread, to be given the text each second, and "" at the end.
on_countdown: ContextVar[Callable[[str], object] | None] = ContextVar("on_countdown", default=None)


def count_down(why: str, seconds: int) -> None:
    listener = on_countdown.get()
    live = bool(sys.stderr) and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    try:
        for left in range(seconds, 0, -1):
            text = f"{why} Trying again in {left} s."
            if listener:
                listener(text)
            elif live:
                print(f"\r{text} ", end="", file=sys.stderr, flush=True)
            elif left == seconds or left % 10 == 0:  # a log file keeps every line
                print(text, file=sys.stderr, flush=True)
            time.sleep(1)
    finally:
        if listener:
            listener("")
        elif live:
            print(file=sys.stderr)
