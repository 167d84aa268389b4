"""The visible sheets of XLSX, XLS and ODS workbooks, as rows of cells."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

from ...errors import InputError
from ..limits import check_cells
from .source import Source

type Sheets = Iterator[tuple[str, Iterable[Sequence[Any]]]]

ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def read_sheets(source: Source) -> Sheets:
    if source.content.startswith(b"PK"):
        archive = ZipFile(io.BytesIO(source.content))
        if "content.xml" not in archive.namelist():
            return _xlsx_sheets(source)
        _check_ods_size(source.name, archive)
    return _other_sheets(source)


def _xlsx_sheets(source: Source) -> Sheets:
    """Row by row, so that one cell far from the rest costs no memory."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it does not know
        book = openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=True)
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # some programs state them wrongly
                yield sheet.title, sheet.values


def _other_sheets(source: Source) -> Sheets:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        sheets = {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.visible == calamine.SheetVisibleEnum.Visible
        }
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic of its Rust code is not an Exception
        raise InputError(
            f"{source.name} is locked with a password, is damaged, or is not a workbook. "
            "Open it in a spreadsheet program, and save it as XLSX or CSV without a password."
        ) from error
    for title, rows in sheets.items():
        yield title, ([int(c) if isinstance(c, float) and c.is_integer() else c for c in row] for row in rows)


def _check_ods_size(name: str, archive: ZipFile) -> None:
    """A few bytes of ODS can repeat a cell a billion times, and the library would make them all."""
    done = rows = columns = height = width = 0
    filled = False
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag in (f"{ODS}table-cell", f"{ODS}covered-table-cell"):
            columns += int(element.get(f"{ODS}number-columns-repeated", 1))
            if len(element) or any("value" in attribute for attribute in element.attrib):
                width, filled = max(width, columns), True
        elif element.tag == f"{ODS}table-row":
            rows += int(element.get(f"{ODS}number-rows-repeated", 1))
            height, columns, filled = rows if filled else height, 0, False
            check_cells(name, done + height * width)
            element.clear()
        elif element.tag == f"{ODS}table":
            done, rows, height, width = done + height * width, 0, 0, 0
