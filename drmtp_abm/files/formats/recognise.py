"""What kind of file some bytes are, and how its text is encoded. A file's name is not to be trusted."""

from __future__ import annotations

import re

# Each pattern is matched at the start of the file, and the first that matches decides.
BINARY_KINDS = {
    rb"SQLite format 3\0": "a GeoPackage",
    rb"\0\0\x27\x0a": "a shapefile",
    rb"....\x0a\x09OSMHeader": "OSM PBF",
    rb"PK\x03\x04": "a workbook",  # other archives are unpacked by now
    rb"\xd0\xcf\x11\xe0": "an old or locked Office file",
    rb"PAR1\x15": "Parquet",
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
}
TEXT_KINDS = {
    r"<(?:.*<)?graphml\b": "GraphML",
    r"<(?:.*<)?osm\b": "OSM XML",
    r"<(?:.*<)?(?:\w+:)?kml\b": "KML",
    r"<[?!\w]": "some other XML or a web page",
    r'\{\s*"|\[\s*\{|.*"type"\s*:\s*"FeatureCollection"': "JSON",
    r"(?:[^\0-\x08]*+.){0,4}[^\0-\x08]*\Z": "a text table",  # at most four control characters
}
WIDE_ENCODINGS = {  # by a byte-order mark, or by the zeros between ASCII letters
    rb"\xff\xfe\0\0|.\0\0\0.\0\0\0": "utf-32-le",
    rb"\0\0\xfe\xff": "utf-32-be",
    rb"\xff\xfe|[^\0]\0[^\0]\0": "utf-16-le",
    rb"\xfe\xff|\0[^\0]\0[^\0]": "utf-16-be",
}
HEAD = 8192  # bytes


def kind_of(content: bytes) -> str:
    return (
        _first_match(BINARY_KINDS, content)
        or _first_match(TEXT_KINDS, decode(content[:HEAD]).lstrip())
        or "an unknown kind of file"
    )


def is_blank(content: bytes) -> bool:
    return len(content) < HEAD and not decode(content).strip()


def decode(content: bytes, code_page: str = "cp1252") -> str:
    """Only numbers and column names are used, so a wrong guess at the code page cannot change a result."""
    if encoding := _first_match(WIDE_ENCODINGS, content):
        text = content.decode(encoding, "replace")
    else:
        try:
            text = content.decode("utf-8")
        except UnicodeError:
            text = content.removeprefix(b"\xef\xbb\xbf").decode(code_page, "replace")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _first_match[T: (str, bytes)](names: dict[T, str], content: T) -> str | None:
    for pattern, name in names.items():
        if re.match(pattern, content, re.DOTALL):
            return name
    return None
