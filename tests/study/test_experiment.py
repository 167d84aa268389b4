"""What a study concludes from replications whose delivery times are given."""

import pytest
from pytest import approx
from scipy import stats

import drmtp_abm as dr

from ..towns import town
from .given import QUIET, one_delivery, taking

TIME = "mean_delivery_h"


@pytest.fixture
def compared(tmp_path):
    """Each scenario is given as the hours of its replications. Over 24 is unstable."""

    def compare(**hours):
        scenario = one_delivery(tmp_path, None)
        rivals = {name: scenario.replace(system=taking(lambda _, n, h=h: h[n])) for name, h in hours.items()}
        return dr.compare(rivals, replications=len(hours["a"]), **QUIET)

    return compare


@pytest.mark.parametrize(
    ("hours", "ranks"),
    [
        # With t(2) = 4.303, b less a is 1 +- 4.97. c less a is 10 +- 2.48, and c less b is 9 +- 2.48.
        pytest.param({"a": [5, 5, 5], "b": [4, 6, 8], "c": [14, 15, 16]}, [1, 1, 3], id="by the interval"),
        pytest.param({"a": [1, 1], "b": [2, 4]}, [1, 1], id="b less a is 2 +- 12.7"),
        pytest.param({"a": [1, 5, 9], "b": [2, 6, 10]}, [1, 2], id="run by run"),
        pytest.param({"a": [2], "b": [1], "c": [2]}, [2, 1, 2], id="one run, by its figure"),
    ],
)
def test_a_rank_is_one_more_than_the_number_that_are_surely_better(compared, hours, ranks):
    assert compared(**hours).ranking[TIME].sort_index().tolist() == ranks


def test_an_unstable_scenario_has_no_rank_and_pushes_no_other_down(tmp_path):
    # The one truck that never finishes its day is the cheapest: 30 hours' wages, against 4 x 8 and 5 x 8.
    scenario = one_delivery(tmp_path, lambda trucks, _: 30 if trucks == 1 else 1)
    found = dr.compare({n: scenario.replace(trucks=n) for n in (1, 4, 5)}, replications=2, **QUIET)
    assert found.ranking.cost_per_day.dropna().to_dict() == {"4": 1, "5": 2}


@pytest.mark.parametrize(("baseline", "stable"), [([1, 2], [True, False]), ([30, 31], [False, False])])
def test_a_difference_is_unstable_if_either_side_is(compared, baseline, stable):
    differences = compared(a=baseline, b=[2, 4], c=[27, 29]).differences
    assert differences.query("metric == @TIME").stable.tolist() == stable


def test_a_replication_without_a_figure_is_left_out_of_the_count_and_the_mean(tmp_path):
    metrics = {"odd_h": lambda run: run.summary[TIME] % 2 * run.summary[TIME] or None}
    study = dr.replicate(one_delivery(tmp_path, lambda _, n: [1, 8, 3][n]), 3, metrics=metrics, **QUIET)
    assert study.summary.loc[[TIME, "odd_h"], ["mean", "replications"]].to_numpy().tolist() == [
        [4, 3],
        [2, 2],
    ]


@pytest.mark.filterwarnings("ignore::drmtp_abm.ResultWarning")
def test_a_scenario_that_delivers_nothing_has_no_rank_in_time(tmp_path):
    quick = town(tmp_path, system="truck_only", iat_min=5, warmup_h=0, duration_h=2)
    found = dr.compare({"quick": quick, "slow": quick.replace(service_s=9_000)}, replications=2, **QUIET)
    assert found.ranking[TIME].dropna().to_dict() == {"quick": 1}


def swinging(mean, swing):
    return lambda _, replication: mean + swing * (-1) ** replication


@pytest.mark.parametrize(
    ("hours", "precision", "most", "made", "reached"),
    [
        # With t(19) = 2.093, twenty give a half-width of 0.480 times the swing.
        pytest.param(swinging(1, 0.1), 0.0481, None, [20], True, id="the first twenty will do"),
        pytest.param(swinging(1, 0.1), 0.0479, None, range(21, 26), True, id="a few more"),
        # Forty-six give 2.014 x 0.1 / sqrt(45) = 0.03002.
        pytest.param(swinging(1, 0.1), 0.03, None, range(47, 56), True, id="over twice as many"),
        pytest.param(swinging(1, 0.9), 0.001, 30, [30], False, id="the limit"),
        pytest.param(swinging(30, 5), 0.001, 30, [20], True, id="unstable, so no mean to know"),
        pytest.param(swinging(1, 0), 0.01, 2, [2], True, id="two that agree"),
        pytest.param(swinging(1, 0), 0.01, 1, [1], False, id="one has no interval"),
    ],
)
def test_a_study_runs_until_it_is_precise_or_says_that_it_is_not(
    tmp_path, hours, precision, most, made, reached
):
    study = dr.replicate(one_delivery(tmp_path, hours), most, precision=precision, **QUIET)
    assert len(study.table) in made
    assert ("NOT reached" not in " ".join(repr(study).split())) == reached


def test_the_noisiest_scenario_decides_when_the_precision_is_reached(tmp_path):
    calm = one_delivery(tmp_path, swinging(1, 0.01))
    rivals = {"calm": calm, "noisy": calm.replace(system=taking(swinging(1, 0.15)))}
    table = dr.compare(rivals, precision=0.05, **QUIET).table
    low, high = stats.ttest_1samp(table.query("scenario == 'noisy'")[TIME], 0).confidence_interval()
    assert (high - low) / 2 == approx(0.0475, abs=0.0025)  # after about (2 x 0.15 / 0.05)^2 = 36
    assert table.groupby("scenario").size().nunique() == 1


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("precision", 0),
        ("precision", 1),
        ("precision", 1.5),
        ("replications", 0),
        ("replications", 1_000_001),
    ],
)
def test_a_precision_is_a_share_and_replications_are_from_one_to_a_million(tmp_path, name, value):
    with pytest.raises(dr.InputError, match=name):
        dr.replicate(town(tmp_path), **{name: value})


def test_a_study_of_nothing_but_replays_makes_two_runs_and_says_what_they_show(tmp_path):
    replay, drawn = town(tmp_path, orders=[(6, 0, 1)]), town(tmp_path, iat_min=90, duration_h=10)
    for other, runs, said in [(replay.replace(trucks=2), 2, True), (drawn, 100, False)]:
        found = dr.compare({"replay": replay, "other": other}, **QUIET)
        assert len(found.table) == 2 * runs
        assert ("orders are replayed" in " ".join(repr(found).split())) == said
    assert len(dr.replicate(replay, 1, **QUIET).table) == 1
