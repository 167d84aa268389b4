"""What an experiment concludes from replications whose figures are given."""

import pandas as pd

from drmtp_abm.study.experiment import TIME, Experiment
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


def test_one_inconclusive_claim_leaves_open_whether_a_finding_has_the_right_direction():
    assert overall([DIRECTION, UNCLEAR]) == UNCLEAR
