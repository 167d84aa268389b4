"""What `locate` promises besides the optimum."""

import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from drmtp_abm import InfeasibleError, InputError, Siting, locate
from drmtp_abm.siting import entry, problem, solve

INF = np.inf
# One street, with sites at 0, 4 and 10 and customers at 0, 1, 2 and 10.
STREET = [[0, 1, 2, 10], [4, 3, 2, 6], [10, 9, 8, 0]]


@pytest.mark.parametrize(
    ("tps", "options", "assignment", "objective"),
    [
        (1, {}, [0, 0, 0, 0], 13),  # The rows sum to 13, 15 and 27.
        (2, {}, [0, 0, 0, 2], 3),  # 0 + 1 + 2 + 0
        (3, {}, [0, 0, 0, 2], 3),  # The customer at 2 is between equal TPs, and goes to the first.
        (1, {"drone_time": [5, 1, 0]}, [1, 1, 1, 1], 16),  # 13 + 5 loses to 15 + 1.
        (1, {"drone_time": [5, 1, 0], "alpha": 0.25}, [0, 0, 0, 0], 14.25),  # 15 + 0.25 now loses.
        (1, {"weights": [1, 1, 1, 10]}, [2, 2, 2, 2], 27),  # Against 103 and 69.
        (2, {"capacity": 2, "drone_time": [0, 1, 0]}, [0, 0, 2, 2], 9),  # 1 + 8, against 1 + 2 + 6 + 1.
        (3, {"weights": [0, 0, 0, 0]}, [0, 0, 0, 2], 0),  # Weightless customers still go to the nearest.
        (3, {"weights": [1, 1, 0, 0], "capacity": 2}, [0, 0, 1, 2], 1),  # Or the nearest with room.
    ],
)
def test_a_street(tps, options, assignment, objective):
    siting = locate(STREET, tps, **options)
    assert siting.assignment.tolist() == assignment
    assert (siting.objective, siting.bound, siting.gap, siting.proven) == (objective, objective, 0, True)


def test_takes_frames_and_changes_no_input():
    times = np.array([[1, INF], [2, 3]])
    times.flags.writeable = False
    for given in (times, pd.DataFrame(times, index=[7, 9])):
        siting = locate(given, np.int64(1), weights=pd.Series([2, 1]))
        assert (siting.sites.tolist(), siting.objective) == ([1], 7)  # 2 x 2 + 3; site 0 misses a customer.


def test_a_large_common_time_hides_no_saving():
    assert locate(np.array(STREET) + 1e12, 2).sites.tolist() == [0, 2]


@pytest.mark.parametrize("capacity", [None, 11])
def test_the_bound_holds_wherever_time_runs_out(capacity, monkeypatch):
    times = np.random.default_rng(1).random((20, 40))
    optimum = locate(times, 4, capacity=capacity).objective
    # A clock that ticks at each reading stops the search at the same places on any machine.
    clock = SimpleNamespace(monotonic=itertools.count().__next__)
    for module in (entry, solve, problem):
        monkeypatch.setattr(module, "time", clock)
    results = [locate(times, 4, capacity=capacity, time_limit_s=ticks) for ticks in [0, *2 ** np.arange(15)]]
    for siting in results:
        assert siting.bound - 1e-9 <= optimum <= siting.objective + 1e-9
        assert siting.objective == pytest.approx(times[siting.assignment, np.arange(40)].sum())
        assert len(set(siting.sites)) == 4
        assert np.bincount(siting.assignment).max() <= (capacity or 40)
        assert siting.proven == (siting.gap == 0)
    assert results[0].gap > results[7].gap > results[-1].gap == 0


def test_threads_get_the_same_layout_among_many_ties():
    times = np.random.default_rng(0).integers(0, 9, (25, 60))
    with ThreadPoolExecutor(3) as pool:
        results = [locate(times, 4), *pool.map(locate, [times] * 3, [4] * 3)]
    assert len({(*siting.sites, *siting.assignment) for siting in results}) == 1


@pytest.mark.parametrize(
    ("times", "tps", "capacity", "message"),
    [
        (STREET, 4, None, "tps = 4, but there are only 3 candidate sites"),
        (STREET, 2, 1, r"only 2 of 4 customers. Use a capacity of at least 2\.$"),
        (STREET, 1, 3, "capacity of at least 4, or tps of at least 2"),
        ([[1, INF], [1, INF]], 2, None, "No site can serve customer 1"),
        (np.where(np.eye(5, 3), 1, INF), 1, None, "tps = 1 always leaves .* tps = 3 would work"),
        ([[1, 1, 1, 1], [INF, INF, INF, 1]], 2, 2, "capacity = 2 always leaves .* Raise the capacity"),
    ],
)
def test_names_the_limit_at_fault(times, tps, capacity, message):
    with pytest.raises(InfeasibleError, match=message):
        locate(times, tps, capacity=capacity)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("truck_time", [[1, np.nan]], r"\[0, 1\] is nan"),
        ("truck_time", [[1], [-INF]], r"\[1, 0\] is -inf"),
        ("truck_time", [1, 2], r"shape \(2,\)"),
        ("truck_time", [[]], r"shape \(1, 0\)"),
        ("truck_time", [[1, 2], [3]], "numbers only"),
        ("truck_time", [["near"]], "numbers only"),
        ("drone_time", [1, 2], r"one number per site \(3\)"),
        ("drone_time", [1, INF, 2], r"\[1\] is inf"),
        ("weights", [1, 1, -2, 1], r"\[2\] is -2"),
        ("weights", 1, r"one number per customer \(4\)"),
        *(
            (name, value, "whole number")
            for name in ("tps", "capacity")
            for value in (0, 1.5, True, "2", INF)
        ),
        *((name, value, "0 or more") for name in ("alpha", "time_limit_s") for value in (-1, np.nan, "1")),
        ("alpha", INF, "too large"),
    ],
)
def test_refuses_bad_input(name, value, message):
    with pytest.raises(InputError, match=f"^{name}.*{message}"):
        locate(**{"truck_time": STREET, "tps": 2, name: value})


def test_shows_its_gap_and_loads():
    sites, assignment = np.array([2, 17]), np.array([2, 17, 2])
    assert repr(Siting(sites=sites, assignment=assignment, objective=200, bound=197, proven=False)) == (
        "Siting(objective 200, not proven, gap 1.5%\n"
        "       sites          2    17\n"
        "       customers      2     1)"
    )


def test_importing_loads_no_solver():
    code = "import sys, drmtp_abm.siting; sys.exit(bool({'pulp', 'scipy.optimize'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)
