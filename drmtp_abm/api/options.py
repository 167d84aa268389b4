"""The options that every study verb takes."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypedDict

from ..study.measure import Measure, Metrics, checked_metrics
from ..study.options import Options
from ..study.progress import Listener
from .model import runs_on
from .shared_help import with_shared_help
from .study_result import Folder, StudyResult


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
