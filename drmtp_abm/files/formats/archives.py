"""gzip, bzip2 and zip, unpacked in memory and never beyond the limit on size."""

from __future__ import annotations

import bz2
import gzip
import io
import re
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any
from zipfile import ZipFile

from ...errors import InputError
from ..limits import check_bytes
from .recognise import kind_of

SIDE_FILES = (".shx", ".dbf", ".prj", ".cpg")  # of a shapefile
OPENERS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open}
ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
CLUTTER = re.compile(r"(^|/)(__MACOSX|\.[^./])|/$")  # hidden files and folders


def unpack(name: str, content: bytes, max_mb: int) -> tuple[bytes, dict[str, bytes]]:
    """The one file inside, with any side files by suffix. What is not packed comes back as it is."""
    content = _decompress(name, content, max_mb)
    if not content.startswith(ZIP_STARTS):
        return content, {}
    archive = _open_zip(name, content, max_mb)
    if {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):  # XLSX and ODS are zips too
        return content, {}

    members = [member for member in archive.namelist() if not CLUTTER.search(member)]
    main = _main_member(name, members)
    sides = {}
    for member in members:
        stem, suffix = member[:-4], member[-4:].lower()
        if stem == main[:-4] and suffix in SIDE_FILES:
            sides[suffix] = _read(archive, member)
    content = _read(archive, main)
    if kind_of(content) == "a workbook":
        _open_zip(name, content, max_mb)  # to check its size as well
    return content, sides


def _decompress(name: str, content: bytes, max_mb: int) -> bytes:
    for start, opener in OPENERS.items():
        if content.startswith(start):
            with opener(io.BytesIO(content)) as stream:
                while stream.read(1 << 20):  # measure first, keeping nothing
                    check_bytes(name, stream.tell(), max_mb)
                stream.seek(0)
                return stream.read()
    return content


def _open_zip(name: str, content: bytes, max_mb: int) -> ZipFile:
    archive = ZipFile(io.BytesIO(content))
    check_bytes(name, sum(member.file_size for member in archive.infolist()), max_mb)
    return archive


def _main_member(name: str, members: list[str]) -> str:
    shapefiles = [member for member in members if member.lower().endswith(".shp")]
    from_osmnx = [member for member in shapefiles if PurePosixPath(member).name == "edges.shp"]
    kml = [member for member in members if member.lower().endswith(".kml")]  # a KMZ also holds its icons
    layers = [member for member in kml if member.startswith("layers/")]  # GDAL's doc.kml only links to these
    mains = from_osmnx or shapefiles or layers or kml or members
    if len(mains) != 1:
        raise InputError(
            f"{name} is an archive of {len(mains)} files ({', '.join(mains[:4])[:200]}). "
            "Give one table or map file, or a zip of one shapefile."
        )
    return mains[0]


def _read(archive: ZipFile, member: str) -> bytes:
    """No more than the size that it declares, whatever it would really swell to."""
    with archive.open(member) as stream:
        return stream.read(archive.getinfo(member).file_size)
