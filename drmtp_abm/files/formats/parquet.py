"""Parquet and GeoParquet to a table."""

from __future__ import annotations

import io
import json

from ...errors import InputError
from ..crs import parse_crs
from ..limits import MAX_MB, check_bytes, check_cells, check_rows
from .cells import Table
from .source import Source


def read_parquet(source: Source) -> dict[str, Table]:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise InputError(
            f'{source.name} is Parquet, which needs pyarrow. In the checkout: pip install ".[parquet]". '
            "Or save the table as CSV."
        ) from None

    file = pq.ParquetFile(io.BytesIO(source.content))
    about = file.metadata
    check_rows(source.name, about.num_rows)
    check_cells(source.name, about.num_rows * about.num_columns)
    stated = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    check_bytes(source.name, stated, MAX_MB)
    batches, size = [], 0
    for batch in file.iter_batches(1_000):  # a value that repeats is stored once, so it may still swell
        batches.append(batch)
        check_bytes(source.name, size := size + batch.nbytes, MAX_MB)

    geo = json.loads((about.metadata or {}).get(b"geo", b"{}"))
    table = pa.Table.from_batches(batches, file.schema_arrow).drop_columns(list(geo.get("columns", ())))
    cells = table.flatten().to_pandas(ignore_metadata=True, integer_object_nulls=True).astype(object)
    cells, crs = cells.where(cells.notna(), None), None
    if geo:
        import geopandas

        for column in geo["columns"].values():
            if column.get("crs"):  # refuse one that names a file, before GeoPandas opens it
                text = column["crs"]
                parse_crs(source.name, text if isinstance(text, str) else json.dumps(text))
        shapes = geopandas.read_parquet(pa.BufferReader(source.content), columns=[geo["primary_column"]])
        cells = cells.reindex(range(len(shapes))).assign(geometry=shapes.geometry.to_numpy())
        crs = shapes.crs and (shapes.crs.to_wkt() if not shapes.crs.equals("OGC:CRS84") else "EPSG:4326")
    cells.index += 1
    return {"": Table(cells, crs)}
