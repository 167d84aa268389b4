"""Finds a challenge's par by local search: first the fleet and its policies, and then the TPs' places.

It draws nothing at random, so it finds the same par again. It sees neither the practice days nor the final's.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import product, repeat
from typing import Any

from ..scenario import text
from ..support.messages import InputError
from . import runs
from .challenge import PLACES, Challenge, Design, text_of
from .runs import start_pool

FIRST_DAY = 1_000  # of the scenario's seed, far beyond the practice days
QUICK_DAYS, FULL_DAYS = 3, 12
SHORTLIST = 4  # so many candidates go on from the quick days to all of them
STEPS_M = (800, 400, 200)
M_PER_DEGREE = 111_195

log = logging.getLogger(__name__)


def find_par(challenge: Challenge) -> Design:
    pool = start_pool()
    try:
        return ParSearch(challenge, pool.map).find()
    finally:
        pool.shutdown(kill_workers=True)


def par_table(design: Design) -> str:
    return "[par]\n" + "".join(f"{key} = {text.literal(value)}\n" for key, value in design.items())


class ParSearch:
    def __init__(self, challenge: Challenge, run_all: Callable[..., Iterable[Any]] = map) -> None:
        """`run_all` is `map`, or that of a pool of processes."""
        self.challenge, self._run_all = challenge, run_all
        self.best = challenge.checked(challenge.start)
        self._merits: dict[tuple[str, int], tuple[float, float]] = {}

    def find(self) -> Design:
        while self._improve(self._fleets()) | self._improve_each_key():
            pass
        if self.challenge.may_place and (places := runs.places(self.challenge, self.best)):
            for step_m in STEPS_M:
                while sum(self._improve(self._moves(tp, step_m)) for tp in range(len(places))):
                    pass
            self._improve_each_key()
        return self.best

    def _improve_each_key(self) -> bool:
        changes = ([{key: option} for option in options] for key, options in self.challenge.choices.items())
        return sum(self._improve(self.best | change for change in each) for each in changes) > 0

    def _fleets(self) -> Iterator[Design]:
        """Each number of trucks and of TPs, with as many drones as the rest of the budget buys."""
        keys = [key for key in ("trucks", "tps") if key in self.challenge.choices]
        drones = [{"drones": number} for number in sorted(self.challenge.choices.get("drones", ()))]
        for numbers in product(*(self.challenge.choices[key] for key in keys)):
            fleet = self.best | dict(zip(keys, numbers, strict=True)) | {PLACES: None}
            if not self.challenge.may_place:
                del fleet[PLACES]
            if affordable := list(self._allowed(fleet | each for each in drones or [{}])):
                yield affordable[-1]

    def _moves(self, tp: int, step_m: float) -> Iterator[Design]:
        places = runs.places(self.challenge, self.best)
        (lat, lon), step = places[tp], step_m / M_PER_DEGREE
        for turn in range(6):
            north, east = math.cos(turn * math.tau / 6), math.sin(turn * math.tau / 6)
            moved = [lat + step * north, lon + step * east / math.cos(math.radians(lat))]
            yield self.best | {PLACES: [*places[:tp], moved, *places[tp + 1 :]]}

    def _allowed(self, designs: Iterable[Design]) -> Iterator[Design]:
        for design in designs:
            with suppress(InputError):
                yield self.challenge.affordable(design)

    def _improve(self, candidates: Iterable[Design]) -> bool:
        """Take the best of the candidates, if it is better than the best so far."""
        shortlist = list(self._allowed(candidates))
        if len(shortlist) > SHORTLIST:
            shortlist = self._ranked(shortlist, QUICK_DAYS)[:SHORTLIST]
        before, self.best = self.best, self._ranked([self.best, *shortlist], FULL_DAYS)[0]
        if self.best != before:
            figure = abs(self._merits[text_of(self.best), FULL_DAYS][0])
            log.info("%s: %.1f %s so far", self.challenge.goal_label, figure, self.challenge.goal.unit)
        return self.best != before

    def _ranked(self, designs: list[Design], days: int) -> list[Design]:
        challenge, span = self.challenge, range(FIRST_DAY, FIRST_DAY + days)
        new = [design for design in designs if (text_of(design), days) not in self._merits]
        scores = self._run_all(
            runs.score, repeat(challenge), new, repeat(challenge.scenario.seed), repeat(span)
        )
        for design, score in zip(new, scores, strict=True):
            merit = challenge.goal.sign * score.mean if score.days else -math.inf
            self._merits[text_of(design), days] = (merit, -challenge.price(design))
        return sorted(designs, key=lambda design: self._merits[text_of(design), days], reverse=True)
