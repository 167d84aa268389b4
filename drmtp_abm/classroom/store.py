"""A class on disk, in SQLite. Every change is committed before it is answered, so a crash loses nothing."""

from __future__ import annotations

import hashlib
import json
import secrets
import sqlite3
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from ..support.messages import InputError
from .challenge import Challenge
from .runs import Score

FORMAT = 1
FILE = "class.sqlite"
CODE_SIGNS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # none that looks like another
CODE_LENGTH = 6
SCHEMA = (
    "class (id TEXT, title TEXT, rules TEXT, code TEXT, secret TEXT, joining INTEGER)",
    "teams (id INTEGER PRIMARY KEY, name TEXT, token_hash TEXT UNIQUE, removed INTEGER)",
    "rounds (number INTEGER PRIMARY KEY, final_seed INTEGER, is_open INTEGER)",
    "entries (id INTEGER PRIMARY KEY, team INTEGER, round INTEGER, design TEXT, price REAL, at TEXT)",
    # An entry is scored once its design has a row here. The final's seed gives it a second one.
    "scores (design TEXT, seed INTEGER, days TEXT, cost REAL, problem TEXT, PRIMARY KEY (design, seed))",
)


class Team(NamedTuple):
    id: int
    name: str


class Round(NamedTuple):
    number: int
    final_seed: int
    is_open: bool


class Entry(NamedTuple):
    id: int
    team: int
    name: str
    round: int
    design: str
    price: float
    at: str


class Store:
    def __init__(self, folder: Path, challenge: Challenge) -> None:
        self.path = folder / FILE
        elsewhere = "Give another folder with --out."
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if not self.path.exists():
                self.path.touch(0o600)  # it holds the teacher's secret
            self._db = sqlite3.connect(self.path, timeout=1, check_same_thread=False)
        except (OSError, sqlite3.Error) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"Cannot keep the class in {folder}: {reason}. {elsewhere}") from error
        try:
            self._open(challenge)
        except (InputError, sqlite3.Error) as error:
            self.close()
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise InputError(f"{self.path} is in use. Stop the class that uses it. {elsewhere}") from None
            raise InputError(f"Cannot use {self.path}: {error}. {elsewhere}") from None

    def _open(self, challenge: Challenge) -> None:
        self._db.execute("PRAGMA locking_mode = EXCLUSIVE")  # one server to a class
        with self._db:
            self._db.execute("BEGIN EXCLUSIVE")
            if not self._rows("SELECT 1 FROM sqlite_master"):
                self._create(challenge)
            ((version,),) = self._rows("PRAGMA user_version")
            if version != FORMAT:
                raise InputError(f"it has format {version}, and this release of drmtp-abm reads {FORMAT}")
            ((self.id, title, rules, self.code, self.secret, _),) = self._rows("SELECT * FROM class")
            if rules != challenge.rules and self._rows("SELECT 1 FROM entries"):
                raise InputError(
                    f"its entries were made under other rules, those of {title!r} as it was then. "
                    "That challenge, unchanged, lets this class go on"
                )
            if rules != challenge.rules:
                self._db.execute("UPDATE class SET title = ?, rules = ?", (challenge.title, challenge.rules))
                self._db.execute("DELETE FROM scores")
            self._db.execute("DELETE FROM scores WHERE problem != ''")  # the cause may be gone by now
        self.scores = {
            (design, seed): Score(json.loads(days), cost, problem)
            for design, seed, days, cost, problem in self._rows("SELECT * FROM scores")
        }

    def _create(self, challenge: Challenge) -> None:
        for table in SCHEMA:
            self._db.execute(f"CREATE TABLE {table}")
        code = "".join(secrets.choice(CODE_SIGNS) for _ in range(CODE_LENGTH))
        row = (secrets.token_hex(4), challenge.title, challenge.rules, code, secrets.token_hex(16))
        self._db.execute("INSERT INTO class VALUES (?, ?, ?, ?, ?, 1)", row)
        self._db.execute(f"PRAGMA user_version = {FORMAT}")

    def close(self) -> None:
        self._db.close()

    @property
    def changes(self) -> int:
        return self._db.total_changes

    @property
    def joining(self) -> bool:
        return bool(self._rows("SELECT 1 FROM class WHERE joining"))

    def teams(self) -> list[Team]:
        return [Team(*row) for row in self._rows("SELECT id, name FROM teams WHERE NOT removed ORDER BY id")]

    def team_of(self, token: str) -> Team | None:
        rows = self._rows("SELECT id, name FROM teams WHERE token_hash = ? AND NOT removed", _hash(token))
        return Team(*rows[0]) if rows else None

    def rounds(self) -> list[Round]:
        rows = self._rows("SELECT * FROM rounds ORDER BY number")
        return [Round(number, seed, bool(is_open)) for number, seed, is_open in rows]

    def entries(self) -> list[Entry]:
        """Oldest first. Those of a removed team stay in the file, but are not given."""
        query = """SELECT entries.id, team, name, round, design, price, at
            FROM entries JOIN teams ON teams.id = team WHERE NOT removed ORDER BY entries.id"""
        return [Entry(*row) for row in self._rows(query)]

    def set_joining(self, joining: bool) -> None:
        self._change("UPDATE class SET joining = ?", joining)

    def add_team(self, name: str) -> str:
        """Gives the token that proves membership. Only its hash is kept."""
        token = secrets.token_hex(16)
        self._change("INSERT INTO teams VALUES (NULL, ?, ?, 0)", name, _hash(token))
        return token

    def remove_team(self, team: int) -> None:
        self._change("UPDATE teams SET removed = 1 WHERE id = ?", team)

    def open_round(self) -> None:
        seed = secrets.randbelow(10**15)  # a spreadsheet keeps 15 digits
        self._change("INSERT INTO rounds VALUES (NULL, ?, 1)", seed)

    def close_round(self) -> None:
        self._change("UPDATE rounds SET is_open = 0")

    def add_entry(self, team: int, round: int, design: str, price: float) -> None:
        now = datetime.now(UTC).isoformat(timespec="seconds")
        self._change("INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, ?)", team, round, design, price, now)

    def add_score(self, design: str, seed: int, score: Score) -> None:
        row = (design, seed, json.dumps(score.days), score.cost, score.problem)
        self._change("INSERT OR REPLACE INTO scores VALUES (?, ?, ?, ?, ?)", *row)
        self.scores[design, seed] = score

    def _rows(self, query: str, *values: object) -> list[Any]:
        return self._db.execute(query, values).fetchall()

    def _change(self, statement: str, *values: object) -> None:
        with self._db:
            self._db.execute(statement, values)


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
