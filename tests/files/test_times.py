import pandas as pd
import pytest

from drmtp_abm import InputError, Scenario
from drmtp_abm.files.points import read_points


def minutes(*stamps, column="Order time", more=None, **keys):
    frame = pd.DataFrame({"lat": 57.7, "lon": 11.97, column: list(stamps), **(more or {})})
    placed = read_points(Scenario.load().replace(orders=frame, **keys), "orders").rows["placed_min"]
    return (placed - placed.min()).tolist()


# In each pair the first is 14:30 on 13 March 2024 and the second 09:00 the day before: 29.5 h apart.
@pytest.mark.parametrize(
    "pair",
    [
        ("2024-03-13 14:30", "2024-03-12T09:00:00.000"),
        ("2024/03/13 14:30", "2024/3/12 9:00"),
        ("13/03/2024 14:30", "12/03/2024 09:00"),
        ("3/13/24 2:30 PM", "3/12/24 9:00 am"),
        ("13.03.2024, 14:30", "12.03.2024 09.00"),
        ("13 Mar 2024 14:30", "March 12, 2024 9:00 AM"),
        ("13-Mar-24 14:30", "12-Mar-24 09:00"),
        ("20240313143000", "20240312090000"),
        ("20240313T143000Z", "20240312T090000Z"),
        ("2024-03-13T20:00+05:30", "2024-03-12T05:30-0330"),
        ("2024-03-13 14:30:00 UTC", "2024-03-12 10:00 GMT+1"),
        ("2024-03-13 10:30 EDT", "2024-03-12 04:00 EST"),
        ("2024-03-13 14:30 IST", "2024-03-12 09:00 IST"),
        ("2024-03-13 15:30 Europe/Stockholm", "2024-03-12 09:00 Europe/London"),
        ("Wed, 13 Mar 2024 14:30:00 +0000", "Tue Mar 12 2024 10:00:00 GMT+0100 (Central European Time)"),
        (1710340200, 1710234000),
        (1710340200000, 1710234000000),
        (45364 + 14.5 / 24, 45363.375),
        tuple(pd.to_datetime(["2024-03-13 14:30", "2024-03-12 09:00"]).tz_localize("America/New_York")),
    ],
    ids=str,
)
def test_spellings(pair):
    assert minutes(*pair) == [1770, 0]


def test_the_change_to_summer_time_is_not_an_hour_of_waiting():
    assert minutes("2024-03-31T01:59+01:00", "2024-03-31T03:01+02:00") == [0, 2]


@pytest.mark.parametrize("keys", [{}, {"columns": {"timestamp": "Time"}}])
def test_a_time_of_day_takes_its_date_from_the_next_column(keys):
    more = {"Date": ["13/03/2024", "12/03/2024"], "delivery date": "2025-01-01", "order": [1, 2]}
    assert minutes("14:30", "9:00", column="Time", more=more, **keys) == [1770, 0]


def test_times_of_day_alone_are_of_one_day():
    assert minutes("2:30 pm", "09:00:30") == [329.5, 0]


def test_day_or_month_first_is_asked_only_when_it_matters():
    stamps = ("01/02/2024 08:00", "02/02/2024 08:00")
    with pytest.raises(InputError, match=r'row 1: .*date_order = "dmy" or "mdy"'):
        minutes(*stamps)
    assert minutes(*stamps, date_order="dmy") == [0, 1440]
    assert minutes(*stamps, date_order="mdy") == [0, 31 * 1440]
    assert minutes("01/02/2024 08:00", "01/02/2024 09:00") == [0, 60]


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        (("13/03/2024 08:00", "03/14/2024 08:00"), "not a date and time"),
        (("2024-02-30 08:00", "2024-03-01 08:00"), "row 0: .*not a date"),
        (("2024-03-01 08:00", "now"), "row 1: .*not a date"),
        (("2024-03-01 08:00", "09:00"), "row 1: .*not a date"),
        (("2024-03-01 08:00", None), "row 1: .*not a date"),
        (("2024-03-01 08:00Z", "2024-03-01 09:00"), "row 1: .*no time zone"),
        (("2024-03-01 08:00 UTC", "2024-03-01 09:00 IST"), "row 1: .*Give an offset"),
        (("2024-03-01 08:00 UTC", "2024-03-01 09:00 Some/Where"), "row 1: .*Give an offset"),
        (("24-03-13 08:00", "24-03-14 08:00"), "date_order"),
        ((5, 10), 'columns = { placed_min = "Order time" }'),
    ],
    ids=str,
)
def test_what_could_be_misread_is_refused(stamps, message):
    with pytest.raises(InputError, match=message):
        minutes(*stamps)


def test_the_time_of_delivery_is_not_taken_for_that_of_ordering():
    with pytest.raises(InputError, match="no column placed_min or timestamp"):
        minutes("2024-03-01 08:00", column="delivered_at")
