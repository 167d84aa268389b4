"""What all commands share: a scenario, and `--set` to change it."""

from __future__ import annotations

import argparse
import logging
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from ..scenario import KEYS, PRESETS, Scenario
from ..scenario.kinds import File, Text
from ..scenario.scenario import load_with
from ..scenario.text import parse_value
from ..support.messages import InputError, ResultWarning
from .help_text import Formatter, examples_of

type Commands = argparse._SubParsersAction[argparse.ArgumentParser]


def add_parser(
    commands: Commands, name: str, about: str | None, usage: str, examples: tuple[str, ...]
) -> argparse.ArgumentParser:
    """The first line of `about` is for the list of commands. Each example is what follows the name."""
    return commands.add_parser(
        name,
        help=(about or "").partition("\n")[0],
        description=about,
        usage=f"%(prog)s {usage} [options]",
        epilog=examples_of(name, examples),
        formatter_class=Formatter,
    )


def add_command(
    commands: Commands,
    name: str,
    action: Callable[[argparse.Namespace], None],
    *examples: str,
    needs: str = "",
) -> argparse.ArgumentParser:
    """A command that takes a scenario, and `needs` some options. The action's docstring is its help."""
    parser = add_parser(commands, name, action.__doc__, f"[SCENARIO] {needs}".strip(), examples)
    parser.set_defaults(action=partial(_with_plain_warnings, action))
    parser.add_argument(
        "scenario",
        nargs="?",
        metavar="SCENARIO",
        help=f"a TOML file, or one of {', '.join(PRESETS)} (default: gothenburg)",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key of the scenario, as in trucks=6; may be repeated. `drmtp keys` lists the keys",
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
    from ..city.region import move_to_map

    scenario, notes = move_to_map(scenario, keep=changes)
    for note in notes:
        logging.getLogger(__name__).warning(note)
    return scenario
