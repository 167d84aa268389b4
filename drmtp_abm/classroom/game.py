"""The rules of a class: who may join and submit, and when. The pages are trusted with none of them."""

from __future__ import annotations

import re
import unicodedata

from ..support.messages import InputError
from .challenge import Challenge, text_of
from .standings import Standings
from .store import Round, Store, Team

MAX_TEAMS = 100
MAX_ENTRIES = 20  # of one team in one round
MAX_NAME = 24
JOINERS = "\u200c\u200d"  # invisible, but Persian, other scripts and emoji need them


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
