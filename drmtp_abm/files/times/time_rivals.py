"""Columns that compete for a role of time. One is taken if it has no rival, or else the user is asked."""

from __future__ import annotations

import re

import pandas as pd

from ..columns import listing, squash
from ..sheet import Sheet
from .time_kinds import LIKELY, UNKNOWN, USUAL_NAME, part_columns, rank
from .timestamps import glance

CLOCK_ROLES = ("timestamp", "placed_day", "placed_h", "placed_min", "placed_s", "placed_hhmm")
TIME_ROLES = (*CLOCK_ROLES, "date")
ROWS = 500  # by which two columns are compared

type Kinds = dict[str, str]  # what each column holds, as `kind_of_time` says


def likeliest(sheet: Sheet, kinds: Kinds, *wanted: str, least: int = UNKNOWN) -> list[str]:
    """The free columns of those kinds whose names are the likeliest."""
    columns = [column for column in sheet.free() if kinds[column] in wanted and rank(column) >= least]
    return [column for column in columns if rank(column) == max(map(rank, columns))]


def take(sheet: Sheet, role: str, columns: list[str], kinds: Kinds) -> None:
    """Give the role its one column. Copies of a column are no rivals to it."""
    columns = [column for column in columns if squash(column) == squash(role)][:1] or columns
    if role == "timestamp" and len(columns) == 2 and rank(columns[0]) == USUAL_NAME:
        columns = [column for column in columns if not re.search("date(?!time)", squash(column))] or columns
    if any(not sheet.sample(column).equals(sheet.sample(columns[0])) for column in columns):
        what = "date" if role == "date" else "time"
        choices = (sheet.line(**{role: column}) for column in earliest_first(sheet, columns, kinds)[:4])
        sheet.ask(
            f"has {len(columns)} columns that could be the {what} of ordering: {listing(columns)}", choices
        )
    if rank(columns[0]) < LIKELY and kinds[columns[0]] in ("stamp", "clock", "date"):
        sheet.caution(
            f"{columns[0]!r} is taken to say when each order was placed, going by its values. "
            f"If it does not, name the right column in columns, or set {sheet.line(**{role: 'none'})}."
        )
    sheet.found[role] = columns[0]


def take_parts(sheet: Sheet, *roles: str) -> None:
    for role in roles:
        if sheet.is_open(role) and (columns := part_columns(sheet, role)):
            sheet.found[role] = columns[0]


def earliest_first(sheet: Sheet, columns: list[str], kinds: Kinds) -> list[str]:
    """An order is placed before anything else happens to it."""
    middles = pd.Series({column: some_times(sheet, column, kinds[column]).median() for column in columns})
    return list(middles.sort_values(kind="stable").index)


def some_times(sheet: Sheet, column: str, kind: str) -> pd.Series:
    return glance(sheet.texts(column, ROWS), clocks=kind == "clock")


def varies(sheet: Sheet, column: str, kinds: Kinds) -> bool:
    values = sheet.sample(column)
    return (glance(values).dt.normalize() if kinds[column] == "stamp" else values).nunique() > 1
