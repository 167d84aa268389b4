"""The ranges that the paper's words stand for, and intervals that touch their ends."""

from math import inf, nan

import pytest

from drmtp_abm.results.statistics import Estimate
from drmtp_abm.study import findings
from drmtp_abm.study.findings import DIRECTION, FAILS, HOLDS, UNCLEAR, Claim, about, judge


@pytest.mark.parametrize(
    ("name", "low", "high", "sign"),
    [
        ("FALLS", -inf, 0, 0),
        ("RISES", 0, inf, 0),
        ("FALLS_GREATLY", -inf, -0.25, -1),
        ("MATTERS_LITTLE", -0.05, 0.05, 0),
        ("DOES_NOT_HELP", -0.15, 0.05, 0),
    ],
)
def test_a_claim_is_the_range_that_the_rule_gives_it(name, low, high, sign):
    assert getattr(findings, name)[1:] == (low, high, sign)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("ends", "verdict"),
    [((7, 9), HOLDS), ((6, 9), UNCLEAR), ((7, 10), UNCLEAR), ((0.5, 6), DIRECTION), ((0, 6), FAILS)],
)
def test_an_end_of_the_range_is_outside_it_and_zero_is_no_direction(sign, ends, verdict):
    low, high = sorted(sign * end for end in ends)
    claim = Claim("", *sorted((6 * sign, 10 * sign)), sign)
    assert judge(claim, Estimate((low + high) / 2, low, high)) == verdict


def test_a_figure_stands_for_itself_give_or_take_a_quarter():
    assert (about("", 8)[1:], about("", -8)[1:]) == ((6, 10, 1), (-10, -6, -1))
    assert about("", 8, effect=False)[1:] == (6, 10, 0)


def test_a_mean_with_no_interval_decides_nothing():
    assert judge(about("", 8), Estimate(8, nan, nan)) == UNCLEAR
