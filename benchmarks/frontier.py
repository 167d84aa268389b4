"""How long `frontier` takes on two cores, and how near it comes to trying every design of a small grid.

python benchmarks/frontier.py [two|five|grid]
"""

import argparse
import time

import pandas as pd

import drmtp_abm as dr

GRID = {"trucks": range(5, 10), "drones": range(3, 7), "tps": range(2, 6)}


def timed(scenario, systems):
    began = time.perf_counter()
    found = dr.frontier(scenario, systems, workers=2, progress=False)
    seconds, began = time.perf_counter() - began, time.perf_counter()
    dr.replicate(scenario, 20, engine="mesa", workers=2, progress=False)
    peer = (time.perf_counter() - began) / 20
    print(f"{found}\n{seconds:.0f} s, as long as {seconds / peer:.0f} whole runs on Mesa")


def against_enumeration(scenario):
    """Every design gets whole runs on another seed. By how much does the best one beat the search's?"""
    found = dr.frontier(scenario, "drmtp", policies={"as given": {}}, **GRID).table
    runs = dr.sweep(scenario.replace(seed=2), grid=True, replications=30, **GRID).table
    truth = runs.groupby(list(GRID))[["cost_per_day", "mean_delivery_h", "stable"]].mean()
    ours = truth.loc[pd.MultiIndex.from_frame(found[list(GRID)])]
    gaps = [
        (ours[["cost_per_day", "mean_delivery_h"]] / [cost, hours]).max(axis=1).min() - 1
        for _, (cost, hours, stable) in truth.iterrows()
        if stable > 0.5
    ]
    print(f"Each of {len(gaps)} designs is matched to within {max(gaps):.1%} in both cost and time.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", nargs="?", default="two", choices=["two", "five", "grid"])
    what, gothenburg = parser.parse_args().what, dr.Scenario.load("gothenburg")
    if what == "grid":
        against_enumeration(gothenburg)
    else:
        timed(gothenburg, ["truck_only", "drmtp"] if what == "two" else None)
