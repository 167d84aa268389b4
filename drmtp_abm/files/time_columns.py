"""Which columns say when an order was placed."""

from __future__ import annotations

import re
from typing import NoReturn

import pandas as pd

from ..errors import InputError
from .clocks import DAY_MIN
from .columns import USUAL, listing, squash, words
from .day_columns import choose_date
from .numbers import as_numbers
from .sheet import Sheet
from .time_kinds import (
    LIKELY,
    UNKNOWN,
    USUAL_NAME,
    is_about_time,
    is_date,
    kind_of_time,
    part_columns,
    rank,
)
from .time_rivals import (
    CLOCK_ROLES,
    TIME_ROLES,
    Kinds,
    earliest_first,
    likeliest,
    some_times,
    take,
    take_parts,
    varies,
)
from .time_units import settle_unit


def choose_time_columns(sheet: Sheet) -> Kinds:
    """Fill in the roles of time that the user has not named."""
    found = sheet.found
    kinds = {column: kind_of_time(sheet, column) for column in sheet.cells if column != "geometry"}
    if not any(role in found for role in CLOCK_ROLES):
        _choose_time(sheet, kinds)
    stamp = kinds[found["timestamp"]] if "timestamp" in found else None
    if stamp == "number":
        settle_unit(sheet, found.pop("timestamp"), likeliest(sheet, kinds, "date"))
    if stamp == "stamp" and not varies(sheet, found["timestamp"], kinds):
        # A program that reads a time of day alone gives it some date, such as today's.
        dates = [c for c in likeliest(sheet, kinds, "date", least=USUAL_NAME) if varies(sheet, c, kinds)]
        if dates and sheet.is_open("date"):
            take(sheet, "date", dates, kinds)
    elif stamp not in ("stamp", "date", "") and sheet.is_open("date"):
        choose_date(sheet, kinds)
    if "date" in found and kinds[found["date"]] in ("number", "weekday"):
        take_parts(sheet, "week", "month", "year")
    if not any(role in found for role in TIME_ROLES):
        _ask_for_time(sheet, kinds)
    return kinds


def _minutes(sheet: Sheet, kinds: Kinds) -> list[str]:
    named = [column for column in sheet.free() if re.fullmatch(USUAL["placed_min"], squash(column))]
    return [column for column in named if kinds[column] != "clock" and sheet.is_open("placed_min")]


def _choose_time(sheet: Sheet, kinds: Kinds) -> None:
    minutes = _minutes(sheet, kinds)
    if plain := [column for column in minutes if squash(column).startswith("placedmin")]:
        sheet.found["placed_min"] = plain[0]
        return
    timed = _timed(sheet, kinds) if sheet.is_open("timestamp") else []
    sure = bool(timed) and rank(timed[0]) >= LIKELY and kinds[timed[0]] != "number"
    if not sure and sheet.is_open("placed_h") and (hours := part_columns(sheet, "placed_h")):
        others = part_columns(sheet, "placed_min")
        if set(minutes) <= set(others):
            take(sheet, "placed_h", hours, kinds)
            take_parts(sheet, "placed_min", "placed_s")
            return
    if minutes and (
        not timed or kinds[timed[0]] == "number" or _keep_time(sheet, minutes[0], timed[0], kinds)
    ):
        take(sheet, "placed_min", minutes, kinds)
    elif minutes and not sure:
        choices = [sheet.line(timestamp=timed[0]), sheet.line(placed_min=minutes[0])]
        sheet.ask(
            f"has both {timed[0]!r} and {minutes[0]!r}, and either could be the time of ordering", choices
        )
    elif timed:
        take(sheet, "timestamp", timed, kinds)


def _timed(sheet: Sheet, kinds: Kinds) -> list[str]:
    """The likeliest columns that have a time of day."""
    stamps, clocks = likeliest(sheet, kinds, "stamp"), likeliest(sheet, kinds, "clock")
    dates = [sheet.found["date"]] if "date" in sheet.found else likeliest(sheet, kinds, "date", least=LIKELY)
    numbers = [column for column in likeliest(sheet, kinds, "number", least=LIKELY) if is_about_time(column)]
    numbers = [column for column in numbers if not is_date(column)]
    if stamps and rank(stamps[0]) >= LIKELY:
        return stamps
    if clocks and rank(clocks[0]) >= LIKELY:
        return clocks
    clocks = [column for column in clocks if not _is_duration(sheet, column)]
    if not dates:
        return numbers or stamps or clocks
    stamps = [column for column in stamps if _same_days(sheet, column, dates[0])]
    if stamps and not numbers and not clocks and rank(dates[0]) >= LIKELY and not _minutes(sheet, kinds):
        choices = (
            f"{sheet.line(timestamp=stamps[0])} if that is when an order was placed",
            f"{sheet.line(timestamp=dates[0])} to use the dates alone",
        )
        sheet.ask(f"has only dates in {dates[0]!r}, but times of those days in {stamps[0]!r}", choices)
    return numbers or clocks or stamps


def _same_days(sheet: Sheet, one: str, other: str) -> bool:
    days = [some_times(sheet, column, "date").dt.normalize() for column in (one, other)]
    return bool((days[0] == days[1]).mean() > 0.8)


def _is_duration(sheet: Sheet, column: str) -> bool:
    clocks = some_times(sheet, column, "clock").dropna()
    return bool(clocks.dt.hour.max() < 3 or clocks.nunique() == 1 < len(clocks))


def _keep_time(sheet: Sheet, minutes: str, timed: str, kinds: Kinds) -> bool:
    """Whether the minutes are a count from some start, and not a duration or a part of the clock."""
    numbers, times = as_numbers(sheet.texts(minutes, 500)), some_times(sheet, timed, kinds[timed])
    lead = ((times - times.min()) / pd.Timedelta(minutes=1) - numbers).dropna()
    drift = ((lead - lead.median() + DAY_MIN / 2) % DAY_MIN - DAY_MIN / 2).abs().max()
    if drift <= 1:
        return bool(kinds[timed] == "clock" or lead.max() - lead.min() <= 2)
    # A time under an unknown name may be that of delivery.
    return rank(timed) == UNKNOWN and bool(numbers.max() > 4 * 60 or numbers.is_monotonic_increasing)


def _ask_for_time(sheet: Sheet, kinds: Kinds) -> NoReturn:
    problem = f"has no column placed_min or timestamp; its header is {listing(sheet.cells)}"
    others = [column for column in sheet.free() if kinds[column] in ("stamp", "clock")]
    others = earliest_first(sheet, others, kinds) or [c for c in sheet.free() if kinds[c] == "date"]
    units = r"sec|min|hour|\b[tsh]\b"
    others += [
        c for c in sheet.free() if c not in others and (is_about_time(c) or re.search(units, words(c)))
    ]
    if others:
        choices = (f"{sheet.line(timestamp=c)} if that is when an order was placed" for c in others[:3])
        sheet.ask(problem, choices)
    raise InputError(
        f"{sheet.name} {problem}. Add the time of ordering, name its column with the role timestamp in "
        "the key columns, or set customers to this file."
    )
