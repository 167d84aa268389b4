"""KML placemarks to tables. Links are never followed, and the file is never given to GDAL, which might."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, fromstring

import pandas as pd

from ...errors import InputError
from ...notes import Caution, count
from ..limits import check_cells, check_rows
from .cells import Table
from .source import Source, plain_xml

KEYS = {"customers", "sites", "orders", "roads"}
# ArcGIS writes a feature's attributes only as a table in its description.
DESCRIBED = re.compile(r"(?i)<tr[^<>]*>\s*<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>")


def parse_kml(source: Source) -> Element:
    check_rows(source.name, source.content.count(b"Placemark>") // 2)
    return fromstring(plain_xml(source))


def read_kml(source: Source) -> dict[str, Table]:
    """A folder named for a scenario key is a layer. The rest make one of lines and one of places."""
    marks = list(_placemarks(parse_kml(source), ""))
    if not marks:
        raise InputError(
            f"{source.name} holds no places, and links to other files are not followed. "
            "Export it again with the data itself in it, not as a network link."
        )
    layers: dict[str, dict[int, tuple[str, dict[str, Any]]]] = {}
    for number, (folder, mark) in enumerate(marks, 1):
        shape = _shape(mark)
        kind = getattr(shape, "geom_type", "Point")
        layer = "lines" if "Line" in kind else "areas" if "Polygon" in kind else "points"
        if folder.lower() in KEYS and (layer == "lines") == (folder.lower() == "roads"):
            layer = folder
        layers.setdefault(layer, {})[number] = folder, {**_fields(mark), "geometry": shape}
    areas = layers.pop("areas", {}) if "points" in layers else {}  # drawn round the points
    tables = {}
    for layer, rows in layers.items():
        folders, records = zip(*rows.values(), strict=True)
        check_cells(source.name, len(records) * len(set().union(*records)))
        left_out = f"Left out {count(len(areas), 'polygon')} in {source.name}."
        notes = [left_out] if areas and layer == "points" else []
        if len(set(folders)) > 1:
            names = ", ".join(map(repr, list(dict.fromkeys(folders))[:10]))
            remedy = "To read only one, name it customers, sites or orders."
            notes.append(Caution(f"The folders {names} of {source.name} are read together. {remedy}"))
        cells = pd.DataFrame(list(records), list(rows), dtype=object)
        tables[layer] = Table(cells.where(cells.notna(), None), "EPSG:4326", tuple(notes))
    return tables


def _placemarks(element: Element, folder: str) -> Iterator[tuple[str, Element]]:
    for child in element:
        if child.tag.endswith("Placemark"):
            yield folder, child
        elif child.tag.endswith(("Folder", "Document")):
            name = child.findtext("{*}name", "").strip()
            inside_layer = folder.lower() in KEYS and name.lower() not in KEYS
            yield from _placemarks(child, folder if inside_layer else name)


def _fields(mark: Element) -> dict[str, str]:
    fields = {"name": mark.findtext("{*}name"), "timestamp": mark.findtext("{*}TimeStamp/{*}when")}
    for name, value in DESCRIBED.findall(mark.findtext("{*}description", "")):
        fields[html.unescape(name).strip()] = html.unescape(value).replace("<Null>", "")
    fields |= extended_data(mark)
    return {name: value.strip() for name, value in fields.items() if value and value.strip()}


def extended_data(mark: Element) -> dict[str, str | None]:
    """A placemark's named values, which KML can write in two ways."""
    fields = {data.get("name", ""): data.findtext("{*}value") for data in mark.iterfind(".//{*}Data")}
    return fields | {data.get("name", ""): data.text for data in mark.iterfind(".//{*}SimpleData")}


def _shape(mark: Element) -> Any:
    """Its lines, or else its points, or else its polygons; None if it has none that can be read."""
    import shapely

    for path, one, several in (
        ("LineString", shapely.LineString, shapely.MultiLineString),
        ("Point", shapely.Point, shapely.MultiPoint),
        ("outerBoundaryIs/{*}LinearRing", shapely.Polygon, shapely.MultiPolygon),
    ):
        try:
            parts = [one(coordinates(part)) for part in mark.iterfind(f".//{{*}}{path}/{{*}}coordinates")]
            if parts:
                return parts[0] if len(parts) == 1 else several(parts)
        except (ValueError, shapely.errors.ShapelyError):
            break
    return None


def coordinates(element: Element) -> list[list[float]]:
    """The lon and lat of each point in a <coordinates> element."""
    points = ",".join(part.strip() for part in (element.text or "").split(",")).split()
    return [[float(number) for number in point.split(",")[:2]] for point in points]
