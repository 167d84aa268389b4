"""What each rule of real operations does to the gain from drone resupply, and what the rules cost in time.

    python benchmarks/operations.py gains [--replications N]
    python benchmarks/operations.py speed
    python benchmarks/operations.py events

`speed` exits with 1 if a run with every rule takes over twice as long as with none, or ten times the demand
and fleet over 13 times as long. `events` does so if a run with 20 events, or with storms, takes over 1.3
times as long as with none.
"""

import argparse
import resource
import time
import warnings

import numpy as np

import drmtp_abm as dr
from drmtp_abm.results.statistics import change

SYSTEMS = ("drmtp", "truck_only", "drone_direct", "truck_launched", "rendezvous")
WORKDAY = dr.Scenario.load("gothenburg-workday")
RULES = {
    "Truck capacity": {"truck_capacity": WORKDAY.truck_capacity},
    "One loading bay": {"loading_bays": 1},
    "Keep loading": {"keep_loading": True},
    "Take-off and landing": {"takeoff_s": WORKDAY.takeoff_s, "landing_s": WORKDAY.landing_s},
    "Wind": {"wind_kmh": 25, "wind_from_deg": 225},
    "Closed airspace": {"no_fly": [{"lat": 57.706, "lon": 11.957, "radius_km": 0.6}]},
    "Traffic": {"hourly_traffic": WORKDAY.hourly_traffic},
    "Random times": {"travel_cv": 0.25, "service_cv": 0.5},
    "Working days": {"working_days": True},
}
EVERY_RULE = {key: value for keys in RULES.values() for key, value in keys.items()}


def gains(replications):
    paper = dr.Scenario.load("gothenburg")
    cases = {"None": paper, **{name: paper.replace(**keys) for name, keys in RULES.items()}}
    cases |= {"All together": paper.replace(**EVERY_RULE), "`gothenburg-workday`": WORKDAY}
    print("| Rule | Trucks only (h) | Resupply (h) | Time | Truck km | Cost |\n|---|---|---|---|---|---|")
    for name, case in cases.items():
        alone, resupply = (
            dr.replicate(case.replace(system=system), replications, progress=False)
            for system in ("truck_only", "drmtp")
        )
        cells = [
            f"{study.table['mean_delivery_h'].mean():.2f}" + " (unstable)" * (not study.stable)
            for study in (alone, resupply)
        ]
        for metric in ("mean_delivery_h", "truck_km_per_day", "cost_per_day"):
            found = change(resupply.table[metric], alone.table[metric])
            cells.append(f"{found.mean:+.1%} ± {found.half_width:.1%}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def seconds(*cases, turns=3):
    """Of processor time for a run of each scenario and number of runs: the median of some rounds.

    A round that warms the caches comes first. Short runs are repeated, or a quick spell would favour them.
    """
    rounds = []
    for turn in range(1 + turns):
        rounds.append([])
        for scenario, runs in cases:
            began = time.process_time()
            for run in range(runs):
                dr.simulate(scenario, turn * runs + run)
            rounds[-1].append((time.process_time() - began) / runs)
    return np.median(rounds[1:], axis=0)


def speed():
    """Both sides get the same 80 hours of orders."""
    met = True
    for system in SYSTEMS:
        plain = dr.Scenario.load("gothenburg").replace(system=system, warmup_h=0)
        full = plain.replace(**EVERY_RULE)
        none, every = seconds((plain, 1), (full, 1))
        print(f"{system:<15} no rule {none:.2f} s; every rule {every / none:.2f} times that", flush=True)
        met &= every <= 2 * none
    full = dr.Scenario.load("gothenburg").replace(**EVERY_RULE)
    one, ten = seconds((full, 10), (full.replace(iat_min=0.1, trucks=70, drones=50, loading_bays=10), 1))
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"Ten times the demand, fleet and bays: {ten / one:.1f} times as long, in {gigabytes:.2f} GB")
    return met and ten <= 13 * one


def events():
    """Two hours of each kind of change in turn, spread over the 80 hours that are measured."""
    changes = [
        {"grounded": True},
        {"broken": [0, 3]},
        {"traffic": 2},
        {"demand": 2},
        {"trucks": 9, "drones": 6},
    ]
    changes += [
        {"trucks": 4},
        {"drone_capacity": 3},
        {"grounded": True, "dc_fallback": True},
        {"demand": 0.5},
    ]
    twenty = [{"at_h": 4 * n, "until_h": 4 * n + 2, **changes[n % len(changes)]} for n in range(20)]
    ratios = []
    for system in SYSTEMS:
        calm = dr.Scenario.load("gothenburg").replace(system=system)
        cases = (calm, calm.replace(events=twenty), calm.replace(storm_share=0.15))
        none, *others = seconds(*((case, 1) for case in cases), turns=7)
        ratios += [each / none for each in others]
        print(
            f"{system:<15} {none:.2f} s; 20 events {ratios[-2]:.2f} times that; storms {ratios[-1]:.2f}",
            flush=True,
        )
    return max(ratios) <= 1.3


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["gains", "speed", "events"])
    parser.add_argument("--replications", type=int, default=20)
    args = parser.parse_args()
    warnings.simplefilter("ignore", dr.ResultWarning)
    checks = {"speed": speed, "events": events}
    raise SystemExit(gains(args.replications) if args.what == "gains" else not checks[args.what]())
