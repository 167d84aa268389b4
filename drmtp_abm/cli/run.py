"""`drmtp run`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from ..scenario import Scenario
from ..support.messages import InputError
from ..support.writing import protect
from .common import Commands, add_command, load_scenario


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands, "run", run, "--set system=truck_only", "--set trucks=6 --set tps=3 --out results"
    )
    parser.add_argument(
        "--out",
        metavar="DIR",
        help="save packages.csv, legs.csv, summary.json and scenario.toml in this folder",
    )
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")


def run(args: argparse.Namespace) -> None:
    """Simulate one run and print its summary."""
    scenario = load_scenario(args)
    if args.out:
        _check_out(Path(args.out), scenario)
    from ..results.wording import report
    from ..simulation.model import simulate

    result = simulate(scenario)
    if args.out:
        result.save(args.out)
    print(json.dumps(result.summary, indent=2) if args.json else report(scenario, result.summary))


def _check_out(folder: Path, scenario: Scenario) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out {folder} is a file. Give a folder.")
    from ..results.result import SAVED_FILES, inputs_at_risk

    protect(inputs_at_risk(scenario, folder), [folder / name for name in SAVED_FILES])
