"""What commands share: the layout of their help, a scenario with `--set`, and lists of values."""

from __future__ import annotations

import argparse
import logging
import re
import textwrap
import warnings
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from ..scenario import KEYS, PRESETS, Scenario
from ..scenario.kinds import File, Text
from ..scenario.scenario import load_with, merge
from ..scenario.text import parse_value
from ..support.messages import InputError, ResultWarning

type Commands = argparse._SubParsersAction[argparse.ArgumentParser]

NUMBER = r"(-?\d*\.?\d+)"
RANGE = re.compile(rf"{NUMBER}\.\.{NUMBER}(?::{NUMBER})?")
LONGEST_RANGE = 10_000
BRACKETS = {"[": 1, "{": 1, "]": -1, "}": -1}


def add_parser(
    commands: Commands, name: str, about: str | None, usage: str, examples: tuple[str, ...]
) -> argparse.ArgumentParser:
    """The first line of `about` is for the list of commands. Each example is what follows the name."""
    heading = "example:" if len(examples) == 1 else "examples:"
    return commands.add_parser(
        name,
        help=(about or "").partition("\n")[0],
        description=about,
        usage=f"%(prog)s {usage} [options]",
        epilog="\n".join([heading, *(f"  drmtp {name} {example}" for example in examples)]),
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


class Formatter(argparse.HelpFormatter):
    """It keeps paragraphs apart, and leaves whole what a user may copy: examples, and names with hyphens."""

    def __init__(self, prog: str) -> None:
        super().__init__(prog)
        self._action_max_length = len("    replicate")  # argparse forgets that commands are indented

    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(" ".join(text.split()), width, break_on_hyphens=False, break_long_words=False)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        paragraphs = [
            part if part.startswith("example") else "\n".join(self._split_lines(part, width - len(indent)))
            for part in text.split("\n\n")
        ]
        return textwrap.indent("\n\n".join(paragraphs), indent)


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


def parse_values(key: str, text: str) -> list[Any]:
    """Values with commas between them. FIRST..LAST or FIRST..LAST:STEP is a range, with both its ends."""
    merge({}, {key: None})  # refuses an unknown key
    words = [word for part in split(text) for word in _spelled_out(key, part)]
    if not words:
        raise InputError(f"{key} has no values. Write them as in {key}=5,7,9 or {key}=5..9.")
    return [parse_settings([f"{key}={word}"])[key] for word in words]


def split(text: str) -> list[str]:
    """At the commas that are outside brackets and double quotes."""
    parts, depth = [""], 0
    for token in re.findall(r'"[^"]*"|.', text, re.DOTALL):
        depth += BRACKETS.get(token, 0)
        if token == "," and not depth:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def _spelled_out(key: str, word: str) -> list[str]:
    if not (match := RANGE.fullmatch(word)):
        return [word]
    first, last, step = (Decimal(number or 1) for number in match.groups())  # so that 0.1 steps are exact
    if step <= 0 or not 0 <= last - first < step * LONGEST_RANGE:
        raise InputError(
            f"{key} = {word} cannot be used. A range is FIRST..LAST or FIRST..LAST:STEP, "
            f"rising, with at most {LONGEST_RANGE:,} values."
        )
    return [f"{first + n * step:f}" for n in range(int((last - first) / step) + 1)]


def check_ending(name: str, endings: Sequence[str]) -> None:
    """Call it before the work, so that no time is lost."""
    if not name.lower().endswith(tuple(endings)):
        raise InputError(f"--out {name} cannot be used. End its name in one of {', '.join(endings)}.")
