"""The commands that answer for one scenario at once: `drmtp run` and `site`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..scenario import Scenario
from ..scenario.fleet import fleet_of
from ..scenario.scenario import inputs_of
from ..support.messages import InputError, count
from ..support.writing import protect, whole_file
from .common import Commands, add_command, check_ending, load_scenario

if TYPE_CHECKING:
    from ..city.layout import Layout

LAYOUT_ENDINGS = (".geojson", ".png", ".svg", ".pdf", ".lp")
# Each column's heading, and how to write it.
COLUMNS = {
    "tp": ("TP", "d"),
    "lat": ("Latitude", ".5f"),
    "lon": ("Longitude", ".5f"),
    "customers": ("Customers", ",d"),
    "mean_drive_min": ("Mean drive (min)", ".1f"),
    "flight_min": ("Flight (min)", ".1f"),
}


def add_commands(commands: Commands) -> None:
    _add_run(commands)
    _add_site(commands)


def _add_run(commands: Commands) -> None:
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


def _add_site(commands: Commands) -> None:
    parser = add_command(commands, "site", site, "--set tps=3 --out map.png")
    parser.add_argument(
        "--out",
        action="append",
        default=[],
        metavar="FILE",
        help="save the layout as .geojson, its map as .png, .svg or .pdf, or its equations as .lp; "
        "may be repeated",
    )
    parser.add_argument("--json", action="store_true", help="print the layout as JSON")


def site(args: argparse.Namespace) -> None:
    """Choose where the TPs go, and print the layout."""
    for name in args.out:
        check_ending(name, LAYOUT_ENDINGS)
    scenario = load_scenario(args)
    if not fleet_of(scenario).tps:
        scenario = scenario.replace(system="drmtp", drones=scenario.drones or 1)
    protect(inputs_of(scenario), map(Path, args.out))
    from ..city.layout import build_layout

    layout = build_layout(scenario)
    summary = _summarise(layout, scenario)
    for name in args.out:
        _save(layout, scenario, Path(name))
    print(json.dumps(summary, indent=2) if args.json else _report(summary, scenario.siting_objective))


def _summarise(layout: Layout, scenario: Scenario) -> dict[str, Any]:
    def point(place: int) -> dict[str, float]:
        return {"lat": layout.lat.item(place), "lon": layout.lon.item(place)}

    siting, tps = layout.siting, []
    assert siting is not None
    for number, place in enumerate(layout.tp_places):
        drives = layout.minutes[place, layout.customers][layout.customer_tp == number]
        times = {
            "mean_drive_min": float(drives.mean()) if len(drives) else None,
            "flight_min": layout.flights.minutes(layout.depot, place),
        }
        tps.append({"tp": number, **point(place), "customers": len(drives), **times})
    return {
        "depot": point(layout.depot),
        "customers": len(layout.customers),
        "candidates": None if scenario.placed_tps else len(layout.region.sites),
        "tps": tps,
        "objective": siting.objective,
        "bound": siting.bound,
        "gap": siting.gap,
        "proven": siting.proven,
    }


def _report(summary: dict[str, Any], objective: str) -> str:
    if summary["candidates"] is None:
        origin, quality = "placed by hand", "for these TPs"
    else:
        origin = f"chosen among {count(summary['candidates'], 'site')}"
        quality = "proven optimal" if summary["proven"] else f"not proven: the gap is {summary['gap']:.2%}"
    lines = [
        f"{count(len(summary['tps']), 'TP')}, {origin}, for {count(summary['customers'], 'customer')}",
        *_table(summary["tps"]),
        "The DC is at lat {lat:.5f}, lon {lon:.5f}.".format(**summary["depot"]),
        f"The {objective} objective is {summary['objective']:,.2f}, {quality}.",
    ]
    return "\n".join(lines)


def _table(tps: list[dict[str, Any]]) -> list[str]:
    columns = []
    for name, (heading, form) in COLUMNS.items():
        cells = [heading, *("-" if tp[name] is None else format(tp[name], form) for tp in tps)]
        width = max(map(len, cells)) + 2
        columns.append([cell.rjust(width) for cell in cells])
    return ["".join(row) for row in zip(*columns, strict=True)]


def _save(layout: Layout, scenario: Scenario, path: Path) -> None:
    if path.suffix.lower() == ".geojson":
        from ..view.gis import write_geojson

        write_geojson(layout, path)
    elif path.suffix.lower() == ".lp":
        from ..city.tps import write_model

        write_model(scenario, path)
    else:
        from ..view.maps import layout_map

        with whole_file(path) as draft:
            layout_map(layout).savefig(draft, dpi=200)
