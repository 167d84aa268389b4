"""XLS, ODS, KML, KMZ, Parquet and JSON records give what a CSV file gives, within the same guards."""

import io
import json
import sys
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from drmtp_abm import InputError
from drmtp_abm.files.streets.graphs import read_graph
from drmtp_abm.scenario.memory_file import MemoryFile

from .services import serve
from .test_points import FRAME, POINTS, ROWS, read, region

CASES = Path(__file__).parent.parent / "cases"
RECORDS = FRAME.to_dict("records")


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def ods(rows, repeat=1):
    def cell(value):
        kind = "string" if isinstance(value, str) else "float"
        stored = "" if isinstance(value, str) else f'office:value="{value}"'
        return (
            f'<table:table-cell table:number-columns-repeated="{repeat}" office:value-type="{kind}" {stored}>'
            f"<text:p>{value}</text:p></table:table-cell>"
        )

    start = f'<table:table-row table:number-rows-repeated="{repeat}">'
    body = "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    body += (  # as LibreOffice ends a sheet
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    spaces = (
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
        f'<table:table table:name="A">{body}</table:table></office:spreadsheet></office:body>'
        "</office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<manifest/>"})


def kml(body):
    return (
        f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    )


def marks(field='<ExtendedData><Data name="weight"><value>{}</value></Data></ExtendedData>'):
    return "".join(
        f"<Placemark>{field.format(weight)}"
        f"<Point><coordinates> {lon}, {lat},0 </coordinates></Point></Placemark>"
        for lat, lon, weight in ROWS
    )


def parquet(frame, **options):
    frame.to_parquet(buffer := io.BytesIO(), **options)
    return buffer.getvalue()


SAVED = {
    "ODS": lambda: ods([["Customers"], list(FRAME), *ROWS]),
    "KML": lambda: kml(marks()),
    "KML from ArcGIS": lambda: kml(
        marks("<description><![CDATA[<table><tr><td>weight</td><td>{}</td></tr></table>]]></description>")
    ),
    "KML with a named folder": lambda: kml(
        f"<Folder><name>Shops</name>{marks()}</Folder><Folder><name>Customers</name>{marks()}</Folder>"
    ),
    "KMZ": lambda: zipped({"doc.kml": kml(marks()), "images/icon.png": b"\x89PNG"}),
    "Parquet": lambda: parquet(FRAME.set_index("lat")),
    "GeoParquet": lambda: parquet(POINTS),
    "GeoParquet in metres": lambda: parquet(POINTS.to_crs(3006).rename_geometry("where")),
    "GeoArrow": lambda: parquet(POINTS, geometry_encoding="geoarrow", write_covering_bbox=True),
    "records": lambda: json.dumps(RECORDS),
    "JSON lines": lambda: "\n".join(map(json.dumps, RECORDS)),
    "nested records": lambda: json.dumps(
        {"page": 1, "data": [{"to": {"lat": y, "lng": x}, "weight": w, "tags": [1]} for y, x, w in ROWS]}
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_each_format_gives_the_same_rows(way):
    assert read(SAVED[way]()) == pytest.approx(np.array(ROWS), abs=1e-8)


@pytest.mark.parametrize("name", ["f01_customers.xls", "f03_customers.kml", "f04_customers.parquet"])
def test_files_from_other_programs(name):
    assert (
        read(CASES / name).tolist() == pd.read_json(CASES / "f05_records.json").round(6).to_numpy().tolist()
    )


@pytest.mark.parametrize("suffix", ["kml", "kmz", "parquet"])
def test_a_street_layer_keeps_its_attributes(suffix):
    line = shapely.LineString([(11.97, 57.7), (11.98, 57.7)])
    streets = gpd.GeoDataFrame({"oneway": ["yes"]}, geometry=[line], crs=4326)
    text = kml(
        '<Placemark><ExtendedData><Data name="oneway"><value>yes</value></Data></ExtendedData>'
        "<LineString><coordinates>11.97,57.7 11.98,57.7</coordinates></LineString></Placemark>"
    ).encode()
    content = {"kml": text, "kmz": zipped({"doc.kml": text}), "parquet": parquet(streets.to_crs(3006))}[
        suffix
    ]
    graph, _ = read_graph(MemoryFile("streets", content))
    ends = [graph.nodes[node]["x"] for edge in graph.edges() for node in edge]
    assert ends == pytest.approx([11.97, 11.98])


def test_a_kmz_as_gdal_writes_it():
    link = kml("<NetworkLink><Link><href>layers/a.kml</href></Link></NetworkLink>")
    packed = zipped({"doc.kml": link, "layers/a.kml": kml(marks())})
    assert region(packed).demand.weight.tolist() == region(kml(marks())).demand.weight.tolist()


def test_folders_that_are_read_together_are_named():
    notes = region(
        kml(f"<Folder><name>N</name>{marks()}</Folder><Folder><name>S</name>{marks()}</Folder>")
    ).notes
    assert any("The folders 'N', 'S' of mine.csv are read together" in note for note in notes)


def test_a_network_link_is_not_followed():
    with serve() as server:
        with pytest.raises(InputError, match="links to other files are not followed"):
            read(kml(f"<NetworkLink><Link><href>{server.url}/status</href></Link></NetworkLink>"))
        assert not server.asked


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: '<!DOCTYPE a [<!ENTITY e SYSTEM "other.csv">]><kml>&e;</kml>', "XML entities"),
        (lambda: ods([[1]], repeat=9_000), "81,000,000 or more cells"),
        (lambda: parquet(pd.DataFrame({"lat": np.zeros(1_000_001)})), "1,000,001 rows"),
        (lambda: parquet(FRAME)[:-20], "damaged|Cannot read"),
        (lambda: (CASES / "f01_customers.xls").read_bytes()[:900], "is damaged"),
        (lambda: kml(marks())[:-30], "truncated or damaged"),
    ],
)
def test_guards(content, message):
    with pytest.raises(InputError, match=message):
        read(content())


def test_the_extra_is_named_when_pyarrow_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r'pip install "\.\[parquet\]"'):
        read(CASES / "f04_customers.parquet")
