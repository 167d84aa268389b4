"""Both engines against a plain SimPy model: 150-hour runs of the boston preset, on one core.

    python benchmarks/engines.py boston.graphml.gz

Every time is CPU time, and includes drawing the orders and computing the summary.
"""

import argparse
import gc
import statistics
import time

import numpy as np
import simpy_baseline

from drmtp_abm import Scenario
from drmtp_abm.api.model import run_on
from drmtp_abm.layout import build_layout

COMPILED_RUNS = 100  # in each round, which then lasts about as long as the others'


def seconds_each(run, replications):
    gc.collect()
    start = time.process_time()
    for replication in replications:
        run(replication)
    return (time.process_time() - start) / len(replications)


def check_same_deliveries(scenario, layout):
    """This also warms every engine up."""
    theirs = simpy_baseline.replicate(scenario, layout, 0)["delivered_min"]
    for engine in ("mesa", "compiled"):
        ours = run_on(scenario, layout, 0, engine).packages["delivered_min"]
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-9, err_msg=engine)
    print(f"All three give the same times for {len(theirs):,} packages.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("roads", help="a saved map of Boston")
    parser.add_argument("--rounds", type=int, default=9)
    args = parser.parse_args()
    scenario = Scenario.load("boston").replace(roads=args.roads)
    layout = build_layout(scenario)
    check_same_deliveries(scenario, layout)

    # The three take turns, so that a change in the machine's load falls on all alike.
    simpy, mesa, compiled = [], [], []
    for turn in range(args.rounds):
        many = range(turn * COMPILED_RUNS, (turn + 1) * COMPILED_RUNS)
        mesa.append(seconds_each(lambda n: run_on(scenario, layout, n, "mesa").summary, many[:1]))
        simpy.append(seconds_each(lambda n: simpy_baseline.replicate(scenario, layout, n), many[:2]))
        compiled.append(seconds_each(lambda n: run_on(scenario, layout, n, "compiled", False).summary, many))

    for name, seconds in (("SimPy", simpy), ("Mesa", mesa), ("compiled", compiled)):
        median = statistics.median(seconds)
        print(f"{name:9} {1000 * median:7.1f} ms a run {1 / median:7.1f} runs a second")
    for name, ratios, target in (
        ("Mesa's time over SimPy's", np.divide(mesa, simpy), "at most 3"),
        ("Compiled runs a second over SimPy's", np.divide(simpy, compiled), "at least 30"),
    ):
        spread = f"{min(ratios):.1f} to {max(ratios):.1f} in {args.rounds} rounds"
        print(f"{name}: {np.median(ratios):.1f} ({spread}; the target is {target})")


if __name__ == "__main__":
    main()
