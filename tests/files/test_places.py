"""Rival coordinates, places in one column, rows of totals and weights."""

from functools import partial

import pandas as pd
import pytest
import shapely

from drmtp_abm.city.region import build_region
from drmtp_abm.support.messages import Caution

from .advice import following, lines_in
from .test_items import HOMES, ORDERS
from .test_points import BASE, CLEAN, ROWS, read, region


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
