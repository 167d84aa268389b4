"""The options that every study takes."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from typing import Any, TypedDict

from ..support.shared_help import with_shared_help
from .engines import runs_on
from .progress import Listener
from .result import Folder, StudyResult
from .workers import Measure, Metrics, checked_metrics


@dataclass(frozen=True)
class Options:
    measure: Measure
    workers: int | None = None
    engine: str = "auto"
    cluster: Any = None
    out: str | os.PathLike[str] | None = None
    progress: Listener = True
    chores: Iterable[object] = ()  # other work, of which the caller does a step whenever it would wait


class StudyOptions(TypedDict, total=False):
    """The parameters of `study_options`, for editors and type checkers."""

    workers: int | None
    engine: str
    cluster: Any
    out: Folder | None
    progress: Listener
    metrics: Metrics | None


def study_options(
    *,
    workers: int | None = None,
    engine: str = "auto",
    cluster: Any = None,
    out: Folder | None = None,
    progress: Listener = True,
    metrics: Metrics | None = None,
) -> Options:
    return Options(Measure(runs_on, checked_metrics(metrics)), workers, engine, cluster, out, progress)


OPTIONS = inspect.signature(study_options).parameters


def study_verb[**P, R: StudyResult](verb: Callable[P, R]) -> Callable[P, R]:
    """Spell out the verb's `**options` for `help()`, refuse any others, and save its result in `out`."""
    own = inspect.signature(verb)
    *named, rest = own.parameters.values()
    signature = own.replace(parameters=[*named, *OPTIONS.values(), *([rest] * (rest.name != "options"))])

    @wraps(verb)
    def checked(*arguments: Any, **keywords: Any) -> R:
        try:
            signature.bind(*arguments, **keywords)
        except TypeError as error:
            takes = ", ".join(signature.parameters)
            raise TypeError(f"{verb.__name__}(): {error}. It takes {takes}.") from None
        result = verb(*arguments, **keywords)
        if keywords.get("out") is not None:
            result.save(keywords["out"])
        return result

    checked.__signature__ = signature  # type: ignore[attr-defined]
    return with_shared_help(checked)
