"""A user's rules against brute force, and the solver that honours them."""

import os
import signal
import subprocess
import sys
import threading
from itertools import combinations

import numpy as np
import psutil
import pulp
import pytest

import drmtp_abm as dr
from drmtp_abm import locate
from drmtp_abm.siting import highs, solve
from drmtp_abm.siting.rules import Rules
from drmtp_abm.siting.screen import Shortlist

from .test_locate import STREET
from .test_optimum import brute_force, random_case


def random_rules(seed, count):
    """The same rules twice: for PuLP, and as a test of a set of sites."""
    rng = np.random.default_rng([seed, 1])
    banned, forced = np.flatnonzero(rng.random(count) < 0.15), np.flatnonzero(rng.random(count) < 0.04)
    crowding = rng.choice([0, 0.15, 0.4])
    apart = [pair for pair in combinations(range(count), 2) if rng.random() < crowding]
    rent, budget = rng.integers(0, 9, count).tolist(), int(rng.integers(6, 40))
    owner, owners = rng.integers(0, 4, count), int(rng.integers(1, 5))

    def rules(problem, opened):
        for s in banned:
            opened[s].upBound = 0
        for s in forced:
            problem += opened[s] == 1
        for a, b in apart:
            problem += opened[a] + opened[b] <= 1
        problem += pulp.lpDot(rent, opened) <= budget
        deals = [problem.add_variable(f"y_{n}", cat="Binary") for n in range(4)]  # names that we use too
        for s in range(count):
            problem += opened[s] <= deals[owner[s]]
        problem += pulp.lpSum(deals) <= owners

    def obeys(sites):
        listed = set(forced) <= set(sites) and not set(banned) & set(sites)
        spread = not set(apart) & set(combinations(sites, 2))
        return listed and spread and sum(rent[s] for s in sites) <= budget and len({*owner[sites]}) <= owners

    return rules, obeys


@pytest.mark.parametrize("seed", range(int(os.environ.get("DRMTP_TEST_SITINGS", 60))))
def test_equals_brute_force(seed, monkeypatch):
    times, tps, options = random_case(seed)
    rules, obeys = random_rules(seed, len(times))
    monkeypatch.setattr(solve, "MOST_PAIRS", 0)  # however large, a problem with rules is not screened
    monkeypatch.setattr(solve, "MOST_PAIRS_WITH_CAPACITY", 0)
    if seed % 4 > 1:  # A good warm start would hide a wrong model.
        repair = Rules.repair
        monkeypatch.setattr(Rules, "repair", lambda self, on, _: repair(self, on, on.assign(np.arange(tps))))
        monkeypatch.setattr("drmtp_abm.siting.rules.FIRST_LAYOUT_S", np.inf)
    optimum = brute_force(times, tps, **options, obeys=obeys)
    if np.isinf(optimum):
        with pytest.raises(dr.InfeasibleError):
            locate(times, tps, **options, rules=rules)
        return
    siting, hurried = (locate(times, tps, **options, rules=rules, time_limit_s=s) for s in (None, 0))
    assert siting.proven and siting.objective == pytest.approx(optimum, rel=1e-8, abs=0)
    assert hurried.bound * (1 - 1e-8) <= optimum <= hurried.objective * (1 + 1e-8)
    for found in (siting, hurried):
        assert len(found.sites) == tps and obeys(found.sites.tolist())
        assert np.bincount(found.assignment).max() <= (options["capacity"] or times.size)
        assert np.isfinite(times[found.assignment, np.arange(times.shape[1])]).all()


def test_at_the_usual_size_the_model_gets_every_site_and_has_the_last_word(monkeypatch):
    rng = np.random.default_rng(0)
    times = abs(rng.random((200, 1)) + 1j * rng.random((200, 1)) - rng.random(600) - 1j * rng.random(600))
    given, by_cuts = [], solve.by_cuts
    monkeypatch.setattr(solve, "by_cuts", lambda *job: given.append(job[-1]) or by_cuts(*job))
    favourite = locate(times, 2).sites[0]
    assert (len(given[-1].sites), given[-1].bound) == (200, 0)

    def edited(self, tps, model=Rules.model):
        problem, y = model(self, tps)
        problem += problem.variables()[favourite] == 0
        return problem, y

    without = locate(np.delete(times, favourite, axis=0), 2)
    monkeypatch.setattr(Rules, "model", edited)
    assert locate(times, 2).objective == pytest.approx(without.objective)


def add_to_objective(problem, opened):
    problem.objective += 5 * opened[0]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (add_to_objective, "may not change or use the objective"),
        (lambda problem, opened: problem.setObjective(opened[1]), "objective"),
        (lambda problem, opened: setattr(problem, "sense", pulp.LpMaximize), "objective"),
        (lambda problem, opened: problem.addConstraint(problem.objective >= 5), "objective"),
        (lambda problem, opened: opened[0] == 0, "without adding them"),
        (lambda problem, opened: [each == 0 for each in opened[:1]], "without adding them"),
        (lambda problem, opened: (problem.addConstraint(each == 0) for each in opened), "without adding"),
        (lambda problem, opened: setattr(opened[0], "cat", "Continuous"), "as 0 or 1"),
        (lambda problem, opened: problem.remove_variables(opened[:1]), "nor remove"),
        (lambda problem, opened: problem.addConstraint(opened[0] + opened[1]), "PuLP refuses"),
        (lambda problem, opened: problem.addConstraint(opened[3] == 0), r"opened\[0\] to opened\[2\]"),
        (lambda problem, opened: problem.addConstraint(1e18 * opened[0] <= 1), "larger unit"),
        (lambda problem: None, r"Let it take \(problem, opened\)"),
        ("ban 3", "is not a function"),
    ],
)
def test_what_would_not_be_honoured_is_refused(rules, message):
    with pytest.raises(dr.InputError, match=message):
        locate(STREET, 2, rules=rules)


@pytest.mark.parametrize("capacity", [None, 3])
@pytest.mark.parametrize("unit", [1e-12, 1e-3, 1e9])
def test_a_rule_is_obeyed_in_any_unit(unit, capacity):
    def budget(problem, opened):
        problem += unit * (opened[0] + opened[2]) <= 2 * unit - min(1, unit / 2)

    siting = locate(STREET, 2, capacity=capacity, rules=budget)
    assert siting.sites.tolist() != [0, 2] and siting.objective == 9


def test_rules_that_cannot_be_met_are_named():
    with pytest.raises(dr.InfeasibleError, match="no choice among the 3 sites obeys rules"):
        locate(STREET, 2, rules=lambda problem, opened: problem.addConstraint(opened[0] + opened[1] == 0))


def test_a_missing_highs_is_explained():
    code = "import sys; sys.modules['highspy'] = None; import drmtp_abm as dr; dr.locate([[1, 2], [2, 1]], 1)"
    last = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr.splitlines()[
        -1
    ]
    assert "InputError" in last and "pip install" in last and "highspy" in last


def test_a_process_of_its_own_finds_the_optimum_from_a_poor_start(monkeypatch):
    monkeypatch.setattr(highs, "LARGE", 50)
    monkeypatch.setattr(solve, "swap", lambda problem, *_: problem.assign(np.arange(3)))
    monkeypatch.setattr(
        solve, "shortlist", lambda _, best, split: Shortlist(best, 0, np.arange(8), np.zeros(16))
    )
    times = np.random.default_rng(0).random((8, 16))
    siting = locate(times, 3, capacity=6)
    assert siting.proven and siting.sites.tolist() != [0, 1, 2]
    assert siting.objective == pytest.approx(brute_force(times, 3, np.zeros(8), 0, 1, 6))


def endless():
    """This model would keep HiGHS busy for hours."""
    model = pulp.LpProblem("market_split")
    x = model.add_variable_matrix("x", range(60), cat="Binary")
    for row in np.random.default_rng(0).integers(0, 100, (7, 60)).tolist():
        model += pulp.lpDot(row, x) == sum(row) // 2
    model += pulp.lpSum(x)
    return model


def solvers():
    threads = [thread for thread in threading.enumerate() if thread.name == "HiGHS"]
    living = [child for child in psutil.Process().children() if child.status() != psutil.STATUS_ZOMBIE]
    return threads + [child for child in living if "highs_process" in "".join(child.cmdline())]


@pytest.mark.skipif(os.name != "posix", reason="sends a signal to one thread")
@pytest.mark.parametrize("large", [0, 1_000], ids=["process", "thread"])
def test_ctrl_c_stops_highs_itself(monkeypatch, large):
    monkeypatch.setattr(highs, "LARGE", large)
    model, seen = endless(), []

    def press():
        seen.extend(solvers())
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(1, press).start()
            model.solve(highs.Highs(120))
    finally:
        signal.signal(signal.SIGINT, before)
    if large:
        seen[0].join(30)
    assert seen and not solvers()


def test_a_solver_that_the_system_ends_is_explained(monkeypatch):
    monkeypatch.setattr(highs, "LARGE", 0)
    threading.Timer(1, lambda: solvers()[0].kill()).start()
    with pytest.raises(MemoryError, match="HiGHS was ended"):
        endless().solve(highs.Highs(120))
