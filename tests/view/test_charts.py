import io

import numpy as np
import pytest
from matplotlib.legend import Legend

import drmtp_abm as dr
from drmtp_abm.model.record import ACTIVITIES
from drmtp_abm.results.stages import stays
from drmtp_abm.scenario import SYSTEMS
from drmtp_abm.support.messages import InputError
from drmtp_abm.view import charts
from drmtp_abm.view.charts import UNSTABLE
from drmtp_abm.view.theme import DARK, LIGHT
from tests.towns import at, grid, town
from tests.view.paper_day import paper_day

CHARTS = (
    dr.Run.plot_delivery_times,
    dr.Run.plot_stages,
    dr.Run.plot_gantt,
    dr.Run.plot_queues,
    dr.Run.plot_waiting_map,
)


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return paper_day(tmp_path_factory.mktemp("day"))


def busy_town(folder, **keys):
    usual = {"customer_count": 12, "site_count": 6, "tps": 2, "trucks": 3, "drones": 2, "iat_min": 12}
    return town(folder, streets=grid(), **usual | {"warmup_h": 2, "duration_h": 6} | keys)


def words(figure):
    """All that is written on a chart, which must lie within the picture."""
    figure.savefig(io.BytesIO(), format="rgba")
    box = figure.get_tightbbox()
    assert (box.min >= 0).all() and (box.max <= figure.get_size_inches()).all()
    legends = [text for legend in figure.findobj(Legend) for text in legend.texts]
    return [text.get_text() for text in [*figure.texts, *figure.axes[0].texts, *legends]]


def test_delivery_times(day):
    figure = day.plot_delivery_times()
    bars = [bar for bar in figure.axes[0].patches if bar.get_height()]
    for bar, minutes in zip(bars, (27, 36), strict=True):
        assert bar.get_height() == 1 and bar.get_x() <= minutes < bar.get_x() + bar.get_width()
    # The 90th percentile is 27 + 0.9 x 9.
    assert [line.get_xdata()[0] for line in figure.axes[0].lines] == pytest.approx([31.5, 35.1])
    assert "90% within 35 min" in words(figure)


def test_stages_follow_one_another(day):
    bars = day.plot_stages().axes[0].containers[0]
    assert [bar.get_width() for bar in bars] == pytest.approx([2, 6, 12, 11.5])  # on the truck 7 and 16
    assert [bar.get_x() for bar in bars] == pytest.approx([0, 2, 8, 20])


def test_gantt_bars_are_the_legs(day):
    ax = day.plot_gantt().axes[0]
    spans = {
        bars.get_label(): [tuple((60 * path.get_extents().intervalx).round(3)) for path in bars.get_paths()]
        for bars in ax.collections
    }
    assert spans == {
        "Loading": [(0, 2), (18, 20)],
        "Flying": [(2, 6)],
        "Unloading": [(6, 8)],
        "Flying empty": [(8, 12)],
        "Driving empty": [(8, 16)],
        "Parking": [(16, 18)],
        "Driving": [(20, 24), (27, 33)],
        "Serving": [(24, 27), (33, 36)],
    }
    rows = {label.get_text(): label.get_position()[1] for label in ax.get_yticklabels()}
    flight = next(bars for bars in ax.collections if bars.get_label() == "Flying").get_paths()[0]
    assert flight.get_extents().intervaly.mean() == pytest.approx(rows["Drone 0"])
    assert ax.get_xlim() == pytest.approx((0, 0.6))


def test_gantt_starts_after_the_warm_up_unless_told(tmp_path):
    run = dr.simulate(busy_town(tmp_path))
    assert run.plot_gantt().axes[0].get_xlim() == (2, 5)
    assert run.plot_gantt(start_h=0, hours=1).axes[0].get_xlim() == (0, 1)
    assert run.plot_gantt(start_h=7).axes[0].get_xlim() == (7, 8)


@pytest.mark.parametrize(
    ("name", "value"), [("hours", 0), ("hours", np.nan), ("hours", "2"), ("start_h", -1), ("start_h", 5)]
)
def test_gantt_refuses_a_span_outside_the_run(day, name, value):
    with pytest.raises(InputError, match=f"{name} = {value!r}"):
        day.plot_gantt(**{name: value})


@pytest.mark.parametrize("colours", [LIGHT, DARK])
def test_every_activity_has_a_colour_of_its_own(colours):
    assert len({charts._colour(activity, n, colours) for n, activity in enumerate(ACTIVITIES)}) == len(
        ACTIVITIES
    )


def test_queues_hold_each_package_for_as_long_as_it_stays(day):
    by_stage, by_tp = stays(day._record)
    minutes = np.array([0, 2, 8, 20, 27, 36])
    assert {stage: held.counts(minutes).tolist() for stage, held in by_stage.items()} == {
        "dc": [2, 0, 0, 0, 0, 0],
        "air": [0, 2, 0, 0, 0, 0],
        "tp": [0, 0, 2, 0, 0, 0],
        "truck": [0, 0, 0, 2, 1, 0],
    }
    assert by_tp[0].means(np.array([0, 10, 20, 30])) == pytest.approx([0.4, 2, 0])
    strip = day.plot_queues().axes[1].images[0].get_array()
    assert strip.mean() == pytest.approx(2 * 12 / 36)


def test_waiting_map_colours_each_customer_by_their_mean(tmp_path):
    run = dr.simulate(busy_town(tmp_path))
    means = run.packages.query("delivered_min >= 120").groupby("customer")["delivery_time_min"].mean()
    means = means.sort_values()
    dots = run.plot_waiting_map().axes[0].collections[0]
    assert dots.get_array().tolist() == pytest.approx(means.tolist())
    east_km = (run._layout.lon[means.index] - at(2)["lon"]) / (at(1)["lon"] - 10)  # of the grid's middle
    assert dots.get_offsets()[:, 0].tolist() == pytest.approx(1000 * east_km, abs=1)


@pytest.mark.parametrize("system", SYSTEMS)
def test_every_system_is_drawn_and_its_queues_add_up(tmp_path, system):
    run = dr.simulate(busy_town(tmp_path, system=system))
    assert all(words(chart(run, dark=True)) for chart in CHARTS)
    minutes, packages = np.linspace(0, 480, 97), run.packages
    open_then = [((packages.placed_min <= t) & ~(packages.delivered_min <= t)).sum() for t in minutes]
    assert sum(held.counts(minutes) for held in stays(run._record)[0].values()).tolist() == open_then


@pytest.mark.parametrize("chart", CHARTS)
def test_only_an_unstable_run_is_marked(tmp_path, day, chart):
    swamped = dr.simulate(busy_town(tmp_path, iat_min=0.5, drones=1, drone_capacity=1))
    assert UNSTABLE in words(chart(swamped))
    assert UNSTABLE not in words(chart(day))


@pytest.mark.parametrize("minutes", [0, 1])
def test_a_run_with_no_deliveries_says_so(tmp_path, minutes):
    model = dr.DeliveryModel(busy_town(tmp_path, warmup_h=0))
    if minutes:
        model.run_for(minutes)
    said = [charts.NO_DELIVERIES in words(chart(model.result())) for chart in CHARTS]
    assert said == [True, True, False, False, True]


def test_a_large_fleet_keeps_its_labels_apart(tmp_path):
    figure = dr.simulate(busy_town(tmp_path, trucks=70, drones=50)).plot_gantt()
    words(figure)
    boxes = [label.get_window_extent() for label in figure.axes[0].get_yticklabels()]
    assert len(boxes) > 10 and all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    quick = busy_town(tmp_path_factory.mktemp("pair"), iat_min=2, duration_h=20, trucks=6, drones=4)
    return dr.simulate(quick.replace(trucks=1)), dr.simulate(quick)


def scales(ax):
    bins = [(bar.get_x(), bar.get_width()) for bar in ax.patches] if ax.get_ylabel() == "Packages" else []
    return ax.get_xlim(), ax.get_ylim(), bins, [marks.get_clim() for marks in ax.collections]


@pytest.mark.parametrize("name", ["delivery_times", "stages", "queues", "waiting_map"])
def test_two_runs_have_the_same_bins_and_scales(pair, name):
    slow, quick = pair
    alone, together = (getattr(quick, f"plot_{name}")(against=other) for other in (None, slow))
    words(together)
    left, right = together.axes[:2]
    apart = [figure.axes[0] for figure in getattr(charts, name)(pair, apart=True)]
    assert [left.get_title(), right.get_title()] == ["1 truck", "6 trucks"]
    assert scales(left) == scales(right) == scales(apart[0]) == scales(apart[1]) != scales(alone.axes[0])
    assert left.bbox.size == pytest.approx(right.bbox.size, abs=1)


def test_only_a_run_can_be_drawn_against_another(day):
    with pytest.raises(InputError, match="against must be a run"):
        day.plot_stages(against=day.scenario)


@pytest.mark.parametrize("chart", [dr.Run.plot_queues, dr.Run.plot_gantt])
def test_charts_over_time_show_the_events(tmp_path, chart):
    events = [{"at_h": 0.1, "until_h": 0.2, "broken": [0]}, {"at_h": 9, "grounded": True}]
    run = dr.simulate(town(tmp_path, orders=[(3, 0, 1)], system="truck_only", events=events))
    ax = chart(run).axes[0]
    assert [text.get_text() for text in ax.texts] == ["Truck 0 broken"]
    [band] = [patch for patch in ax.patches if patch.get_alpha()]
    assert (band.get_x(), band.get_width()) == pytest.approx((0.1, 0.1))


def test_a_breakdown_is_cut_out_of_its_bar(tmp_path):
    events = [{"at_h": 0.05, "until_h": 0.15, "broken": [0]}]
    ax = (
        dr.simulate(town(tmp_path, orders=[(3, 0, 1)], system="truck_only", events=events))
        .plot_gantt()
        .axes[0]
    )
    minutes = {
        each.get_label(): [60 * path.get_extents().intervalx for path in each.get_paths()]
        for each in ax.collections
    }
    assert np.ravel(minutes["Driving"]).tolist() == pytest.approx([1, 3, 9, 13])
    assert np.ravel(minutes["Broken"]).tolist() == pytest.approx([3, 9])
