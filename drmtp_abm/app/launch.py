"""Start the app from Python, so that it can show a user's own system."""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from html import escape
from signal import SIGINT, raise_signal

from ..scenario import Scenario
from ..scenario.scenario import need_scenario
from ..study.progress import in_a_notebook
from ..study.workers import by_value
from ..support.changes import changed_code
from ..support.messages import InputError
from ..view.scene import pack_scene
from .day import simulate_day
from .server import serve


class App:
    """The app, in a process beside a notebook. It ends with `stop`, or with the notebook's kernel."""

    def __init__(self, sides: Sequence[Scenario], port: int | None, open_browser: bool) -> None:
        if changed := changed_code():
            raise InputError(
                f"You have changed {', '.join(changed[:3])} since it was imported, and the app would not "
                "have that change. Put it in a subclass, start the app from a script, or use run.animate()."
            )
        try:
            job = by_value((sides, port, open_browser))
        except Exception as error:  # pickling runs the user's own code, which may raise anything
            raise InputError(
                f"Your own code cannot be sent to the app: {error}. Start it from a script, or use "
                "run.animate()."
            ) from error
        command = [sys.executable, "-c", f"import {__name__} as app; app.serve_for_a_notebook()"]
        # In a session of its own, so that interrupting a cell does not stop it.
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        assert self._process.stdin and self._process.stdout
        atexit.register(self.stop)
        self._process.stdin.write(job)
        self._process.stdin.flush()
        line = self._process.stdout.readline().decode(errors="replace").strip()
        # Go on reading, or a full pipe would stop the app.
        threading.Thread(target=self._process.stdout.read, daemon=True).start()
        if not (addresses := [word for word in line.split() if word.startswith("http://127.")]):
            self.stop()
            raise InputError(
                line or "The app could not start. The terminal that runs the notebook has the cause."
            )
        self.address = addresses[0]

    def stop(self) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        self._process.wait()

    def __repr__(self) -> str:
        return f"The app is at {self.address}"

    def _repr_html_(self) -> str:
        return f'The app is at <a href="{escape(self.address)}" target="_blank">{escape(self.address)}</a>'


def open_app(
    scenario: Scenario | None = None,
    against: Scenario | None = None,
    *,
    port: int | None = None,
    open_browser: bool = True,
) -> App | None:
    """Open the app on a scenario, which may have your own system and policies.

    scenario: shown on the right; the preset "gothenburg" by default.
    against: its rival on the left; by default trucks alone on the same orders.
    port: by default 8765, or the next one that is free.
    open_browser: False only gives the address.

    Returns at once in a notebook, with the app's `address` and `stop()`. A script serves until Ctrl-C.
    """
    given = [Scenario.load() if scenario is None else scenario]
    sides = checked_sides(given if against is None else [against, *given])
    if in_a_notebook():
        return App(sides, port, open_browser)  # Solara's server would take over the notebook's widgets
    serve(sides, port=port, open_browser=open_browser)
    return None


def checked_sides(given: Sequence[Scenario]) -> list[Scenario]:
    """Run their first day, so that bad input is reported now, and the page opens ready."""
    sides = [need_scenario(side) for side in given]
    pack_scene(simulate_day(sides, warm=True))
    return sides


def serve_for_a_notebook() -> None:
    """The other end of `App`. The first line that it prints is its address, or why it has none."""

    def leave_with_the_notebook() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        raise_signal(SIGINT)

    try:
        sides, port, open_browser = pickle.load(sys.stdin.buffer)
        threading.Thread(target=leave_with_the_notebook, daemon=True).start()
        serve(sides, port=port, open_browser=open_browser)
    except InputError as error:
        print(error, flush=True)
