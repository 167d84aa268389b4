"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
import unicodedata
from contextlib import suppress
from typing import Any

import pandas as pd

from ..support.messages import InputError

BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\\n"}
EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1.234 or 1,234
GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}(?:,\d\d)*([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
ANGLE = re.compile(
    r"""([NSEW-]?) ?(\d+(?:\.\d+)?)(?:(?: ?(?:°|DEG|D|:) ?| )(?:(\d+(?:\.\d+)?)(?:(?: ?['M:] ?| )"""
    r"""(?:(\d+(?:\.\d+)?) ?(?:"|''|S(?= ?[NSEW]))?)?)?)?)? ?([NSEW]?)"""
)
# Typeset minus signs, primes and degree signs; then characters that cannot be seen.
SIGNS = str.maketrans("\u2212\u2013\u2019\u2032\u2033\u00ba", "--''\"°", "\u200b\u200e\u200f\ufeff")


def clean(cell: Any) -> str:
    """A cell's text without a spreadsheet's ' or ="..." round it, or "" if it stands for no value."""
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(SIGNS))
    text = text.strip().removeprefix("'")
    if text.startswith('="'):
        text = text[2:-1]
    return "" if text.lower() in BLANKS or cell is pd.NaT or cell is pd.NA else text


def decimal_mark(cells: pd.Series, *, degrees: bool = False) -> str | None:
    """The mark that some cell shows beyond doubt to be the decimal one."""
    for cell in cells.iloc[:1_000]:
        text = clean(cell) if isinstance(cell, str) else ""
        mark = re.search(r"([.,])\d+$", text)
        if mark and text.count(mark[1]) == 1 and (degrees or not EITHER_WAY.fullmatch(text)):
            return mark[1]
    return None


def read_numbers(name: str, cells: pd.Series, mark: str | None, *, degrees: bool = False) -> pd.Series:
    """Floats, with NaN for what is no number. `mark` is the file's decimal mark, which settles "1,234"."""
    mark = decimal_mark(cells) or mark
    if mark != "," or degrees:
        with suppress(ValueError, TypeError):  # a clean column goes at once
            return cells.astype(float)
    values = []
    for row, cell in cells.items():
        text = clean(cell)
        if isinstance(cell, str) and not degrees and (doubt := EITHER_WAY.fullmatch(text)):
            if mark is None and doubt[1] == ",":
                raise InputError(
                    f"{name}, row {row}: {cells.name} is {text!r}, which could be {text.replace(',', '')} or "
                    f"{text.replace(',', '.')}. Write it one of those ways."
                )
            if doubt[1] != (mark or "."):  # so it groups thousands
                text = text.replace(doubt[1], "")
        try:
            values.append(_number(text, degrees) if text else math.nan)
        except ValueError:
            values.append(math.nan)
    return pd.Series(values, cells.index, float, cells.name)


def as_numbers(texts: pd.Series) -> pd.Series:
    """A quick reading of plain numbers, with NaN for all else."""
    points = pd.Series([text.replace(",", ".") for text in texts.tolist()], texts.index, object)
    return pd.to_numeric(points, errors="coerce").astype(float)


def _number(text: str, degrees: bool) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        if grouped := GROUPED.fullmatch(text):
            whole, _, decimals = grouped.groups("")
            return float(re.sub(r"[.,' ]", "", whole) + "." + decimals)
        if degrees and (angle := ANGLE.fullmatch(text.upper().replace(",", "."))):
            return _angle(angle)
        raise


def _angle(match: re.Match[str]) -> float:
    """From degrees, minutes and seconds, with a sign or a letter before or after them."""
    before, *parts, after = match.groups("")
    if any(float(part or 0) > 60 for part in parts[1:]):
        raise ValueError
    size = sum(float(part or 0) / 60**power for power, part in enumerate(parts))
    return -size if {before, after} & {"S", "W", "-"} else size
