"""Sample files with one fault each, and points with their coordinates swapped."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from drmtp_abm import InputError, simulate
from drmtp_abm.city.region import build_region
from drmtp_abm.files.points import read_points

from .advice import following
from .test_points import BASE, read

CASES = Path(__file__).parent.parent / "cases"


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
