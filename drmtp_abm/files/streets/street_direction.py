"""Which column says that a street is one-way."""

from __future__ import annotations

import re

from ...errors import InputError
from ...notes import Caution
from ..columns import squash
from .direction_codes import (
    CODES,
    COMPASS,
    FORBIDDEN_NAME,
    ONEWAY_NAME,
    TWOWAY_NAME,
    advice,
    by_compass,
    clear_codes,
    is_compass,
    stated_codes,
)
from .osm_rules import BOTH, Steps
from .street_table import NO, YES, StreetTable, quoted

USUAL_NAMES = ("oneway", "onewaydir", "isoneway")
DIRECTION_NAME = re.compile(
    r"dir(?!t$|ty|tr(oa)?d)|flow$|^sens[o]?(de|circ|$)|sentid|richt(u|i|ng)|riktn|retning|suunta|kierun"
)
OTHER_TRAFFIC = re.compile(r"bi[ck]|cycl|bus|psv|foot|^ped|walk|moped|conditional|park|sign|slope|unit|uom")
DIRECTION_WORDS = re.compile(r"(one|two|1|2).?way|both.?(dir|way)|double sens|sens (un|dir|inv)|einbahn")
TELLING = {"ft", "b", "tw", "both"}  # among the codes that we know, these are seldom anything else


def read_directions(table: StreetTable, *, may_ask: bool = True) -> tuple[list[str], list[Steps | None]]:
    """The columns used, and the ways that each row may be driven, or None where it does not say."""
    columns = table.named("direction")
    if columns is None:
        columns = _find(table, may_ask)
    if not columns:
        return [], [None] * len(table)
    codes = table.joined(columns)
    if is_compass(set(codes)) and "geometry" in table.cells and not stated_codes(table):
        table.notes.append(
            Caution(f"{quoted(columns)} is taken for the compass direction of one-way streets.")
        )
        return columns, list(map(by_compass, codes, table.cells["geometry"]))
    meanings = clear_codes(table, columns)
    unclear = [row for row, code in enumerate(codes) if code and code not in meanings]
    if unclear and (may_ask or "direction" in table.stated):
        raise InputError(
            f"{table.where(unclear[0])}: {' with '.join(columns)} is {codes[unclear[0]][:40]!r}, whose "
            f"meaning is not clear. {advice(table, columns)}"
        )
    return columns, [meanings.get(code) for code in codes]


def _find(table: StreetTable, may_ask: bool) -> list[str]:
    usual = table.find(*USUAL_NAMES)
    others = [name for name in table.short_columns(12) if name != usual and _may_be_direction(table, name)]
    plain = [name for name in others if _explains_itself(table, name)]
    if usual:  # only a column that plainly says something else is its rival
        rivals = [usual, *(name for name in plain if _differ(table, name, usual))]
    else:
        rivals = plain[:1] + [name for name in plain[1:] if _differ(table, name, plain[0])] or others
    if not may_ask:
        return [usual] if usual else plain[:1]
    if len(rivals) > 1:
        # NVDB has a column for each direction. Elsewhere, one that knows "against the line" says most.
        best = [name for name in rivals if FORBIDDEN_NAME.search(squash(name))] or (plain or rivals)[:1]
        raise InputError(
            f"{table.name} has several columns that may give the direction of traffic: {quoted(rivals)}. "
            f"Name the right one, or a list of those that belong together. {advice(table, best)}"
        )
    if rivals and not usual:
        if not plain:
            raise InputError(
                f"{table.name} has a column {rivals[0]!r} that may give the direction of traffic, with the "
                f"values {quoted(table.counts(rivals[0]))}. {advice(table, rivals)}"
            )
        table.notes.append(
            Caution(
                f"The column {rivals[0]!r} is taken for the direction of traffic. "
                f"If it is not, set {table.setting(direction='none')}."
            )
        )
    return rivals


def _may_be_direction(table: StreetTable, column: str) -> bool:
    name, codes = squash(column), set(table.counts(column))
    if OTHER_TRAFFIC.search(name.replace("bidir", "")) or ":" in column:
        return False
    if TWOWAY_NAME.search(name) or FORBIDDEN_NAME.search(name):
        return not codes <= YES or "" in table.codes(column)
    if all(CODES.get(code) == BOTH for code in codes) and not (codes == {"b", "n"} and "dir" in name):
        return False  # it cannot change anything
    if ONEWAY_NAME.search(name):
        return True
    if DIRECTION_NAME.search(name):  # but not the N of "N Main St", nor a bearing or a count
        if any(re.fullmatch(r"[nsew]b|.*bound|both|two.?way", code) for code in codes):
            return True
        others = [code for code in codes if COMPASS.fullmatch(code) or re.fullmatch(r"-?\d[\d.]+", code)]
        return len(others) <= len(codes) / 2 or codes <= set(CODES)
    in_words = sum(bool(DIRECTION_WORDS.search(code)) for code in codes) > len(codes) / 2
    return in_words or "tf" in codes or (codes <= set(CODES) and bool(codes & TELLING))


def _explains_itself(table: StreetTable, column: str) -> bool:
    """Whether no other reading of the codes is likely. A digit or a letter needs the right name."""
    codes, says_oneway = set(table.counts(column)), bool(ONEWAY_NAME.search(squash(column)))
    if is_compass(codes):
        return says_oneway
    vague = YES | NO | ({"f"} if DIRECTION_NAME.search(squash(column)) else {"f", "t", "b", "ft"})
    return codes <= set(clear_codes(table, [column])) and (says_oneway or not codes <= vague)


def _differ(table: StreetTable, first: str, second: str) -> bool:
    one, other = clear_codes(table, [first]), clear_codes(table, [second])
    pairs = set(zip(table.codes(first), table.codes(second), strict=True))
    return any(one.get(a, a or BOTH) != other.get(b, b or BOTH) for a, b in pairs)
