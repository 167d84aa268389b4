"""Lists of values, as typed on a command line."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from ..scenario.scenario import merge
from ..support.messages import InputError
from .common import parse_settings

NUMBER = r"(-?\d*\.?\d+)"
RANGE = re.compile(rf"{NUMBER}\.\.{NUMBER}(?::{NUMBER})?")
LONGEST_RANGE = 10_000
BRACKETS = {"[": 1, "{": 1, "]": -1, "}": -1}


def parse_values(key: str, text: str) -> list[Any]:
    """Values with commas between them. FIRST..LAST or FIRST..LAST:STEP is a range, with both its ends."""
    merge({}, {key: None})  # refuses an unknown key
    words = [word for part in split(text) for word in _spelled_out(key, part)]
    if not words:
        raise InputError(f"{key} has no values. Write them as in {key}=5,7,9 or {key}=5..9.")
    return [parse_settings([f"{key}={word}"])[key] for word in words]


def split(text: str) -> list[str]:
    """At the commas that are outside brackets and double quotes."""
    parts, depth = [""], 0
    for token in re.findall(r'"[^"]*"|.', text, re.DOTALL):
        depth += BRACKETS.get(token, 0)
        if token == "," and not depth:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def _spelled_out(key: str, word: str) -> list[str]:
    if not (match := RANGE.fullmatch(word)):
        return [word]
    first, last, step = (Decimal(number or 1) for number in match.groups())  # so that 0.1 steps are exact
    if step <= 0 or not 0 <= last - first < step * LONGEST_RANGE:
        raise InputError(
            f"{key} = {word} cannot be used. A range is FIRST..LAST or FIRST..LAST:STEP, "
            f"rising, with at most {LONGEST_RANGE:,} values."
        )
    return [f"{first + n * step:f}" for n in range(int((last - first) / step) + 1)]
