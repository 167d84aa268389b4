"""Challenges from TOML files: the shipped ones, or a teacher's own."""

from __future__ import annotations

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ..scenario import KEYS, Scenario, text
from ..scenario.keys import FleetKeys
from ..scenario.kinds import Choice, Flag, Kind, Number, Text
from ..scenario.scenario import is_replay, with_paths
from ..support.cache import fingerprint
from ..support.messages import InputError, did_you_mean
from .challenge import PLACES, Challenge, Design
from .goals import GOALS

SHIPPED = {path.stem[2:]: path for path in sorted(Path(__file__).with_name("challenges").glob("*.toml"))}
MAX_OPTIONS = 100
# Each setting's kind and default. One whose default is None must be given.
SETTINGS: dict[str, tuple[Kind, Any]] = {
    "title": (Text(), None),
    "brief": (Text(), "Find the best design that the budget can buy."),
    "budget": (Number(1, 1e9), None),
    "goal": (Choice(tuple(GOALS)), "on_time_share"),
    "practice_days": (Number(2, 100, whole=True), 10),
    "final_days": (Number(2, 100, whole=True), 20),
}
TABLES = ("scenario", "choices", "par")
# No key of the city or of the timing, since every team must get the same orders.
MAY_CHANGE = [each.name for each in fields(FleetKeys) if each.name not in ("extra", "siting_rules")]


def load_challenge(source: str, *, with_par: bool = True) -> Challenge:
    """By the name of a shipped challenge, or the path of a file."""
    path = SHIPPED.get(source, Path(source))
    values = text.read(path, "challenge", SHIPPED)
    try:
        challenge = _challenge(source if source in SHIPPED else path.stem, values, path.parent)
        return _with_par(challenge, values["par"]) if with_par and "par" in values else challenge
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def par_table(design: Design) -> str:
    return "[par]\n" + "".join(f"{key} = {text.literal(value)}\n" for key, value in design.items())


def _challenge(name: str, values: dict[str, Any], folder: Path) -> Challenge:
    for key in values:
        if key not in (known := [*SETTINGS, *TABLES]):
            hint = " Put it under [scenario]." if key in (*KEYS, "base") else did_you_mean(key, known)
            raise InputError(f"A challenge has no key {key!r}.{hint or f' It has {", ".join(known)}.'}")
        if key in TABLES and not isinstance(values[key], dict):
            raise InputError(f"{key} must be a table. Write a line [{key}], with its keys below it.")
    settings = {
        key: _parsed(key, values.get(key, default), kind) for key, (kind, default) in SETTINGS.items()
    }
    keys = with_paths(values.get("scenario", {"base": "gothenburg-workday"}), folder)
    scenario = _one_day(keys)
    listed = dict(values.get("choices", {}))
    may_place = _parsed(PLACES, listed.pop(PLACES, False), Flag())
    choices = {key: _options(key, given, scenario) for key, given in listed.items()}
    if not (choices or may_place):
        raise InputError("The players have nothing to change. Add [choices], with trucks = [3, 4, 5], say.")
    if scenario.placed_tps and "tps" in choices and not may_place:
        raise InputError("[scenario] fixes the TPs' places, so take tps out of [choices].")
    deciding = {key: value for key, value in settings.items() if key not in ("title", "brief")}
    rules = fingerprint(
        deciding,
        sorted(choices.items()),
        may_place,
        *(part for pair in sorted(keys.items()) for part in pair),
    )
    settings["goal"] = GOALS[settings["goal"]]
    challenge = Challenge(
        name, scenario=scenario, choices=choices, may_place=may_place, rules=rules, **settings
    )
    if (price := challenge.price(challenge.start)) > challenge.budget:
        raise InputError(
            f"The fleet in [scenario], which the players start from, costs {price:,.0f} a day. "
            f"That is over budget = {challenge.budget:g}. Raise the budget, or start with fewer trucks."
        )
    return challenge


def _parsed(key: str, value: object, kind: Kind) -> Any:
    try:
        return kind.parse(value)
    except ValueError:
        fault = "is missing from the top of the file" if value is None else f"cannot be {value!r:.100}"
        raise InputError(f"{key} {fault}. Give {kind.expects}.") from None


def _one_day(keys: dict[str, Any]) -> Scenario:
    scenario = Scenario(**{"working_days": True, **keys})
    if not scenario.working_days:
        raise InputError("A challenge is scored on working days. Remove working_days = false.")
    if is_replay(scenario):
        raise InputError("A replayed history has no unseen days for the final. Add fit_orders = true.")
    return scenario.replace(duration_h=scenario.day_h)


def _options(key: str, given: object, scenario: Scenario) -> tuple[Any, ...]:
    if key not in MAY_CHANGE:
        hint = "" if key in KEYS else did_you_mean(key, MAY_CHANGE)
        raise InputError(
            f"[choices] cannot have {key!r}.{hint} List keys of the fleet and its policies, such as trucks."
        )
    if isinstance(given, dict) and set(given) == {"from", "to"}:
        low, high = (_parsed(f"{key}.{end}", given[end], Number(whole=True)) for end in ("from", "to"))
        given = range(low, high + 1)
    if not (isinstance(given, list | range) and 1 <= len(given) <= MAX_OPTIONS):
        raise InputError(
            f"In [choices], {key} must have 1 to {MAX_OPTIONS} values. "
            "Give a list, or a range such as { from = 1, to = 8 }."
        )
    options = [getattr(scenario.replace(placed_tps=None, **{key: each}), key) for each in given]
    if not all(isinstance(each, str | int | float | None) for each in options):
        raise InputError(f"[choices] cannot have {key!r}, as its values are not single words or numbers.")
    if (start := getattr(scenario, key)) not in options:
        raise InputError(
            f"The players start from {key} = {start!r}, which [choices] does not list. "
            f"List it, or set {key} under [scenario]."
        )
    return tuple(dict.fromkeys(options))


def _with_par(challenge: Challenge, given: object) -> Challenge:
    try:
        return replace(challenge, par=challenge.affordable(given))
    except InputError as error:
        raise InputError(f"[par] breaks the rules. {error} --find-par finds a new one.") from None
