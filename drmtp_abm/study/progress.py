"""Telling the user how far a study has come."""

from __future__ import annotations

import io
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..support.messages import InputError

type Listener = bool | Callable[[int, int], object]

QUIET_S = 1.5  # work shorter than this shows no bar

EVERY_S = 3


class Progress:
    """Counts runs. The total grows when a study finds that it needs more."""

    def __init__(self, listener: Listener) -> None:
        if not isinstance(listener, bool) and not callable(listener):
            raise InputError(
                f"progress = {listener!r} cannot be used. Give True, False or a function of (done, total)."
            )
        self.listener = listener
        self.done = self.total = 0
        self._began = time.monotonic()
        self._bar: Any = None

    def expect(self, runs: int) -> None:
        """At least this many runs are still to come."""
        self.total = max(self.total, self.done + runs)

    def advance(self, runs: int = 0) -> None:
        """Also called while nothing finishes, so that a listener can cancel at any time by raising."""
        self.done += runs
        if callable(self.listener):
            self.listener(self.done, self.total)
        elif self._bar is None:
            under_way = 0 < self.done < self.total and time.monotonic() - self._began > QUIET_S
            if self.listener and under_way and sys.stderr:
                self._bar = self._open_bar()
        else:
            self._bar.total = self.total
            self._bar.update(self.done - self._bar.n)

    def finish(self) -> None:
        if self.done < self.total:
            self.total = self.done
            self.advance()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _open_bar(self) -> Any:
        from tqdm.auto import tqdm

        # A log file keeps every redraw.
        live = sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")
        return tqdm(
            desc="Simulating",
            total=self.total,
            initial=self.done,
            unit=" runs",
            leave=not live,
            miniters=0,
            mininterval=0.1 if live else 5,
        )


def in_a_notebook() -> bool:
    if "ipykernel" not in sys.modules:
        return False
    from IPython.core.getipython import get_ipython

    return hasattr(get_ipython(), "kernel")


@contextmanager
def live_picture(wanted: bool) -> Iterator[Callable[[Any], None] | None]:
    """Gives a function that takes anything with a `plot`, or None where no picture can be shown."""
    if not (wanted and in_a_notebook()):
        yield None
        return
    from IPython.display import DisplayHandle, Image

    place, due = DisplayHandle(), time.monotonic() + EVERY_S
    place.display({"text/plain": ""}, raw=True)

    def draw(result: Any) -> None:
        nonlocal due
        if time.monotonic() > due:
            result.plot().savefig(png := io.BytesIO(), format="png", dpi=80)
            place.update(Image(png.getvalue()))
            due = time.monotonic() + EVERY_S

    try:
        yield draw
    finally:
        place.update({"text/plain": ""}, raw=True)
