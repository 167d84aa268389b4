"""`drmtp app`."""

from __future__ import annotations

import argparse

from .common import Commands, add_command, load_scenario


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "app", app)
    parser.add_argument("--port", type=int, metavar="N", help="default: 8765, or another if that is taken")
    parser.add_argument("--no-open", action="store_true", help="do not open a browser")


def app(args: argparse.Namespace) -> None:
    """Watch and change a delivery day in the browser."""
    scenario = load_scenario(args)
    from ..app.launch import open_app

    open_app(scenario, port=args.port, open_browser=not args.no_open)
