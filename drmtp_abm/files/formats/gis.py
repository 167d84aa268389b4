"""JSON, GeoPackages and shapefiles to tables, with a geometry column if they have shapes.

GDAL follows links and runs SQL that it finds in a file, so it only ever sees a copy of a shapefile.
"""

from __future__ import annotations

import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError
from ..limits import check_cells, check_rows
from .cells import Table
from .recognise import decode
from .source import Source


def parse_json(text: str) -> Any:
    """One document, or a list if there is one on each line."""
    try:
        return json.loads(text := text.strip())
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [json.loads(line) for line in text.split("\n") if line.strip()]


def read_json(source: Source) -> dict[str, Table]:
    """GeoJSON, or records: in a list, in lists under names, or one on each line."""
    check_rows(source.name, source.content.count(b'"Feature"'))
    document = parse_json(decode(source.content))
    if _is_records(document) and document[0].get("type") == "Feature":
        document = {"type": "FeatureCollection", "features": document}
    if isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature"):
        return _read_features(document)
    lists = document if isinstance(document, dict) else {"": document}
    if tables := {key: _read_records(source.name, rows) for key, rows in lists.items() if _is_records(rows)}:
        return tables
    raise InputError(
        f"{source.name} is JSON, but not GeoJSON or a list of records. Save it as CSV, or as in "
        '[{"lat": 57.7, "lon": 11.97}].'
    )


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _read_records(name: str, records: list[dict[str, Any]]) -> Table:
    check_rows(name, len(records))
    records = [_flat(record) for record in records]
    check_cells(name, len(records) * len(set().union(*records)))
    cells = pd.DataFrame(records, range(1, len(records) + 1), dtype=object)
    return Table(cells.where(cells.notna(), None))


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """With {"to": {"lat": 1}} as {"to.lat": 1}, and lists as text."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = str(value) if isinstance(value, list) else value
    return flat


def _read_features(document: dict[str, Any]) -> dict[str, Table]:
    from shapely.geometry import shape

    features = document.get("features", [document])
    cells = pd.DataFrame([feature.get("properties") or {} for feature in features], dtype=object)
    cells["geometry"] = [shape(f["geometry"]) if f.get("geometry") else None for f in features]
    cells.index += 1
    return {"": Table(cells, geojson_crs(document))}


def geojson_crs(document: dict[str, Any]) -> str | None:
    return (document.get("crs") or {}).get("properties", {}).get("name")


def read_geopackage(source: Source) -> dict[str, Table]:
    import shapely

    tables = {}
    with closing(sqlite3.connect(":memory:")) as database:
        # These two bytes may ask for a write-ahead log, which a database in memory cannot have.
        database.deserialize(source.content[:18] + b"\1\1" + source.content[20:])
        stored = dict(database.execute("SELECT lower(name), type FROM sqlite_master WHERE rootpage > 0"))
        if not {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= set(stored):
            raise InputError(f"{source.name} is a database with no GeoPackage layer. Export the layer again.")
        for layer, column, authority, code, definition in database.execute(
            "SELECT table_name, column_name, organization, organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)"
        ).fetchall():
            if layer.lower() not in stored:  # a view, whose query might never end
                continue
            cells = _read_layer(source.name, database, layer)
            cells["geometry"] = shapely.from_wkb([blob and _wkb(blob) for blob in cells.pop(column)])
            if authority.upper() == "EPSG":
                tables[layer] = Table(cells, f"EPSG:{code}")
            else:
                tables[layer] = Table(cells, None if "undefined" in definition[:30].lower() else definition)
    return tables


def _read_layer(name: str, database: sqlite3.Connection, layer: str) -> pd.DataFrame:
    quoted = '"' + layer.replace('"', '""') + '"'
    check_rows(name, database.execute(f"SELECT count(*) FROM {quoted}").fetchone()[0])
    cells = pd.read_sql(f"SELECT * FROM {quoted}", database)
    cells.index += 1
    return cells


def _wkb(blob: bytes) -> bytes:
    """Before a GeoPackage's WKB come 8 bytes and a bounding box, whose length is in the flags."""
    box_kind = blob[3] >> 1 & 7
    return blob[8 + (0, 32, 48, 48, 64)[box_kind] :]


def read_shapefile(source: Source) -> dict[str, Table]:
    import pyogrio

    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in source.sides]:
        raise InputError(
            f"{source.name} lacks its {' and '.join(missing)}. Keep its parts together, or zip them."
        )
    if len(source.content) < 2 * int.from_bytes(source.content[24:28]):
        raise ValueError("it is shorter than its header says")
    check_rows(source.name, (len(source.sides[".shx"]) - 100) // 8)
    with tempfile.TemporaryDirectory() as folder:
        for suffix, content in {".shp": source.content, **source.sides}.items():
            if suffix != ".prj":
                Path(folder, f"layer{suffix}").write_bytes(content)
        cells = pd.DataFrame(pyogrio.read_dataframe(Path(folder, "layer.shp"), datetime_as_string=True))
    cells.index += 1
    return {"": Table(cells, decode(source.sides.get(".prj", b"")).strip() or None)}
