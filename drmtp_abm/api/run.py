"""One run: the Mesa model of a scenario, and its result."""

from __future__ import annotations

import numbers
import os
from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING

from ..errors import InputError
from ..layout import build_layout
from ..model.world import World
from ..notes import warn
from ..results import wording
from ..results.result import Result
from ..scenario import Scenario
from ..study.checks import need_scenario
from ..study.sheet import Sheet
from ..view.clip import cut
from ..view.export import write

if TYPE_CHECKING:
    from anywidget import AnyWidget
    from matplotlib.figure import Figure


class Run(Result):
    """One simulated run: `summary`, `packages`, `legs` and `notes`, and pictures of them."""

    def __repr__(self) -> str:
        notes = ["", Sheet("Notes", (), [], self.notes).text()] if self.notes else []
        return "\n".join([wording.report(self.scenario, self.summary), *notes])

    def animate(
        self,
        against: Run | None = None,
        *,
        start_h: float | None = None,
        hours: float | None = None,
        titles: Sequence[str] | None = None,
    ) -> AnyWidget:
        """The animated map, for a notebook: by default the first day after the warm-up.

        With another run to race `against`, that one is on the left, and `titles` has two entries.
        """
        from ..view.player import widget

        clip = cut([self] if against is None else [against, self], start_h, hours, titles)
        return widget(clip)

    def export(
        self,
        path: str | os.PathLike[str],
        against: Run | None = None,
        *,
        start_h: float | None = None,
        hours: float | None = None,
        titles: Sequence[str] | None = None,
    ) -> None:
        """Save what `animate` shows, as .html, .gif, .mp4 or .gpkg."""
        clip = cut([self] if against is None else [against, self], start_h, hours, titles)
        write(clip, path)

    def plot_layout(self, *, dark: bool = False) -> Figure:
        """A map of the DC, the TPs, their zones and the customers."""
        from ..view.maps import layout_map

        return layout_map(self._layout, dark=dark)

    def plot_delivery_times(self, *, dark: bool = False) -> Figure:
        """How the delivery times are distributed."""
        return _charts().delivery_times(self, dark=dark)

    def plot_stages(self, *, dark: bool = False) -> Figure:
        """Where packages spend their time."""
        return _charts().stages(self, dark=dark)

    def plot_gantt(self, *, start_h: float | None = None, hours: float = 3, dark: bool = False) -> Figure:
        """What each vehicle does, by default from the end of the warm-up."""
        return _charts().gantt(self, start_h=start_h, hours=hours, dark=dark)

    def plot_queues(self, *, dark: bool = False) -> Figure:
        """How many packages are where, over time."""
        return _charts().queues(self, dark=dark)

    def plot_waiting_map(self, *, dark: bool = False) -> Figure:
        """A map of each customer's mean delivery time."""
        return _charts().waiting_map(self, dark=dark)


def _charts() -> ModuleType:
    from ..view import charts  # Matplotlib is slow to import

    return charts


class DeliveryModel(World):
    """The Mesa model of a scenario. `run_for(30)`, then look at its `trucks`, `drones` and `tps`."""

    def __init__(self, scenario: Scenario, replication: int = 0) -> None:
        need_scenario(scenario)
        if not isinstance(replication, numbers.Integral) or replication < 0:
            raise InputError(f"replication = {replication!r} will not do. Give a whole number from 0.")
        super().__init__(scenario, build_layout(scenario), int(replication))

    def result(self) -> Run:
        """The run so far."""
        return Run(self.params, self.layout, self.record())


def simulate(scenario: Scenario, replication: int = 0) -> Run:
    """Run a scenario to its end. Each replication has other orders."""
    model = DeliveryModel(scenario, replication)
    model.run_model()
    run = model.result()
    warn(run.notes)
    return run
