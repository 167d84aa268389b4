"""What all commands share: a scenario, and `--set` to change it."""

from __future__ import annotations

import argparse
import logging
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from ..errors import InputError
from ..notes import ResultWarning
from ..scenario import KEYS, PRESETS, Scenario
from ..scenario.kinds import File, Text
from ..scenario.scenario import load_with
from ..scenario.text import parse_value

type Commands = argparse._SubParsersAction[argparse.ArgumentParser]


def add_command(
    commands: Commands, name: str, action: Callable[[argparse.Namespace], None]
) -> argparse.ArgumentParser:
    """A command that takes a scenario. The action's docstring is its help."""
    about = action.__doc__ or ""
    parser = commands.add_parser(name, help=about.partition("\n")[0], description=about)
    parser.set_defaults(action=partial(_with_plain_warnings, action))
    parser.add_argument(
        "scenario",
        nargs="?",
        metavar="SCENARIO",
        help=f"a TOML file or a preset: {', '.join(PRESETS)} (default: gothenburg)",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key, as in --set trucks=6; may be repeated (`drmtp keys` lists the keys)",
    )
    return parser


def _with_plain_warnings(action: Callable[[argparse.Namespace], None], args: argparse.Namespace) -> None:
    """Each of ours once, and without Python's file and line."""
    seen, as_usual = set(), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if category is not ResultWarning:
            as_usual(message, category, *where)
        elif str(message) not in seen:
            seen.add(str(message))
            logging.getLogger(__name__).warning("Warning: %s", message)

    with warnings.catch_warnings(action="always", category=ResultWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        action(args)


def parse_settings(settings: list[str]) -> dict[str, Any]:
    changes = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(f"{setting!r} has no value. Write KEY=VALUE, as in trucks=6.")
        value = parse_value(text)
        is_text = name in KEYS and isinstance(KEYS[name].metadata["kind"], File | Text)
        as_typed = is_text and not isinstance(value, str | list | dict)  # a file may be named 2024
        changes[name] = text if as_typed else value
    return changes


def load_scenario(args: argparse.Namespace) -> Scenario:
    """With no SCENARIO named, another map need not hold the default's depot and area."""
    changes = parse_settings(args.set)
    scenario = load_with(args.scenario or "gothenburg", changes)
    if args.scenario or "base" in changes or not {"roads", "place"} & set(changes):
        return scenario
    from ..region import move_to_map

    scenario, notes = move_to_map(scenario, keep=changes)
    for note in notes:
        logging.getLogger(__name__).warning(note)
    return scenario
