"""Checks on `--out`. They come before the work, so that no time is lost, and no file of the user's either."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..errors import InputError
from ..scenario import Scenario
from ..scenario.scenario import inputs_of
from ..writing import protect


def check_ending(name: str, endings: Sequence[str]) -> None:
    if not name.lower().endswith(tuple(endings)):
        raise InputError(f"--out {name} will not do. End its name in one of {', '.join(endings)}.")


def protect_inputs(outputs: Iterable[Path], scenario: Scenario, scenario_file: str | None) -> None:
    protect(inputs_of(scenario), outputs)
