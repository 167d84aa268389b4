"""Has the pool score designs, and run the days that people watch.

Scores are made from what the store lacks, so a restart simply goes on.
"""

from __future__ import annotations

import asyncio
import json
import logging
import sqlite3
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from typing import Any

from ..support.messages import InfeasibleError
from . import runs
from .challenge import Design
from .game import Game, Refusal
from .runs import WORKERS, start_pool
from .store import Entry

MAX_WAITING_DAYS = 50  # that teams have asked to watch
KEPT_DAYS = 100  # each is about 100 kB
TRIES = 3
IDLE_S = 0.1
FAILED = "This design could not be run. The teacher's terminal has the cause."

log = logging.getLogger(__name__)


class Scorer:
    def __init__(self, game: Game) -> None:
        self.game, self._pool = game, start_pool()
        self._scoring: set[tuple[str, int]] = set()
        self._days: dict[str, asyncio.Task[bytes]] = {}

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)

    async def keep_scoring(self) -> None:
        """One score at a time for each worker, so that a day to watch never waits behind the whole queue."""
        await asyncio.gather(*(self._score_in_turn() for _ in range(WORKERS)))

    async def practice_day(self, design: Design) -> bytes:
        if sum(not day.done() for day in self._days.values()) >= MAX_WAITING_DAYS:
            raise Refusal("Many teams are waiting for a day. Yours will follow in a moment.", 503)
        return await self._day(runs.practice_day, design)

    async def race(self, entries: Sequence[Entry], seed: int) -> bytes:
        designs = [json.loads(entry.design) for entry in entries]
        return await self._day(runs.race, designs, [entry.name for entry in entries], seed)

    async def _day(self, function: Callable[..., bytes], *arguments: Any) -> bytes:
        """Those who ask for the same day share one run."""
        if (key := repr(arguments)) not in self._days:
            self._days[key] = asyncio.create_task(self._run(function, *arguments))
            if len(self._days) > KEPT_DAYS:
                del self._days[next(old for old, day in self._days.items() if day.done())]
        try:
            return await asyncio.shield(self._days[key])
        except InfeasibleError:
            raise
        except Exception as error:  # its message may name the teacher's files
            self._days.pop(key, None)
            log.exception("A day could not be run")
            raise Refusal(FAILED, 500) from error

    async def _score_in_turn(self) -> None:
        while True:
            missing = (each for standings in self.game.standings() for each in standings.missing)
            if job := next((each for each in missing if each not in self._scoring), None):
                self._scoring.add(job)
                try:
                    self.game.store.add_score(*job, await self._score(*job))
                except sqlite3.Error as error:
                    log.warning("A score could not be saved: %s. Free some disk space.", error)
                    await asyncio.sleep(5)
                self._scoring.remove(job)
            else:
                await asyncio.sleep(IDLE_S)

    async def _score(self, design: str, seed: int) -> runs.Score:
        challenge = self.game.challenge
        days = challenge.practice_days if seed == challenge.scenario.seed else challenge.final_days
        try:
            return await self._run(runs.score, json.loads(design), seed, range(days))
        except Exception:
            log.exception("A design could not be scored. Restarting the class tries it again.")
            return runs.Score(problem=FAILED)

    async def _run[T](self, function: Callable[..., T], *arguments: Any, tries: int = TRIES) -> T:
        pool = self._pool
        try:
            return await asyncio.wrap_future(pool.submit(function, self.game.challenge, *arguments))
        except BrokenExecutor:  # a worker was killed, perhaps for lack of memory
            if pool is self._pool:
                self._pool = start_pool()
            if tries == 1:
                raise
        return await self._run(function, *arguments, tries=tries - 1)
