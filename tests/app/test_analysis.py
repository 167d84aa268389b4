"""Charts that stand side by side."""

import pytest

import drmtp_abm as dr
from drmtp_abm.app import analysis
from drmtp_abm.app.jobs import Reporter
from drmtp_abm.app.stage import Stage
from drmtp_abm.view.words import titles_of

FAST = dr.Scenario.load().replace(warmup_h=10, duration_h=10)


def test_delivery_times_have_the_same_bins_and_scales(monkeypatch):
    monkeypatch.setattr(analysis, "as_image", lambda figure: figure.axes[0])
    (*_, left), (*_, right) = analysis.draw((Stage().opened(FAST), "Delivery times", False), Reporter())
    assert [bar.get_x() for bar in left.patches] == [bar.get_x() for bar in right.patches] != []
    assert (left.get_xlim(), left.get_ylim()) == (right.get_xlim(), right.get_ylim())


@pytest.mark.parametrize(
    ("keys", "titles"),
    [
        ({"tps": 1}, ["1 TP", "4 TPs"]),
        ({"drone_capacity": 8}, ["Drone load 8", "Drone load 6"]),
        ({"iat_min": 0.5}, ["120 orders an hour", "60 orders an hour"]),
        ({"system": "truck_only", "trucks": 3}, ["Trucks only", "Drone resupply"]),
    ],
)
def test_the_sides_are_named_in_plain_words(keys, titles):
    assert titles_of([FAST.replace(**keys), FAST]) == titles
