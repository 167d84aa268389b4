"""Charts that stand side by side."""

import pytest

import drmtp_abm as dr
from drmtp_abm.app import words
from drmtp_abm.app.analysis import paired_charts
from drmtp_abm.app.jobs import Progress

FAST = dr.Scenario.load().replace(warmup_h=10, duration_h=10)
SIDES = (FAST.replace(system="truck_only"), FAST)


@pytest.mark.parametrize("sides", [SIDES, SIDES[::-1]])
def test_delivery_times_have_the_same_bins_and_scales(sides):
    left, right = (figure.axes[0] for figure in paired_charts(sides, "Delivery times", False, Progress()))
    assert [bar.get_x() for bar in left.patches] == pytest.approx([bar.get_x() for bar in right.patches])
    assert (left.get_xlim(), left.get_ylim()) == (right.get_xlim(), right.get_ylim())
    for axes, side in zip((left, right), sides, strict=True):
        counts = [bar.get_height() for bar in axes.patches]
        assert sum(counts) == (dr.simulate(side).packages["delivered_min"] >= 600).sum()
        assert max(counts) < axes.get_ylim()[1]


def test_stages_and_queues_have_the_same_scales():
    left, right = paired_charts(SIDES, "Time by stage", False, Progress())
    assert left.axes[0].get_xlim() == right.axes[0].get_xlim()
    left, right = paired_charts((FAST.replace(tps=1), FAST), "Queues", False, Progress())
    assert left.axes[0].get_ylim() == right.axes[0].get_ylim()
    assert left.axes[1].images[0].get_clim() == right.axes[1].images[0].get_clim()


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
    assert words.titles([FAST.replace(**keys), FAST]) == titles
