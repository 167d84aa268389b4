"""Events: changes to a run that hold from one time to another, and what is in force at any time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

from ..support.messages import InputError, count, did_you_mean
from ..support.units import DAY_MIN, tick
from .kinds import Flag, Kind, Number

if TYPE_CHECKING:
    from .scenario import Scenario

MOST_EVENTS = 2_000
EXAMPLE = "{ at_h = 2, until_h = 4, grounded = true }"


class TruckNumbers:
    expects = "a list of the numbers of trucks, which count from 0, such as [0, 3]"

    def parse(self, value: Any) -> tuple[int, ...]:
        value = value.tolist() if hasattr(value, "tolist") else value
        if not isinstance(value, list | tuple | set | frozenset | range):
            raise ValueError
        return tuple(sorted({int(Number(0, 10_000, whole=True).parse(number)) for number in value}))


TIMES: dict[str, Kind] = {"at_h": Number(), "until_h": Number(), "day": Number(whole=True)}
CHANGES: dict[str, Kind] = {
    "grounded": Flag(),
    "broken": TruckNumbers(),
    "trucks": Number(0, 5_000, whole=True),
    "drones": Number(0, 5_000, whole=True),
    "drone_capacity": Number(1, 10_000, whole=True),
    "traffic": Number(0.001, 1_000),
    "demand": Number(0, 1_000),
    "dc_fallback": Flag(),
}


class Event(dict[str, Any]):
    """A dictionary that cannot be changed, of some of `TIMES` and `CHANGES`."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Event, (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError('An event never changes. Make a new one, as in event | {"until_h": 5}.')

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


class Events:
    expects = f"a list such as [{EXAMPLE}]"

    def parse(self, value: Any) -> tuple[Event, ...]:
        if value is None or (isinstance(value, str) and value == "none"):
            return ()
        events = [value] if isinstance(value, Mapping) else value
        if not isinstance(events, list | tuple):
            raise ValueError
        if len(events) > MOST_EVENTS:
            raise InputError(f"There are {len(events):,} events. Give at most {MOST_EVENTS:,}.")
        return tuple(each if isinstance(each, Event) else _parse(n, each) for n, each in enumerate(events))


def _parse(index: int, given: Any) -> Event:
    if not isinstance(given, Mapping):
        raise refusal(index, given, f"is not a table. Give one such as {EXAMPLE}.")
    kinds, parts = TIMES | CHANGES, dict[str, Any]()
    for name in given:
        if name not in kinds:
            hint = did_you_mean(str(name), kinds)
            raise refusal(
                index, given, f"has the unknown key {name!r}.{hint} Give any of {', '.join(kinds)}."
            )
    for name, kind in kinds.items():
        try:
            parts |= {} if given.get(name) is None else {name: kind.parse(given[name])}
        except ValueError:
            raise refusal(
                index, given, f"has a value of {name} that cannot be used. Give {kind.expects}."
            ) from None
    if "at_h" not in parts:
        raise refusal(index, given, "has no at_h. Give the hour at which it begins, such as at_h = 2.")
    if parts.get("until_h", inf) <= parts["at_h"]:
        raise refusal(index, given, "must end after it begins. Give a later until_h, or leave that out.")
    if not parts.keys() & CHANGES:
        raise refusal(index, given, f"changes nothing. Give one or more of {', '.join(CHANGES)}.")
    return Event(parts)


def refusal(index: int, event: object, fault: str) -> InputError:
    return InputError(f"Event {index + 1} (events[{index}] = {event!r:.150}) {fault}")


def check_events(events: Sequence[Event], *, working_days: bool, is_replay: bool) -> None:
    """Refuse what does not go with the scenario's other keys."""
    for index, event in enumerate(events):
        if "demand" in event and is_replay:
            remedy = "Leave demand out, or set fit_orders = true to draw orders like the history's."
            raise refusal(index, event, f"changes the demand, but a replay's orders are fixed. {remedy}")
        if "day" in event and not working_days:
            raise refusal(index, event, "names a day. Leave day out, or set working_days = true.")
        if event["at_h"] >= 24 and working_days:
            remedy = "Give an at_h below 24, and name the day, as in day = 1."
            raise refusal(index, event, f"never begins, since its hours count from each opening. {remedy}")


def describe(event: Mapping[str, Any]) -> str:
    """Its changes in a few words, such as "Storm, 9 trucks"."""
    words = ", ".join(filter(None, (_words(name, event[name]) for name in CHANGES if name in event)))
    return words[:1].upper() + words[1:] or "No change"


def _words(name: str, value: Any) -> str:
    match name:
        case "grounded":
            return "storm" if value else "drones may fly"
        case "broken":
            return f"truck{'s' * (len(value) > 1)} {', '.join(map(str, value))} broken" if value else ""
        case "trucks" | "drones":
            return count(value, name.removesuffix("s"))
        case "drone_capacity":
            return f"drone load {value}"
        case "traffic":
            return f"{'traffic jam' if value > 1 else 'traffic'} \u00d7{value:g}"
        case "demand":
            return f"{'rush of orders' if value > 1 else 'orders'} \u00d7{value:g}" if value else "no orders"
    return "trucks to the DC" if value else "no trucks to the DC"


# From here on, times are minutes of the run.


class Span(NamedTuple):
    """One time for which an event holds. A daily one has many."""

    start_min: float
    end_min: float
    number: int  # its index in `events`


def spans(scenario: Scenario, opens: Iterable[float] | None) -> list[Span]:
    """In the order in which they begin. `opens` has the days of a replay, or the working days."""
    origins, longest = [0.0 if opens is not None else 60 * scenario.warmup_h], inf
    if scenario.working_days and opens is not None:
        origins, longest = list(map(float, opens)), DAY_MIN
    found = []
    for number, event in enumerate(scenario.events):
        length = min(60 * event.get("until_h", inf), longest)
        for origin in origins[event["day"] :][:1] if "day" in event else origins:
            end = inf if length == inf else tick(origin + length)
            found.append(Span(tick(origin + 60 * event["at_h"]), end, number))
    return sorted((span for span in found if span.start_min < span.end_min), key=lambda span: span[::2])


def timeline(scenario: Scenario, times: Iterable[Span]) -> Iterator[tuple[float, dict[str, Any]]]:
    """Each minute at which one of those begins or ends, with the changes that are in force from then on."""
    beginning: dict[float, list[Span]] = defaultdict(list)
    for span in times:
        beginning[span.start_min].append(span)
        beginning.setdefault(span.end_min, [])
    holding: list[Span] = []
    for minute in sorted(beginning.keys() - {inf}):
        holding = [span for span in holding if span.end_min > minute] + beginning[minute]
        events = [scenario.events[span.number] for span in holding]
        latest = {name: value for event in events for name, value in event.items() if name in CHANGES}
        yield minute, latest | {"broken": {number for event in events for number in event.get("broken", ())}}


def factors(scenario: Scenario, opens: Iterable[float] | None, name: str) -> list[tuple[float, float]]:
    """Of "traffic" or "demand": each time at which the factor changes, and its new value. It starts at 1."""
    found = [(-inf, 1.0)]
    for minute, changes in timeline(scenario, spans(scenario, opens)):
        if changes.get(name, 1.0) != found[-1][1]:
            found.append((minute, changes.get(name, 1.0)))
    return found[1:]
