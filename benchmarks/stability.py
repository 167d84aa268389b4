"""How often the `stable` test is right, on the embedded presets and the paper's sweeps of them.

    python benchmarks/stability.py [--replications N] [--sweeps] [--roads BOSTON_MAP]

The truth comes from one run of 1,000 hours per case. A backlog that grows steadily is 7/3 as large in the
last quarter as in the second, and one that has settled is the same in both.
"""

import argparse
import dataclasses
import time
from collections import defaultdict

import numpy as np

from drmtp_abm import Scenario
from drmtp_abm.city.layout import build_layout
from drmtp_abm.results.stability import backlog, is_stable
from drmtp_abm.study.engines import choose_engine, run_on

WINDOWS_H = [(70, 150), (0, 4), (0, 8), (0, 24), (0, 48)]


def cases(preset, scenario, sweeps):
    """Both systems at both demands, each with the changes to try."""
    dense = scenario.trucks > 1
    for demand in (1, 2):
        base = scenario.replace(iat_min=scenario.iat_min / demand, trucks=7 * demand if dense else 1)
        trucks = range(base.trucks - 2, base.trucks + 3) if dense else range(1, 6)
        swept = {"trucks": trucks, "tps": range(1, 6), "drones": range(3, 8) if dense else range(1, 6)}
        swept |= {"drone_speed_kmh": range(40, 61, 5), "drone_capacity": range(4, 10)}
        if not sweeps:
            swept = {"drones": (3, 4)} if dense and demand == 2 else {}
        for system in ("drmtp", "truck_only"):
            name = f"{preset} x{demand} {system}"
            yield name, base.replace(system=system)
            for key, values in swept.items():
                for value in values:
                    if value != getattr(base, key) and (system == "drmtp" or key == "trucks"):
                        yield f"{name} {key}={value}", base.replace(system=system, **{key: value})


def overloaded(scenario, layout):
    record = run_on(scenario.replace(warmup_h=0, duration_h=1000), layout, 0, choose_engine(scenario))._record
    quarters = backlog(record, np.linspace(0, record.end_min, 4000)).reshape(4, -1).mean(axis=1)
    return quarters[3] > 1.75 * quarters[1]


def alarms(record):
    """A shorter run is the start of a longer one, so one record serves every window."""
    windows = (dataclasses.replace(record, start_min=60 * a, end_min=60 * b) for a, b in WINDOWS_H)
    return [not is_stable(window) for window in windows]


def show(name, rows):
    print(f"{name:<58}{len(rows):>6}", *(f"{share:8.2%}" for share in np.mean(rows, axis=0)), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--replications", type=int, default=1000)
    parser.add_argument("--sweeps", action="store_true", help="vary each key as the paper does")
    parser.add_argument("--roads", help="a map of Boston, to measure that preset instead")
    args = parser.parse_args()
    presets = {name: Scenario.load(name) for name in ("gothenburg", "gothenburg-sparse")}
    if args.roads:
        presets = {"boston": Scenario.load("boston").replace(roads=args.roads)}

    print(
        f"{'Share called unstable, by window (h)':<58}{'runs':>6}",
        *(f"{a}-{b}".rjust(8) for a, b in WINDOWS_H),
    )
    totals, run_s, test_s = defaultdict(list), [], []
    for preset, scenario in presets.items():
        for name, case in cases(preset, scenario, args.sweeps):
            layout, engine, rows = build_layout(case), choose_engine(case), []
            truth = "OVERLOADED" if overloaded(case, layout) else "settles"
            for replication in range(args.replications):
                began = time.process_time()
                record = run_on(case, layout, replication, engine)._record
                ran = time.process_time()
                is_stable(record)
                test_s.append(time.process_time() - ran)
                run_s.append(ran - began)
                rows.append(alarms(record))
            show(f"{name}: {truth}", rows)
            totals[truth] += rows
    for truth, rows in totals.items():
        show(f"All cases: {truth}", rows)
    print(f"The test takes {1e3 * np.mean(test_s):.3f} ms of CPU, {sum(test_s) / sum(run_s):.1%} of a run.")


if __name__ == "__main__":
    main()
