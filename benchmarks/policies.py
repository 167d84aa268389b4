"""What the built-in policies gain with the same fleet and TPs, one added at a time.

    python benchmarks/policies.py [SCENARIO] [--roads MAP] [--layout-seed N]

They were designed on seed 1, so this runs seed 2.
"""

import argparse

from drmtp_abm import Scenario, compare

STEPS = {
    "truck_only": {"routing": "homeward", "truck_loading": "sector"},
    "drmtp": {
        "routing": "homeward",
        "truck_loading": "sector",
        "truck_dispatch": "teamwork",
        "drone_loading": "lookahead",
    },
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", nargs="?", default="gothenburg")
    parser.add_argument("--roads", help="a saved map to use for the scenario")
    parser.add_argument("--layout-seed", type=int, help="another draw of customers")
    parser.add_argument("--replications", type=int, default=10)
    args = parser.parse_args()
    keys = {key: value for key in ("roads", "layout_seed") if (value := getattr(args, key)) is not None}
    for system, steps in STEPS.items():
        scenario = Scenario.load(args.scenario).replace(system=system, seed=2, **keys)
        rivals = {system: scenario}
        for key, policy in steps.items():
            rivals[f"+ {policy}"] = scenario = scenario.replace(**{key: policy})
        print(compare(rivals, replications=args.replications), end="\n\n")


if __name__ == "__main__":
    main()
