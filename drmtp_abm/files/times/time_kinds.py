"""What a column says of time: its values show what it holds, and its name whose time that is."""

from __future__ import annotations

import re

from ..columns import USUAL, squash, words
from ..numbers import as_numbers
from ..sheet import Sheet
from .timestamps import COMPACT, glance, weekday_of

OTHER, UNKNOWN, LIKELY, USUAL_NAME = range(4)  # what a name says of its being the time of ordering
ORDERING = r"order|place(d|ment)|creat|request|purchas|checkout|book|bestell|pedido|command|ordin|zamow|sale"
CUSTOMER_EVENT = r"birth|sign|regist|join|account|member|since$|\b(first|last|dob)\b"
OTHER_EVENT = CUSTOMER_EVENT + (
    r"|deliv|ship|pick|drop|dispatch|arriv|fulfil|complet|finish|clos|paid|pay|approv|accept|assign|ready"
    r"|cancel|refund|return|updat|modif|export|promis|estim|expect|deadline|prior|prep|wait|travel|durat|taken"
    r"|transit|process|handl|cook|open|cut ?off|review|service time|\b(due|eta|end|lead)\b"
    r"|liefer|versand|zustell|dauer|entreg|envio|livr|leverans|consegn|bezorg|dostaw|配送|送达|достав"
)
TIME_WORD = r"time|stamp|clock|zeit|uhr|hora|heure|\bora\b|tid|klock|\bkl\b|hhmm|godzin|saat|时间|時刻|время"
DATE_WORD = r"(?<!up)date|datum|fecha|\bdata\b|\bdato\b|^d[st]$|日期|日付|дата"
AT = r" (at|on|ts|dt|am)$|^(ts|when|epoch|unix)"
COUNTED = r"time (s|secs?|seconds|h|hours)|(sec|min|hour)\w* (of (the )?day|(since|after|from|past) \w+)"
PARTS = {
    "year": r"year|yr|yyyy|jahr|ano|annee|anno|ar|jaar|rok|年|год",
    "month": r"month|mon|mm|monat|mes|mois|mese|manad|maand|月|месяц",
    "week": r"week|wk|kw|woche|vecka|semana|semaine",
    "date": r"day|dd|dom|doy|dow|weekday|tag|dag|dia|jour|giorno|dzien|日|день",
    "placed_h": r"hours?|hr|hh|stunde|hora|heure|ora|timme|uur|时|時|час",
    "placed_min": r"minutes?|min|mi|mm|minuto|minut|minuut|分|минута",
    "placed_s": r"second|sec|sekunde|segundo|seconde|sekund|秒",
}
FILLER = (
    r"\b(of|the|no|nr|num|number|index|idx|id|local|utc|sim|del?|du|la)\b"
    rf"|order(ed)?|({ORDERING})[a-z]{{,3}}\b"
)
PART_RANGES = {
    "year": (0, 2100),
    "month": (0, 12),
    "placed_h": (0, 48),
    "placed_min": (0, 59),
    "placed_s": (0, 60),
}


def rank(column: str) -> int:
    """How likely its name makes it the time of ordering: from OTHER, such as delivery, to USUAL_NAME."""
    name = words(column)
    if re.fullmatch(USUAL["timestamp"], squash(column)):
        return USUAL_NAME
    if re.search(OTHER_EVENT, name):
        return OTHER
    plain = re.fullmatch(rf"({TIME_WORD}|{DATE_WORD})\w*( of day)?|{COUNTED}|seconds|hours", name)
    return LIKELY if plain or re.search(ORDERING, name) else UNKNOWN


def is_about_time(column: str) -> bool:
    names = f"{TIME_WORD}|{DATE_WORD}|{AT}|^({COUNTED}|seconds|hours)$"
    return bool(re.search(names, words(column))) or rank(column) == USUAL_NAME


def is_date(column: str) -> bool:
    return bool(re.search(DATE_WORD, words(column))) and not re.search(TIME_WORD, words(column))


def kind_of_time(sheet: Sheet, column: str) -> str:
    """One of "stamp" (a date with a time of day), "date", "clock", "weekday" and "number"; or ""."""
    texts = sheet.sample(column)
    if 2 * texts.map(weekday_of).count() > len(texts):
        return "weekday"
    if not any(re.search(r"\d", text) for text in texts):
        return ""
    if 2 * as_numbers(texts).count() > len(texts) and not _numbers_are_instants(sheet, column):
        dotted = texts.str.fullmatch(r"[0-2]?\d\.[0-5]\d").all() and as_numbers(texts).max() >= 1
        return "clock" if dotted and is_about_time(column) and not is_date(column) else "number"
    times, clocks = glance(texts).dropna(), glance(texts, clocks=True).count()
    if sheet.mostly(column, r"\d\d? ?[-/.] ?\d\d?"):  # 10-12 may be a date, a slot or a size
        if not is_date(column):
            is_slot = is_about_time(column) or re.search("slot|window", words(column))
            return "clock" if is_slot and 2 * clocks >= len(texts) else ""
    elif 2 * clocks >= len(texts) and clocks > (times.dt.year > 1900).sum():
        return "clock"
    if 2 * len(times) < len(texts):
        return ""
    of_day = times - times.dt.normalize()
    return "date" if not of_day.any() or of_day.nunique() == 1 < times.nunique() else "stamp"


def _numbers_are_instants(sheet: Sheet, column: str) -> bool:
    """Phone numbers look like Unix time, and seconds after midnight like a spreadsheet's days."""
    numbers = as_numbers(sheet.sample(column)).dropna()
    if sheet.mostly(column, COMPACT):  # so may an order's number be, but that does not repeat
        return is_about_time(column) or numbers.median() > 1e9 or numbers.nunique() < len(numbers)
    if not (is_about_time(column) or column == sheet.found.get("timestamp")):
        return False
    if numbers.median() > 3e8:
        return True
    if is_date(column):
        return sheet.mostly(column, r"[2-7]\d{4}([.,]\d+)?")
    low, high = numbers.quantile(0.1, "lower"), numbers.quantile(0.9, "higher")
    repeats = 2 * numbers.nunique() <= len(numbers) and not re.search(TIME_WORD, words(column))
    most_days = 1_000 if (numbers % 1).any() or repeats else 3 * numbers.nunique()
    return bool(low > 32_874 and high < 54_789 and high - low <= most_days)  # from 1990 to 2049


def part_columns(sheet: Sheet, role: str) -> list[str]:
    """The columns that hold just the order's year, or its day, or its hour, and so on."""
    low, high = PART_RANGES.get(role, (0, 10_000))
    columns = []
    for column in sheet.free():
        name = squash(re.sub(FILLER, "", words(column)))
        if re.fullmatch(rf"({PARTS[role]})(of)?(the)?(day|week|month|year|mes|mois|semana|semaine)?", name):
            numbers = as_numbers(sheet.sample(column)).dropna()
            if role == "placed_min" and name == "mm" and numbers.between(1, 12).all():
                continue  # the month
            if numbers.between(low, high).mean() > 0.9 or (numbers.empty and role in ("month", "date")):
                columns.append(column)
    return columns


def parts_in_a_row(sheet: Sheet) -> dict[str, str]:
    """Columns of any names that stand side by side and hold a year, a month, a day, an hour and a minute."""
    ranges = {
        "year": (1990, 2100),
        "month": (1, 12),
        "date": (1, 31),
        "placed_h": (0, 24),
        "placed_min": (0, 59),
    }
    columns = sheet.free()
    for start in range(len(columns) - len(ranges) + 1):
        parts = dict(zip(ranges, columns[start:], strict=False))
        if all(
            as_numbers(sheet.sample(c)).isin(range(ranges[r][0], ranges[r][1] + 1)).mean() > 0.9
            for r, c in parts.items()
        ):
            return parts
    return {}
