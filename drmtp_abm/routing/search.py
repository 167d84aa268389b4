"""Compiled searches for the route with the least weighted sum of arrival times.

A route starts at 0 and ends at the last index of `times`, which stands for "the end of the route".
"""

from __future__ import annotations

import random
from itertools import accumulate

import numpy as np

from ..support.units import Floats, Ints
from .jit import compiled

LONG_ROUTE = 100  # from here on, a move takes at most three stops past a longer stretch


def exact(times: Floats, weight: Floats) -> list[int]:
    """Held and Karp's dynamic program over the sets of stops left, each set a row of bits."""
    stops = len(times) - 2
    rest = np.full((1 << stops, stops + 1), np.inf)  # [left, at]: the least cost from here on
    onward = np.zeros(rest.shape, np.int64)  # [left, at]: the next stop on that route
    rest[0] = times[:-1, -1] * weight[-1]
    _fill(times, weight, rest, onward)
    route, left = [0], len(rest) - 1
    while left:
        route.append(onward.item(left, route[-1]))
        left ^= 1 << (route[-1] - 1)
    return route


@compiled
def _fill(times: Floats, weight: Floats, rest: Floats, onward: Ints) -> None:
    size = len(times) - 1
    for left in range(1, len(rest)):
        delayed = weight[-1]  # A drive delays every stop that is left.
        for stop in range(1, size):
            delayed += weight[stop] * (left >> (stop - 1) & 1)
        for stop in range(1, size):
            if left >> (stop - 1) & 1:
                after = rest[left ^ (1 << (stop - 1)), stop]
                for at in range(size):
                    cost = times[at, stop] * delayed + after
                    if cost < rest[left, at]:
                        rest[left, at], onward[left, at] = cost, stop


def iterate(times: Floats, weight: Floats, start: list[int], effort: int) -> list[int]:
    """Iterated local search: improve the route, shake it, and go on from there unless it is much worse."""
    size, shaker = len(start), random.Random(0)
    moves = 5_000 + (size**3 // 6 if size <= LONG_ROUTE else 3 * size**2)  # in a pass, with its overhead
    effort = max(effort, 10 * moves)  # A long route needs that much just to lose its worst detours.
    route, arrive, before = np.array(start), np.zeros(size), np.zeros(size + 1)
    best = kept = start
    least = kept_cost = _timetable(times, weight, route, arrive, before)
    for _ in range(100 * size):
        while effort > 0 and _improve(times, weight, route, arrive, before):
            effort -= moves
        effort -= moves
        cost = _timetable(times, weight, route, arrive, before)
        if cost < least:
            best, least = route.tolist(), cost
        if cost < max(kept_cost, least * (1 + 1 / size)):
            kept, kept_cost = route.tolist(), cost
        if effort <= 0:
            break
        route = np.array(_shaken(kept, shaker))
    return best


def _shaken(route: list[int], shaker: random.Random) -> list[int]:
    """Three short stretches in the opposite order, which no single move undoes."""
    longest = min(10, (len(route) - 2) // 3)
    lengths = [1 + int(shaker.random() * longest) for _ in range(3)]
    a, b, c, d = accumulate(lengths, initial=1 + int(shaker.random() * (len(route) - 1 - sum(lengths))))
    return route[:a] + route[c:d] + route[b:c] + route[a:b] + route[d:]


@compiled
def _improve(times: Floats, weight: Floats, route: Ints, arrive: Floats, before: Floats) -> bool:
    """For each position i, make the best move that starts there. Say if there was any.

    A move reverses the stretch i..k, or exchanges the stretches i..j and j..k (each without its end).
    All the arrivals of a stretch shift alike, so a move is priced without walking along it.
    """
    size, improved = len(route), False
    least_gain = 1e-12 * _timetable(times, weight, route, arrive, before)
    for i in range(1, size - 2):
        best, best_j, best_k = -least_gain, 0, 0
        backwards = turned = 0.0  # the time from j back to i, and the cost of that stretch in reverse
        forwards = weight[route[i]] * arrive[i]
        for j in range(i + 1, size - 1):
            reach_j = arrive[i - 1] + times[route[i - 1], route[j]]
            backwards += times[route[j], route[j - 1]]
            turned += times[route[j], route[j - 1]] * (before[j] - before[i])
            forwards += weight[route[j]] * arrive[j]
            tail = reach_j + backwards + times[route[i], route[j + 1]] - arrive[j + 1]
            change = reach_j * (before[j + 1] - before[i]) + turned - forwards
            change += tail * (before[-1] - before[j + 1])
            if change < best:
                best, best_j, best_k = change, 0, j + 1

            second = reach_j - arrive[j]
            for k in range(j + 1, size if size <= LONG_ROUTE or j - i <= 3 else min(size, j + 4)):
                first = arrive[k - 1] + second + times[route[k - 1], route[i]] - arrive[i]
                tail = arrive[j - 1] + first + times[route[j - 1], route[k]] - arrive[k]
                change = second * (before[k] - before[j]) + first * (before[j] - before[i])
                change += tail * (before[-1] - before[k])
                if change < best:
                    best, best_j, best_k = change, j, k
        if best_j:
            _reverse(route, i, best_j)  # With the reversal of the whole, these two make an exchange.
            _reverse(route, best_j, best_k)
        if best_k:
            _reverse(route, i, best_k)
            improved = True
            _timetable(times, weight, route, arrive, before)
    return improved


@compiled
def _timetable(times: Floats, weight: Floats, route: Ints, arrive: Floats, before: Floats) -> float:
    """The route's cost. Fills in the arrival at each position, and the weight of those before it."""
    cost = 0.0
    for k in range(1, len(route)):
        arrive[k] = arrive[k - 1] + times[route[k - 1], route[k]]
        before[k + 1] = before[k] + weight[route[k]]
        cost += arrive[k] * weight[route[k]]
    return cost


@compiled
def _reverse(route: Ints, i: int, k: int) -> None:
    for step in range((k - i) // 2):
        route[i + step], route[k - 1 - step] = route[k - 1 - step], route[i + step]
