"""`drmtp app`."""

from __future__ import annotations

import argparse
from pathlib import Path

from .common import Commands, add_command, load_scenario


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "app", app)
    parser.add_argument(
        "--lesson",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="open on a lesson of your own; may be repeated",
    )
    parser.add_argument("--challenge", help="open on a challenge of the class game: a name or a TOML file")
    parser.add_argument("--url", help="the address that browsers use, if a proxy stands in front")
    parser.add_argument("--port", type=int, metavar="N", help="default: 8765, or another if that is taken")
    parser.add_argument("--no-open", action="store_true", help="do not open a browser")


def app(args: argparse.Namespace) -> None:
    """Watch and change a delivery day in the browser."""
    scenario = load_scenario(args)
    from ..app import server
    from ..app.launch import tried
    from ..app.lesson_files import load_lesson
    from ..classroom.challenge_files import load_challenge

    server.lessons[:] = map(load_lesson, args.lesson)
    server.challenges[:] = [load_challenge(args.challenge)] if args.challenge else []
    server.serve(tried([scenario]), port=args.port, open_browser=not args.no_open, url=args.url)
