"""`drmtp class`."""

from __future__ import annotations

import argparse
from pathlib import Path

from .common import Commands

FIRST = "first-day"


def add_commands(commands: Commands) -> None:
    about = play.__doc__
    parser = commands.add_parser("class", help=about, description=about)
    parser.set_defaults(action=play)
    add = parser.add_argument
    add(
        "challenge",
        nargs="?",
        default=FIRST,
        metavar="CHALLENGE",
        help=f"a TOML file, or one of {FIRST} (the default), lunch-rush, closed-sky",
    )
    add("--host", default="127.0.0.1", metavar="H", help="0.0.0.0 lets the network in (default: 127.0.0.1)")
    add("--port", type=int, metavar="N", help="default: 8800, or another if that is taken")
    add("--url", help="the address that browsers use, if a proxy or a host name stands in front")
    add("--no-open", action="store_true", help="do not open a browser")
    add("--out", type=Path, metavar="DIR", help="where the class is kept (default: class-CHALLENGE)")
    add("--find-par", action="store_true", help="do not serve; search for the par, and print it")


def play(args: argparse.Namespace) -> None:
    """Run a game for a class, whose teams need only a browser."""
    from ..classroom.challenge_files import load_challenge, par_table

    challenge = load_challenge(args.challenge, with_par=not args.find_par)
    if args.find_par:
        from ..classroom.par import find_par

        print(par_table(find_par(challenge)), end="")
        return
    from ..classroom.launch import serve
    from ..serving import Site

    folder = args.out or Path(f"class-{challenge.name}")
    serve(challenge, folder, Site.of(args.host, args.url), port=args.port, open_browser=not args.no_open)
