"""From a problem to its best layout: a search and prices give the warm start, and the PuLP model chooses."""

import time
from dataclasses import replace

import numpy as np

from ..support.messages import InfeasibleError
from ..support.units import Ints
from .cuts import by_cuts
from .pairs import by_pairs
from .problem import Problem, Solution
from .rules import Rules
from .screen import Shortlist, greedy, shortlist, swap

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


def cover(problem: Problem, rules: Rules) -> Ints:
    """Sites that can serve everyone, where `problem.cost` is 1 for a barred pair and 0 for the rest."""
    if (lost := np.flatnonzero(problem.cost.all(axis=0))).size:
        raise InfeasibleError(
            f"No site can serve customer {lost[0]} ({lost.size} such in all): that column of truck_time "
            "is all inf. Add a site that reaches them, or leave them out."
        )
    # There is nothing to return without a cover, so the time limit cannot apply yet. A bound above zero
    # shows that there is none long before the least number left out is known, so search in growing spells.
    seconds, bound = 0.5, 0.0
    while bound < 1e-3:
        spell = replace(problem, deadline=time.monotonic() + seconds)
        best, bound = optimise(spell, rules)
        if best.cost == 0 and spell.seconds_left:  # A search that was cut short would not be repeatable.
            return best.sites
        seconds *= 4
    limits = f"tps = {problem.tps}" + (f" with capacity = {problem.capacity}" if problem.capacity else "")
    remedy = f"Loosen {rules.name}, or raise tps." if rules.name else _remedy(problem, rules)
    raise InfeasibleError(
        f"{limits} always leaves a customer that no TP can serve (inf in truck_time). {remedy}"
    )


def _remedy(problem: Problem, rules: Rules) -> str:
    """A number of TPs that gives a cover. It need not be the least, so it gets a second of search."""
    problem, every_site = replace(problem, deadline=time.monotonic() + 1), np.arange(len(problem.cost))
    if problem.assign(every_site).cost > 0:
        return "Raise the capacity or add sites: more TPs alone would not help."
    too_few, enough = problem.tps, len(every_site)
    while enough - too_few > 1:
        tps = (too_few + enough) // 2
        best, _ = optimise(replace(problem, tps=tps), rules)
        if best.cost > 0:
            too_few = tps
        else:
            enough = tps
    return f"tps = {enough} would work."
