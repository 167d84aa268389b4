"""Times that are bare numbers: hours, minutes, seconds, or 830 for 08:30."""

from __future__ import annotations

import re

import pandas as pd

from .clocks import DAY_MIN
from .columns import words
from .numbers import as_numbers
from .sheet import Sheet

MINUTES = {"placed_day": DAY_MIN, "placed_h": 60, "placed_min": 1, "placed_s": 1 / 60}  # in each unit
UNIT_WORDS = {
    "placed_hhmm": r"hhmm",
    "placed_s": r"\b(s|secs?|seconds?)\b",
    "placed_min": r"\b(mins?|minutes?)\b",
    "placed_h": r"\b(h|hrs?|hours?)\b",
}


def from_hhmm(numbers: pd.Series) -> pd.Series:
    """Minutes from 830, or from 83000 with seconds. NaN where that is no time of day."""
    digits = numbers if numbers.median() > 4_800 else numbers * 100
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    possible = hours.between(0, 47) & (minutes < 60) & (seconds < 60) & (numbers % 1 == 0)
    return (60 * hours + minutes + seconds / 60).where(possible)


def settle_unit(sheet: Sheet, column: str, dates: list[str]) -> None:
    """Give the column the role of its unit, if its name or its values leave no doubt. Otherwise ask."""
    texts = sheet.sample(column)
    numbers = as_numbers(texts).dropna()
    may_be_hhmm = numbers.median() >= 100 and from_hhmm(numbers).notna().mean() > 0.95
    # By chance, 4 in 10 other numbers would end in 60 or more.
    is_hhmm = texts.str.fullmatch(r"0\d{3}|0\d{5}").any() or (numbers % 100).nunique() >= 12
    is_hhmm |= (numbers % 100).isin([0, 15, 30, 45]).all() and numbers.nunique() >= 12
    role = next((role for role, unit in UNIT_WORDS.items() if re.search(unit, words(column))), None)
    role = role or ("placed_hhmm" if may_be_hhmm and is_hhmm else None)
    role = role or ("placed_day" if dates and 0 < numbers.median() < 1 and numbers.max() < 1.25 else None)
    if role:
        sheet.found[role] = column
        return

    example = texts[numbers.index].iloc[len(numbers) // 2]
    value = numbers.iloc[len(numbers) // 2]
    meanings = {
        "placed_min": "they are minutes",
        "placed_s": "they are seconds",
        "placed_h": "they are hours",
    }
    if may_be_hhmm:
        meanings["placed_hhmm"] = "{} means {:02.0f}:{:02.0f}".format(
            example, *divmod(from_hhmm(numbers).iloc[len(numbers) // 2] // 1, 60)
        )
    if 2e4 < value < 8e4:
        meanings["date"] = "they are a spreadsheet's dates"
    likeliest = "placed_s" if numbers.median() > 2 * DAY_MIN else "placed_min"
    likeliest = "placed_h" if numbers.max() <= 24 else "placed_hhmm" if may_be_hhmm and dates else likeliest
    day = {"date": dates[0]} if dates else {}
    choices = [
        f"{sheet.line(**day | {r: column})} if {meanings[r]}" for r in sorted(meanings, key=likeliest.__ne__)
    ]
    if dates:
        choices.append(f"{sheet.line(timestamp=dates[0])} if they are not the time of ordering")
    sheet.ask(f"has bare numbers such as {example} in {column!r}, and does not give their unit", choices)
