"""A picture in a notebook that is drawn again as a study goes on, and taken away at its end."""

from __future__ import annotations

import io
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

EVERY_S = 3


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
