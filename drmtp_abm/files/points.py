"""Tables of customers, sites and orders to clean numbers."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from functools import partial

import pandas as pd

from ..scenario import Scenario
from ..support.messages import Caution, InputError, count
from .amounts import choose_amount, described, read_amounts
from .columns import coordinate_pairs, header_score, listing
from .items import merge_items, order_numbers
from .numbers import clean, decimal_mark, read_numbers
from .place_columns import choose_place
from .places import SHAPES, Place, has_shapes, holds_places, read_places
from .sheet import Sheet, row_list
from .source import Table, open_source, reading
from .tables import choose_table, read_tables
from .times.order_times import is_calendar, read_placed, time_cells
from .times.time_rivals import TIME_ROLES
from .totals import leave_out_totals

log = logging.getLogger(__name__)

MAX_MB = 100
ACCEPTED = "a table: CSV, XLSX, XLS, ODS, Parquet, JSON, GeoJSON, KML, KMZ, a GeoPackage or a shapefile"
ROLES = {"customers": ("weight", "packages"), "sites": (), "orders": ("packages", "order", *TIME_ROLES)}


@dataclass(frozen=True, eq=False)
class Points:
    name: str
    rows: pd.DataFrame  # lat, lon (NaN if missing) and the roles found, by row number in the file
    columns: dict[str, str]  # each role's column in the file; "timestamp" is there for all calendar times
    notes: list[str]
    swapped: pd.DataFrame  # lat and lon if the file has its two coordinates the other way round


def read_points(scenario: Scenario, key: str) -> Points:
    """The table under the scenario's `key`: customers, sites or orders."""
    log.info("Reading the %s in %s", key, getattr(scenario, key).name)
    with reading(getattr(scenario, key).name):
        sheet = _open_sheet(scenario, key)
        sheet.take_named(("lat", "lon", *ROLES[key]))
        place = choose_place(sheet, key)
        if place != SHAPES or "lat" in sheet.found:
            sheet.found = {"lat": place[0], "lon": place[1]} | sheet.found
        if place[0] != place[1]:
            sheet.mark = decimal_mark(sheet.cells[place[0]], degrees=True)
        leave_out_totals(sheet, place)
        rows, swapped = read_places(sheet, place)
        if key == "orders":
            rows = _orders(sheet, rows, place)
        else:
            _check_places(sheet, rows, place)
            for role in ROLES[key]:
                choose_amount(sheet, role)
                if role in sheet.found:
                    blank = scenario.packages_per_order if role == "packages" else None
                    rows[role] = read_amounts(sheet, role, rows.dropna(subset=["lat", "lon"]).index, blank)
    read = f"Read {count(len(sheet.cells), 'row')} of {key} in {sheet.name}: {_columns_used(sheet)}"
    if key == "orders" and is_calendar(sheet):
        sheet.found.setdefault("timestamp", next(sheet.found[r] for r in TIME_ROLES if r in sheet.found))
    return Points(sheet.name, rows, sheet.found, [read, *sheet.notes], swapped.loc[rows.index])


def _open_sheet(scenario: Scenario, key: str) -> Sheet:
    source = open_source(getattr(scenario, key), MAX_MB)
    score = partial(header_score, named=dict(scenario.columns or ()))
    tables = read_tables(source, score, ACCEPTED)
    layer = choose_table(source.name, tables, partial(_has_points, scenario=scenario), key)
    name, table = f"{source.name} ({layer})" if len(tables) > 1 else source.name, tables[layer]
    if table.cells.empty and (table.cells.columns.empty or score(list(table.cells))):
        raise InputError(f"{name} is empty: it has no rows of {key}. Add them under the header.")
    if has_shapes(table.cells) and not _has_points(table, scenario):
        raise InputError(f"{name} holds lines, not points. If it is a street map, set roads to it.")
    return Sheet(name, table.cells, scenario, table.crs, notes=list(table.notes))


def _has_points(table: Table, scenario: Scenario) -> bool:
    if dict(scenario.columns or ()).get("lat") in table.cells:
        return True
    if has_shapes(table.cells):
        return not any("Line" in getattr(cell, "geom_type", "") for cell in table.cells["geometry"][:10])
    sheet = Sheet("", table.cells, scenario)
    return bool(coordinate_pairs(table.cells.columns)) or any(holds_places(sheet, c) for c in sheet.free())


def _columns_used(sheet: Sheet) -> str:
    used = [role if role == column else f"{role} from {column!r}" for role, column in sheet.found.items()]
    if "lat" not in sheet.found:
        used.insert(0, "geometry")
    unused = [column for column in sheet.free() if column != "fid"]
    return ", ".join(used) + (f". Not used: {listing(unused)}." if unused else ".")


def _orders(sheet: Sheet, rows: pd.DataFrame, place: Place) -> pd.DataFrame:
    rows["placed_min"] = read_placed(sheet)
    numbers = order_numbers(sheet, rows)
    _check_places(sheet, rows, place)
    rows = _with_times(sheet, rows)
    choose_amount(sheet, "packages")
    if "packages" in sheet.found:
        rows = rows.assign(packages=read_amounts(sheet, "packages", rows.dropna().index))
    return rows if numbers is None else merge_items(sheet, rows, numbers[rows.index])


def _check_places(sheet: Sheet, rows: pd.DataFrame, place: Place) -> None:
    """Refuse a cell that is no coordinate. Empty ones, and all with `drop_far`, are left to the map."""
    missing = rows[["lat", "lon"]].isna()
    if sheet.scenario.drop_far and not missing.any(axis=1).all():
        return
    for axis, column in zip(missing, place, strict=True):
        for row, cell in sheet.cells[column][missing[axis]].items():
            if text := clean(cell):
                what = "a place such as 57.7012, 11.9701" if place[0] == place[1] else "a number"
                drop = "" if missing[axis].all() else ", or set drop_far = true to drop such rows"
                raise InputError(
                    f"{sheet.name}, row {row}: {column} is {text[:60]!r}, which is not {what}. "
                    f"Correct it{drop}."
                )


def _with_times(sheet: Sheet, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a time. Those with no place are left to the map, which refuses or drops them."""
    untimed = rows["placed_min"].isna() & rows["lat"].notna() & rows["lon"].notna()
    if not untimed.any():
        return rows
    if sheet.scenario.drop_far and rows["placed_min"].count():
        some = f"{untimed.sum():,} of {len(rows):,} rows in {sheet.name}"
        sheet.notes.append(
            Caution(f"Dropped {some} as the time cannot be read: {row_list(rows.index[untimed])}.")
        )
        return rows[~untimed]
    row = untimed.idxmax()
    cells = time_cells(sheet, row)
    if is_calendar(sheet):
        said = " and ".join(
            f"{c} is {repr(clean(cell)[:60]) if clean(cell) else 'empty'}" for c, cell in cells.items()
        )
        problem = f"{said}, which is not a date and time. Write it as in 2024-03-15 14:30"
    else:
        value = read_numbers(sheet.name, cells, sheet.mark).iloc[0]
        problem = (
            f"{cells.index[0]} is {described(cells.iloc[0], value)}. Give a number from 0 to 1,000,000,000"
        )
    others = f" ({untimed.sum():,} of {len(rows):,} have no time)" if untimed.sum() > 1 else ""
    drop = f", or set drop_far = true to drop such rows{others}" if rows["placed_min"].count() else ""
    raise InputError(f"{sheet.name}, row {row}: {problem}{drop}.")
