"""The commands that give a file to keep: `drmtp export`, `roads` and `keys`."""

from __future__ import annotations

import argparse
import gzip
import logging
from pathlib import Path

from ..scenario import SYSTEMS, Scenario
from ..scenario.scenario import inputs_of, key_help, values_of
from ..scenario.text import literal
from ..support.messages import InputError
from ..support.writing import protect, whole_file
from .common import Commands, add_command, check_ending, load_scenario


def add_commands(commands: Commands) -> None:
    _add_export(commands)
    _add_roads(commands)
    add_command(commands, "keys", keys, "gothenburg-workday", "--set trucks=6 > mine.toml")


def _add_export(commands: Commands) -> None:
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


def _add_roads(commands: Commands) -> None:
    parser = add_command(commands, "roads", roads, "boston --out boston.graphml.gz", needs="--out FILE")
    parser.add_argument(
        "--out", metavar="FILE", required=True, help="the file to write: .graphml, or the smaller .graphml.gz"
    )


def roads(args: argparse.Namespace) -> None:
    """Save a scenario's roads to a file, for use offline."""
    check_ending(args.out, (".graphml", ".graphml.gz"))
    scenario = load_scenario(args)
    protect(inputs_of(scenario), [Path(args.out)])  # the copy keeps only the tags that we use
    from ..city.graph import network_and_notes
    from ..scenario.memory_file import graphml

    graph, notes = network_and_notes(scenario)
    for note in notes:
        logging.getLogger(__name__).info("%s", note)
    content = graphml(graph)
    with whole_file(args.out) as draft:
        draft.write_bytes(gzip.compress(content, mtime=0) if draft.suffix.lower() == ".gz" else content)
    print(f"Saved {len(graph):,} nodes and {graph.number_of_edges():,} edges. Use --set roads={args.out}")


def keys(args: argparse.Namespace) -> None:
    """List a scenario's keys, with their values and meanings.

    The list is a scenario file. Save it, change it, and give it to another command as its SCENARIO.
    """
    scenario = load_scenario(args)
    for name, value in values_of(scenario).items():
        print(f"# {key_help(name)}")
        print(f"{name} = {literal('none' if value is None else value)}\n")
