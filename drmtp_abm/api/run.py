"""One run's result, with its pictures."""

from __future__ import annotations

import os
from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING

from ..errors import InputError
from ..results import wording
from ..results.result import Result
from ..study.checks import one_of
from ..view.clip import cut
from ..view.export import write
from ..view.printout import Printout

if TYPE_CHECKING:
    from anywidget import AnyWidget
    from geopandas import GeoDataFrame
    from matplotlib.figure import Figure


class Run(Result):
    """One simulated run: `summary`, `packages`, `legs` and `notes`, and pictures of them."""

    def __repr__(self) -> str:
        notes = ["", Printout("Notes", (), [], self.notes).text()] if self.notes else []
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

        clip = cut(self._sides(against), start_h, hours, titles)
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
        clip = cut(self._sides(against), start_h, hours, titles)
        write(clip, path)

    def geodata(self, layer: str) -> GeoDataFrame:
        """A layer of the run's map, in latitude and longitude (EPSG:4326).

        layer: "tps", "customers", "sites" (the DC, the TPs and the candidates, told apart by `kind`),
        "zones" (the area that each TP serves), "routes" (a line for each drive and flight) or "no_fly".
        """
        from ..view.gis import LAYERS, layer_of

        return layer_of(self, one_of("layer", layer, LAYERS))

    def plot_layout(self, *, dark: bool = False) -> Figure:
        """A map of the DC, the TPs, their zones and the customers."""
        from ..view.maps import layout_map

        return layout_map(self._layout, dark=dark)

    def plot_delivery_times(self, against: Run | None = None, *, dark: bool = False) -> Figure:
        """How the delivery times are distributed.

        In this chart and those below, a run to compare `against` is on the left, on the same bins and scales.
        """
        return _charts().delivery_times(self._sides(against), dark=dark)[0]

    def plot_stages(self, against: Run | None = None, *, dark: bool = False) -> Figure:
        """Where packages spend their time."""
        return _charts().stages(self._sides(against), dark=dark)[0]

    def plot_gantt(
        self,
        against: Run | None = None,
        *,
        start_h: float | None = None,
        hours: float = 3,
        dark: bool = False,
    ) -> Figure:
        """What each vehicle does, by default from the end of the warm-up."""
        return _charts().gantt(self._sides(against), start_h=start_h, hours=hours, dark=dark)[0]

    def plot_queues(self, against: Run | None = None, *, dark: bool = False) -> Figure:
        """How many packages are where, over time."""
        return _charts().queues(self._sides(against), dark=dark)[0]

    def plot_waiting_map(self, against: Run | None = None, *, dark: bool = False) -> Figure:
        """A map of each customer's mean delivery time."""
        return _charts().waiting_map(self._sides(against), dark=dark)[0]

    def _sides(self, against: Run | None) -> list[Run]:
        if not isinstance(against, Result | None):
            raise InputError(
                "against must be a run, such as simulate(scenario.replace(system='truck_only'))."
            )
        return [self] if against is None else [against, self]


def _charts() -> ModuleType:
    from ..view import charts  # Matplotlib is slow to import

    return charts
