"""Time `drmtp paper` from start to report, with warm caches, beside another checkout of the project.

    git worktree add ../first 597ae81
    python benchmarks/paper.py ../first

Exits with 1 if it takes over two thirds of the other's time, or 2 GB.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil

SHARE, GIGABYTES = 2 / 3, 2


def watch(command, checkout):
    """The seconds, CPU seconds and peak gigabytes of a command with all its workers."""
    start, cpu, peak = time.perf_counter(), {}, 0
    process = psutil.Popen(command, cwd=checkout, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            cpu |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.2)
    if process.returncode:
        sys.exit(process.returncode)
    return time.perf_counter() - start, sum(cpu.values()), peak / 1e9


def paper(checkout, *options):
    """Each run has a new folder, so nothing is resumed."""
    with tempfile.TemporaryDirectory() as out:
        return watch(
            [sys.executable, "-m", "drmtp_abm", "paper", *options, "--workers=2", "--out", out], checkout
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    checkouts = {"this": Path(__file__).parent.parent, "the other": args.other}
    for checkout in checkouts.values():
        paper(checkout, "--replications=1")  # fills the caches
    shares, peaks = [], []
    for _ in range(args.rounds):
        used = {name: paper(checkout) for name, checkout in checkouts.items()}
        for name, (wall, cpu, peak) in used.items():
            print(f"{name}: {wall:.1f} s, {cpu:.1f} s CPU, {peak:.2f} GB at most", flush=True)
        shares.append(used["this"][0] / used["the other"][0])
        peaks.append(used["this"][2])
    print(f"This takes {median(shares):.2f} of the other's time; the target is at most {SHARE:.2f}.")
    sys.exit(median(shares) > SHARE or max(peaks) > GIGABYTES)


if __name__ == "__main__":
    main()
