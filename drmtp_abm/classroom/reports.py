"""What the pages are told, and the results as CSV. Only the teacher's CSV ever has a final seed."""

from __future__ import annotations

import csv
import io
import json
from functools import lru_cache
from typing import Any

from ..results.statistics import estimate
from ..scenario.fleet import Fleet
from ..support.writing import no_formula
from ..view.player import LOOK
from .challenge import PLACES, Challenge, label_of
from .game import MAX_ENTRIES, Game, Standing, Standings
from .runs import Score
from .store import Team


@lru_cache(maxsize=1)
def rules(challenge: Challenge) -> dict[str, Any]:
    return {
        "title": challenge.title,
        "brief": challenge.brief,
        "budget": challenge.budget,
        "goal": {"label": challenge.goal_label, "unit": challenge.goal.unit, "sign": challenge.goal.sign},
        "choices": [
            {
                "key": key,
                "label": label_of(key),
                "options": options,
                "hints": [challenge.hint(key, option) for option in options],
            }
            for key, options in challenge.choices.items()
        ],
        "mayPlace": challenge.may_place,
        "start": challenge.start,
        "practiceDays": challenge.practice_days,
        "finalDays": challenge.final_days,
        "maxEntries": MAX_ENTRIES,
        "look": LOOK,
    }


def for_team(game: Game, team: Team) -> dict[str, Any]:
    """Of other teams' designs, and of the par's, it has only the score and the price."""
    seed, entries = game.challenge.scenario.seed, []
    for entry in game.now.entries:
        if entry.team == team.id:
            score = game.store.scores.get((entry.design, seed))
            figures = {"score": _figures(score), "problem": score.problem if score else ""}
            entries.append(
                {"id": entry.id, "design": json.loads(entry.design), "price": entry.price, **figures}
            )
    earlier = [
        {"round": each.round.number, "design": json.loads(row.entry.design)}
        for each in game.standings()[:-1]
        for row in each.rows
        if row.entry.team == team.id
    ]
    return _shared(game) | {"team": team._asdict(), "entries": entries, "earlier": earlier[-1:]}


def for_teacher(game: Game) -> dict[str, Any]:
    entered = {entry.team for entry in game.now.entries}
    return _shared(game) | {
        "joining": game.store.joining,
        "teams": [team._asdict() | {"entered": team.id in entered} for team in game.store.teams()],
        "designs": [
            {
                "entry": row.entry.id,
                "team": row.entry.team,
                "name": row.entry.name,
                "cost": row.practice.cost,
                "mean": row.practice.mean,
                "policies": _policies(json.loads(row.entry.design)),
            }
            for row in game.now.scored
        ],
    }


def _policies(design: dict[str, Any]) -> str:
    """All but the fleet and the TPs' places, which a race shows by itself."""
    chosen = (
        f"{label_of(key)}: {value}" for key, value in design.items() if key not in (*Fleet._fields, PLACES)
    )
    return ". ".join(chosen).replace("_", " ")


def _shared(game: Game) -> dict[str, Any]:
    now = game.now
    return {"round": now.round.number, "phase": game.phase, "waiting": len(now.missing), "rows": _rows(now)}


@lru_cache(maxsize=1)  # every page asks for them, again and again
def _rows(standings: Standings) -> list[dict[str, Any]]:
    return [
        {
            "entry": row.entry.id,
            "team": row.entry.team,
            "name": row.entry.name,
            "price": row.entry.price,
            "practice": _figures(row.practice),
            "final": _figures(row.final),
            "place": row.place,
            "tied": row.tied,
            "toPar": row.to_par,
        }
        for row in standings.rows
    ]


def _figures(score: Score | None) -> dict[str, float] | None:
    return estimate(score.days)._asdict() | {"cost": score.cost} if score and score.days else None


def results_csv(game: Game) -> bytes:
    """A row for every entry of every round, and for the par."""
    keys = [*game.challenge.choices, *[PLACES] * game.challenge.may_place]
    columns = "round team entry submitted_at counts place tied against_par price cost_per_day practice"
    columns += " final final_low final_high final_seed"
    writer = csv.DictWriter(text := io.StringIO(), [*columns.split(), *keys])
    writer.writeheader()
    for standings in game.standings():
        scored = {row.entry: row for row in (*standings.rows, *standings.scored)}
        for entry in dict.fromkeys([*scored, *standings.entries]):
            cells = {"round": entry.round, "team": entry.name, "entry": entry.id, "submitted_at": entry.at}
            cells |= {"price": entry.price, **json.loads(entry.design)}
            cells |= _result(scored[entry], standings) if entry in scored else {"counts": False}
            writer.writerow({name: _cell(value) for name, value in cells.items()})
    return text.getvalue().encode("utf-8-sig")  # by that mark, Excel reads any name right


def _result(row: Standing, standings: Standings) -> dict[str, Any]:
    cells = {
        "counts": row in standings.rows,
        "cost_per_day": row.practice.cost,
        "practice": row.practice.mean,
    }
    if row.final:
        cells |= dict(zip(("final", "final_low", "final_high"), estimate(row.final.days), strict=True))
        return cells | {
            "place": row.place,
            "tied": row.tied,
            "against_par": row.to_par,
            "final_seed": standings.round.final_seed,
        }
    return cells


def _cell(value: object) -> object:
    if isinstance(value, str):
        return no_formula(value)
    return round(value, 4) if isinstance(value, float) else value
