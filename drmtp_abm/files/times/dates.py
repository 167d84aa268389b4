"""Dates in the common spellings, and the order of their day, month and year."""

from __future__ import annotations

import re
import warnings

import pandas as pd

from ..columns import squash

DATE = re.compile(r"(?<![\d:.])(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?![\d:])\.?,?")
NO_YEAR = re.compile(r"(?:[^\W\d]+[.,]? )?(\d{1,2})[./-] ?(\d{1,2})\.?")
SHORT_YEAR = re.compile(r"(\d\d)[- /][^\W\d]{3}[- /](\d\d)")  # 11-Mar-24, or 24-Mar-11
MONTHS = {  # in English, German, French, Spanish, Portuguese, Italian, Dutch and the Nordic languages
    "Jan": "jan(uar[yi]?|v|vier|eiro|ner)?|ene(ro)?|gen(naio)?",
    "Feb": "feb(r|ruar[yi]?|rero|braio)?|fev(r|rier|ereiro)?",
    "Mar": "mar(ch|z|s|zo|co|ts)?|mrz|mrt|maart",
    "Apr": "apr(ile?)?|avr(il)?|abr(il)?",
    "May": "ma[yij]o?|mei|mag(gio)?",
    "Jun": "jun(e|i|io|ho)?|juin|giu(gno)?",
    "Jul": "jul(y|i|io|ho)?|juil(let)?|lug(lio)?",
    "Aug": "aug(ust(i|us)?)?|aout|ago(sto)?",
    "Sep": "sep(t|tember|tembre|tiembre)?|set(embro|tembre)?",
    "Oct": "o[ck]t(ober|obre|ubre)?|out(ubro)?|ott(obre)?",
    "Nov": "nov(ember|embre|iembre|embro)?",
    "Dec": "de[csz](ember|embre|embro)?|dic(i?embre)?",
}
WEEKDAYS = (
    "monday montag lundi lunes segundafeira lunedi maandag mandag",
    "tuesday dienstag mardi martes tercafeira martedi dinsdag tisdag tirsdag",
    "wednesday mittwoch mercredi miercoles quartafeira mercoledi woensdag onsdag",
    "thursday donnerstag jeudi jueves quintafeira giovedi donderdag torsdag",
    "friday freitag vendredi viernes sextafeira venerdi vrijdag fredag",
    "saturday samstag samedi sabado sabato zaterdag lordag lørdag",
    "sunday sonntag dimanche domingo domenica zondag sondag søndag",
)
# The lenient parser would fill in a missing date from today's, and swap an impossible month with the day.
WHOLE = re.compile(r"\d{4}[-/.](?:0?\d|1[0-2])[-/.]\d|^\d{8}|[A-Za-z]{3}.*\d{4}")
LEAP_YEAR = 2000  # for dates that have none
HALF_YEAR = 183  # days


def date_orders(texts: pd.Series) -> list[str]:
    """The orders of day, month and year that the dates could be in."""
    dates = [date for text in texts.unique() if (date := DATE.search(text) or NO_YEAR.fullmatch(text))]
    if not dates:
        return ["dmy", "mdy", "ymd"] if any(map(SHORT_YEAR.fullmatch, texts.unique())) else ["dmy"]
    return ["dmy", "mdy", "ymd"] if dates[0].re is DATE and len(dates[0][4]) == 2 else ["dmy", "mdy"]


def read_dates(texts: pd.Series, order: str) -> pd.Series:
    """NaT where a text is no date. If most have no year, they are put in one that keeps them together."""
    distinct = pd.Series(texts.unique(), dtype=object)
    spelt = [_iso(text, order) for text in distinct]
    no_year = 2 * sum(text.startswith("--") for text in spelt) > sum(map(bool, spelt))
    if no_year:
        spelt = [f"{LEAP_YEAR}{text[1:]}" if text.startswith("--") else "" for text in spelt]
    with warnings.catch_warnings(action="ignore"):
        whole = pd.Series([text if WHOLE.search(text) else None for text in spelt], dtype=object)
        dates = pd.to_datetime(whole, format="mixed", errors="coerce", utc=True).dt.tz_convert(None)
    dates = dates.where(dates.dt.year.between(1700, 2250)).astype("datetime64[ms]")
    if no_year and dates.notna().any():
        dates = _in_one_run(dates)
    return pd.Series(dates.to_numpy()[pd.Index(distinct).get_indexer(texts)], texts.index)


def month_of(word: str) -> str | None:
    return next((month for month, names in MONTHS.items() if re.fullmatch(names, squash(word))), None)


def weekday_of(word: str) -> int | None:
    """From 0 for Monday. The name may be cut short."""
    start = squash(word)
    return next(
        (day for day, names in enumerate(WEEKDAYS) if len(start) > 1 and f" {start}" in f" {names}"), None
    )


def _iso(text: str, order: str) -> str:
    """As 2024-03-15, or --03-15 with no year. What is not recognised is left for pandas to try."""

    def numeric(date: re.Match[str]) -> str:
        part = dict(zip(order, date.group(1, 3, 4), strict=True))
        return f"{_year(part['y'])}-{part['m']:0>2}-{part['d']:0>2}"

    text = re.sub(r" ?[年년] ?| ?[月월] ?", "-", text)
    text = re.sub(r"^(\d{4})\. (\d\d?)\. (\d\d?)", r"\1-\2-\3", re.sub(r"[日일].*", "", text)).rstrip(".")
    if DATE.search(text):
        return re.sub(r"^[^\W\d]+[.,]* ", "", DATE.sub(numeric, text))  # without a weekday
    if pair := NO_YEAR.fullmatch(text):
        day, month = pair.groups() if order == "dmy" else pair.groups()[::-1]
        return f"--{month:0>2}-{day:0>2}"
    names = re.findall(r"[^\W\d]{3,}(?:-feira)?", text[:60])
    months = list(filter(None, map(month_of, names)))
    if not months or any(not month_of(name) and weekday_of(name) is None for name in names):
        return text
    number = list(MONTHS).index(months[-1]) + 1  # the last, since "mar" is also Tuesday
    match re.findall(r"\d+", text):
        case [day] if len(day) <= 2:
            return f"--{number:02}-{day:0>2}"
        case [year, day] if len(year) == 4 or (order == "ymd" and SHORT_YEAR.fullmatch(text)):
            return f"{_year(year)}-{number:02}-{day:0>2}"
        case [day, year] if len(year) in (2, 4):
            return f"{_year(year)}-{number:02}-{day:0>2}"
    return text


def _year(digits: str) -> str:
    return digits if len(digits) == 4 else ("19" if int(digits) >= 69 else "20") + digits


def _in_one_run(dates: pd.Series) -> pd.Series:
    """January follows December if that is shorter, and February has 29 days only if one is named."""
    days = dates.dropna().drop_duplicates().sort_values()
    gaps = days.diff()
    year_before = dates >= days[gaps.idxmax()] if gaps.max() > pd.Timedelta(days=HALF_YEAR) else False
    if not ((days.dt.month == 2) & (days.dt.day == 29)).any():
        dates = dates + pd.DateOffset(years=2)
    return dates.mask(dates.notna() & year_before, dates - pd.DateOffset(years=1))
