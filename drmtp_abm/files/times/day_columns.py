"""Which column gives the day of each order, when its time of day stands apart or is missing."""

from __future__ import annotations

import re

import pandas as pd

from ...support.messages import InputError
from ...support.units import DAY_MIN
from ..columns import words
from ..numbers import as_numbers
from ..sheet import Sheet
from .days import NUMBERED_WEEKDAY
from .time_kinds import CUSTOMER_EVENT, LIKELY, OTHER, PARTS, UNKNOWN, is_date, part_columns, rank
from .time_rivals import CLOCK_ROLES, Kinds, likeliest, take, varies
from .timestamps import glance


def choose_date(sheet: Sheet, kinds: Kinds) -> None:
    found = sheet.found
    clock = next((found[role] for role in CLOCK_ROLES if role in found), None)
    days = part_columns(sheet, "date")
    weekdays = [c for c in days if re.search(NUMBERED_WEEKDAY, words(c))] + likeliest(sheet, kinds, "weekday")
    days = [column for column in days if column not in weekdays and varies(sheet, column, kinds)]
    named = [
        c
        for c in likeliest(sheet, kinds, "number", "", least=LIKELY)
        if is_date(c) and varies(sheet, c, kinds)
    ]
    dates = (
        likeliest(sheet, kinds, "date", "stamp", least=LIKELY)
        or named
        or days[:1]
        or likeliest(sheet, kinds, "date")
    )
    if clock is None:
        if dates and (kinds[dates[0]] != "number" or named or part_columns(sheet, "month")):
            take(sheet, "date", dates, kinds)
    elif found.keys() & set(CLOCK_ROLES) == {"placed_min"} and not re.search("day|midnight", words(clock)):
        _check_minutes_run_on(sheet, dates or weekdays)
    elif dates := dates or _delivery_dates(sheet, kinds) or weekdays[:1]:
        take(sheet, "date", dates, kinds)
    else:
        _check_one_day(sheet, clock, kinds)


def _delivery_dates(sheet: Sheet, kinds: Kinds) -> list[str]:
    """In same-day delivery, these are the dates of ordering too."""
    return [
        c for c in likeliest(sheet, kinds, "date", least=OTHER) if re.search("deliv|ship|liefer", words(c))
    ]


def _check_minutes_run_on(sheet: Sheet, dates: list[str]) -> None:
    """Minutes that start again each day are a time of day, or a duration."""
    column = sheet.found["placed_min"]
    minutes = as_numbers(sheet.texts(column))
    if not dates or (rank(dates[0]) == UNKNOWN and dates[0] not in part_columns(sheet, "date")):
        return
    spans = minutes.groupby(sheet.texts(dates[0])).agg(["min", "max"]).sort_values(["min", "max"])
    in_order = glance(spans.index.to_series().astype(object)).dropna().is_monotonic_increasing
    if minutes.max() < 1.25 * DAY_MIN and ((spans["min"] < spans["max"].shift()).any() or not in_order):
        choices = [
            f"{sheet.line(placed_min=column, date=dates[0])} if they count from the start of each day",
            f"{sheet.line(placed_min='none', date=dates[0])} if they are a duration",
            f"{sheet.line(placed_min=column, date='none')} to leave out the dates",
        ]
        sheet.ask(f"has minutes in {column!r} that do not run on from one {dates[0]!r} to the next", choices)


def _check_one_day(sheet: Sheet, clock: str, kinds: Kinds) -> None:
    """Times of day with no date are of one day, unless some column could be that of the days."""
    texts = sheet.texts(clock)
    times = glance(texts, clocks=True) - pd.Timestamp(0) if kinds[clock] == "clock" else as_numbers(texts)
    steps = times.rank(method="dense").ffill().diff()
    if min((steps < 0).sum(), (steps > 0).sum()) == 0:
        return
    for column in sheet.free():
        dated = kinds[column] in ("stamp", "date", "weekday") and not re.search(CUSTOMER_EVENT, words(column))
        if kinds[column] == "number" and sheet.mostly(column, r"\d{1,3}"):
            change = as_numbers(sheet.texts(column)).diff().fillna(0)
            with_clock = ((change != 0) == (steps < 0)).mean() > 0.95 and (change != 0).mean() < 0.4
            is_label = re.search(r"\bid\b|route|driver|courier|truck|vehicle|zone|store|shop", words(column))
            dated = bool(
                re.search(rf"\b(d|{PARTS['date']})\b", words(column)) or (with_clock and not is_label)
            )
        if dated and varies(sheet, column, kinds):
            choices = [sheet.line(date=column), f"{sheet.line(date='none')} if all orders are of one day"]
            sheet.ask(f"has times of day in {clock!r}, and {column!r} may give their days", choices)
    _check_restarts(sheet, clock, steps < 0)


def _check_restarts(sheet: Sheet, clock: str, restarts: pd.Series) -> None:
    """A clock that runs for many rows and then starts again shows days, unless rows are grouped by driver."""
    if not 2 <= restarts.sum() < len(restarts) / 6:
        return
    for column in sheet.cells:
        texts = sheet.texts(column)
        changes = texts != texts.shift()
        if changes[restarts].all() and changes.mean() < 0.4:
            return
    raise InputError(
        f"{sheet.name}, row {restarts.idxmax()}: the time in {clock!r} starts again, as on a new day, but no "
        f"column gives the day. Add one named date, or set {sheet.line(date='none')} if all are of one day."
    )
