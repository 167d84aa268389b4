"""Tables of customers, sites and orders to clean numbers."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ..errors import InputError
from ..scenario import Scenario
from .columns import TIMES, coordinate_pairs, date_columns, find_columns, header_score, listing
from .crs import to_degrees
from .gis import Table
from .numbers import EITHER_WAY, clean, decimal_mark, read_numbers
from .source import open_source, reading
from .tables import choose, read_tables, with_shapes
from .times import CLOCK, read_times

log = logging.getLogger(__name__)

MAX_MB = 100
ACCEPTED = "a table: CSV, XLSX, XLS, ODS, Parquet, JSON, GeoJSON, KML, KMZ, a GeoPackage or a shapefile"
ROLES = {"customers": ("weight", "packages"), "sites": (), "orders": ("packages", "placed_min", "timestamp")}
RANGES = {"weight": (0, 1e15), "packages": (1, 1e3), "placed_min": (0, 1e9)}


@dataclass(frozen=True, eq=False)
class Points:
    name: str
    rows: pd.DataFrame  # lat, lon (NaN if missing) and the roles found, by row number in the file
    columns: dict[str, str]  # each role's column in the file
    notes: list[str]


def read_points(scenario: Scenario, key: str) -> Points:
    """The table under the scenario's `key`: customers, sites or orders."""
    given, named = getattr(scenario, key), dict(scenario.columns or ())
    log.info("Reading the %s in %s", key, given.name)
    source = open_source(given, MAX_MB)
    with reading(source.name):
        tables = read_tables(source, partial(header_score, named=named), ACCEPTED)
        layer = choose(source.name, tables, partial(_has_points, named=named), key)
        name = f"{source.name} ({layer})" if len(tables) > 1 else source.name
        table = with_shapes(tables[layer])
        cells = table.cells
        if cells.empty and (set(cells) <= {"geometry"} or _has_points(table, named)):
            raise InputError(f"{name} is empty: it has no rows of {key}. Add them under the header.")
        found = find_columns(name, list(cells), ROLES[key], named, _has_shapes(table))
        if key == "orders" and not any(role in found for role in TIMES):
            raise InputError(
                f"{name} has no column placed_min or timestamp; its header is {listing(cells)}. Name the "
                'time of ordering with columns = { timestamp = "..." }, or set customers to this file.'
            )
        rows = _coordinates(name, table, found, scenario.crs)
        notes = list(table.notes)
        mark = decimal_mark(cells[found["lat"]], degrees=True) if "lat" in found else None
        cells = cells[rows.notna().all(axis=1)]  # the others will be refused or dropped
        for role in RANGES:
            if role in found:
                blank = scenario.packages_per_order if (key, role) == ("customers", "packages") else None
                rows[role] = _amounts(name, cells[found[role]], role, mark, blank, notes)
        if "timestamp" in found and not cells.empty:
            rows["placed_min"] = _minutes(name, cells, found, scenario.date_order, notes)
    read = f"Read {len(rows):,} rows of {key} in {name}: {_columns_used(list(cells), found)}"
    return Points(name, rows, found, [read, *notes])


def _columns_used(columns: list[str], found: dict[str, str]) -> str:
    used = [role if role == column else f"{role} from {column!r}" for role, column in found.items()]
    if "lat" not in found:
        used.insert(0, "geometry")
    unused = [c for c in columns if c not in (*found.values(), "geometry", "fid") and str(c).strip("*")]
    return ", ".join(used) + (f". Not used: {listing(unused)}." if unused else ".")


def _has_shapes(table: Table) -> bool:
    return any(hasattr(cell, "geom_type") for cell in table.cells.get("geometry", ()))


def _has_points(table: Table, named: dict[str, str]) -> bool:
    if _has_shapes(table):
        return not any("Line" in getattr(cell, "geom_type", "") for cell in table.cells["geometry"][:10])
    return bool(coordinate_pairs(table.cells.columns)) or named.get("lat") in table.cells


def _coordinates(name: str, table: Table, found: dict[str, str], crs: str | None) -> pd.DataFrame:
    cells, declared = table.cells, None
    if "lat" in found:
        x, y = (read_numbers(name, cells[found[axis]], None, degrees=True) for axis in ("lon", "lat"))
        xy = np.column_stack([x, y])
    else:
        import shapely

        if not _has_points(table, {}):
            raise InputError(f"{name} holds lines, not points. If it is a street map, set roads to it.")
        centres = shapely.centroid(cells["geometry"].to_numpy())  # a district counts as its centre
        centres[shapely.is_empty(centres)] = None
        xy, declared = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)]), table.crs
    first = cells.index[np.isfinite(xy).all(axis=1).argmax()]
    in_degrees = to_degrees(f"{name}, row {first},", declared, crs, xy)
    lon, lat = in_degrees(xy).T
    return pd.DataFrame({"lat": lat, "lon": lon}, cells.index)


def _amounts(
    name: str, cells: pd.Series, role: str, mark: str | None, blank: float | None, notes: list[str]
) -> pd.Series:
    """Weights, packages or minutes. An empty cell is a mistake unless there is a `blank` value for it."""
    values = read_numbers(name, cells, mark)
    if blank and values.isna().any():
        notes.append(f"In {name}, {values.isna().sum():,} rows with no {cells.name} count as {blank:g}.")
        values = values.fillna(blank)
    if grouped := [row for row in values.index[values >= 1000] if EITHER_WAY.fullmatch(clean(cells[row]))]:
        notes.append(f"In {name}, {cells.name} {cells[grouped[0]]!r} is read as {values[grouped[0]]:.0f}.")
    _check_range(name, cells, values, role, whole=role == "packages" and not blank)  # a customer's is a mean
    return values


def _check_range(name: str, cells: pd.Series, values: pd.Series, role: str, *, whole: bool) -> None:
    low, high = RANGES[role]
    wrong = ~values.between(low, high)
    if whole:
        wrong |= values % 1 > 0
    if not wrong.any():
        return
    row = wrong.idxmax()
    text = clean(cells[row])
    what = repr(text) if text else "empty"
    if values[row] < 0:
        what = f"negative ({text})"
    number = "a whole number" if whole else "a number"
    span = f"of {low} or more" if role == "weight" else f"from {low} to {high:,.0f}"
    raise InputError(f"{name}, row {row}: {cells.name} is {what}. Give {number} {span}, or delete the row.")


def _minutes(
    name: str, cells: pd.DataFrame, found: dict[str, str], order: str | None, notes: list[str]
) -> pd.Series:
    """Minutes after the midnight before the earliest order. Times of day take their dates from another column."""
    stamps = cells[found["timestamp"]].map(clean)
    dates = date_columns(column for column in cells if column != stamps.name)
    if dates and stamps.str.fullmatch(CLOCK).any():
        if len(dates) > 1:
            raise InputError(f"{name} has several columns of dates: {listing(dates)}. Keep only the order's.")
        found["date"] = dates[0]
        days = cells[dates[0]].map(clean).str.replace(r"[ T]00:00:00$", "", regex=True)
        stamps = (days + " " + stamps.replace("", "?")).rename(f"{dates[0]} and {stamps.name}")
    times = read_times(name, stamps, order)
    notes.append(f"In {name}, time counts from the earliest order, {stamps[times.idxmin()]}.")
    if len(times) > 1 and (times == times.dt.normalize()).all():
        notes.append(f"{name} gives no time of day, so each day's orders all come at once.")
    return (times - times.min().normalize()) / pd.Timedelta(minutes=1)
