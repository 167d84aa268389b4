"""How `--help` is laid out, and the answer to `--version`."""

from __future__ import annotations

import argparse
import textwrap
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

PROJECT = "drmtp-abm"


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


def examples_of(command: str, examples: tuple[str, ...]) -> str:
    heading = "example:" if len(examples) == 1 else "examples:"
    return "\n".join([heading, *(f"  drmtp {command} {example}" for example in examples)])


class ShowVersion(argparse.Action):
    """argparse's own action would make every command look the version up."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(PROJECT, _version())
        parser.exit()


def _version() -> str:
    # After a `git pull`, an editable install still has the number that it was installed with.
    with suppress(OSError, ValueError, KeyError):
        project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
        if project["name"] == PROJECT:
            return str(project["version"])
    from importlib.metadata import version

    return version(PROJECT)
