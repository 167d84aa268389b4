"""Times of day as people write them: 14:30, 2:30 pm, 14h30, 25:10, and slots such as 08:00-10:00."""

from __future__ import annotations

import math
import re

from ...units import DAY_MIN

CLOCK = re.compile(
    r"(?i)(?<![\d:+])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?([ap])\.? ?m\b\.?)?(?![\d:])",
)
SLOT = re.compile(
    r"(?i)(?<=[\d,] )(\d\d?)(?:[:.h](\d\d))?(:00)? ?([ap]m|h)? ?(?:-|~|to|bis|à|a) ?"
    r"(\d\d?)(?:[:.h](\d\d))?(?(3):00) ?([ap]m|h|uhr)?$"
)
RESPELLINGS = (
    (re.compile(r"(\d{4}|-\d\d)[:_](\d\d)[-:](\d\d)[-:](\d\d)$"), r"\1 \2:\3:\4"),
    (re.compile(r"(?i) (?:kl\.?|at|um|à|a las|às|klo|-) (?=\d\d?[:.h]\d\d)"), " "),
    (re.compile(r"(?i)(:\d\d|\.\d\d) ?(?:uhr|hrs|uur|h)$"), r"\1"),
    (re.compile(r"(?i) ?(?:uhr|uur)$"), ":00"),
    (re.compile(r"(\d) ?[時时시] ?(\d\d) ?[分분]?$"), r"\1:\2"),
    (re.compile(r"(上午|午前|오전) ?([\d:]+)$"), r"\2 am"),
    (re.compile(r"(下午|午後|오후) ?([\d:]+)$"), r"\2 pm"),
    (re.compile(r"(?<=[\d,] )(\d\d?)\.(\d\d)\.(\d\d)(?= ?$)"), r"\1:\2:\3"),
    (re.compile(r"(?i)(?<=[\d,] )(\d\d?)(?:\.| ?h ?)(\d\d)(?= ?(?:[ap]m)?$)"), r"\1:\2"),
    (re.compile(r"(?i)(?<=[\d,] )(\d\d?)(?: ?h$|(?= ?[ap]\.?m\.?$))"), r"\1:00"),
)
PLAIN = re.compile(r"[\d./-]+[ T]\d\d?:[\d:.]+( [AP]M)?")  # which needs none of them


def split_clock(text: str) -> tuple[str, float]:
    """The text without its time of day, and that time in minutes: 0 if there is none, NaN if it cannot be."""
    if not PLAIN.fullmatch(text):
        for pattern, plain in RESPELLINGS:
            text = pattern.sub(plain, text)
    if not (clock := CLOCK.search(text)):
        return text.strip(), 0
    hour, minute, second, half = clock.groups("")
    seconds = float(second.replace(",", ".") or 0)
    possible = int(hour) < 48 and int(minute) < 60 and seconds < 61  # timetables go on past 24:00
    rest = f"{text[: clock.start()].rstrip(' T,')} {text[clock.end() :].strip()}".strip()
    return rest, _minutes(hour, minute, half) + seconds / 60 if possible else math.nan


def slot_starts(texts: list[str]) -> list[str] | None:
    """The texts with each slot cut to its start, or None if they hold no slots.

    08:00-10:00 could also be 08:00 at UTC-10, but then it would seldom end a few hours after it starts.
    """
    slots = [SLOT.search(text) for text in texts]
    spans = {slot: _span(slot) for slot in slots if slot}
    if 2 * len(spans) < len(texts) or not spans:
        return None
    may_be_offsets = all(int(slot[5]) <= 12 and not slot[7] for slot in spans)
    longest = max((end - start) % DAY_MIN for start, end in spans.values())
    if may_be_offsets and (len(spans) < 0.9 * len(texts) or longest > 6 * 60):
        return None
    return [
        "{}{}:{:02}".format(text[: slot.start()], *divmod(spans[slot][0], 60)) if slot else text
        for text, slot in zip(texts, slots, strict=True)
    ]


def _span(slot: re.Match[str]) -> tuple[int, int]:
    hour, minute, _, half, end_hour, end_minute, end_half = slot.groups("")
    start, end = _minutes(hour, minute, half or end_half), _minutes(end_hour, end_minute, end_half)
    if not half and end_half.lower() in ("am", "pm") and start > end:  # as in 11-1 pm
        start = (start + 720) % DAY_MIN
    return start, end


def _minutes(hour: str, minute: str, half: str) -> int:
    hours, half = int(hour), half[:1].lower()
    if half in ("a", "p") and hours <= 12:
        hours = hours % 12 + 12 * (half == "p")
    return 60 * hours + int(minute or 0)
