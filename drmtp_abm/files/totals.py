"""Rows of totals, which spreadsheets and reports put among the data."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .columns import words
from .numbers import as_numbers, clean
from .places import Place, read_xy
from .sheet import Sheet, row_list

TOTAL = (
    r"(grand |sub ?)?(total[est]?|totaal|sum(m[ea])?|gesamt\w*|ergebnis|razem|итого|всего|合计|合計|总计)"
    r"\b.{,20}"
)


def leave_out_totals(sheet: Sheet, place: Place) -> None:
    """A row of totals shows two of three signs: it says so, it is nowhere, and it adds up a column."""
    cells, xy = sheet.cells, read_xy(sheet, place)[0]
    nowhere = pd.Series(~np.isfinite(xy).all(axis=1) | ~xy.any(axis=1), cells.index)
    ends = cells.index[[0, -1]] if len(cells) > 2 else cells.index[:0]
    totals = []
    for row in cells.index[nowhere][-1_000:].union(ends):
        says = any(isinstance(cell, str) and re.fullmatch(TOTAL, words(cell[:50])) for cell in cells.loc[row])
        if (says and nowhere[row]) or ((says or nowhere[row]) and row in ends and _adds_up(sheet, row)):
            totals.append(row)
    if totals and len(totals) < len(cells):
        sheet.leave_out(totals)
        sheet.notes.append(f"In {sheet.name}, rows of totals are left out: {row_list(pd.Index(totals))}.")


def _adds_up(sheet: Sheet, row: int) -> bool:
    for column, cell in sheet.cells.loc[row].items():
        if re.fullmatch(r"[\d.,' ]+", clean(cell)):
            numbers = as_numbers(sheet.texts(column))
            others = numbers.drop(row)
            if (others > 0).sum() > 1 and np.isclose(others.sum(), numbers[row]):
                return True
    return False
