"""Limits, and files that try to lead elsewhere."""

import gzip
import io
import json
import sqlite3
import tracemalloc
import zipfile
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from drmtp_abm import InputError
from drmtp_abm.files import source
from drmtp_abm.files.streets.graphs import read_graph
from drmtp_abm.scenario.memory_file import MemoryFile

from .services import serve
from .test_graphs import graph
from .test_points import CLEAN, POINTS, read, region


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(251_000_000)
    with pytest.raises(InputError, match=r"huge.csv is over the limit of \d+ MB"):
        region(path)


@pytest.mark.parametrize("member", [None, "a.csv", "xl/workbook.xml"])
def test_the_unpacked_size_is_refused_before_memory_is_spent(member):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member or "", bytes(30_000_000) if member else b"")
    upload = MemoryFile("bomb", packed.getvalue() if member else gzip.compress(bytes(30_000_000)))
    tracemalloc.start()
    with pytest.raises(InputError, match="limit of 20 MB, unpacked"):
        source.open_source(upload, max_mb=20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8e6


def test_too_many_nodes_or_rows_are_refused_before_parsing():
    with pytest.raises(InputError, match="250,001 road nodes; the limit is 250,000"):
        read_graph(MemoryFile("big", b"<graphml>" + b"<node " * 250_001))
    with pytest.raises(InputError, match="1,000,001 rows; the limit is 1,000,000"):
        read("lat,lon\n" + "?\n" * (source.MAX_ROWS + 1))


@pytest.mark.parametrize(
    ("key", "count", "things"),
    [("customers", 15_001, "customers"), ("orders", 15_001, "distinct addresses"), ("sites", 2_001, "sites")],
)
def test_too_many_points(key, count, things):
    with pytest.raises(InputError, match=f"{count:,} {things}; the limit is {count - 1:,}"):
        region(pd.DataFrame({"lat": np.linspace(57.69, 57.7, count), "lon": 11.97, "placed_min": 0}), key)


def test_a_vrt_is_not_followed(tmp_path):
    (tmp_path / "other.csv").write_text(CLEAN)
    vrt = f"""<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{tmp_path / "other.csv"}
    </SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"""
    for name in ("a.geojson", "a.shp", "a.gpkg"):
        with pytest.raises(InputError, match="some other XML"):
            read(MemoryFile(name, vrt.encode()))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("root", ["graphml", "osm"])
def test_xml_entities_are_refused(root, encoding):
    xml = f'<!DOCTYPE a [<!ENTITY e SYSTEM "other.csv">]><{root}>&e;</{root}>'
    with pytest.raises(InputError, match="XML entities"):
        read_graph(MemoryFile("a", xml.encode(encoding)))


def test_a_linked_crs_is_not_fetched():
    with serve() as server:
        link = {"type": "link", "properties": {"href": f"{server.url}/status", "type": "proj4"}}
        with pytest.raises(InputError, match="Set crs"):
            read(json.dumps(json.loads(POINTS.to_crs(3006).to_json()) | {"crs": link}))
        assert not server.asked


@pytest.mark.parametrize("crs", ["+init={}:1", "+proj=longlat +ellps=WGS84 +nadgrids=@{}"])
def test_a_crs_that_names_a_file_is_refused(tmp_path, crs):
    (tmp_path / "other").write_text("<1> +proj=longlat +datum=WGS84 <>\n")
    given = graph()
    given.graph["crs"] = crs.format(tmp_path / "other")
    with pytest.raises(InputError, match=r"coordinate system .* cannot be used"):
        region(given, "roads")


def test_a_geopackage_s_views_are_not_run(tmp_path):
    POINTS.to_file(path := tmp_path / "a.gpkg", layer="mine", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database:
        database.executescript("ALTER TABLE mine RENAME TO old; CREATE VIEW mine AS SELECT * FROM old")
    with pytest.raises(InputError, match="0 sheets or layers"):
        read(path)
