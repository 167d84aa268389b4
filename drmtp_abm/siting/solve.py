"""From a problem to its best layout: a search and prices give the warm start, and the PuLP model chooses."""

from dataclasses import replace

import numpy as np

from ..units import Ints
from .cuts import by_cuts
from .pairs import by_pairs
from .problem import Problem, Solution
from .rules import Rules
from .screen import Shortlist, shortlist
from .search import greedy, swap

# Up to so many sites x customers, the model gets every site. With a capacity, each pair is a variable.
MOST_PAIRS, MOST_PAIRS_WITH_CAPACITY = 300_000, 5_000


def optimise(problem: Problem, rules: Rules, start: Ints | None = None) -> tuple[Solution, float]:
    """The best layout found, and a lower bound. `start`, if given, obeys the rules."""
    # Take out what every layout pays, so that the tolerances apply to what can change.
    nearest, cheapest = problem.cost.min(axis=0), problem.opening.min()
    floor = float(nearest.sum() + cheapest * problem.tps)
    net = replace(problem, cost=problem.cost - nearest, opening=problem.opening - cheapest)
    best, bound = rules.repair(net, swap(net, greedy(net), np.arange(len(net.cost)))), 0.0
    if start is not None:
        best = net.better(best, start)
    while best.cost > 0 and net.seconds_left:
        # HiGHS's tolerances are absolute, so give it the same scale whatever the user's unit,
        # and cap the costs that are too high to be in a better layout.
        unit = best.cost / 1e5
        cost, opening = (np.minimum(part, 2 * best.cost) / unit for part in (net.cost, net.opening))
        scaled = replace(net, cost=cost, opening=opening)
        found, bound = _choose(scaled, rules, replace(best, cost=best.cost / unit))
        best = replace(found, cost=found.cost * unit)
        if found.cost > 1e3:
            bound *= unit
            break
        bound = 0.0  # The first layout was so poor that its scale was too coarse to trust.
    return replace(best, cost=best.cost + floor), float(bound + floor)


def _choose(problem: Problem, rules: Rules, best: Solution) -> tuple[Solution, float]:
    """Improve on `best`, which obeys the rules. The prices ignore them, but their bound still holds."""
    by_model = by_pairs if problem.capacity else by_cuts
    short = shortlist(problem, best, split=not rules.name)
    best = min(rules.repair(problem, short.best), best, key=lambda layout: layout.cost)
    bound = short.bound
    if best is short.best and not rules.name:
        too_large = problem.cost.size > (MOST_PAIRS_WITH_CAPACITY if problem.capacity else MOST_PAIRS)
        # Where the search fell short, the sites that passed the screen are the quickest way to finish it.
        if problem.seconds_left and (too_large or bound < best.target):
            best, bound = by_model(problem, rules, short)
        if too_large:
            return best, bound
    if not problem.seconds_left:
        return best, bound
    best, own_bound = by_model(problem, rules, Shortlist(best, 0, np.arange(len(problem.cost)), short.prices))
    return best, max(bound, own_bound)
