"""`drmtp export`."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..scenario import SYSTEMS, Scenario
from ..scenario.scenario import inputs_of
from ..support.messages import InputError
from ..support.writing import protect
from .common import Commands, add_command, load_scenario


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands, "export", export, "--out day.html", "--race --hours 2 --out race.gif", needs="--out FILE"
    )
    parser.add_argument(
        "--out",
        required=True,
        metavar="FILE",
        help="the file to write: .html plays in any browser, also offline; .gif or .mp4 is for "
        "slides; .gpkg is for QGIS",
    )
    parser.add_argument(
        "--race",
        nargs="?",
        const="truck_only",
        metavar="RIVAL",
        help="show a second map beside it: another scenario, or the same orders under one of "
        f"{', '.join(SYSTEMS)} (--race alone: truck_only)",
    )
    parser.add_argument(
        "--from-empty", action="store_true", help="start at hour 0, and not after the warm-up"
    )
    parser.add_argument("--hours", type=float, metavar="H", help="how many hours to show (default: one day)")


def export(args: argparse.Namespace) -> None:
    """Save an animated day as a web page, a video or a GIS file."""
    scenarios = [load_scenario(args)]
    if args.race in SYSTEMS:
        scenarios.insert(0, scenarios[0].replace(system=args.race))
    elif args.race:
        try:
            scenarios.insert(0, Scenario.load(args.race))
        except InputError as error:
            raise InputError(f"--race: {error} A system will do too: {', '.join(SYSTEMS)}.") from None
    from ..view.clip import kind_of, write

    kind_of(args.out)
    protect(inputs_of(*scenarios), [Path(args.out)])
    from ..simulation.model import simulate
    from ..view.clip import cut

    runs = [simulate(scenario) for scenario in scenarios]
    write(cut(runs, 0 if args.from_empty else None, args.hours), args.out)
    print(f"Saved {args.out}")
