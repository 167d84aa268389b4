"""Line items, rival coordinates, places in one column and rows of totals."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

from drmtp_abm import InputError, simulate
from drmtp_abm.files.points import read_points
from drmtp_abm.notes import Caution
from drmtp_abm.region import build_region

from .advice import following, lines_in
from .test_points import BASE, CLEAN, ROWS, read, region, upload

CASES = Path(__file__).parent.parent / "cases"
HOMES = pd.DataFrame({"lat": [57.7012, 57.6951, 57.7043], "lon": [11.9701, 11.9812, 11.9654]})
ORDERS = HOMES.assign(created_at=["2024-03-11 09:00", "2024-03-11 10:00", "2024-03-11 11:00"])
LINES = ORDERS.iloc[[0, 0, 0, 1, 2, 2]].reset_index(drop=True)
IDS = ["#1001"] * 3 + ["#1002"] + ["#1003"] * 2


def rows(frame, **keys):
    return read_points(BASE.replace(orders=upload(frame), **keys), "orders").rows


def packages(frame, **keys):
    found = rows(frame, **keys)
    assert found[["lat", "lon"]].to_numpy().tolist() == HOMES.to_numpy().tolist()
    assert found["placed_min"].tolist() == [540, 600, 660]
    return found["packages"].tolist()


@pytest.mark.parametrize(
    ("columns", "right"),
    [
        ({"order_id": IDS, "quantity": [1, 2, 1, 1, 3, 1]}, [4, 1, 4]),
        ({"order_id": IDS, "order_item_id": [1, 2, 3, 1, 1, 2]}, [3, 1, 2]),
        ({"Bestellnummer": IDS, "Menge": [1, 2, 1, 1, 3, 1], "id": range(6)}, [4, 1, 4]),
        ({"InvoiceNo": IDS, "Quantity": 2}, [6, 2, 4]),
        ({"Order #": IDS, "parcels": [2, 2, 2, 1, 3, 3]}, [2, 1, 3]),
        (
            {
                "order_no": IDS,
                "created_at": [
                    f"2024-03-11 {t}" for t in ["9:00", "9:01", "9:02", "10:00", "11:00", "11:01"]
                ],
            },
            [3, 1, 2],
        ),
    ],
    ids=str,
)
def test_line_items_are_one_order(columns, right):
    assert packages(LINES.assign(**columns)) == right


def test_an_order_s_number_under_another_name_is_asked_about():
    shop = LINES.assign(Name=IDS, **{"Lineitem quantity": [1, 2, 1, 1, 3, 1]})
    assert len(following(partial(rows, shop), 1)) == 6
    shop.loc[[1, 2, 5], ["lat", "lon", "created_at"]] = None  # given on each order's first line only
    assert following(partial(packages, shop), 0) == [4, 1, 4]


def test_later_lines_may_hold_nothing_but_the_item():
    lines = LINES.assign(order_id=IDS, qty=[1, 2, 1, 1, 3, 1])
    lines.loc[[1, 2, 5], ["order_id", "lat", "lon", "created_at"]] = None
    assert packages(lines) == [4, 1, 4]


@pytest.mark.parametrize("text", ["Kunden\n\nName;Ort\nA;{}\n", "Name;Ort\nA;{}\n"])
@pytest.mark.parametrize("place", ["57.7012, 11.9701", "57,7012, 11,9701"])
def test_a_header_with_no_known_name_is_found(text, place):
    assert read(text.format(place)).tolist() == [[57.7012, 11.9701]]


def test_lines_with_no_number_get_a_note_whose_advice_merges_them():
    note = read_points(BASE.replace(orders=LINES), "orders").notes[-1]
    assert isinstance(note, Caution)
    assert packages(LINES, **lines_in(note)[0]) == [3, 1, 2]


def test_orders_that_only_look_alike_stay_apart():
    assert len(rows(LINES.assign(order_id=range(6), customer=IDS))) == 6
    next_day = ORDERS.assign(created_at=ORDERS["created_at"].str.replace("-11", "-12"))
    assert len(rows(pd.concat([ORDERS, next_day]).assign(order_no=[1, 2, 3] * 2))) == 6


def places(frame, **keys):
    demand = build_region(BASE.replace(orders=frame.assign(created_at=ORDERS["created_at"]), **keys))
    return demand.customers.tolist()


def spelt(form):
    return [form.format(lat=lat, lon=lon) for lat, lon in HOMES.to_numpy()]


ONE_COLUMN = {
    "Standort": spelt("{lat}, {lon}"),
    "where": spelt("({lat} {lon})"),
    "geo": spelt("[{lon}, {lat}]"),
    "plats": [text.replace(".", ",") for text in spelt("{lat}; {lon}")],
    "address": spelt('{{"lng": {lon}, "lat": {lat}}}'),
    "point": spelt('{{"type": "Point", "coordinates": [{lon}, {lat}]}}'),
    "gps": spelt("{lat}° N, {lon}° E"),
    "dms": ["57°42'04.3\"N 11°58'12.4\"E", "57°41'42.4\"N 11°58'52.3\"E", "57°42'15.5\"N 11°57'55.4\"E"],
    "link": spelt("https://maps.example/?q={lat},{lon}"),
    "dropoff": spelt("POINT ({lon} {lat})"),
    "ewkt": spelt("SRID=4326;POINT({lon} {lat})"),
    "geom": shapely.to_wkb(shapely.points(HOMES["lon"], HOMES["lat"]), hex=True),
    "tuples": list(zip(HOMES["lat"], HOMES["lon"], strict=True)),
}


@pytest.mark.parametrize("name", ONE_COLUMN)
def test_both_coordinates_in_one_column(name):
    assert places(pd.DataFrame({"size": "12.5, 30.5", name: ONE_COLUMN[name]})) == places(HOMES)


SHOPS = {"lat": [57.7, 57.7, 57.7], "lon": [11.97, 11.97, 11.97]}


@pytest.mark.parametrize(
    "columns",
    [
        {"store_lat": 57.7, "store_lon": 11.97, "customer_location": ONE_COLUMN["Standort"]},
        {**SHOPS, "Lieferort": ONE_COLUMN["dropoff"]},
        {**SHOPS, "dest_y": HOMES["lat"], "dest_x": HOMES["lon"]},
        {"geometry": "POINT (11.97 57.7)", "cust_lat": HOMES["lat"], "cust_lng": HOMES["lon"]},
        {"Restaurant_latitude": HOMES["lat"] + 0.002, "Restaurant_longitude": HOMES["lon"]}
        | {"Delivery_location_latitude": HOMES["lat"], "Delivery_location_longitude": HOMES["lon"]},
        {"pickup": "57.7000, 11.9700", "dropoff": ONE_COLUMN["Standort"]},
        {"широта": HOMES["lat"], "долгота": HOMES["lon"]},
        {"lat": HOMES["lon"], "lon": HOMES["lat"]},
    ],
    ids=",".join,
)
def test_the_first_line_offered_gives_the_customers_places(columns):
    assert following(partial(places, pd.DataFrame(columns)), 0) == places(HOMES)


@pytest.mark.parametrize(
    "extra",
    [
        {"store_location": "57.7001, 11.9702"},
        {"courier_position": ONE_COLUMN["Standort"][::-1]},
        {"location": ONE_COLUMN["Standort"]},
        {"shop_y": 57.7001, "shop_x": 11.9702},
    ],
    ids=",".join,
)
def test_a_shop_or_a_copy_beside_the_customers_changes_nothing(extra):
    assert places(HOMES.assign(**extra)) == places(HOMES)


def test_a_shop_s_coordinates_alone_must_be_confirmed():
    shop = pd.DataFrame({"store_lat": 57.7, "store_lon": 11.97, "address": ["1 A St", "2 B St", "3 C St"]})
    assert len(following(partial(places, shop), 0)) == 1


@pytest.mark.parametrize(
    "last",
    [
        "Total,,,1251.5",
        ",,,1251.5",
        "Summe:,115.3962,23.9511,1251.5",
        "TOTAL,57.6981,11.97555,1251.5",
        "Grand total,,,",
    ],
)
def test_a_row_of_totals_is_left_out(last):
    text = f"name,lat,lon,weight\nTotal,57.7012,11.9701,1.5\nB,57.695,11.981,1250\n{last}\n"
    assert read(text).tolist() == ROWS
    assert "In mine.csv, rows of totals are left out: 4." in region(text).notes


def test_a_bad_amount_can_be_left_out_and_earlier_choices_are_kept():
    text = "a,b,qty\n57.7012,11.9701,0\n57.695,11.981,2\n"
    assert following(partial(read, text), 0, 0).tolist() == [row[:2] for row in ROWS]
    assert following(partial(read, "lat,lon,demand,population\n57.7,11.97,1,2\n"), 1).tolist() == [
        [57.7, 11.97, 2]
    ]


def test_one_customer_with_nearly_all_the_weight_is_a_caution():
    text = CLEAN + "57.704,11.965,2\n"
    (note,) = [note for note in region(text).notes if isinstance(note, Caution)]
    assert "row 3 gets 100% of the orders" in note
    assert region(text, **lines_in(note)[0]).demand.weight.tolist() == [1, 1, 1]


def test_many_rows_at_few_places_are_weighted_customers():
    many = HOMES.iloc[[0] * 10_000 + [1] * 5_001].assign(packages=[1, 3] * 7_500 + [2])
    demand = region(many).demand
    assert (demand.weight.tolist(), demand.packages.tolist()) == ([10_000, 5_001], [2, 2])


def case(name, key="orders", **keys):
    return build_region(BASE.replace(**{key: next(CASES.glob(f"{name}_*"))}, **keys))


@pytest.mark.parametrize(
    ("name", "refusals", "orders", "hours"),
    [
        ("t01", 0, 6, 8),
        ("t03", 0, 85, 104),
        ("t05", 0, 4, 6),
        ("t06", 0, 5, 8),
        ("t07", 1, 6, 1 / 6),
        ("t08", 1, 6, 52),
        ("t09", 0, 6, 52),
        ("t13", 0, 4, 3),
        ("c01", 1, 6, 50 / 60),
        ("b01", 1, 2, 1 / 3),
        ("b03", 0, 2, 1 / 3),
        ("b04", 0, 6, 52),
        ("b05", 0, 3, 1),
        ("b06", 1, 3, 5.5),
    ],
)
def test_sample_histories(name, refusals, orders, hours):
    def minutes(**keys):
        return read_points(BASE.replace(orders=next(CASES.glob(f"{name}_*")), **keys), "orders").rows[
            "placed_min"
        ]

    placed = following(minutes, *[0] * refusals)
    assert (len(placed), np.ptp(placed) / 60) == (orders, pytest.approx(hours))


@pytest.mark.parametrize(
    ("name", "keys", "refusals", "count"),
    [
        ("c02", {}, 0, 6),
        ("c03", {}, 0, 6),
        ("c06", {}, 0, 2),
        ("c07", {"crs": 3006}, 1, 6),
        ("b02", {}, 1, 2),
    ],
)
def test_sample_customers(name, keys, refusals, count):
    found = following(partial(case, name, "customers"), *[0] * refusals, **keys)
    assert found.customers.tolist() == case("f05", "customers").customers.tolist()[:count]
    assert found.demand.weight.tolist() == [1] * count


@pytest.mark.parametrize(
    "content", [CASES / "c05_lost_decimal.csv", "lat,lon\n57701200,11970100\n"], ids=["grouped", "plain"]
)
def test_a_lost_decimal_mark_is_named(content):
    with pytest.raises(InputError, match=r"row 2: .* decimal mark seems to have been lost"):
        read(content)


@pytest.mark.parametrize(
    "text", ["57 42 04.3 N", "N57 42.072", "57d42m04.3sN", "57:42:04.3", "57° 42' 4,3\" N"]
)
def test_degrees_minutes_and_seconds(text):
    assert read(json.dumps([{"lat": text, "lon": 11.97}]))[0, 0] == pytest.approx(57.7012, abs=1e-5)


@pytest.mark.parametrize(
    ("key", "swapped", "right"),
    [
        ("depot", (11.943, 57.713), (57.713, 11.943)),
        ("area", (11.97, 57.699, 2), (57.699, 11.97, 2)),
        ("placed_tps", [(57.7, 11.97), (11.98, 57.695)], ((57.7, 11.97), (57.695, 11.98))),
    ],
)
def test_a_swapped_point_gets_the_line_that_mends_it(key, swapped, right):
    def run(**keys):
        return simulate(BASE.replace(customer_count=20, warmup_h=0, duration_h=0.2, **keys))

    assert getattr(following(run, 0, **{key: swapped}).scenario, key) == right
