"""Timestamps in the common spellings to instants."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from typing import NoReturn

import pandas as pd

from ..errors import InputError
from .numbers import clean

DATE = re.compile(r"(?<![\d:.])(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?![\d:]),?")
CLOCK = r"(?i)\d\d?[:.h]\d\d([:.]\d\d(\.\d+)?)? ?([ap]\.?m\.?)? ?([a-z]{1,4}|[-+][\d:]+)?"
ZONE = re.compile(
    r"(?<=[\dM]) ?(?:(?:UTC|GMT)? ?(?P<hours>[-+]\d\d?):?(?P<minutes>\d\d)?(?: ?[(\[].*| [A-Z]{3,4})?"
    r"|(?P<name>Z|(?<= )(?![AP]M)[A-Z]{2,4}|[A-Z][a-z]+/[\w/]+))$"
)
# Only names that mean one thing, or that come in pairs within one file.
ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0}
ZONE_HOURS |= {"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
ZONE_HOURS |= {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
# What a bare number is, by its size: a spreadsheet's days, then Unix time.
COUNTERS = ((2e4, 8e4, "D", "1899-12-30"), (3e8, 5e9, "s", "unix"), (3e11, 5e12, "ms", "unix"))

type Refuse = Callable[[pd.Series, str], NoReturn]  # names the first of the marked rows, and says why


def read_times(name: str, cells: pd.Series, date_order: str | None) -> pd.Series:
    """Each row's instant. Times with zones are moved to the clock of the earliest."""
    texts = cells.map(lambda cell: " ".join(clean(cell).split())).astype(object)

    def refuse(rows: pd.Series, why: str) -> NoReturn:
        row = rows.idxmax()
        raise InputError(f"{name}, row {row}: {cells.name} is {texts[row][:60]!r}, {why}")

    numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce")
    if numbers.notna().all() and not texts.str.fullmatch(r"(19|20)\d{10}(\d\d)?").all():
        for low, high, unit, origin in COUNTERS:
            if numbers.between(low, high).all():
                return pd.to_datetime(numbers, unit=unit, origin=origin).dt.round("ms")
        remedy = f'If these are minutes, set columns = {{ placed_min = "{cells.name}" }}.'
        refuse(numbers.notna(), f"a bare number. {remedy}")

    local, zones = _split_zones(texts)
    times = _local_times(_plain_clocks(local), date_order, refuse)
    utc = _in_utc(times.copy(), zones, refuse)
    return utc + (times - utc)[utc.idxmin()]


def _split_zones(texts: pd.Series) -> tuple[pd.Series, list[re.Match[str] | None]]:
    zones = [ZONE.search(text) if re.search(r"\d:\d|\dT\d", text) else None for text in texts]
    local = [text[: zone.start()] if zone else text for text, zone in zip(texts, zones, strict=True)]
    return pd.Series(local, texts.index, object), zones


def _plain_clocks(texts: pd.Series) -> pd.Series:
    """With 14.30, 14h30 and 2:30 pm all as 14:30."""
    texts = texts.str.replace(r"( \d\d?)[.h](\d\d)$", r"\1:\2", regex=True)
    texts = texts.str.replace(r"( \d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3", regex=True)
    texts = texts.str.replace(r"(?i)(?<![\d:])(0?\d|1[0-2])(:[\d:.]+) ?([ap])\.?m\.?$", _24_hour, regex=True)
    if texts.str.fullmatch(CLOCK).all():
        return "2000-01-01 " + texts  # times of one day
    return texts


def _local_times(texts: pd.Series, date_order: str | None, refuse: Refuse) -> pd.Series:
    """Try each order of day, month and year. Those that read the most rows must read all, and agree."""
    orders = [date_order] if date_order else _date_orders(texts)
    readings = {order: _parse(texts, order) for order in orders}
    fewest_unread = min(times.isna().sum() for times in readings.values())
    best = [order for order in orders if readings[order].isna().sum() == fewest_unread]
    times = readings[best[0]]
    if fewest_unread:
        how = f" in the order {best[0]}" if DATE.search(texts[times.isna().idxmax()]) else ""
        remedy = "Write it as 2024-03-15 14:30, or set date_order."
        refuse(times.isna(), f"which is not a date and time{how}. {remedy}")
    for order in best[1:]:
        differ = (readings[order] - readings[order].min()) != (times - times.min())
        if differ.any():
            remedy = "Set date_order = " + " or ".join(f'"{choice}"' for choice in best)
            refuse(differ, f"and no row shows whether the day or the month comes first. {remedy}.")
    return times


def _in_utc(times: pd.Series, zones: list[re.Match[str] | None], refuse: Refuse) -> pd.Series:
    spelt = pd.Series([zone[0].strip() if zone else "" for zone in zones], times.index)
    if spelt.nunique() == 1 and "/" not in spelt.iloc[0]:
        return times  # one zone throughout shifts all alike
    if (spelt == "").any():
        refuse(spelt == "", "with no time zone, though other rows have one. Give all or none a zone.")
    distinct = {zone[0].strip(): zone for zone in zones if zone}
    for spelling, zone in distinct.items():
        rows = spelt == spelling
        times[rows] = _from_zone(times[rows], zone)
    if times.isna().any():
        refuse(times.isna(), "which is no one instant in a known zone. Give an offset, as in 14:30+01:00.")
    return times


def _from_zone(times: pd.Series, zone: re.Match[str]) -> pd.Series:
    if zone["hours"]:
        minutes = int(zone["hours"][0] + (zone["minutes"] or "0"))  # with the sign of the hours
        return times - pd.Timedelta(hours=int(zone["hours"]), minutes=minutes)
    if zone["name"] in ZONE_HOURS:
        return times - pd.Timedelta(hours=ZONE_HOURS[zone["name"]])
    if "/" in zone["name"]:
        return times.dt.tz_localize(zone["name"], ambiguous="NaT", nonexistent="NaT").dt.tz_convert(None)
    return pd.NaT


def _date_orders(texts: pd.Series) -> list[str]:
    date = next(filter(None, map(DATE.search, texts)), None)
    if date is None:
        return ["ymd"]
    if date[2] == "-" and len(date[4]) == 2:
        return ["dmy", "mdy", "ymd"]
    return ["dmy", "mdy"]


def _parse(texts: pd.Series, order: str) -> pd.Series:
    def iso(date: re.Match[str]) -> str:
        part = dict(zip(order, date.group(1, 3, 4), strict=True))
        year = part["y"] if len(part["y"]) == 4 else "20" + part["y"]
        return f"{year}-{part['m']:0>2}-{part['d']:0>2}"

    texts = texts.map(lambda text: DATE.sub(iso, text))
    # The lenient parser would fill in a missing date from today's, and swap an impossible month with the day.
    dated = texts.str.contains(
        r"\d{4}[-/.](?:0?\d|1[0-2])[-/.]\d|^\d{8}|[A-Za-z]{3}.*\d{4}|\d[- ][A-Za-z]{3}[- ]\d\d[ T]"
    )
    with warnings.catch_warnings(action="ignore"):
        times = pd.to_datetime(texts.where(dated), format="mixed", errors="coerce", utc=True)
    return times.dt.tz_convert(None)


def _24_hour(clock: re.Match[str]) -> str:
    """Pandas could read these itself, but a hundred times as slowly."""
    hour = int(clock[1]) % 12 + (12 if clock[3].lower() == "p" else 0)
    return f"{hour:02}{clock[2]}"
