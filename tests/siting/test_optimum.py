"""`locate` against brute force and published optima."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import shortest_path

from drmtp_abm import InfeasibleError, locate
from drmtp_abm.siting import screen, solve
from drmtp_abm.siting.screen import Shortlist

PMED = {1: 5819, 2: 4093, 3: 4250, 5: 1355, 7: 5631, 9: 2734, 12: 6634, 15: 1729, 20: 1789, 24: 2961}


def random_case(seed):
    rng = np.random.default_rng(seed)
    sites, customers = rng.integers(1, 11), rng.integers(1, 30)
    tps = rng.integers(1, min(sites, 4) + 1)
    scale = rng.choice([1e-12, 1, 1, 1e12])
    times = rng.integers(0, 4, (sites, customers)) * 1.0 if seed % 3 == 0 else rng.random((sites, customers))
    times[rng.random(times.shape) < rng.choice([0, 0.3])] = rng.choice([np.inf, 1e9])
    options = {
        "drone_time": rng.random(sites) * scale,
        "alpha": rng.choice([0, 0.3, 1, 5]),
        "weights": rng.integers(0, 4, customers) if rng.random() < 0.5 else np.ones(customers),
        "capacity": -(-customers // tps) + rng.integers(0, 3) if seed % 2 else None,
    }
    return times * scale, tps, options


def brute_force(times, tps, drone_time, alpha, weights, capacity, obeys=bool):
    """Try every set of sites; a capacity is that many seats at each."""
    cost = np.where(np.isinf(times), np.inf, np.nan_to_num(times, posinf=0) * weights)
    best = np.inf
    for sites in filter(obeys, map(list, combinations(range(len(times)), tps))):
        trucks = cost[sites].min(axis=0).sum()
        if capacity:
            seats = np.repeat(cost[sites], capacity, axis=0)
            try:
                trucks = seats[linear_sum_assignment(seats)].sum()
            except ValueError:  # No seating avoids the infinite costs.
                continue
        best = min(best, trucks + alpha * drone_time[sites].sum())
    return best


def check_against_brute_force(seed):
    times, tps, options = random_case(seed)
    optimum = brute_force(times, tps, **options)
    if np.isinf(optimum):
        with pytest.raises(InfeasibleError):
            locate(times, tps, **options)
        return
    siting = locate(times, tps, **options)
    trucks = times[siting.assignment, np.arange(times.shape[1])] @ options["weights"]
    drones = options["alpha"] * options["drone_time"][siting.sites].sum()
    assert [siting.objective, siting.bound, trucks + drones] == pytest.approx([optimum] * 3, rel=1e-8, abs=0)
    assert siting.proven
    assert siting.sites.tolist() == sorted({*siting.sites, *siting.assignment})
    assert len(siting.sites) == tps
    if options["capacity"]:
        assert np.bincount(siting.assignment).max() <= options["capacity"]
    else:
        assert siting.assignment.tolist() == siting.sites[times[siting.sites].argmin(axis=0)].tolist()
    hurried = locate(times, tps, **options, time_limit_s=0)
    assert hurried.bound * (1 - 1e-8) <= optimum <= hurried.objective * (1 + 1e-8)
    assert np.isfinite(times[hurried.assignment, np.arange(times.shape[1])]).all()


@pytest.mark.parametrize("seed", range(80))
def test_equals_brute_force(seed):
    check_against_brute_force(seed)


@pytest.mark.parametrize("seed", range(200, 250))
def test_highs_alone_equals_brute_force(seed, monkeypatch):
    """The heuristics mostly hand HiGHS the optimum, which would hide a wrong model."""
    monkeypatch.setattr(solve, "swap", lambda problem, *_: problem.assign(np.arange(problem.tps)))
    monkeypatch.setattr(
        solve,
        "shortlist",
        lambda problem, best, split: Shortlist(
            best, 0, np.arange(len(problem.cost)), problem.cost.min(axis=0)
        ),
    )
    check_against_brute_force(seed)


@pytest.mark.parametrize("seed", range(12))
def test_the_shortlist_loses_no_optimum(seed, monkeypatch):
    """Unstructured times give weak bounds and many splits. Without swaps, a wrongly dropped site shows."""
    for module in (solve, screen):
        monkeypatch.setattr(module, "swap", lambda problem, *_: problem.assign(np.arange(problem.tps)))
    rng = np.random.default_rng(seed)
    times = rng.random((14, 40))
    options = {
        "drone_time": rng.random(14),
        "alpha": 1,
        "weights": np.ones(40),
        "capacity": [None, 10][seed % 2],
    }
    siting = locate(times, 4, **options)
    assert siting.proven
    assert siting.objective == pytest.approx(brute_force(times, 4, **options), rel=1e-9)


@pytest.mark.parametrize(("number", "optimum"), PMED.items())
def test_proves_the_or_library_optima(shared_data, number, optimum):
    (nodes, _, tps), *edges = np.loadtxt(shared_data / "pmed" / f"pmed{number}.txt", dtype=int)
    lengths = np.zeros((nodes, nodes))
    for a, b, length in edges:  # Of repeated edges the last one counts.
        lengths[a - 1, b - 1] = lengths[b - 1, a - 1] = length
    siting = locate(shortest_path(lengths), tps)
    assert (siting.objective, siting.proven) == (optimum, True)
