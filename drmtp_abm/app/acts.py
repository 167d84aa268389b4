"""Changes from now on: what the player offers, and how what the user does there becomes events."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import floor, inf
from typing import Any

from ..scenario import Scenario
from ..scenario.events import CHANGES
from ..scenario.fleet import Roster
from ..scenario.own import system_class
from ..scenario.scenario import is_replay
from ..scenario.text import literal
from ..view.clip import Clip
from .stage import Stage

type Events = Sequence[Mapping[str, Any]]


def offer(stage: Stage) -> dict[str, Any] | None:
    """What may change on each map. A lesson's days stay as they are, and so does the calm day of a fork."""
    if stage.lesson:
        return None
    sides = [_levers(side) for side in stage.maps]
    return {"sides": [{}, sides[1]] if stage.fork else sides, "forked": bool(stage.fork)}


def _levers(scenario: Scenario) -> dict[str, Any]:
    """The keys that an event may change, with their values when none holds. Both sides have the weather."""
    system, own = system_class(scenario.system), Roster(scenario).own
    levers: dict[str, Any] = {"grounded": False, "traffic": 1}
    if not is_replay(scenario):
        levers["demand"] = 1
    if own["truck"]:
        levers |= {"trucks": own["truck"], "broken": []}
    if own["drone"]:
        levers["drones"] = own["drone"]
    if own["drone"] and not system.drones_ride:
        levers["drone_capacity"] = scenario.drone_capacity
    if system.can_fall_back and not scenario.dc_fallback:
        levers["dc_fallback"] = False
    return levers


def act(clip: Clip, stage: Stage, wish: Mapping[str, Any]) -> Stage:
    """Do what levers.js has sent. It names an event by its text, and counts minutes from the clip's start."""
    hour = floor(1e5 * clip.event_hour(wish["minute"])) / 1e5  # rounded down, so that it holds at once
    if "fork" in wish:
        return stage.forked() if wish["fork"] else replace(stage, fork="")
    sides = list(stage.sides)
    for n, side in enumerate(sides):
        events: Events = [event for event in side.events if literal(event) not in wish.get("remove", ())]
        events = _ended(events, hour, lambda event: literal(event) in wish.get("end", ()))
        if n in map(stage.side_on_map, wish.get("sides", ())):
            events = _begun(events, hour, wish["changes"], wish.get("hours"), _levers(side))
        sides[n] = side.replace(events=events)
    return replace(stage, sides=tuple(sides))


def _holds(event: Mapping[str, Any], hour: float) -> bool:
    return bool(event["at_h"] <= hour < event.get("until_h", inf))


def _ended(events: Events, hour: float, chosen: Callable[[Mapping[str, Any]], bool]) -> Events:
    """One that ends as it begins is left out."""
    cut = [{**event, "until_h": hour} if chosen(event) and _holds(event, hour) else event for event in events]
    return [event for event in cut if event.get("until_h") != event["at_h"]]


def _begun(
    events: Events, hour: float, changes: Mapping[str, Any], hours: float | None, usual: Mapping[str, Any]
) -> Events:
    if hours:
        return [*events, {"at_h": hour, "until_h": round(hour + hours, 5), **changes}]
    # A lasting change takes over from the one before it, and going back to the usual value needs no event.
    ((key, value),) = changes.items()
    events = _ended(events, hour, lambda event: event.keys() & CHANGES == {key})
    if value == usual.get(key) and not any(key in event and _holds(event, hour) for event in events):
        return events
    return [*events, {"at_h": hour, key: value}]
