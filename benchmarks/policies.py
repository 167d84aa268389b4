"""Search every combination of the built-in policies, then measure the best on seeds that it has not seen.

    python benchmarks/policies.py [SCENARIO] [--roads MAP]

Exits with 1 if the best combination cuts the mean delivery time by less than 15%.
"""

import argparse
import itertools

from drmtp_abm import Scenario, compare
from drmtp_abm.scenario import policies

POLICIES = {key: policies.POLICIES[key] for key in ("drone_loading", "truck_dispatch", "routing")}
TARGET = 0.15
SEARCH_SEED, FRESH_SEED = 1, 2


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", nargs="?", default="gothenburg")
    parser.add_argument("--roads", help="a saved map to use for the scenario")
    parser.add_argument("--search", type=int, default=4, help="replications of each combination")
    parser.add_argument("--confirm", type=int, default=60, help="replications on the fresh seed")
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    paper = Scenario.load(args.scenario).replace(**{"roads": args.roads} if args.roads else {})

    def race(combinations, seed, replications):
        rivals = {
            " + ".join(names): paper.replace(seed=seed, **dict(zip(POLICIES, names, strict=True)))
            for names in combinations
        }
        found = compare(rivals, replications=replications, workers=args.workers)
        return found, found.table.groupby("scenario")["mean_delivery_h"].mean()

    combinations = list(itertools.product(*POLICIES.values()))
    papers = combinations[0]
    _, hours = race(combinations, SEARCH_SEED, args.search)
    print(f"Search: seed {SEARCH_SEED}, {args.search} replications")
    for name, mean in hours.sort_values().items():
        print(f"  {name:<36}{mean:.3f} h {mean / hours[' + '.join(papers)] - 1:+7.1%}")

    # The winner of a search is flattered by its luck, so only this second race counts.
    best = tuple(hours.drop(" + ".join(papers)).idxmin().split(" + "))
    found, hours = race([papers, best], FRESH_SEED, args.confirm)
    print(f"\nFresh seed {FRESH_SEED}\n{found}")
    cut = 1 - hours[" + ".join(best)] / hours[" + ".join(papers)]
    print(f"\n{' + '.join(best)} cuts the mean delivery time by {cut:.1%}; the target is {TARGET:.0%}.")
    return bool(cut < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
