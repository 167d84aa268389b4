"""Where some sites cannot serve some customers: a first layout that serves everyone, or why there is none."""

import time
from dataclasses import replace

import numpy as np

from ..errors import InfeasibleError
from ..units import Ints
from .problem import Problem
from .rules import Rules
from .solve import optimise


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
