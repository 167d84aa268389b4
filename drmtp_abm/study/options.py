"""The options that every study takes."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .measure import Measure
from .progress import Listener


@dataclass(frozen=True)
class Options:
    measure: Measure
    workers: int | None = None
    engine: str = "auto"
    cluster: Any = None
    out: str | os.PathLike[str] | None = None
    progress: Listener = True
    chores: Iterable[object] = ()  # other work, of which the caller does a step whenever it would wait
