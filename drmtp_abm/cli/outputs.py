"""Checks on `--out`. They come before the work, so that no time is lost, and no file of the user's either."""

from __future__ import annotations

from collections.abc import Sequence

from ..support.messages import InputError


def check_ending(name: str, endings: Sequence[str]) -> None:
    if not name.lower().endswith(tuple(endings)):
        raise InputError(f"--out {name} cannot be used. End its name in one of {', '.join(endings)}.")
