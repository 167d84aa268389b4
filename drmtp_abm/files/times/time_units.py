"""Times that are bare numbers: hours, minutes, seconds, or 830 for 08:30."""

from __future__ import annotations

import re

import pandas as pd

from ...support.units import DAY_MIN
from ..columns import words
from ..numbers import as_numbers
from ..sheet import Sheet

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
    # By chance, 4 in 10 other numbers would end in 60 or more.
    is_hhmm = texts.str.fullmatch(r"0\d{3}|0\d{5}").any() or (numbers % 100).nunique() >= 12
    is_hhmm |= (numbers % 100).isin([0, 15, 30, 45]).all() and numbers.nunique() >= 12
    role = next((role for role, unit in UNIT_WORDS.items() if re.search(unit, words(column))), None)
    role = None if dates and words(column) in ("hours", "seconds") else role  # these may be a duration
    role = role or ("placed_hhmm" if is_hhmm and _may_be_hhmm(numbers) else None)
    role = role or ("placed_day" if 0 < numbers.median() < 1 and numbers.max() < 1.25 and dates else None)
    if not role:
        example = texts[numbers.index[-1]]
        problem = f"has bare numbers such as {example} in {column!r}, which may mean several things"
        sheet.ask(problem, unit_choices(sheet, column, dates))
    sheet.found[role] = column


def _may_be_hhmm(numbers: pd.Series) -> bool:
    return bool(numbers.median() >= 100 and from_hhmm(numbers).notna().mean() > 0.95)


def unit_choices(sheet: Sheet, column: str, dates: list[str]) -> list[str]:
    """A line to paste for each thing that the numbers may mean, the likeliest first."""
    numbers = as_numbers(sheet.sample(column)).dropna()
    meanings = {
        "placed_min": "they are minutes",
        "placed_s": "they are seconds",
        "placed_h": "they are hours",
    }
    likeliest = (
        "placed_h" if numbers.max() <= 24 else "placed_s" if numbers.max() > 2 * DAY_MIN else "placed_min"
    )
    if _may_be_hhmm(numbers):
        clocks = from_hhmm(numbers).dropna()
        hour, minute = divmod(int(clocks.iloc[-1]), 60)
        meanings["placed_hhmm"] = f"{numbers[clocks.index[-1]]:.0f} means {hour:02}:{minute:02}"
        likeliest = "placed_hhmm" if dates or 600 <= numbers.median() < 2_400 else likeliest
    if 2e4 < numbers.median() < 8e4 and not dates:
        meanings["date"] = "they are a spreadsheet's dates"
    likeliest = next(
        (role for role in meanings if re.search(UNIT_WORDS.get(role, "$^"), words(column))), likeliest
    )
    day = {"date": dates[0]} if dates else {}
    roles = sorted(meanings, key=lambda role: role != likeliest)
    choices = [f"{sheet.line(**day | {role: column})} if {meanings[role]}" for role in roles]
    return choices + [
        f"{sheet.line(timestamp=date)} if they are not the time of ordering" for date in dates[:1]
    ]
