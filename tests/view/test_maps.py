import io

import numpy as np
import pytest
from matplotlib.figure import Figure

from drmtp_abm import Scenario
from drmtp_abm.city.layout import build_layout
from drmtp_abm.view.maps import layout_map
from drmtp_abm.view.theme import CREDIT
from tests.towns import line, town


def layout_of(folder, **keys):
    return build_layout(town(folder, orders=[(3, 0, 1), (9, 0, 1)], sites=[2, 5, 8], tps=2, **keys))


def test_the_hubs_are_named_where_they_are_and_the_scale_is_true(tmp_path):
    ax = layout_map(layout_of(tmp_path)).axes[0]
    east = {text.get_text(): text.get_position()[0] for text in ax.texts}
    assert [east["TP0"] - east["DC"], east["TP1"] - east["DC"]] == pytest.approx([2000, 8000], abs=1)
    bar = next(mark for mark in ax.lines if mark.get_gid() == "scale")
    assert np.ptp(bar.get_xdata()) * np.ptp(ax.get_xlim()) == pytest.approx(2000)
    assert {"2 km", CREDIT} <= set(east)
    assert all(ax.viewLim.contains(*spot) for spot in ax.collections[0].get_offsets())


def test_each_street_is_drawn_once_and_main_roads_are_wider(tmp_path):
    streets = [*line(9), ((9, 0), (9, 1), {"highway": "primary"}), ((9, 1), (3, 0), {"oneway": True})]
    ax = layout_map(layout_of(tmp_path, streets=streets, system="truck_only")).axes[0]
    drawn = sorted((patch.get_linewidth(), len(patch.get_path()) // 2) for patch in ax.patches)
    assert [count for _, count in drawn] == [10, 0, 1, 0]


def test_a_system_without_tps_is_drawn_on_the_callers_axes(tmp_path):
    ax = Figure().subplots()
    assert layout_map(layout_of(tmp_path, system="truck_only"), ax) is ax.figure
    assert [text.get_text() for text in ax.get_legend().texts] == ["DC", "Customer"]


def test_one_customer_at_the_dc_and_a_tp_with_none(tmp_path):
    figure = layout_map(build_layout(town(tmp_path, orders=[(0, 0, 1)], sites=[0, 1])), dark=True)
    figure.savefig(io.BytesIO(), format="rgba")
    assert figure.axes[0].get_title() == "2 TPs for 1 customer"


def test_the_embedded_river_is_drawn_and_called_approximate():
    ax = layout_map(build_layout(Scenario.load("gothenburg-sparse"))).axes[0]
    (water,) = [patch for patch in ax.patches if patch.get_gid() == "water"]
    assert water.get_path().intersects_bbox(ax.viewLim)
    assert f"River: approximate, for orientation only\n{CREDIT}" in [text.get_text() for text in ax.texts]
