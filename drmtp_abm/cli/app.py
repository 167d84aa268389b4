"""`drmtp app`."""

from __future__ import annotations

import argparse
from pathlib import Path

from .common import Commands, add_command, load_scenario


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "app", app, "gothenburg-sparse --set trucks=2", "--challenge lunch-rush")
    parser.add_argument(
        "--lesson",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="begin with a lesson of your own, from a TOML file; may be repeated",
    )
    parser.add_argument(
        "--challenge",
        metavar="NAME",
        help="play a challenge of the class game alone: a TOML file, or a name from `drmtp class --help`",
    )
    parser.add_argument("--url", help="the address that browsers use, if they come through a proxy")
    parser.add_argument(
        "--port", type=int, metavar="N", help="the port to use (default: 8765, or another if it is taken)"
    )
    parser.add_argument("--no-open", action="store_true", help="do not open a browser")


def app(args: argparse.Namespace) -> None:
    """Watch and change a delivery day in the browser."""
    scenario = load_scenario(args)
    from ..app import server
    from ..app.launch import checked_sides
    from ..app.lesson_files import load_lesson
    from ..classroom.challenge_files import load_challenge

    server.lessons[:] = map(load_lesson, args.lesson)
    server.challenges[:] = [load_challenge(args.challenge)] if args.challenge else []
    server.serve(checked_sides([scenario]), port=args.port, open_browser=not args.no_open, url=args.url)
