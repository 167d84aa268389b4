"""What a study keeps of each run: its summary, and the user's own metrics."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Protocol

import numpy as np
import pandas as pd

from ..errors import InputError
from ..layout import Layout
from ..results.result import Result
from ..scenario import KEYS, Scenario
from .resume import Row

type Metrics = Mapping[str, Callable[[Any], Any]]

UNFINISHED = "_unfinished"  # in a row, for the study's notes
TAKEN = ("scenario", "replication", "replications", "varied", "case", "demand", "value", "verdict", *KEYS)

# NumPy lets go of the interpreter in every step, so threads that are all in NumPy spend their time passing it
# to and fro. They hold this instead, and work side by side only in compiled code.
taking_turns = threading.RLock()


class Simulator(Protocol):
    def __call__(
        self, scenario: Scenario, layout: Layout, replications: Sequence[int], engine: str, whole: bool, /
    ) -> Iterator[Result]:
        """Unless they are `whole`, the runs need have no legs."""


@dataclass(frozen=True)
class Measure:
    simulator: Simulator
    metrics: Metrics = field(default_factory=dict)
    more: Callable[[Result], Row] | None = None  # what the study itself needs besides

    def __call__(
        self, scenario: Scenario, layout: Layout, replications: Sequence[int], engine: str
    ) -> list[Row]:
        runs = self.simulator(scenario, layout, replications, engine, bool(self.metrics))
        if self.metrics:  # one may read what the user's code noted in the last run
            return list(map(self._row, runs))
        finished = list(runs)
        with taking_turns:
            return list(map(self._row, finished))

    def _row(self, run: Result) -> Row:
        row = run.summary | {UNFINISHED: list(run._unfinished)} | (self.more(run) if self.more else {})
        for name, metric in self.metrics.items():
            if name in row:
                raise _taken(name)
            row[name] = _number(name, metric(run))
        return row


def checked_metrics(metrics: object) -> Metrics:
    if metrics is None:
        return {}
    named = isinstance(metrics, Mapping) and all(isinstance(name, str) and name.strip() for name in metrics)
    if not (isinstance(metrics, Mapping) and named and all(map(callable, metrics.values()))):
        raise InputError(
            f"metrics = {metrics!r:.100} is not a dictionary of functions of a run. "
            'Give one such as {"worst_min": lambda run: run.packages.delivery_time_min.max()}.'
        )
    for name in metrics:
        if name in TAKEN or name.startswith("_"):
            raise _taken(name)
    return dict(metrics)


def _taken(name: str) -> InputError:
    return InputError(f"metrics has {name!r}, which a study's tables use already. Call it {'my_' + name!r}.")


def _number(name: str, value: object) -> float | None:
    if value is None or value is pd.NA:
        return None
    if not isinstance(value, Real | np.bool_) or math.isinf(value):
        raise InputError(
            f"The metric {name!r} returned {type(value).__name__} {str(value)[:60]!r}. "
            "Return one finite number for a run, or None if it has none."
        )
    return float(value)
