"""What an experiment concludes from replications whose figures are given."""

from types import SimpleNamespace

import pandas as pd
from scipy import stats

from drmtp_abm.study.experiment import TIME, Experiment, _run_to_precision
from drmtp_abm.study.verdicts import DIRECTION, UNCLEAR, overall


def experiment(unstable="", **hours):
    runs = {name: pd.DataFrame({TIME: values, "stable": name != unstable}) for name, values in hours.items()}
    return Experiment({}, runs, {})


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
