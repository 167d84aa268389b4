"""The day of each order, from dates, day numbers or weekdays, and clocks that run on past midnight."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date

import numpy as np
import pandas as pd

from ...support.messages import InputError, count
from ...support.units import DAY_MIN
from ..columns import words
from ..numbers import as_numbers
from ..sheet import Sheet
from .timestamps import HALF_YEAR, MONTHS, SOME_DAY, month_of, read_times, weekday_of

NUMBERED_WEEKDAY = r"\bdow\b|week ?day|day ?of ?(the )?week|wochentag|veckodag|semana|semaine"
BUSINESS_DAY = r"business|trading|shift|operat|service|geschaft|betrieb"
MAX_DAY_NUMBER = 10_000
LONGEST_YEAR = 7 * 54 + 7  # the last weekday of week 54, which a year has if its first week is a single day


def read_days(sheet: Sheet) -> pd.Series:
    """Each row's date as a number of days, or NaN. It keeps a time of day if it has one."""
    found, texts = sheet.found, sheet.texts(sheet.found["date"])
    numbers = as_numbers(texts.str.replace(r"^\D{1,6}(?=\d+$)", "", regex=True))  # "Day 3" too
    weekdays = _each(texts, weekday_of)
    if 2 * weekdays.count() > (texts != "").sum():
        return _from_weekdays(sheet, weekdays)
    if numbers.count() and numbers.median() < MAX_DAY_NUMBER and (numbers.dropna() % 1 == 0).all():
        if re.search(NUMBERED_WEEKDAY, words(found["date"])) or ("week" in found and numbers.max() <= 7):
            return _from_weekdays(sheet, numbers)
        if "month" not in found or numbers.median() > 31:
            return _from_day_numbers(sheet, numbers)
        texts = _from_parts(sheet, numbers)
    texts = texts.str.replace(r"^(\d\d)(\d\d)(\d\d)$", r"\1/\2/\3", regex=True)
    return (read_times(sheet, texts, shift_zones=False) - SOME_DAY) / pd.Timedelta(days=1)


def past_midnight(sheet: Sheet, days: pd.Series, clock: pd.Series) -> pd.Series:
    """The clock, running on past 24:00 where the small hours are filed under the evening before.

    The order of the rows shows it: they are in order of time only when read that way.
    """
    times = (days * DAY_MIN + clock).dropna()
    early = [clock[times.index] < hour * 60 for hour in range(1, 7)]
    night = min(early, key=lambda rows: _disorder(times + DAY_MIN * rows))
    later = times + DAY_MIN * night
    steps = later.diff().abs()[night != night.shift(fill_value=False)].dropna()
    shown = 3 * _disorder(later) < _disorder(times) and steps.min() < 6 * 60
    if not shown and re.search(BUSINESS_DAY, words(sheet.found.get("date", ""))):
        shown, night = clock.max() >= 20 * 60 and not (clock // 60 == 5).any(), early[4]
    if not shown or not night.any():
        return clock
    sheet.caution(
        "orders after midnight belong to the evening before them, so they are put on the next calendar day: "
        f"{count(night.sum(), 'order')}, from row {night.idxmax()}."
    )
    return clock + DAY_MIN * night.reindex(clock.index, fill_value=False)


def _disorder(times: pd.Series) -> int:
    """How many rows break the order of time, whether the oldest or the newest comes first."""
    steps = times.diff()
    return int(min((steps < 0).sum(), (steps > 0).sum()))


def _each(texts: pd.Series, read: Callable[[str], float | None]) -> pd.Series:
    return texts.map({text: read(text) for text in texts.unique()}).astype(float)


def _from_parts(sheet: Sheet, day: pd.Series) -> pd.Series:
    numbered = {month: number for number, month in enumerate(MONTHS, 1)}
    texts = sheet.texts(sheet.found["month"])
    month = as_numbers(texts).fillna(_each(texts, lambda text: numbered.get(month_of(text) or "")))
    names = month.map({float(number): name for name, number in numbered.items()})
    years = as_numbers(sheet.texts(sheet.found["year"])) if "year" in sheet.found else None
    dates = (
        day.map("{:.0f} ".format)
        + names.astype(object)
        + ("" if years is None else years.map(" {:.0f}".format))
    )
    return dates.fillna("").astype(object).rename(sheet.found["date"])


def _from_weekdays(sheet: Sheet, weekdays: pd.Series) -> pd.Series:
    if "week" in sheet.found:
        return _from_weeks(sheet, weekdays)
    days = _counted_on(weekdays, 7)
    weeks = (
        "all its orders are taken to be of one week" if days is None else "its rows are taken in their order"
    )
    sheet.caution(f"{sheet.found['date']!r} gives only the weekday, so {weeks}. Dates would be safer.")
    return weekdays if days is None else days


def _from_weeks(sheet: Sheet, weekdays: pd.Series) -> pd.Series:
    found = sheet.found
    weeks = as_numbers(sheet.texts(found["week"]))
    days = 7 * weeks + weekdays
    if "year" in found:
        _check_week_years(sheet, weeks)
        days = _with_years(sheet, days, lambda year: date.fromisocalendar(year, 1, 1))
    elif weeks.max() <= 53:
        days = _past_new_year(sheet, found["week"], days, 7 * max(weeks.max(), 52))
    if "month" in found and weeks.max() <= 6:
        months = sheet.texts(found["month"])
        if months[months != ""].groupby(days).nunique().max() > 1:
            raise InputError(
                f"In {sheet.name}, {found['week']!r} starts again each month, so it does not tell the days "
                "apart. Add a column named date, with dates such as 2024-03-15."
            )
    return days


def _check_week_years(sheet: Sheet, weeks: pd.Series) -> None:
    """30 December can lie in week 1. Beside its calendar year, that would put it a year too early."""
    for year, own in weeks.groupby(sheet.texts(sheet.found["year"])):
        if own.min() <= 1 and own.max() >= 52 and 7 * np.diff(np.unique(own.dropna())).max() > HALF_YEAR:
            raise InputError(
                f"In {sheet.name}, the year {year} has the weeks {own.min():g} and {own.max():g} with a long "
                "gap between, so one of them may belong to another year. Add a column named date, with dates "
                "such as 2024-12-30."
            )


def _with_years(sheet: Sheet, days: pd.Series, first_day: Callable[[int], date]) -> pd.Series:
    """Days that start again each year, counted on through the years. Other days stay as they are."""
    years = as_numbers(sheet.texts(sheet.found["year"]))
    spans = days.groupby(years).agg(["min", "max"])
    if days.max() > LONGEST_YEAR or not (spans["min"] <= spans["max"].shift()).any():
        return days
    starts = {
        year: first_day(int(year) + (2000 if year < 100 else 0)).toordinal()
        for year in spans.index
        if 0 <= year <= 2100
    }
    return days + years.map(starts)


def _past_new_year(sheet: Sheet, column: str, days: pd.Series, year_days: float) -> pd.Series:
    """With no year to go by, January follows December if that is shorter."""
    distinct = np.unique(days.dropna())
    gaps = np.diff(distinct)
    if gaps.max(initial=0) <= HALF_YEAR:
        return days
    sheet.caution(f"{column!r} starts again from 1, which is taken for a new year.")
    return days + year_days * (days <= distinct[gaps.argmax()])


def _from_day_numbers(sheet: Sheet, numbers: pd.Series) -> pd.Series:
    """They may be days of the year or of the month, which start again at 1."""
    column = sheet.found["date"]
    if "year" in sheet.found:
        numbers = _with_years(sheet, numbers, lambda year: date(year, 1, 1))
    elif re.search(r"\bdoy\b|year", words(column)) and numbers.max() <= 366:
        return _past_new_year(sheet, column, numbers, max(numbers.max(), 365))
    last = numbers.max()
    if not 28 <= last <= 31:
        return numbers
    days, distinct = _counted_on(numbers, last), np.unique(numbers.dropna())
    if days is None and len(distinct) > 1 and (gaps := np.diff(distinct)).max() > 15:
        days = numbers + last * (numbers <= distinct[gaps.argmax()])
    if days is None or (days - numbers).nunique() == 1:
        return numbers
    sheet.caution(f"{column!r} starts again from 1, which is taken for a new month.")
    return days


def _counted_on(days: pd.Series, period: float) -> pd.Series | None:
    """Days that go round, counted on from the first. None unless the rows go from one day to the next."""
    for rows in (days.dropna(), days.dropna()[::-1]):
        steps = (rows.diff() % period).fillna(0)
        changes = steps[steps > 0]
        if 2 * len(changes) <= len(rows) and (changes.empty or (changes <= 2).mean() > 0.6):
            return steps.cumsum().reindex(days.index)
    return None
