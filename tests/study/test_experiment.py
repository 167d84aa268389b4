"""What an experiment concludes from replications whose figures are given."""

from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from drmtp_abm import InputError
from drmtp_abm.results.wording import TIME
from drmtp_abm.study.experiment import REPLAYED, Experiment, _run_to_precision, run_experiment, usual_count
from drmtp_abm.study.findings import DIRECTION, UNCLEAR, overall
from drmtp_abm.study.options import Options
from drmtp_abm.study.workers import Measure

from ..towns import town


def experiment(unstable="", **hours):
    runs = {name: pd.DataFrame({TIME: values, "stable": name != unstable}) for name, values in hours.items()}
    return Experiment({}, runs, dict.fromkeys(runs, "mesa"))


def test_a_higher_mean_ranks_lower_only_if_the_interval_shows_it():
    # With t(2) = 4.303, b less a is 1 +- 4.97. c less a is 10 +- 2.48, and c less b is 9 +- 2.48.
    found = experiment(a=[5, 5, 5], b=[4, 6, 8], c=[14, 15, 16])
    assert [found.rank(name, TIME) for name in "abc"] == [1, 1, 3]


def test_a_difference_is_unstable_if_either_side_is():
    found = experiment(unstable="c", a=[1, 2], b=[2, 4], c=[7, 9])
    assert found.differences([("a", "b"), ("a", "c"), ("c", "a")]).stable.tolist() == [True, False, False]


def test_the_noisiest_scenario_decides_when_the_precision_is_reached():
    def run(replications):
        swings = {"calm": 0.01, "noisy": 0.3}
        return {
            name: [{TIME: 1 + swing * (-1) ** n, "stable": True} for n in replications]
            for name, swing in swings.items()
        }

    rows, reached = _run_to_precision(SimpleNamespace(run=run), 0.05, most=2_000)
    low, high = stats.ttest_1samp([row[TIME] for row in rows["noisy"]], 0).confidence_interval()
    assert reached and 0.045 < (high - low) / 2 <= 0.05  # after about (2 x 0.3 / 0.05)^2 = 144


def test_one_inconclusive_claim_leaves_open_whether_a_finding_has_the_right_direction():
    assert overall([DIRECTION, UNCLEAR]) == UNCLEAR


def test_an_unstable_scenario_has_no_rank_and_pushes_no_other_down():
    found = experiment(unstable="a", a=[1, 1], b=[2, 2], c=[3, 3])
    assert [found.rank(name, TIME) for name in "abc"] == [None, 1, 2]


def test_one_replication_ranks_by_its_figure_and_a_missing_figure_has_no_rank():
    found = experiment(a=[0.2], b=[0.1], c=[0.2], d=[np.nan])
    assert [found.rank(name, TIME) for name in "abcd"] == [2, 1, 2, None]


def test_a_replication_without_a_figure_is_left_out_of_the_count_and_the_mean():
    found = experiment(a=[1, np.nan, 3], b=[5, 6, 7])
    assert found.summary()[["metric", "mean", "replications"]].to_numpy().tolist() == [
        [TIME, 2, 2],
        [TIME, 6, 3],
    ]
    assert [found.rank(name, TIME) for name in "ab"] == [1, 2]


def steps(swing, precision, most, stable=True):
    """How many replications are asked for each time, of a figure of 1 give or take `swing`."""
    asked = []

    def run(replications):
        asked.append(len(replications))
        assert len(asked) < 10
        return {"": [{TIME: 1 + swing * (-1) ** n, "stable": stable} for n in replications]}

    return asked, _run_to_precision(SimpleNamespace(run=run), precision, most)[1]


@pytest.mark.parametrize(
    ("keys", "asked", "reached"),
    [
        # With t(19) = 2.093, twenty give a half-width of 0.480 times the swing.
        pytest.param((0.1, 0.0481, 999), [20], True, id="the pilot will do"),
        pytest.param((0.1, 0.0479, 999), [20, 25], True, id="never just one more"),
        pytest.param((0.1, 0.03, 999), [20, 52], True, id="20 x (0.048 / 0.03)^2"),
        pytest.param((0.9, 0.001, 999), [20, 80, 320, 999], False, id="fourfold at most"),
        pytest.param((0.9, 0.001, 999, False), [20], True, id="unstable"),
        pytest.param((0, 0.01, 2), [2], True, id="two that agree"),
        pytest.param((0, 0.01, 1), [1], False, id="one has no interval"),
    ],
)
def test_replications_grow_towards_the_precision_within_the_limit(keys, asked, reached):
    assert steps(*keys) == (asked, reached)


@pytest.mark.parametrize("precision", [0, 1, 1.5])
def test_a_precision_is_a_share_of_the_mean(precision):
    with pytest.raises(InputError, match="precision"):
        run_experiment({}, None, precision, None)


@pytest.mark.parametrize("replications", [0, 1_000_001])
def test_replications_are_from_one_to_a_million(replications):
    with pytest.raises(InputError, match="replications"):
        run_experiment({}, replications, None, None)


def test_only_a_study_of_nothing_but_fixed_replays_is_content_with_two_replications(tmp_path):
    drawn, replay = town(tmp_path), town(tmp_path, orders=[(6, 0, 1)])
    assert [usual_count(each) for each in ([replay], [replay, drawn], [drawn])] == [2, 100, 100]


@pytest.mark.parametrize(("others", "remarks", "count"), [([], (REPLAYED,), 2), (["drawn"], (), 100)])
def test_a_study_says_so_if_all_its_orders_are_replayed(tmp_path, monkeypatch, others, remarks, count):
    scenarios = {"replay": town(tmp_path, orders=[(6, 0, 1)])} | {name: town(tmp_path) for name in others}
    runner = SimpleNamespace(run=lambda numbers: {"replay": [{TIME: 1} for _ in numbers]}, cases={})
    monkeypatch.setattr("drmtp_abm.study.experiment.Runner", lambda *_: nullcontext(runner))
    monkeypatch.setattr("drmtp_abm.study.experiment.study_notes", lambda _: [])
    options = Options(Measure(simulator=None))
    found = run_experiment(scenarios, None, None, options)
    assert (found.remarks, found.replications) == (remarks, count)
    assert run_experiment(scenarios, 1, None, options).replications == 1


def test_two_replications_are_ranked_by_their_interval():
    found = experiment(a=[1, 1], b=[2, 4])  # b less a is 2 +- 12.7
    assert found.rank("b", TIME) == 1
