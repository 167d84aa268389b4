"""`drmtp paper`."""

from __future__ import annotations

import argparse
import json
import sys
from dataclasses import fields
from pathlib import Path

from ..scenario.city import CityKeys
from .common import Commands, load_scenario
from .study import add_study, options, records

SLOW_REPLICATIONS = 10
# What makes a case dense or sparse.
OWN_KEYS = {
    *(field.name for field in fields(CityKeys) if field.name != "no_fly"),
    *("base", "trucks", "drones", "tps", "placed_tps", "tp_capacity", "truck_speed_kmh"),
}


def add_commands(commands: Commands) -> None:
    out = "save the report and tables, and resume from here (default: paper)"
    parser = add_study(commands, paper, out=out)
    parser.set_defaults(out="paper")
    parser.add_argument(
        "--sparse",
        default="gothenburg-sparse",
        metavar="SCENARIO",
        help="the sparse case, or none (default: gothenburg-sparse)",
    )
    parser.add_argument(
        "--set-sparse", action="append", default=[], metavar="KEY=VALUE", help="change the sparse case alone"
    )
    parser.add_argument(
        "--second-reading",
        action="store_true",
        help=f"one bay, and trucks keep loading; {SLOW_REPLICATIONS} replications by default",
    )


def paper(args: argparse.Namespace) -> None:
    """Run the paper's whole study, judge its findings and write a report.

    SCENARIO is the dense case. --set changes both cases, except that the map, the demand, the truck speed
    and the numbers of trucks, drones and TPs change only the dense one.
    """
    if args.second_reading:
        args.set = ["loading_bays=1", "keep_loading=true", *args.set]
        if args.replications is None and args.precision is None:
            args.replications = SLOW_REPLICATIONS
    dense, sparse = load_scenario(args), None
    if args.sparse != "none":
        shared = [setting for setting in args.set if setting.partition("=")[0].strip() not in OWN_KEYS]
        sparse = load_scenario(argparse.Namespace(scenario=args.sparse, set=shared + args.set_sparse))
    from ..api.paper import paper_study

    result = paper_study(dense, sparse, **options(args, plot=False))
    print(json.dumps(records(findings=result.findings), indent=2) if args.json else result._text())
    print(f"The report is {Path(args.out, 'report.html')}", file=sys.stderr)
