"""Time zones and offsets at the end of timestamps."""

from __future__ import annotations

import re
from zoneinfo import available_timezones

import pandas as pd

ZONE = re.compile(
    r"(?<=[\dM]) ?(?:(?:UTC|GMT)? ?(?P<hours>[-+]\d\d?):?(?P<minutes>\d\d)?(?: ?[(\[].*| [A-Z]{3,4})?"
    r"|(?P<name>Z|(?<= )(?![AP]M)[A-Z]{2,4}|[A-Z][a-z]+/[\w/]+))$"
)
YEAR_LAST = re.compile(r"(?<=:\d\d)( [A-Z]{3,4}| [-+]\d{4})( \d{4})$")  # as Java and Unix print a date
HAS_CLOCK = re.compile(r"\d:\d|\dT\d")
# Only names that mean one thing, or that come in pairs within one file.
ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0}
ZONE_HOURS |= {"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
ZONE_HOURS |= {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}


def split_zone(text: str) -> tuple[str, str]:
    text = YEAR_LAST.sub(r"\2\1", text) if text[:1].isalpha() else text
    clock = HAS_CLOCK.search(text)
    zone = clock and ZONE.search(text, clock.end())
    return (text[: zone.start()], zone[0].strip()) if zone else (text, "")


def on_one_clock(times: pd.Series, zones: pd.Series) -> pd.Series:
    """The times on the clock of the earliest. NaT where a zone is unknown, or has a time twice or never."""
    spellings = zones[times.notna()].unique()
    if len(spellings) <= 1 and "/" not in "".join(spellings):
        return times  # one zone throughout shifts all alike
    utc = pd.concat([_in_utc(times[zones == zone], zone) for zone in spellings]).reindex(times.index)
    usual = utc[
        (utc - utc.median()).abs() <= max(pd.Timedelta(days=365), (utc - utc.median()).abs().median())
    ]
    return utc + (times - utc)[usual.idxmin()] if len(usual) else utc  # a stray date may have a stray zone


def _in_utc(times: pd.Series, spelling: str) -> pd.Series:
    zone = ZONE.search(f"0 {spelling}")
    if zone and zone["hours"]:
        minutes = int(zone["hours"][0] + (zone["minutes"] or "0"))  # with the sign of the hours
        return times - pd.Timedelta(hours=int(zone["hours"]), minutes=minutes)
    if spelling in ZONE_HOURS:
        return times - pd.Timedelta(hours=ZONE_HOURS[spelling])
    if "/" in spelling and spelling in available_timezones():
        return times.dt.tz_localize(spelling, ambiguous="NaT", nonexistent="NaT").dt.tz_convert(None)
    return times.mask(times.notna())
