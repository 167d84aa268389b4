"""`drmtp roads`."""

from __future__ import annotations

import argparse
import gzip
import logging
from pathlib import Path

from ..scenario.scenario import inputs_of
from ..support.writing import protect, whole_file
from .common import Commands, add_command, load_scenario
from .outputs import check_ending


def add_commands(commands: Commands) -> None:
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
