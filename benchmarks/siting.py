"""Time `locate` on the boston preset, and against spopt with HiGHS on the same matrix.

    python benchmarks/siting.py boston.graphml.gz

Exits with 1 if the optima differ, or if `locate` is less than 50 times as fast.
"""

import argparse
import importlib
import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from drmtp_abm.city.tps import siting_inputs
from drmtp_abm.scenario import Scenario
from drmtp_abm.siting import locate
from drmtp_abm.support.cache import cache_folder

TARGET = 50
PEER = ["spopt==0.8.0", "pulp>=3.3,<4", "highspy>=1.16,<2"]


def matrices(scenario):
    inputs = siting_inputs(scenario)
    return inputs.by_truck, inputs.supply


def timed(times, tps, **options):
    wall, cpu = time.perf_counter(), time.process_time()
    siting = locate(times, tps, **options)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(
        f"{times.shape[1]:>5} x {len(times)}, {tps:>2} TPs, capacity {options.get('capacity') or '-':>4}: "
        f"{wall:6.2f} s wall, {cpu:6.2f} s CPU, objective {siting.objective:9.2f}, gap {siting.gap:.2%}",
        flush=True,
    )
    return {"wall": wall, "cpu": cpu, "objective": siting.objective}


def spopt(times, tps, environment):
    """spopt needs PuLP 3, so it gets an environment of its own."""
    python = environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", *PEER], check=True, stdout=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        np.save(matrix := Path(folder, "times.npy"), times)
        command = [python, Path(__file__).with_name("siting_spopt.py"), matrix, str(tps)]
        return json.loads(subprocess.check_output(command))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("roads", type=Path, help="a road map of Boston")
    parser.add_argument("--peer-env", type=Path, default=cache_folder() / "spopt", help="where spopt goes")
    parser.add_argument("--no-peer", action="store_true", help="skip spopt, which takes about a minute")
    args = parser.parse_args()
    importlib.import_module("drmtp_abm.siting.solve")  # Imports are outside the timing on both sides.

    boston = Scenario.load("boston").replace(roads=args.roads)
    times, flights = matrices(boston)
    for tps in (*range(1, 9), 20):
        timed(times, tps, drone_time=flights)
    for tps, capacity in ((4, 160), (8, 80)):
        timed(times, tps, drone_time=flights, capacity=capacity, time_limit_s=60)
    city_times, city_flights = matrices(boston.replace(customer_count=6000, area=None))
    timed(city_times, 20, drone_time=city_flights, time_limit_s=60)
    if args.no_peer:
        return 0

    print("Without the drone term, which spopt lacks:")
    ours, peer = timed(times, 4), spopt(times, 4, args.peer_env)
    print(f"spopt: {peer['wall']:.2f} s wall, {peer['cpu']:.2f} s CPU, objective {peer['objective']:.2f}")
    ratio = peer["wall"] / ours["wall"]
    print(f"locate is {ratio:.0f} times as fast ({peer['cpu'] / ours['cpu']:.0f} by CPU); target {TARGET}")
    # spopt stops at HiGHS's default gap.
    return int(ratio < TARGET or not math.isclose(ours["objective"], peer["objective"], rel_tol=1e-4))


if __name__ == "__main__":
    sys.exit(main())
