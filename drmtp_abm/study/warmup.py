"""How long a run takes to forget its empty start: Welch's plot and the MSER-5 rule."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..notes import count
from ..results.result import Result
from ..scenario import Scenario
from ..scenario.scenario import is_replay
from ..units import Floats
from .checks import whole
from .experiment import frame
from .notes import study_notes
from .options import Options
from .resume import Row
from .runner import Runner
from .statistics import mostly_stable

BATCH = 5
LEAST_DELIVERIES = 10 * BATCH


class Settling(NamedTuple):
    table: pd.DataFrame  # a row per delivery, in their order, averaged over the replications
    warmup_h: float | None  # None if the run has not settled
    stable: bool
    engine: str
    notes: list[str]
    metrics: pd.DataFrame  # the user's own, by replication


def analyse(scenario: Scenario, replications: int, options: Options) -> Settling:
    if is_replay(scenario):
        raise InputError("A replay has no warm-up. Set fit_orders = true to draw orders like its own.")
    if scenario.working_days:
        raise InputError(
            "Each working day starts from empty, so it needs no warm-up. Or set working_days = false."
        )
    replications = whole("replications", replications, 1, 1_000)
    with Runner(
        {"": scenario}, replace(options, measure=replace(options.measure, more=deliveries))
    ) as runner:
        rows = runner.run(range(replications))[""]
    length = min(len(row["time_h"]) for row in rows)
    if length < LEAST_DELIVERIES:
        raise InputError(
            f"A run delivers only {count(length, 'package')}, and a warm-up analysis needs "
            f"{LEAST_DELIVERIES}. Raise duration_h from {scenario.duration_h:g}."
        )
    table = pd.DataFrame(index=pd.RangeIndex(length, name="delivery"))
    for name in ("time_h", "delivery_h"):
        table[name] = np.mean([row[name][:length] for row in rows], axis=0)
    table["welch_h"] = welch(table["delivery_h"].to_numpy(), max(BATCH, length // 100))
    stable, cut = mostly_stable([row["stable"] for row in rows]), mser5(table["delivery_h"].to_numpy())
    warmup_h = None
    if stable and cut is not None:
        warmup_h = float(table["time_h"][cut]) if cut else 0.0
    own = frame([{name: row[name] for name in options.measure.metrics} for row in rows])
    return Settling(table, warmup_h, stable, runner.cases[""].engine, study_notes(runner), own)


def deliveries(run: Result) -> Row:
    placed, delivered = run._record.packages["placed_min"], run._record.packages["delivered_min"]
    order = delivered.argsort(kind="stable")[: np.isfinite(delivered).sum()]  # NaN sorts last
    return {"time_h": delivered[order] / 60, "delivery_h": (delivered - placed)[order] / 60}


def welch(series: Floats, window: int) -> Floats:
    """The mean of `window` values on either side; of fewer near the start, and NaN near the end."""
    middle = np.arange(len(series) - window)
    reach, sums = np.minimum(middle, window), np.append(0, series.cumsum())
    means = (sums[middle + reach + 1] - sums[middle - reach]) / (2 * reach + 1)
    return np.append(means, np.full(window, np.nan))


def mser5(series: Floats) -> int | None:
    """How many values to drop, in batches of five, so that the mean of the rest has the least error.

    Only the first half is searched, since a few last batches can agree by chance. If the best cut is at
    that limit, the series is still drifting, and the answer is None.
    """
    batches = series[: len(series) // BATCH * BATCH].reshape(-1, BATCH).mean(axis=1)
    backwards, kept = batches[::-1] - batches[-1], np.arange(1, len(batches) + 1)
    squares = (backwards**2).cumsum() - backwards.cumsum() ** 2 / kept
    half = len(batches) // 2
    cut = int((squares / kept**2)[::-1][: half + 1].argmin())
    return None if cut == half else cut * BATCH
