"""A history with a row for each item has an order for each order."""

from functools import partial

import pandas as pd
import pytest

from drmtp_abm.files.points import read_points
from drmtp_abm.support.messages import Caution

from .advice import following, lines_in
from .test_points import BASE, read, upload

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


def test_spaces_in_names_do_not_make_them_the_separator():
    text = "Order Date, Time of Order, lat, lon\n2024-03-13, 09:00, 57.7, 11.97\n"
    assert rows(text).to_numpy().tolist() == [[57.7, 11.97, 540]]


def test_lines_with_no_number_get_a_note_whose_advice_merges_them():
    note = read_points(BASE.replace(orders=LINES), "orders").notes[-1]
    assert isinstance(note, Caution)
    assert packages(LINES, **lines_in(note)[0]) == [3, 1, 2]


def test_orders_that_only_look_alike_stay_apart():
    assert len(rows(LINES.assign(order_id=range(6), customer=IDS))) == 6
    next_day = ORDERS.assign(created_at=ORDERS["created_at"].str.replace("-11", "-12"))
    assert len(rows(pd.concat([ORDERS, next_day]).assign(order_no=[1, 2, 3] * 2))) == 6


@pytest.mark.parametrize("name", ["packages", "qty"])
def test_a_count_is_not_taken_for_an_orders_number(name):
    twice = ORDERS.iloc[[0, 0, 0, 0, 1]].assign(**{name: [2, 2, 7, 7, 1]})
    assert len(rows(twice)) == 5
