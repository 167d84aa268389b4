"""`drmtp keys`."""

from __future__ import annotations

import argparse

from ..scenario.scenario import key_help, values_of
from ..scenario.text import literal
from .common import Commands, add_command, load_scenario


def add_commands(commands: Commands) -> None:
    add_command(commands, "keys", keys, "gothenburg-workday", "--set trucks=6 > mine.toml")


def keys(args: argparse.Namespace) -> None:
    """List a scenario's keys, with their values and meanings.

    The list is a scenario file. Save it, change it, and give it to another command as its SCENARIO.
    """
    scenario = load_scenario(args)
    for name, value in values_of(scenario).items():
        print(f"# {key_help(name)}")
        print(f"{name} = {literal('none' if value is None else value)}\n")
