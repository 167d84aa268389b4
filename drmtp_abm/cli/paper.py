"""`drmtp paper`."""

from __future__ import annotations

import argparse
import json
import sys
from dataclasses import fields
from pathlib import Path

from ..scenario.keys import CityKeys
from .common import Commands, load_scenario
from .study import RESUMES, add_study, options, records

SLOW_REPLICATIONS = 10
# What makes a case dense or sparse.
OWN_KEYS = {
    *(field.name for field in fields(CityKeys) if field.name != "no_fly"),
    *("base", "trucks", "drones", "tps", "placed_tps", "tp_capacity", "truck_speed_kmh"),
}


def add_commands(commands: Commands) -> None:
    out = f"the folder for the report and tables. {RESUMES} (default: paper)"
    parser = add_study(commands, paper, "--replications 10", "--sparse none --out dense-only", out=out)
    parser.set_defaults(out="paper")
    parser.add_argument(
        "--sparse",
        default="gothenburg-sparse",
        metavar="SCENARIO",
        help="the scenario with few orders, or none to leave that case out (default: gothenburg-sparse)",
    )
    parser.add_argument(
        "--set-sparse",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key of the sparse case only; may be repeated",
    )
    parser.add_argument(
        "--second-reading",
        action="store_true",
        help="read the paper's rules another way: one truck loads at a time, and also takes what arrives "
        f"while it loads. The default is then {SLOW_REPLICATIONS} replications",
    )


def paper(args: argparse.Namespace) -> None:
    """Repeat the paper's study, and report on its findings.

    The study has a dense case, which is SCENARIO, and a sparse case. --set changes both. But the keys for
    the map, the demand, the truck speed, tp_capacity, placed_tps and the numbers of trucks, drones and TPs
    change only the dense case.
    """
    if args.second_reading:
        args.set = ["loading_bays=1", "keep_loading=true", *args.set]
        if args.replications is None and args.precision is None:
            args.replications = SLOW_REPLICATIONS
    dense, sparse = load_scenario(args), None
    if args.sparse != "none":
        shared = [setting for setting in args.set if setting.partition("=")[0].strip() not in OWN_KEYS]
        sparse = load_scenario(argparse.Namespace(scenario=args.sparse, set=shared + args.set_sparse))
    from ..study.paper import paper_study

    result = paper_study(dense, sparse, **options(args))
    print(json.dumps(records(findings=result.findings), indent=2) if args.json else result._text())
    print(f"The report is {Path(args.out, 'report.html')}", file=sys.stderr)
