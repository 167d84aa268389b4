"""Which columns say when an order was placed."""

from __future__ import annotations

import re
from typing import NoReturn

import pandas as pd

from ...support.messages import InputError
from ...support.units import DAY_MIN
from ..columns import USUAL, listing, squash, words
from ..numbers import as_numbers
from ..sheet import Sheet
from .day_columns import choose_date
from .time_kinds import (
    CUSTOMER_EVENT,
    LIKELY,
    OTHER,
    USUAL_NAME,
    is_about_time,
    is_date,
    kind_of_time,
    part_columns,
    parts_in_a_row,
    rank,
)
from .time_rivals import (
    CLOCK_ROLES,
    ROWS,
    TIME_ROLES,
    Kinds,
    earliest_first,
    likeliest,
    some_times,
    take,
    take_parts,
    varies,
)
from .time_units import settle_unit, unit_choices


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
    if not _take_hour_and_minute(sheet, kinds, timed, minutes):
        if minutes:
            _choose_minutes(sheet, kinds, timed, minutes)
        elif timed:
            take(sheet, "timestamp", timed, kinds)


def _take_hour_and_minute(sheet: Sheet, kinds: Kinds, timed: list[str], minutes: list[str]) -> bool:
    """Unless they only repeat a column that has the whole time."""
    hours = part_columns(sheet, "placed_h") if sheet.is_open("placed_h") else []
    parts = part_columns(sheet, "placed_min")
    if not timed and not hours and "date" not in sheet.found and (row := parts_in_a_row(sheet)):
        sheet.found |= row
        sheet.caution(
            f"{listing(row.values())} are taken for the year, month, day, hour and minute of ordering."
        )
        return True
    if not hours or not set(minutes) <= set(parts) or (squash(hours[0]) == "hours" and not parts):
        return False
    if timed and timed[0] not in hours:
        hour = some_times(sheet, timed[0], kinds[timed[0]]).dt.hour
        repeated = (hour == as_numbers(sheet.texts(hours[0], ROWS))).mean() > 0.9
        if repeated or (rank(timed[0]) >= LIKELY and not (kinds[timed[0]] == "number" and parts)):
            return False
    take(sheet, "placed_h", hours, kinds)
    take_parts(sheet, "placed_min", "placed_s")
    return True


def _choose_minutes(sheet: Sheet, kinds: Kinds, timed: list[str], minutes: list[str]) -> None:
    """A column of minutes may count from the start, but may also be a duration or a part of the clock."""
    later = [
        c for c in likeliest(sheet, kinds, "stamp", least=OTHER) if not re.search(CUSTOMER_EVENT, words(c))
    ]
    rival = next(iter(timed or later), None)
    if rival is None or _count_from_start(sheet, minutes[0], rival, kinds[rival]):
        take(sheet, "placed_min", minutes, kinds)
    elif rank(rival) >= LIKELY and kinds[rival] != "number":
        take(sheet, "timestamp", timed, kinds)
    else:
        choices = [sheet.line(timestamp=rival), sheet.line(placed_min=minutes[0])]
        sheet.ask(f"has both {rival!r} and {minutes[0]!r}, and either could be the time of ordering", choices)


def _count_from_start(sheet: Sheet, minutes: str, rival: str, kind: str) -> bool:
    numbers, times = as_numbers(sheet.texts(minutes, ROWS)), some_times(sheet, rival, kind)
    if kind == "number":
        return bool(numbers.max() >= 60)
    elapsed = (times - times.min()) / pd.Timedelta(minutes=1)
    lead = (elapsed - numbers).dropna()
    off_min = (lead - lead.median() + DAY_MIN / 2) % DAY_MIN - DAY_MIN / 2
    if off_min.abs().max() <= 1:  # both give the same time of day
        return bool(kind == "clock" or lead.max() - lead.min() <= 2)
    # The rival may be the time of something else, such as the delivery.
    as_long = numbers.max() > 4 * 60 or numbers.max() - numbers.min() >= elapsed.max() / 2 - 30
    return bool(as_long and rank(rival) < USUAL_NAME and (rank(rival) < LIKELY or numbers.max() > 4 * 60))


def _timed(sheet: Sheet, kinds: Kinds) -> list[str]:
    """The likeliest columns that have a time of day."""
    stamps, clocks = likeliest(sheet, kinds, "stamp"), likeliest(sheet, kinds, "clock")
    dates = [sheet.found["date"]] if "date" in sheet.found else likeliest(sheet, kinds, "date", least=LIKELY)
    numbers = [column for column in likeliest(sheet, kinds, "number", least=LIKELY) if is_about_time(column)]
    numbers = [column for column in numbers if not is_date(column)]
    if dates:  # a timestamp of other days is of something else
        stamps = [c for c in stamps if rank(c) == USUAL_NAME or _same_days(sheet, c, dates[0])]
    for least in (USUAL_NAME, LIKELY):
        for columns in (stamps, clocks):
            if columns and rank(columns[0]) >= least:
                return columns
    # One that cannot be read gets a message that shows a cell of it.
    unread = [c for c in likeliest(sheet, kinds, "", least=USUAL_NAME) if not is_date(c)]
    numbers += [column for column in unread if sheet.mostly(column, r".*\d.*")]
    clocks = [column for column in clocks if not _is_duration(sheet, column)]
    if not dates:
        return numbers or stamps or clocks or unread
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
    return bool(
        clocks.dt.hour.max() < 3 or (clocks.dt.day > 1).mean() > 0.3 or clocks.nunique() == 1 < len(clocks)
    )


def _ask_for_time(sheet: Sheet, kinds: Kinds) -> NoReturn:
    problem = f"has no column placed_min or timestamp; its header is {listing(sheet.cells)}"
    free = sheet.free()
    dates = [column for column in free if kinds[column] == "date"]
    timed = earliest_first(sheet, [column for column in free if kinds[column] in ("stamp", "clock")], kinds)
    units = r"\b(t|s|h|sec\w*|min|minutes?|hours?)\b"
    numbers = [c for c in free if kinds[c] == "number" and (is_about_time(c) or re.search(units, words(c)))]
    if numbers and not timed:
        sheet.ask(
            f"{problem}. The time of ordering may be in {numbers[0]!r}",
            unit_choices(sheet, numbers[0], dates),
        )
    if others := timed or dates or [column for column in free if is_about_time(column)]:
        day = {"date": dates[0]} if len(dates) == 1 and kinds[others[0]] == "clock" else {}
        choices = (
            f"{sheet.line(**day, timestamp=c)} if that is when an order was placed" for c in others[:3]
        )
        sheet.ask(problem, choices)
    raise InputError(
        f"{sheet.name} {problem}. Add the time of ordering, name its column with the role timestamp in "
        "the key columns, or set customers to this file."
    )
