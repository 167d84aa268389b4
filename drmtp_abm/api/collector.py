"""A Mesa DataCollector that works its rows out from the record when it is read, and costs a run nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import mesa
import numpy as np

from ..results.result import Result
from ..results.stages import stays

if TYPE_CHECKING:
    from .model import DeliveryModel


class Collector(mesa.DataCollector):
    """Every row has the minute, the packages by stage, and the counts and the mean delivery time so far."""

    def __init__(self, model: DeliveryModel) -> None:
        self._model, self._read_min = model, -1.0
        super().__init__()

    def collect(self, model: object = None) -> None:
        """Add the minutes since the last reading."""
        now = self._model.time
        if now == self._read_min:
            return
        run, done = self._model.result(), len(self._minutes)
        minutes = np.append(np.arange(np.floor(self._read_min) + 1, now), now)
        rows: dict[str, list[Any]] = {name: [None] * len(minutes) for name in run.summary}
        rows = {"minute": minutes.tolist()} | rows | _running_figures(run, minutes)
        for name, value in run.summary.items():
            rows[name][-1] = value
        for name, values in rows.items():
            self._columns.setdefault(name, [None] * done).extend(values)
        self._minutes += rows["minute"]
        self.model_reporters, self._read_min = dict.fromkeys(self._columns), now

    @property
    def model_vars(self) -> dict[str, list[Any]]:
        self.collect()
        return self._columns

    @model_vars.setter
    def model_vars(self, columns: dict[str, list[Any]]) -> None:
        self._columns = columns

    @property
    def _collection_steps(self) -> list[float]:
        """`batch_run` picks its rows by these."""
        self.collect()
        return self._minutes

    @_collection_steps.setter
    def _collection_steps(self, minutes: list[float]) -> None:
        self._minutes = minutes

    def get_model_vars_dataframe(self) -> Any:
        self.collect()
        return super().get_model_vars_dataframe()


def _running_figures(run: Result, minutes: Any) -> dict[str, list[Any]]:
    packages = run._record.packages
    order = packages["delivered_min"].argsort()  # NaN sorts last
    times, took = (
        packages["delivered_min"][order],
        (packages["delivered_min"] - packages["placed_min"])[order],
    )
    placed, delivered = (each.searchsorted(minutes, "right") for each in (packages["placed_min"], times))
    sums, first = np.append(0, took.cumsum()), times.searchsorted(run._record.start_min)
    mean = np.divide(
        sums[delivered] - sums[first],
        60 * (delivered - first),
        np.full(len(minutes), np.nan),
        where=delivered > first,
    )
    figures = {
        "placed": placed,
        "delivered": delivered,
        "in_system": placed - delivered,
        "mean_delivery_h": mean,
    }
    names = {"dc": "at_dc", "air": "on_drones", "tp": "at_tps", "truck": "on_trucks"}
    figures |= {names[stage]: held.counts(minutes) for stage, held in stays(run._record)[0].items()}
    return {name: values.tolist() for name, values in figures.items()}
