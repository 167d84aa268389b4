"""The arguments that every study verb shares, checked and put together."""

from __future__ import annotations

from typing import Any

from ..study.measure import Measure, Metrics, checked_metrics
from ..study.options import Options
from ..study.progress import Listener
from .model import run_on
from .study_result import Folder


def study_options(
    workers: int | None = None,
    engine: str = "auto",
    cluster: Any = None,
    out: Folder | None = None,
    progress: Listener = True,
    metrics: Metrics | None = None,
) -> Options:
    return Options(Measure(run_on, checked_metrics(metrics)), workers, engine, cluster, out, progress)
