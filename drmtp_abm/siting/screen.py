"""Rule out the sites that cannot beat the best layout, so that HiGHS gets a small model.

This is Lagrangian relaxation. Replace equation 2 by a price that each customer pays to every site
that serves it. Each site then has a value of its own, and the prices plus the `tps` lowest values are
a lower bound. If forcing a site in lifts that bound above the best layout, no better layout uses it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..support.units import Flags, Floats, Ints
from .problem import TOLERANCE, Problem, Solution


def greedy(problem: Problem) -> Ints:
    """Open, one at a time, the site that saves most."""
    sites: list[int] = []
    nearest = problem.cost.max(axis=0)
    while len(sites) < problem.tps:
        every = 1 if problem.seconds_left else len(nearest) // 200 + 1  # Out of time, judge by a sample.
        total = every * np.minimum(problem.cost[:, ::every], nearest[::every]).sum(axis=1) + problem.opening
        total[sites] = np.inf
        sites.append(int(total.argmin()))
        nearest = np.minimum(nearest, problem.cost[sites[-1]])
    return np.array(sites)


def swap(problem: Problem, start: Ints, candidates: Ints) -> Solution:
    """Exchange an open site for one of the candidates for as long as that pays."""
    cost, opening = problem.cost[candidates], problem.opening[candidates]
    layout = problem.assign(start)
    while problem.seconds_left:
        # change[k, s]: the effect of closing the k-th TP and opening candidate s.
        own = layout.assignment == layout.sites[:, None]
        first = problem.cost[layout.assignment, np.arange(cost.shape[1])]
        if problem.capacity:  # The new site takes over the old one's customers.
            gain, loss = opening, cost - first
        else:  # Everyone goes to the nearest.
            second = np.where(own, np.inf, problem.cost[layout.sites]).min(axis=0)
            gain = opening + np.minimum(cost - first, 0).sum(axis=1)
            loss = np.clip(cost, first, second) - first
        change = gain + [loss[:, mine].sum(axis=1) for mine in own] - problem.opening[layout.sites, None]
        change[:, np.isin(candidates, layout.sites)] = np.inf
        sites = layout.sites.copy()
        for _ in range(problem.tps if problem.capacity else 1):  # Takeovers do not affect one another.
            leaves, joins = np.unravel_index(change.argmin(), change.shape)
            if change[leaves, joins] < -TOLERANCE * layout.cost:
                sites[leaves] = candidates[joins]
                change[leaves], change[:, joins] = np.inf, np.inf
        if (sites == layout.sites).all():
            break
        better = problem.better(layout, sites)
        if better is layout:
            break
        layout = better
    return layout


@dataclass(frozen=True)
class Shortlist:
    best: Solution
    bound: float
    sites: Ints  # Those of `best`, and any that a better layout could use.
    prices: Floats  # One for each customer.


@dataclass(frozen=True)
class _Case:
    """The layouts that open `quota[d]` of the `sites` in each district d."""

    sites: Ints
    district: Ints
    quota: Ints
    prices: Floats
    share: Floats  # How often the relaxation has lately opened each site.
    bound: float

    def only(self, keep: Ints) -> "_Case":
        return replace(self, sites=self.sites[keep], district=self.district[keep], share=self.share[keep])


def shortlist(problem: Problem, best: Solution, *, split: bool) -> Shortlist:
    """The sites that are left, with a bound and the best layout met on the way."""
    count, customers = problem.cost.shape
    paid = problem.cost[best.assignment, np.arange(customers)]
    whole = _Case(np.arange(count), np.zeros(count, int), np.array([problem.tps]), paid, np.zeros(count), 0)
    whole, best = _tighten(problem, whole, best)
    cases = [whole]
    # The bound falls short where it gives a district, say, 2.5 TPs. So try each whole number in turn.
    # That makes up to tps + 1 cases a split, and HiGHS, which takes over, is far slower with a capacity.
    for _ in range((3000 if problem.capacity else 120) // problem.tps if split else 0):
        cases = sorted((case for case in cases if case.bound < best.target), key=lambda case: case.bound)
        left = {site for case in cases for site in case.sites}
        if not problem.seconds_left or len(left) <= problem.tps + 1:
            break
        for part in _split(problem, cases.pop(0)):
            tightened, best = _tighten(problem, part, best)
            cases.append(tightened)
    cases = [case for case in cases if case.bound < best.target]
    sites = np.unique(np.concatenate([best.sites, *(case.sites for case in cases)]))
    return Shortlist(best, min((case.bound for case in cases), default=best.cost), sites, whole.prices)


def gains(cost: Floats, prices: Floats, capacity: int | None) -> Floats:
    """Cost less price, for the customers whom each site would take. With a capacity, the worst comes last."""
    reduced = cost - prices
    np.minimum(reduced, 0, out=reduced)
    if capacity:
        reduced.partition(capacity - 1, axis=1)
    return reduced[:, :capacity]


def takers(cost: Floats, prices: Floats, capacity: int | None) -> Flags:
    """For each site and customer, whether the site would take the customer at these prices."""
    taken = cost < prices
    if capacity:
        np.put_along_axis(taken, np.argpartition(cost - prices, capacity)[:, capacity:], False, axis=1)
    return taken


def _tighten(problem: Problem, case: _Case, best: Solution) -> tuple[_Case, Solution]:
    """Adjust the prices to raise the case's bound (the subgradient method), dropping sites on the way."""
    cost, prices, whole = problem.cost[case.sites], case.prices, len(case.quota) == 1
    step, stalled, direction = 0.3, 0, np.zeros(len(prices))
    last_step = 3e-4 if whole else 1e-2  # A part starts from prices that are nearly right.
    while problem.seconds_left and case.bound < best.target and step > last_step:
        value = problem.opening[case.sites] + gains(cost, prices, problem.capacity).sum(axis=1)
        order = np.lexsort((value, case.district))
        district = case.district[order]
        rank_in_district = np.arange(len(order)) - np.searchsorted(district, district)
        chosen = order[rank_in_district < case.quota[district]]
        relaxed = float(prices.sum() + value[chosen].sum())

        stalled = 0 if relaxed > case.bound + 1e-3 * (best.cost - case.bound) else stalled + 1
        case = replace(case, share=0.97 * case.share + 0.03 * np.bincount(chosen, minlength=len(value)))
        if relaxed > case.bound:
            case = replace(case, bound=relaxed, prices=prices)
        if not problem.capacity:  # Trying a layout is cheap then.
            best = problem.better(best, case.sites[chosen])
        if stalled == 20:
            step, stalled = step / 2, 0
            if whole or step <= last_step:
                best = problem.better(best, swap(problem, case.sites[chosen], case.sites).sites)

        # Raise the price of customers whom nobody took, and lower it for those taken twice.
        # Remembering the last direction damps the zigzag.
        taken = takers(cost[chosen], prices, problem.capacity)
        direction = 0.7 * direction + 0.3 * (1 - taken.sum(axis=0))
        prices = prices + step * (best.cost - relaxed) / max(np.square(direction).sum(), 1) * direction

        displaced = value[chosen[case.quota.cumsum() - 1]]  # The worst chosen site of each district.
        keep = relaxed + value - displaced[case.district] < best.target
        keep[chosen] = True
        if not keep.all():
            case, cost = case.only(np.flatnonzero(keep)), cost[keep]
        if len(case.sites) == problem.tps:  # One layout is left, and trying it closes the case.
            return replace(case, bound=np.inf), problem.better(best, case.sites)
    return case, best


def _split(problem: Problem, case: _Case) -> Iterator[_Case]:
    """Cut a district in two, and share its quota between the parts in every possible way."""
    cuts = []
    divisible = np.flatnonzero(np.bincount(case.district)[case.district] > case.quota[case.district])
    # A good part lies around a favoured site, stands apart, and holds far from a whole number of TPs.
    for centre in divisible[np.argsort(-case.share[divisible], kind="stable")[: 3 * problem.tps]]:
        members = np.flatnonzero(case.district == case.district[centre])
        distance = np.abs(problem.cost[case.sites[members]] - problem.cost[case.sites[centre]]).sum(axis=1)
        members = members[np.argsort(distance, kind="stable")]
        held = case.share[members].cumsum()[:-1]
        score = (np.abs(held - held.round()) + 1e-3) * np.diff(np.sort(distance))
        cuts.append((score.max(), members[: score.argmax() + 1]))
    part = max(cuts, key=lambda cut: cut[0])[1]
    old, district = case.district[part[0]], case.district.copy()
    district[part] = len(case.quota)
    for count in range(case.quota[old] + 1):
        quota = np.append(case.quota, count)
        quota[old] -= count
        if (quota <= np.bincount(district, minlength=len(quota))).all():
            yield replace(case, district=district, quota=quota).only(np.flatnonzero(quota[district]))
