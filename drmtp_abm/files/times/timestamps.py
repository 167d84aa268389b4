"""A column of timestamps, of dates or of times of day, to instants."""

from __future__ import annotations

import re
from datetime import date, timedelta
from typing import NoReturn

import pandas as pd

from ...errors import InputError
from ..numbers import as_numbers
from ..sheet import Sheet
from .clocks import slot_starts, split_clock
from .dates import DATE, date_orders, read_dates
from .time_zones import on_one_clock, split_zone

SOME_DAY = pd.Timestamp("2000-01-01")  # for times of day that have no date
# What spreadsheets, databases and pandas write before a time of day, and then a number of days.
NO_DAY = re.compile(r"(?:1899-12-3[01]|(?P<next>1900-01-01))[ T]|(?P<days>\d) days?,? ")
# What a bare number is, by its size: a spreadsheet's days, then Unix time.
SERIAL = (2e4, 8e4, 864e5, "1899-12-30")
COUNTERS = (SERIAL, *((3e8 * 1000**n, 5e9 * 1000**n, 1000 / 1000**n, "1970-01-01") for n in range(4)))
COMPACT = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:[0-2]\d[0-5]\d(?:[0-5]\d)?)?"  # 20240315, 202403151430


def read_times(sheet: Sheet, texts: pd.Series, *, shift_zones: bool = True) -> pd.Series:
    """Each row's instant, or NaT. Times with zones are moved to the clock of the earliest."""
    parts = _split(texts)
    if parts["slot"].any():
        sheet.caution(f"{texts.name!r} holds slots, so each order counts from the start of its slot.")
    dates = _dates(sheet, texts, parts["date"])
    times = _at(dates, parts["minutes"]).fillna(_counted(texts))
    if not shift_zones:
        return times
    zones = parts["zone"][times.notna()]
    if zones.nunique() > 1 and (zones == "").any():
        _refuse(
            sheet,
            texts,
            zones == "",
            "with no time zone, though other rows have one. Give all or none a zone.",
        )
    shifted = on_one_clock(times, parts["zone"])
    if (lost := shifted.isna() & times.notna()).any():
        _refuse(
            sheet, texts, lost, "which is no one instant in a known zone. Give an offset, as in 14:30+01:00."
        )
    return shifted


def read_clocks(sheet: Sheet, texts: pd.Series) -> pd.Series:
    """Minutes after midnight, or NaN."""
    return (read_times(sheet, _on_some_day(texts)) - SOME_DAY) / pd.Timedelta(minutes=1)


def glance(texts: pd.Series, *, clocks: bool = False) -> pd.Series:
    """The likeliest instants, with no questions asked: enough to tell what a column holds."""
    texts = _on_some_day(texts) if clocks else texts
    parts = _split(texts)
    dates = next(iter(_readings(parts["date"], date_orders(parts["date"])).values()))
    return _at(dates, parts["minutes"]).fillna(_counted(texts))


def _on_some_day(texts: pd.Series) -> pd.Series:
    """Times of day with a date before them. Any other text is left empty."""
    # A spreadsheet writes 25:10 as 01:10 on its first day, but pandas puts every time of day on that day.
    all_dated = all(text.startswith("1900") for text in texts if text)

    def dated(text: str) -> str:
        days = 0
        if start := NO_DAY.match(text):
            days, text = int(start["days"] or bool(start["next"] and not all_dated)), text[start.end() :]
        if hours := re.match(r"\d{2,4}(?=:)", text):  # a count from the start runs on for days
            days, text = days + int(hours[0]) // 24, f"{int(hours[0]) % 24:02}{text[hours.end() :]}"
        return f"{date(2000, 1, 1) + timedelta(days)} {text}" if text else ""

    texts = texts.map({text: dated(text) for text in texts.unique()}).astype(object)
    return texts.where(_split(texts)["date"].str.len() == len("2000-01-01"), "")


def _split(texts: pd.Series) -> pd.DataFrame:
    """Each text's date, minutes and zone, and whether it is a slot."""
    distinct = list(texts.unique())
    filled = [text for text in distinct if text]
    starts = slot_starts(filled[:: len(filled) // 200 + 1]) and slot_starts(filled)
    plain = dict(zip(filled, starts, strict=True)) if starts else {}
    zoned = (split_zone(plain.get(text, text)) for text in distinct)
    parts = pd.DataFrame(
        [(*split_clock(text), zone) for text, zone in zoned],
        distinct,
        ["date", "minutes", "zone"],
        dtype=object,
    )
    return parts.loc[texts].set_axis(texts.index).astype({"minutes": float}).assign(slot=bool(starts))


def _at(dates: pd.Series, minutes: pd.Series) -> pd.Series:
    return (dates + pd.to_timedelta((minutes * 60_000).round(), "ms")).astype("datetime64[ms]")


def _counted(texts: pd.Series) -> pd.Series:
    """The instants of the cells that are bare numbers. Those of another size than most are mistakes."""
    numbers = as_numbers(texts)
    numbers = numbers.mask(
        texts[numbers.notna()].str.fullmatch(COMPACT).reindex(texts.index, fill_value=True)
    )
    low, high, ms, origin = max(COUNTERS, key=lambda counter: numbers.between(*counter[:2]).sum())
    since = pd.to_timedelta((numbers.where(numbers.between(low, high)) * ms).round(), "ms")
    return (pd.Timestamp(origin) + since).astype("datetime64[ms]")


def _readings(texts: pd.Series, orders: list[str]) -> dict[str, pd.Series]:
    """The dates in each order that is likely, the best first: it reads most rows, over the shortest time."""
    readings = {order: read_dates(texts, order) for order in orders}

    def spread(order: str) -> pd.Timedelta:
        dates = readings[order].dropna()
        return (dates - dates.median()).abs().mean() if len(dates) else pd.Timedelta.max

    # Nearly any date with a short year can be read year first, but then days turn into years.
    rivals = [order for order in orders[:2] if 2 * readings[order].count() >= readings[orders[-1]].count()]
    if len(orders) == 3 and any(spread(order) <= spread("ymd") for order in rivals):
        orders = orders[:2]
    orders = sorted(orders, key=lambda order: (-readings[order].count(), spread(order)))
    return {order: readings[order] for order in orders}


def _dates(sheet: Sheet, texts: pd.Series, spelt: pd.Series) -> pd.Series:
    """The orders of day, month and year that read the most rows must agree."""
    readings = _readings(spelt, date_orders(spelt))
    best = next(iter(readings))
    order = sheet.scenario.date_order or best
    dates = readings[order] if order in readings else read_dates(spelt, order)
    for other, reading in readings.items():
        only_there = dates.isna() & reading.notna()
        if only_there.sum() > 0.1 * len(dates):  # too many to be slips
            remedy = "Write all dates alike, as in 2024-03-15"
            remedy = f'Set date_order = "{other}"' if reading.count() > dates.count() else remedy
            _refuse(sheet, texts, only_there, f"which is not a date and time in the order {order}. {remedy}.")
    tied = [other for other, reading in readings.items() if reading.count() == dates.count()]
    for other in () if sheet.scenario.date_order else tied:
        differ = (readings[other] - readings[other].min() != dates - dates.min()) & dates.notna()
        if differ.any():
            choices = " or ".join(f'"{choice}"' for choice in tied)
            why = "and no row shows in which order the day, the month and the year come"
            _refuse(sheet, texts, differ, f"{why}. Set date_order = {choices}.")
    return _unswapped(sheet, texts, spelt, dates)


def _unswapped(sheet: Sheet, texts: pd.Series, spelt: pd.Series, dates: pd.Series) -> pd.Series:
    """A spreadsheet set to another country swaps day and month where it can, and leaves the rest as text."""
    as_text = spelt.isin([text for text in spelt.unique() if DATE.search(text)]) & dates.notna()
    if not as_text.any():
        return dates
    dates = dates.fillna(_counted(texts))
    cells = dates[~as_text].dropna()
    if cells.empty or (cells.dt.day > 12).any() or (dates[as_text].dt.day <= 12).any():
        return dates
    swapped = pd.to_datetime({"year": cells.dt.year, "month": cells.dt.day, "day": cells.dt.month})
    mended = dates.copy()
    mended[cells.index] = swapped + (cells - cells.dt.normalize())
    if _longest_gap(mended) >= _longest_gap(dates):
        return dates
    row = (mended != dates)[cells.index].idxmax()
    sheet.caution(
        f"{texts.name!r} mixes text with dates whose day and month a spreadsheet has swapped. They are "
        f"swapped back, so that row {row} is on {mended[row]:%Y-%m-%d}."
    )
    return mended


def _longest_gap(dates: pd.Series) -> pd.Timedelta:
    return dates.drop_duplicates().sort_values().diff().max()


def _refuse(sheet: Sheet, texts: pd.Series, rows: pd.Series, why: str) -> NoReturn:
    row = rows.idxmax()
    raise InputError(f"{sheet.name}, row {row}: {texts.name} is {texts[row][:60]!r}, {why}")
