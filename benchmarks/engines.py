"""`simulate` and `replicate` against a lean SimPy model: 150-hour runs of the boston preset, on one core.

    python benchmarks/engines.py boston.graphml.gz

Every time is CPU time, and includes collecting the garbage afterwards. Ours also includes drawing the orders
and computing the summary; the peer is handed its orders.
"""

import argparse
import gc
import itertools
import statistics
import time
import warnings

import lean_simpy
import numpy as np

import drmtp_abm as dr

MESA_RUNS, PEER_RUNS, COMPILED_RUNS = 2, 4, 100  # in each round


def seconds(work):
    gc.collect()
    gc.freeze()  # or each collection would look through all the libraries too
    start = time.process_time()
    work()
    gc.collect()
    return time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("roads", help="a saved map of Boston")
    parser.add_argument("--rounds", type=int, default=9)
    args = parser.parse_args()
    warnings.simplefilter("ignore", dr.ResultWarning)
    scenario = dr.Scenario.load("boston").replace(roads=args.roads)
    inputs = [lean_simpy.inputs_of(dr.DeliveryModel(scenario, n)) for n in range(PEER_RUNS)]
    window = {"warmup": 3600 * scenario.warmup_h, "until": 3600 * (scenario.warmup_h + scenario.duration_h)}

    seeds = itertools.count(scenario.seed)

    def peer():
        return [lean_simpy.simulate(*each, **window)[0] for each in inputs]

    def simulate():
        return [dr.simulate(scenario, n).summary for n in range(MESA_RUNS)]

    def replicate():
        unseen = scenario.replace(seed=next(seeds))  # or the orders of the round before would still be there
        return dr.replicate(unseen, COMPILED_RUNS, workers=1, engine="compiled", progress=False).table

    # These checks also warm all three up.
    theirs = peer()[0] / 60
    np.testing.assert_allclose(dr.simulate(scenario).packages["delivered_min"], theirs, rtol=0, atol=1e-4)
    assert replicate()["mean_delivery_h"][0] == simulate()[0]["mean_delivery_h"]
    print(f"The peer and simulate agree on all {len(theirs):,} packages, and replicate on their mean.")

    # The three take turns, so that a change in the machine's load falls on all alike.
    runs = {peer: PEER_RUNS, simulate: MESA_RUNS, replicate: COMPILED_RUNS}
    times = {work: [] for work in runs}
    for _ in range(args.rounds):
        for work, count in runs.items():
            times[work].append(seconds(work) / count)

    for work, each in times.items():
        print(f"{work.__name__:10} {1000 * statistics.median(each):7.1f} ms a run")
    for name, ratios, target in (
        ("simulate's time over the peer's", np.divide(times[simulate], times[peer]), "at most 3"),
        ("replicate's speed over the peer's", np.divide(times[peer], times[replicate]), "at least 40"),
    ):
        spread = f"{min(ratios):.1f} to {max(ratios):.1f} in {args.rounds} rounds"
        print(f"{name}: {np.median(ratios):.1f} ({spread}; the target is {target})")


if __name__ == "__main__":
    main()
