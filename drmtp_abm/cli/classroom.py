"""`drmtp class`."""

from __future__ import annotations

import argparse
from pathlib import Path

from .common import Commands, add_parser

FIRST = "first-day"


def add_commands(commands: Commands) -> None:
    parser = add_parser(commands, "class", play.__doc__, "[CHALLENGE]", ("lunch-rush --host 0.0.0.0",))
    parser.set_defaults(action=play)
    add = parser.add_argument
    add(
        "challenge",
        nargs="?",
        default=FIRST,
        metavar="CHALLENGE",
        help=f"a TOML file, or one of {FIRST}, lunch-rush, closed-sky (default: {FIRST})",
    )
    add(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="give 0.0.0.0 so that students can join from their own devices "
        "(default: 127.0.0.1, this computer only)",
    )
    add("--port", type=int, metavar="N", help="the port to use (default: 8800, or another if it is taken)")
    add("--url", help="the address that browsers use, if they come through a proxy or a host name")
    add("--no-open", action="store_true", help="do not open a browser")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="the folder for the teams and their scores (default: class-CHALLENGE)",
    )
    add(
        "--find-par",
        action="store_true",
        help="start no game, but search for a good design for teams to beat (the par), "
        "and print it for the challenge's file",
    )


def play(args: argparse.Namespace) -> None:
    """Run a game for a class, whose teams need only a browser."""
    from ..classroom.challenge_files import load_challenge, par_table

    challenge = load_challenge(args.challenge, with_par=not args.find_par)
    if args.find_par:
        from ..classroom.par import find_par

        print(par_table(find_par(challenge)), end="")
        return
    from ..classroom.launch import serve
    from ..support.serving import Site

    folder = args.out or Path(f"class-{challenge.name}")
    serve(challenge, folder, Site.of(args.host, args.url), port=args.port, open_browser=not args.no_open)
