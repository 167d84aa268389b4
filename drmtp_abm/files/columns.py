"""Which column holds what, going by the names that people use."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

LAT = r"latitude|latitud|latitudine|breitengrad|breite|lat"
LON = r"longitude|longitud|longitudine|la?e?ngengrad|la?e?nge|long|lng|lon"
AXES = ((LAT, LON), (r"northing|north", r"easting|east"), ("y", "x"))
COUNT = "(?:n|no|num|number|nr|total)?(?:of)?"
EVENT = "(?:orders?|ordered|placed|created|creation|request(?:ed)?|purchased?)"
USUAL = {
    "weight": rf"weights?|(order)?freq(uency)?|demand|pop(ulation)?|households|{COUNT}orders|ordercount",
    "packages": rf"{COUNT}(packages|parcels|pkgs|items|pieces)(perorder)?|(package|parcel|item)count"
    "|(order)?(qty|quantity)",
    "placed_min": r"placedmin(ute)?s?|minutes?|(time|t)min",
    "timestamp": rf"({EVENT}*(date|time|stamp|ts|datum|zeit|uhrzeit)+{EVENT}?|{EVENT}+(at|on)"
    "|(order)?(placed|created)|ordered)(utc|local)?",
}


def squash(name: object) -> str:
    """Lower-case letters and digits, so that "Drop-off Lat" and "dropoff_lat" are the same."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", str(name)).casefold()))


def words(name: str) -> str:
    """Lower-case words without accents, so that "orderDate_É" is "order date e"."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).casefold()
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in text if not unicodedata.combining(c))))


def header_score(cells: list[str], named: Mapping[str, str]) -> int:
    """How much a row looks like the header. A title that mentions lat and lon has them in one cell."""
    wanted = {squash(name) for name in named.values()} | {"geometry", "wkt", "geom", "thegeom"}
    usual = "|".join([LAT, LON, "address|street|location|coord(inate)?s|position|latlo?ng?", *USUAL.values()])
    names = [squash(cell) for cell in cells[:1000] if len(cell) < 100]
    score = 2 if coordinate_pairs(cells[:1000]) else 0
    for name in names:
        if name in wanted:
            score += 2
        elif re.fullmatch(usual, name):
            score += 1
    return score


def coordinate_pairs(columns: Iterable[str]) -> list[tuple[str, str]]:
    """Names that differ only in saying lat or lon. Failing those, northing and easting, or y and x."""
    names = {column: squash(column) for column in columns if len(str(column)) < 100}
    without_units = {column: squash(re.sub(r"[(\[].*?[)\]]", "", str(column))) for column in names}
    for (north, east), spelling in product(AXES, (names, without_units)):
        mentions = product(_mentions(north, spelling), _mentions(east, spelling))
        if pairs := [(y, x) for (y, rest), (x, other) in mentions if rest == other and y != x]:
            return pairs
    return []


def _mentions(axis: str, names: dict[str, str]) -> Iterator[tuple[str, tuple[str, str]]]:
    """Each column that names the axis, with the rest of its name on either side."""
    for column, name in names.items():
        for match in re.finditer(axis, name):
            yield column, (name[: match.start()], name[match.end() :])


def listing(columns: Iterable[str]) -> str:
    return ", ".join(repr(str(column)[:40]) for column in list(columns)[:15])
