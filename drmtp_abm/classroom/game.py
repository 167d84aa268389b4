"""The rules of a class: who may join and submit, and how a round is ranked. The pages decide none of it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..results.statistics import difference
from ..support.messages import InputError
from .challenge import Challenge, Goal, text_of
from .runs import Score
from .store import Entry, Round, Store, Team

MAX_TEAMS = 100
MAX_ENTRIES = 20  # of one team in one round
MAX_NAME = 24
JOINERS = "\u200c\u200d"  # invisible, but Persian, other scripts and emoji need them

PAR = 0  # the par's number, as a team and as an entry
ROUNDING = 1e-9

type Scores = Mapping[tuple[str, int], Score]  # by design and seed


class Refusal(InputError):
    """A request that is well formed, but not possible now or for this visitor."""

    def __init__(self, message: str, status: int = 409) -> None:
        super().__init__(message)
        self.status = status


class Game:
    def __init__(self, challenge: Challenge, store: Store) -> None:
        self.challenge, self.store = challenge, store
        self._standings: tuple[int, list[Standings]] = (-1, [])

    def standings(self) -> list[Standings]:
        """Of every round. Before the first, the par stands alone in a round 0."""
        if self._standings[0] != self.store.changes:
            entries, rounds = self.store.entries(), self.store.rounds() or [Round(0, 0, True)]
            each = [Standings(self.challenge, round, entries, self.store.scores) for round in rounds]
            self._standings = (self.store.changes, each)
        return self._standings[1]

    @property
    def now(self) -> Standings:
        return self.standings()[-1]

    @property
    def phase(self) -> str:
        if not self.now.round.number:
            return "before"
        return "open" if self.now.round.is_open else "final" if self.now.is_final else "scoring"

    def join(self, given: object) -> str:
        """Gives the new team's token."""
        name, teams = _team_name(given), self.store.teams()
        if not self.store.joining:
            raise Refusal("The teacher has closed the class to new teams. Ask them to open it.")
        if len(teams) >= MAX_TEAMS:
            raise Refusal(f"The class is full, with {MAX_TEAMS} teams. Please play along with one of them.")
        if _folded(name) in ("par", *(_folded(team.name) for team in teams)):
            raise Refusal("That name is taken. Choose another.")
        return self.store.add_team(name)

    def submit(self, team: Team, given: object) -> None:
        """The same design twice is one entry, so it is safe to send again after a lost answer."""
        if self.phase != "open":
            raise Refusal("No round is open. Keep your design, and submit it when the teacher opens one.")
        design = self.challenge.affordable(given)
        made = [entry.design for entry in self.now.entries if entry.team == team.id]
        if text_of(design) in made:
            return
        if len(made) >= MAX_ENTRIES:
            raise Refusal(f"You have used all {MAX_ENTRIES} entries of this round. Your best one counts.")
        self.store.add_entry(team.id, self.now.round.number, text_of(design), self.challenge.price(design))

    def set_open(self, is_open: bool) -> None:
        if not is_open:
            self.store.close_round()
        elif self.phase != "open":
            self.store.open_round()

    def remove(self, team: object) -> None:
        if type(team) is not int or team not in [each.id for each in self.store.teams()]:
            raise Refusal("There is no such team. It may have been removed already.", 404)
        self.store.remove_team(team)


def _team_name(given: object) -> str:
    name = " ".join(unicodedata.normalize("NFC", given).split()) if isinstance(given, str) else ""
    if len(name) > MAX_NAME or not re.sub(f"[{JOINERS}]", "", name).isprintable() or not _folded(name):
        raise InputError(f"A team's name has 1 to {MAX_NAME} characters, all of them visible.")
    return name


def _folded(name: str) -> str:
    """So that no team can pass for another by its capitals or its spaces."""
    return re.sub(rf"[\s{JOINERS}]", "", unicodedata.normalize("NFKC", name).casefold())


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
