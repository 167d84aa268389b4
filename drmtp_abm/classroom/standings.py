"""A round's standings: on the practice days while it is open, and on unseen days once it has closed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..results.statistics import difference
from .challenge import Challenge, text_of
from .goals import Goal
from .runs import Score
from .store import Entry, Round

PAR = 0  # the par's number, as a team and as an entry
ROUNDING = 1e-9

type Scores = Mapping[tuple[str, int], Score]  # by design and seed


@dataclass(eq=False)
class Standing:
    entry: Entry
    practice: Score
    final: Score | None = None
    place: int | None = None
    tied: bool = False
    to_par: str = ""  # in the final: better, level or worse


class Standings:
    """Each team's best entry on the practice days is the one that counts."""

    def __init__(self, challenge: Challenge, round: Round, entries: Sequence[Entry], scores: Scores) -> None:
        self.round, self._goal = round, challenge.goal
        self.entries = [entry for entry in entries if entry.round == round.number]
        everything = list(self.entries)
        if challenge.par is not None:
            price = challenge.price(challenge.par)
            everything.append(Entry(PAR, PAR, "Par", round.number, text_of(challenge.par), price, ""))
        seed = challenge.scenario.seed
        self.scored = [
            Standing(each, score) for each in everything if (score := scores.get((each.design, seed)))
        ]
        self.scored = [row for row in self.scored if row.practice.days]
        best: dict[int, Standing] = {}
        for row in sorted(
            self.scored, key=lambda row: (-self._goal.sign * row.practice.mean, row.entry.price)
        ):
            best.setdefault(row.entry.team, row)
        self.rows = list(best.values())

        # The scores that are still to be made, as design and seed.
        self.missing = [(each.design, seed) for each in everything if (each.design, seed) not in scores]
        if not round.is_open and not self.missing:
            finals = [(row.entry.design, round.final_seed) for row in self.rows]
            self.missing = [each for each in finals if each not in scores]
        self.is_final = not round.is_open and not self.missing
        if self.is_final:
            self._place_finally(scores)
        else:
            self._place([(row, row.practice) for row in self.rows])

    def _place_finally(self, scores: Scores) -> None:
        finals = [(row, scores[row.entry.design, self.round.final_seed]) for row in self.rows]
        finals.sort(key=lambda pair: (0, -self._goal.sign * pair[1].mean) if pair[1].days else (1, 0))
        self.rows = [row for row, _ in finals]
        finals = [(row, score) for row, score in finals if score.days]
        par = next((score for row, score in finals if row.entry.team == PAR), None)
        for row, score in finals:
            row.final = score
            if par and row.entry.team != PAR:
                row.to_par = ("worse", "level", "better")[1 + compare(score, par, self._goal)]
        self._place(finals)

    def _place(self, ranked: list[tuple[Standing, Score]]) -> None:
        """Going down the list, a team shares the place above unless that place's best team beats it."""
        leader: tuple[Standing, Score] | None = None
        teams = [(row, score) for row, score in ranked if row.entry.team != PAR]
        for place, (row, score) in enumerate(teams, 1):
            if leader and self._level(leader[1], score):
                row.place = leader[0].place
                row.tied = leader[0].tied = True
            else:
                row.place, leader = place, (row, score)

    def _level(self, one: Score, other: Score) -> bool:
        return not compare(one, other, self._goal) if self.is_final else abs(one.mean - other.mean) < ROUNDING


def compare(one: Score, other: Score, goal: Goal) -> int:
    """1 if the first is clearly better from day to day, -1 if it is clearly worse, and otherwise 0."""
    gap = difference(one.days, other.days)
    return goal.sign * ((gap.low > ROUNDING) - (gap.high < -ROUNDING))
