"""`drmtp replicate`, `compare`, `sweep`, `design`, `frontier` and `warmup`."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable
from typing import Any

from ..errors import InputError
from ..scenario import SYSTEMS, Scenario
from .common import Commands, add_command, load_scenario, parse_settings
from .values import parse_values, split

OPTIONS = ("replications", "precision", "workers", "engine", "cluster", "out")
SIZES = ("trucks", "drones", "tps")


def add_commands(commands: Commands) -> None:
    add_study(commands, replicate)
    parser = add_study(commands, compare)
    parser.add_argument(
        "--against",
        action="append",
        default=[],
        metavar="OTHER",
        help="a system, a file, a preset, or changes such as trucks=6,drones=4; may be repeated",
    )
    parser = add_study(commands, sweep)
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="KEY=VALUES",
        help="as in trucks=5,7,9 or tps=1..5 or drone_speed_kmh=40..60:5; may be repeated",
    )
    parser.add_argument("--grid", action="store_true", help="try every combination, not one key at a time")
    parser = add_study(commands, design, precision=False)
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("--mean-h", type=float, metavar="H", help="the longest mean delivery time allowed")
    target.add_argument("--deadline-h", type=float, metavar="H", help="the time allowed for --share")
    parser.add_argument("--share", type=float, help="the share that must meet the deadline (default: 0.9)")
    add_sizes(parser)
    parser = add_study(
        commands, frontier, replications="whole runs that confirm each design (default: shorter ones)"
    )
    parser.add_argument("--systems", metavar="NAMES", help="as in truck_only,drmtp (default: all five)")
    parser.add_argument(
        "--metric",
        metavar="NAME",
        default="mean_delivery_h",
        help="mean_delivery_h (the default) or on_time_share",
    )
    add_sizes(parser)
    add_study(commands, warmup, precision=False, out="save the table and the plot")


def add_study(
    commands: Commands,
    action: Callable[[argparse.Namespace], None],
    *,
    precision: bool = True,
    replications: str = "runs of each scenario (default: 100)",
    out: str = "save the tables and the plot; an interrupted study resumes from here",
) -> argparse.ArgumentParser:
    parser = add_command(commands, action.__name__, action)
    add = parser.add_argument
    add("--replications", type=int, metavar="N", help=replications)
    if precision:
        add("--precision", type=float, metavar="SHARE", help="run until the mean time is known to, say, 0.01")
    add("--workers", type=int, metavar="N", help="cores to use (default: all)")
    add("--engine", metavar="NAME", help="auto (the default), mesa or compiled")
    add("--cluster", metavar="ADDRESS", help="run on the Dask scheduler at this address")
    add("--out", metavar="DIR", help=out)
    add("--json", action="store_true", help="print the summary as JSON")
    return parser


def add_sizes(parser: argparse.ArgumentParser) -> None:
    for key in SIZES:
        parser.add_argument(f"--{key}", metavar="VALUES", help="the numbers to try, as in 2..8 or 2,4,6")


def sizes(args: argparse.Namespace) -> dict[str, Any]:
    return {key: parse_values(key, text) for key in SIZES if (text := getattr(args, key)) is not None}


def options(args: argparse.Namespace, *, plot: bool = True) -> dict[str, Any]:
    from ..api.study_result import FolderWithPlot

    given = {name: value for name in OPTIONS if (value := getattr(args, name, None)) is not None}
    return given | {"out": FolderWithPlot(args.out)} if plot and "out" in given else given


def replicate(args: argparse.Namespace) -> None:
    """Run a scenario many times, and print each mean with its 95 percent interval."""
    scenario = load_scenario(args)
    from ..api.replicate import replicate

    result = replicate(scenario, **options(args))
    means = json.loads(result.summary[["mean", "low", "high"]].to_json(orient="index", double_precision=15))
    show(args, result, {**means, "replications": len(result.table), "stable": result.stable})


def compare(args: argparse.Namespace) -> None:
    """Rank all the delivery systems on the same orders, or compare the scenario with others.

    --set applies to every scenario.
    """
    scenario = load_scenario(args)
    rivals = {args.scenario or "gothenburg": scenario}
    for other in args.against:
        if other in rivals:
            raise InputError(f"{other!r} is in the comparison twice. Give each scenario once.")
        rivals[other] = _rival(args, scenario, other)
    from ..api.compare import compare

    result = compare(rivals if args.against else scenario, **options(args))
    tables = {"ranking": result.ranking.reset_index(), "summary": result.summary}
    show(args, result, records(**tables, differences=result.differences) | {"caveats": result.caveats})


def sweep(args: argparse.Namespace) -> None:
    """Try values of any keys, one key at a time or as a grid."""
    scenario = load_scenario(args)
    values: dict[str, Any] = {}
    for setting in args.vary:
        key, _, text = (part.strip() for part in setting.partition("="))
        values.setdefault(key, []).extend(parse_values(key, text))
    from ..api.sweep import sweep

    result = sweep(scenario, grid=args.grid, **options(args), **values)
    show(args, result, records(summary=result.summary, differences=result.differences))


def design(args: argparse.Namespace) -> None:
    """Find the cheapest mix of trucks, drones and TPs that meets a target.

    Unit costs are keys, as in --set drone_cost_per_day=60.
    """
    scenario = load_scenario(args)
    space = sizes(args)
    from ..api.design import find_design

    target = {"mean_h": args.mean_h, "deadline_h": args.deadline_h, "share": args.share}
    result = find_design(scenario, **target, **space, **options(args))
    designs = records(designs=result.table)["designs"]
    best = next((row for row in designs if row["verdict"] == "winner"), None)
    show(args, result, {"best": best, "message": result.message, "designs": designs})


def frontier(args: argparse.Namespace) -> None:
    """Find what each delivery system buys for the money, when it is run at its best.

    It takes a few minutes. Unit costs are keys, as in --set drone_cost_per_day=60.
    """
    scenario, space = load_scenario(args), sizes(args)
    from ..api.frontier import frontier

    systems = None if args.systems is None else split(args.systems)
    result = frontier(scenario, systems, metric=args.metric, **space, **options(args))
    tables = records(designs=result.table.reset_index(), shares=result.shares)
    show(args, result, tables | {"sentences": result.sentences})


def warmup(args: argparse.Namespace) -> None:
    """Find how long the warm-up should be, by MSER-5 and Welch's plot."""
    scenario = load_scenario(args)
    from ..api.warmup import find_warmup

    given = options(args)
    out = given.pop("out", None)
    result = find_warmup(scenario, **given)
    if out is not None:
        result.save(out)
    show(args, result, {"warmup_h": result.warmup_h, "stable": result.stable})


def show(args: argparse.Namespace, result: Any, summary: dict[str, Any]) -> None:
    """Without the notes, which were shown on the way."""
    print(json.dumps(summary, indent=2) if args.json else result._text())


def records(**tables: Any) -> dict[str, Any]:
    """What is missing becomes null. The engine is left out, since the figures do not depend on it."""
    plain = {name: table.drop(columns="engine", errors="ignore") for name, table in tables.items()}
    return {name: json.loads(plain[name].to_json(orient="records", double_precision=15)) for name in plain}


def _rival(args: argparse.Namespace, scenario: Scenario, text: str) -> Scenario:
    if text in SYSTEMS:
        return scenario.replace(system=text)
    if "=" in text and not text.endswith(".toml"):
        return scenario.replace(**parse_settings(split(text)))
    return load_scenario(argparse.Namespace(scenario=text, set=args.set))
