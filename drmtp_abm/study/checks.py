"""Checks on the arguments of studies."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ..errors import InputError, did_you_mean
from ..scenario import Scenario


def need_scenario(scenario: object) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario = {scenario!r} is not a Scenario. Open it with Scenario.load first.")
    return scenario


def whole(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} = {value!r} cannot be used. Give a whole number from {low} to {high:,}.")
    return int(value)


def positive(name: str, value: object, *, below: float, example: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < float(value) < below:
        raise InputError(
            f"{name} = {value!r} cannot be used. "
            f"Give a number above 0 and below {below:g}, such as {example}."
        )
    return float(value)


def one_of(what: str, name: object, names: Iterable[str]) -> str:
    names = list(names)
    if not isinstance(name, str) or name not in names:
        hint = did_you_mean(str(name), names)
        raise InputError(f"{what} = {name!r} is unknown.{hint} Give one of: {', '.join(names)}.")
    return name


@contextmanager
def in_scenario(name: str) -> Iterator[None]:
    """Put the scenario's name before any error, as a study has several."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"In the scenario '{name}': {error}" if name else str(error)) from None
