"""Tables as people save them give the same numbers as a clean one; mistakes get a row and a remedy."""

import gzip
import json
import zipfile

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest

from drmtp_abm import InputError, Scenario
from drmtp_abm.city.region import build_region
from drmtp_abm.files.points import read_points
from drmtp_abm.scenario.memory_file import MemoryFile

BASE = Scenario.load().replace(site_count=4)
ROWS = [[57.7012, 11.9701, 1.5], [57.695, 11.981, 1250.0]]
CLEAN = "lat,lon,weight\n57.7012,11.9701,1.5\n57.695,11.981,1250\n"
FRAME = pd.DataFrame(ROWS, columns=["lat", "lon", "weight"])
POINTS = gpd.GeoDataFrame(FRAME[["weight"]], geometry=gpd.points_from_xy(FRAME.lon, FRAME.lat), crs=4326)


def upload(content):
    if isinstance(content, str):
        content = content.encode()
    return MemoryFile("mine.csv", content) if isinstance(content, bytes) else content


def read(content, **keys):
    return read_points(BASE.replace(customers=upload(content), **keys), "customers").rows.to_numpy()


def region(content, key="customers", **keys):
    return build_region(BASE.replace(**{key: upload(content)}, **keys))


NAMED = "namn;Lat;Long;Weight\nÅsa;57,7012;11,9701;1,5\nZoë;57,695;11,981;1.250\n"
SAVED = {
    **{code: NAMED.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "old Mac": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "Excel's hint": "sep=;\r\n" + NAMED,
    "title": "Customers by lat, lon and so on\nexported today,,\n\n" + CLEAN,
    "gaps": CLEAN.replace("1.5\n", "1.5\n,,\n\n# a remark\nlat,lon,weight\n"),
    "names": " Population ,Dropoff LNG,dropoff_lat,x,y\n1.5,11.9701,57.7012,1,2\n1250,11.981,57.695,3,4",
    "units": 'Latitude (°N),Longitude (°E),freq\n57.7012°N,E 11.9701,1.5\n57°41\'42",11.981,"1,250"\n',
    "quotes": 'note,lat,lon,weight\n"a, b\nc","57,7012","11,9701","1,5"\n,="57.695",\'11.981,1 250\n',
    "a parcel's mass": CLEAN.replace("weight", "weight,Weight (kg)"),
    "WKT": "WKT,weight\nPOINT (11.9701 57.7012),1.5\nPOINT (11.981 57.695),1250\n",
    "GeoJSON": POINTS.to_json(),
    "DataFrame": FRAME,
    "indexed DataFrame": FRAME.set_index(["lat", "lon"]),
    "GeoDataFrame": POINTS.to_crs(3006).rename_geometry("where"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_is_saved(way):
    assert read(SAVED[way]) == pytest.approx(np.array(ROWS), abs=1e-9)


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "shp.zip"])
@pytest.mark.parametrize("crs", [4326, 3006, "+proj=laea +lat_0=57 +lon_0=12 +datum=WGS84"])
def test_gis_files_are_read_in_their_own_crs(tmp_path, suffix, crs):
    if suffix == "geojson" and isinstance(crs, str):
        crs = 3857  # GeoJSON can only name a code
    POINTS.to_crs(crs).to_file(path := tmp_path / f"mine.{suffix}")
    assert read(path) == pytest.approx(np.array(ROWS), abs=1e-7)


def test_the_sheet_is_the_one_with_coordinates_or_with_the_name(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Read me"])
    for title, rows in {"Data": ROWS, "Old": ROWS[:1]}.items():
        sheet = book.create_sheet(title)
        for row in [["A title"], [], [None, "LAT", "LON", "Weight"], *([None, *row] for row in rows)]:
            sheet.append(row)
    book.save(path)
    with pytest.raises(InputError, match=r"Data, Old. Name the right one 'customers'"):
        read(path)
    book["Data"].title = "Customers"
    book.save(path)
    assert read(path).tolist() == ROWS


def test_two_pairs_of_coordinates_are_a_choice():
    text = "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\n1,2,3,4\n"
    with pytest.raises(InputError, match=r'2 pairs.*columns = .*lat = "dropoff_lat", lon = "dropoff_lon"'):
        read(text)
    assert read(text, columns={"lat": "Dropoff Lat"}).tolist() == [[3, 4]]


def test_columns_can_be_named_in_any_code_page_or_switched_off():
    text = "широта;долгота;weight\n57,7;11,97;-1\n".encode("cp1251")
    assert read(text, columns={"lat": "широта", "lon": "долгота", "weight": "none"}).tolist() == [
        [57.7, 11.97]
    ]


def test_a_named_column_that_no_table_has_is_refused():
    with pytest.raises(InputError, match="weight = 'wieght'"):
        region(CLEAN, columns={"weight": "wieght"})


def test_crs_turns_metres_and_leaves_degrees_alone():
    metres = POINTS.to_crs(3006).get_coordinates().assign(weight=FRAME.weight).to_csv(index=False)
    with pytest.raises(InputError, match=r"mine.csv, row 2.*metres.*Set crs"):
        read(metres)
    assert read(metres, crs="epsg:3006") == pytest.approx(np.array(ROWS))
    assert read(CLEAN, crs=3006).tolist() == ROWS


MISTAKES = {
    "11.97,57.7,1": "row 4: .* swapped.*drop_far",
    # 0.5 degrees north of the map's edge, near lat 57.75, is some 55 km.
    "58.25,11.97,1": r"row 4: it is 5\d\.\d km from the nearest road.*drop_far = true",
    "57.7,-11.97,1": "row 4: .*minus sign",
    "0,0,1": "row 4: it is at 0,0",
    ",11.97,1": "row 4: lat is empty",
    "6399000,319000,1": "row 4: .*metres",
    "57.7,11.97,-2": r"row 4: weight is negative \(-2\). Give a number of 0 or more",
    "57.7,11.97,": "row 4: weight is empty",
    "57.7,11.97,inf": "row 4: weight is 'inf'",
    "57.7,11.97,lots": "row 4: weight is 'lots', which is not a number",
    "57,7,11,97,1": "row 4: it has 5 cells, but the header has 3",
    "57.7,11.9": "row 4: the file is truncated",
    '57.7,11.97,"1\n57.7,11.97,1': "row 4: a quote",
}


@pytest.mark.parametrize("row", MISTAKES)
def test_a_mistake_is_named_with_its_file_and_row(row):
    with pytest.raises(InputError, match=f"mine.csv, {MISTAKES[row]}"):
        region(CLEAN + row)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        ("\ufeff \r\n", "is empty"),
        ("lat,lon\n", "is empty"),
        ('{"type": "FeatureCollection", "features": []}', "is empty"),
        ("57.7,11.97\n57.69,11.95\n", "Add a header row"),
        ("name,address\nA,1 High Street\n", "street addresses but no coordinates"),
        ("lat,lon,lat\n57.7,11.97,57\n", "2 pairs"),
        ("lat,lon,demand,population\n57.7,11.97,1,2\n", 'columns = { weight = "demand" }'),
        ("lat,lon,weight\n57.7,11.97,0\n", "every weight is 0"),
        ("lon,lat\n57.7,11.97\n", "swapped. No row is on the map"),
        (POINTS.assign(weight="1,250").to_json(), "could be 1250 or 1.250"),
        (POINTS.to_json()[:-30], "truncated or damaged"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "truncated or damaged"),
        (b"PK\x03\x04 and no more", "truncated or damaged"),
        (b"%PDF-1.7", "is a PDF"),
        (bytes(range(256)), "unknown kind"),
        ("<graphml/>", "is GraphML"),
        (json.dumps({"lat": 57.7}), "not GeoJSON"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_that_cannot_serve_says_why(content, message):
    with pytest.raises(InputError, match=f"mine.csv.*{message}"):
        region(content)


def test_drop_far_leaves_out_rows_and_lists_them():
    kept = region(CLEAN + "0,0,1\n,,\n58.25,11.97,1\n,,7\n", drop_far=True)
    assert kept.customers.tolist() == region(CLEAN).customers.tolist()
    assert kept.demand.weight.tolist() == [1.5, 1250]
    assert "Dropped 3 of 5 rows in mine.csv as off the map: 4, 6, 7." in kept.notes


def test_the_notes_say_what_was_read():
    assert region(NAMED).notes == (
        "Read 2 rows of customers in mine.csv: lat from 'Lat', lon from 'Long', weight from 'Weight'. "
        "Not used: 'namn'.",
        "In mine.csv, Weight '1.250' is read as 1250.",
    )


def test_a_customer_without_packages_has_the_scenario_s():
    demand = region("lat,lon,qty\n57.7,11.97,\n57.69,11.95,1.5\n", packages_per_order=3).demand
    assert demand.packages.tolist() == [3, 1.5]


def test_a_frame_s_rows_count_from_0():
    with pytest.raises(InputError, match="row 1: weight is negative"):
        region(FRAME.assign(weight=[1, -1]))


def test_a_shapefile_s_side_files_are_part_of_its_content(tmp_path):
    POINTS.to_file(path := tmp_path / "a.shp")
    assert region(path).demand.weight.tolist() == [1.5, 1250]
    POINTS.assign(weight=[7, 8]).to_file(path)
    assert region(path).demand.weight.tolist() == [7, 8]
    with zipfile.ZipFile(packed := tmp_path / "a.zip", "w") as archive:
        for part in tmp_path.glob("a.[sdp]*"):
            archive.write(part, f"../folder/{part.name}")
            archive.writestr(f"__MACOSX/._{part.name}", "")
    assert region(packed).demand.weight.tolist() == [7, 8]
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"lacks its \.dbf"):
        region(path)


def test_boston_s_population_is_weighted_customers(shared_data):
    path = shared_data / "demand" / "boston_population.csv"
    boston = Scenario.load("boston").replace(
        roads=shared_data / "roads" / "boston.graphml.gz", customers=path
    )
    with pytest.raises(InputError, match="2 of 580 rows are off the map"):
        build_region(boston)
    weights = build_region(boston.replace(max_snap_m=10_000)).demand.weight
    assert weights.tolist() == pd.read_csv(path).population.tolist()


def test_one_row_is_not_called_rows():
    notes = read_points(BASE.replace(customers=upload("lat,lon,packages\n57.7,11.97,\n")), "customers").notes
    assert notes[0].startswith("Read 1 row of customers")
    assert "In mine.csv, 1 row with no packages counts as 1." in notes
