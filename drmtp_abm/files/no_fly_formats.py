"""The shapes in a file of no-fly zones, as they are drawn: EUROCAE's ED-318 and ED-269, KML, or any table."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from ..errors import InputError
from ..notes import Caution
from .formats.cells import Table
from .formats.gis import geojson_crs, parse_json
from .formats.kml import coordinates, extended_data, parse_kml
from .formats.recognise import decode
from .formats.source import Source
from .formats.tables import SHAPE_COLUMNS, read_tables
from .limits import check_rows

type Part = tuple[Any, float | None]  # a Shapely shape; for a circle, its centre and its radius in km

NAMES = ("name", "zone_name", "title", "label", "zone", "identifier", "designator", "id")
LAYERS = ("no_fly", "zones")
LIMITS = re.compile(
    r"(?i)upper|lower|ceiling|floor|height|altitude"
    r"|applicab|schedule|hours|valid.?(from|to)|(start|end).?(date|time)"
)
UNITS_KM = {"m": 0.001, "km": 1.0, "ft": 0.0003048, "nm": 1.852}
LONGEST_NAME = 60


class Drawn(NamedTuple):
    number: int
    name: str
    parts: list[Part]
    limited: bool  # to some heights or hours


class Layer(NamedTuple):
    rows: list[Drawn]
    crs: str | None = None
    notes: tuple[str, ...] = ()


def read_layers(source: Source) -> list[Layer]:
    if source.kind == "KML":
        return [_read_kml(source)]
    if source.kind == "JSON" and (layer := _read_json(source)):
        return [layer]
    tables = read_tables(source, _known_names, "GeoJSON, a GeoPackage, a shapefile, KML or a table with WKT")
    return _read_tables(source.name, tables)


def _known_names(header: list[str]) -> int:
    return sum(str(cell).strip().lower() in NAMES + SHAPE_COLUMNS for cell in header)


def _drawn(number: int, fields: Mapping[Any, Any], parts: list[Part], limited: bool = False) -> Drawn:
    texts = {str(key).lower(): _text(value) for key, value in fields.items() if key not in SHAPE_COLUMNS}
    name = next(filter(None, map(texts.get, NAMES)), f"zone {number}")
    if len(name) > LONGEST_NAME:
        name = name[: LONGEST_NAME - 3] + "..."
    return Drawn(number, name, parts, limited or any(text and LIMITS.search(k) for k, text in texts.items()))


def _text(value: Any) -> str:
    """One printable line. Of a list of texts in several languages, the English one or else the first."""
    if isinstance(value, list) and value:
        english = (v for v in value if isinstance(v, dict) and str(v.get("lang")).lower().startswith("en"))
        value = next(english, value[0])
    if isinstance(value, dict):
        value = value.get("text", value)
    text = "" if value is None else str(value)[: 10 * LONGEST_NAME]
    text = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return "" if text in ("nan", "NaT", "<NA>", "[]", "{}") else text


def _read_tables(file: str, tables: dict[str, Table]) -> list[Layer]:
    """The layer that is named for zones, or else all that have polygons."""
    import shapely

    shapes = {
        title: [cell if shapely.is_geometry(cell) else None for cell in table.cells["geometry"]]
        for title, table in tables.items()
        if "geometry" in table.cells and len(table.cells)
    }
    chosen = (
        [title for title in shapes if title.strip().lower() in LAYERS]
        or [title for title in shapes if (shapely.get_dimensions(shapes[title]) == 2).any()]
        or list(shapes)
    )
    notes: tuple[str, ...] = ()
    if len(shapes) > 1:
        note = f"Of the {len(shapes)} layers of {file}, these are read as zones: {', '.join(chosen[:10])}."
        named = chosen[0].strip().lower() in LAYERS
        notes = (note if named else Caution(f"{note} To read only one, name it no_fly."),)
    layers = []
    for title in chosen:
        table = tables[title]
        rows = [
            _drawn(number, fields, [] if shape is None else [(shape, None)])
            for (number, fields), shape in zip(table.cells.iterrows(), shapes[title], strict=True)
        ]
        layers.append(Layer(rows, table.crs, table.notes + notes))
    return layers


def _read_json(source: Source) -> Layer | None:
    """None for plain records. The reader of tables would drop the `extent` that makes a point a circle."""
    text = decode(source.content)
    check_rows(source.name, text.count('"geometry"'))
    document = parse_json(text)
    features, crs = document, None
    if isinstance(document, dict):
        features = next((document[key] for key in ("features", "UASZoneList") if key in document), [document])
        crs = geojson_crs(document)
    features = [{"geometry": f} if "coordinates" in f or "geometries" in f else f for f in features or ()]
    if features and not any(isinstance(feature.get("geometry"), dict | list) for feature in features):
        return None
    rows = []
    for number, feature in enumerate(features, 1):
        shapes = list(_geometries(feature.get("geometry")))
        parts = [_part(f"{source.name}, row {number}", shape) for shape in shapes]
        limited = any(key == "layer" or LIMITS.search(key) for shape in shapes for key in shape)
        limited |= "layer" in (feature.get("geometry") or ())
        rows.append(_drawn(number, feature.get("properties") or feature, parts, limited))
    return Layer(rows, crs)


def _geometries(geometry: Any) -> Iterator[dict[str, Any]]:
    """The members of a collection, or of ED-269's list of volumes."""
    if isinstance(geometry, list):
        for member in geometry:
            yield from _geometries(member)
    elif geometry and "geometries" in geometry:
        yield from _geometries(geometry["geometries"])
    elif geometry:
        yield geometry | geometry.get("horizontalProjection", {})


def _part(where: str, geometry: dict[str, Any]) -> Part:
    import shapely.geometry

    if geometry.get("type") == "Circle":  # ED-269 has one unit for the heights and the radius
        centre, extent = geometry.get("center") or geometry["coordinates"], geometry
        unit = geometry.get("uomDimensions", "m")
    elif geometry.get("type") == "Point" and geometry.get("extent"):  # ED-318's `layer.uom` is for heights
        centre, extent = geometry["coordinates"], geometry["extent"]
        unit = extent.get("uom", "m")
    else:
        try:
            return shapely.geometry.shape(geometry), None
        except (ValueError, TypeError, LookupError, AttributeError, shapely.errors.ShapelyError):
            raise InputError(
                f"{where}: its shape cannot be read. Give a polygon of three or more [lon, lat] corners."
            ) from None
    try:
        return shapely.Point(centre[:2]), float(extent["radius"]) * UNITS_KM[str(unit).lower()]
    except (ValueError, TypeError, KeyError):
        raise InputError(
            f"{where}: the centre or the radius of its circle cannot be read. Give [lon, lat], and the "
            'radius in metres, as in "radius": 500.'
        ) from None


def _read_kml(source: Source) -> Layer:
    """The reader of tables would drop a polygon's holes, and all polygons if there is a pin among them."""
    import shapely

    rows = []
    for number, mark in enumerate(parse_kml(source).iterfind(".//{*}Placemark"), 1):
        shapes = [
            shapely.Polygon(_rings(area, "outerBoundaryIs")[0], _rings(area, "innerBoundaryIs"))
            for area in mark.iterfind(".//{*}Polygon")
        ]
        if not shapes:  # beside a polygon, a pin only carries its label
            shapes = [shapely.Point(xy[0]) for xy in _rings(mark, "Point")]
            shapes += [shapely.LineString(xy) for xy in _rings(mark, "LineString")]
        fields = extended_data(mark)
        if name := mark.findtext("{*}name"):
            fields["name"] = name
        limited = mark.find("{*}TimeSpan") is not None or mark.findtext(".//{*}extrude") == "1"
        rows.append(_drawn(number, fields, [(shape, None) for shape in shapes], limited))
    return Layer(rows, "EPSG:4326")


def _rings(element: Element, tag: str) -> list[list[list[float]]]:
    return [coordinates(found) for found in element.iterfind(f".//{{*}}{tag}//{{*}}coordinates")]
