"""Any kind of table, as people save it, to cells under a header."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ..limits import check_cells, check_rows
from . import gis
from .cells import Table
from .kml import read_kml
from .parquet import read_parquet
from .recognise import decode
from .source import Source
from .workbooks import read_sheets

type HeaderScore = Callable[[list[str]], int]  # how many of a row's cells are names that we know
type Rows = dict[int, list[Any]]  # by their numbers in the file

HEADER_WITHIN = 50  # rows
SAMPLE = 32_768  # bytes, by which the encoding and the delimiter are judged
SHAPE_COLUMNS = ("geometry", "wkt", "geom", "the_geom")
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp932", "gbk", "cp949", "cp850", "mac_roman")


def read_tables(source: Source, score: HeaderScore, accepted: str) -> dict[str, Table]:
    """The file's sheets or layers, by name. `accepted` says what to give, if this file is no table."""
    return {name: _with_shapes(table) for name, table in _read_any(source, score, accepted).items()}


def _read_any(source: Source, score: HeaderScore, accepted: str) -> dict[str, Table]:
    match kind := source.kind:
        case "a text table":
            return {"": _read_text(source, score)}
        case "a workbook" | "an old or locked Office file":
            return {title: _under_header(source, rows, score) for title, rows in read_sheets(source)}
        case "JSON":
            return gis.read_json(source)
        case "KML":
            return read_kml(source)
        case "Parquet":
            return read_parquet(source)
        case "a GeoPackage":
            return gis.read_geopackage(source)
        case "a shapefile":
            return gis.read_shapefile(source)
    raise InputError(f"{source.name} is {kind}, which cannot be read here. Give {accepted}.")


def choose_table(name: str, tables: dict[str, Table], fits: Callable[[Table], bool], role: str) -> str:
    """The one sheet or layer that fits, or else the one named for its role."""
    names = [layer for layer, table in tables.items() if fits(table)] or list(tables)[:1]
    names = [layer for layer in names if layer.strip().lower() == role] or names
    if len(names) != 1:
        raise InputError(
            f"{name} has {len(names)} sheets or layers that could be the {role}: {', '.join(names)}. "
            f"Name the right one {role!r}, or save it on its own."
        )
    return names[0]


def _with_shapes(table: Table) -> Table:
    """The table with a `geometry` column of shapes, if it has one of WKT."""
    for column in table.cells.columns:
        if str(column).lower() in SHAPE_COLUMNS and _is_wkt(table.cells[column]):
            import shapely

            shapes = shapely.from_wkt([cell or None for cell in table.cells[column]], on_invalid="ignore")
            return replace(table, cells=table.cells.drop(columns=column).assign(geometry=shapes))
    return table


def _is_wkt(cells: pd.Series) -> bool:
    return any(isinstance(cell, str) and re.match(r"\w[\w ]*\(", cell) for cell in cells[:100])


def _read_text(source: Source, score: HeaderScore) -> Table:
    check_rows(source.name, max(source.content.count(b"\n"), source.content.count(b"\r")) - 1)
    csv.field_size_limit(max(csv.field_size_limit(), 10_000_000))  # a line's WKT can be long
    code_page, delimiter = _dialect(source.content[:SAMPLE], score)
    text = decode(source.content, code_page)
    check_cells(source.name, text.count(delimiter))
    table = _under_header(source, _split(text, delimiter), score, delimiter)
    if '"' in text:
        _check_quotes(source.name, table.cells, delimiter)
    return table


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)


def _dialect(sample: bytes, score: HeaderScore) -> tuple[str, str]:
    """The code page and the delimiter that give the best header or, between equals, the most even rows."""

    def merit(dialect: tuple[str, str]) -> tuple[int, ...]:
        code_page, delimiter = dialect
        head = list(islice(_split(decode(sample, code_page), delimiter), HEADER_WITHIN))
        known = max(map(score, head), default=0)
        if delimiter == " ":  # any text has spaces, so they count only if nothing else gives a header
            return (2 if known >= 2 else 0), 0
        widths = Counter(len(row) for row in head if len(row) > 1)
        return known, max(widths.values(), default=0), sum(map(len, head))

    code_pages = CODE_PAGES[:1] if sample.isascii() else CODE_PAGES
    return max(product(code_pages, ",;\t| "), key=merit)


def _check_quotes(name: str, cells: pd.DataFrame, delimiter: str) -> None:
    """An open quote swallows the rows after it, up to the end or the next quote."""
    gaps = max(1, cells.shape[1] - 1)
    swallowed_row = re.compile(rf"\n(?=.*\d[.,]\d)([^\n{delimiter}]*[{delimiter}]){{{gaps}}}")
    for (index, _), cell in np.ndenumerate(cells):
        if cell and "\n" in cell and swallowed_row.search(cell):
            row = cells.index[index]
            raise InputError(f'{name}, row {row}: a quote (") is never closed. Close or remove it.')


def _under_header(
    source: Source, rows: Iterable[Sequence[Any]], score: HeaderScore, delimiter: str = ""
) -> Table:
    """Find the header, and leave out what is above it, empty rows, comments and repeats of it."""
    kept = _filled_rows(source, rows)
    if not kept:
        return Table(pd.DataFrame())
    head = {number: _names(kept[number]) for number in islice(kept, HEADER_WITHIN)}
    # Between rows that score alike, one with a single cell is only a title.
    top = max(head, key=lambda number: (score(head[number]), sum(map(bool, head[number])) > 1))
    header = head[top]
    body = {number: cells for number, cells in kept.items() if number > top and cells != kept[top]}
    if delimiter:
        if score(header):  # otherwise it is the header that is at fault
            _check_widths(source.name, body, len(header), delimiter)
        _check_last_row(source, body, len(header), max(kept))

    padded = [cells[: len(header)] + [None] * (len(header) - len(cells)) for cells in body.values()]
    # Twins are kept apart, so that a doubled column is reported as a choice.
    unique = [name + "*" * header[:index].count(name) for index, name in enumerate(header)]
    return Table(pd.DataFrame(padded, list(body), unique, dtype=object))


def _filled_rows(source: Source, rows: Iterable[Sequence[Any]]) -> Rows:
    kept, widest = {}, 0
    for number, row in enumerate(rows, source.first_row):
        cells = [(cell.strip() or None) if isinstance(cell, str) else cell for cell in row]
        filled = len(cells) - cells.count(None)
        if not filled or (filled == 1 and str(cells[0]).startswith(("#", "```"))):
            continue
        kept[number], widest = cells, max(widest, len(cells))
        check_cells(source.name, widest * len(kept))
        check_rows(source.name, len(kept) - 1)
    return kept


def _names(cells: list[Any]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in cells]


def _check_widths(name: str, body: Rows, width: int, delimiter: str) -> None:
    for number, cells in body.items():
        if any(cells[width:]):
            raise InputError(
                f"{name}, row {number}: it has {len(cells)} cells, but the header has {width}. "
                f"Put quotes round text or decimal commas that hold a {delimiter!r}, or name every column."
            )


def _check_last_row(source: Source, body: Rows, width: int, last: int) -> None:
    """If it alone is short, and has no line end, the file was cut off."""
    if len(body) < 2 or source.content.rstrip(b"\0").endswith((b"\n", b"\r")):
        return
    if [number for number, cells in body.items() if len(cells) < width] == [last]:
        raise InputError(f"{source.name}, row {last}: the file is truncated in this row. Export it again.")
