"""A class of scripted teams on loopback: all join, watch a day and submit at once. Then the round closes.

python benchmarks/classroom.py [TEAMS ...]     (default: 40 400)
"""

import random
import statistics
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.classroom.served import Visitor, classroom

POLL_S = 1.5  # as in the pages


def play(room, number, start):
    """Gives how it ended, and after how many seconds. Every team has a design of its own."""
    rng, team = random.Random(number), Visitor(room.address)
    tps = rng.randint(2, 5)
    places = [[57.699 + rng.uniform(-0.01, 0.01), 11.97 + rng.uniform(-0.02, 0.02)] for _ in range(tps)]
    design = {"trucks": 4, "drones": 4, "tps": tps, "placed_tps": places}
    start.wait()
    began = time.monotonic()
    if not (answer := team.post("join", code=room.code, name=f"Team {number}")).ok:
        return f"refused: {answer.json()['problem']}", time.monotonic() - began
    for path in ("", "rules", "streets"):
        team.get(path).raise_for_status()
    for _ in range(100):
        if (day := team.post("team/day", design=design)).status_code != 503:
            break
        time.sleep(POLL_S)
    day.raise_for_status()
    team.post("team/submit", design=design).raise_for_status()
    team.until("team/state", lambda state: state["entries"][0]["score"], POLL_S)
    return "scored", time.monotonic() - began


def processes(room):
    server = psutil.Process(room.process.pid)
    return [server, *server.children(recursive=True)]


def cpu_seconds(room):
    return sum(sum(each.cpu_times()[:2]) for each in processes(room))


def watch(room, teacher, done, waits, sizes):
    while not done.wait(0.25):
        began = time.monotonic()
        teacher.get("teacher/state").raise_for_status()
        waits.append(time.monotonic() - began)
        with suppress(psutil.NoSuchProcess):
            sizes.append(sum(each.memory_info().rss for each in processes(room)))


def measure(teams):
    with tempfile.TemporaryDirectory() as folder, classroom(folder, challenge="first-day") as room:
        teacher, done, waits, sizes = room.teacher(), threading.Event(), [], []
        teacher.post("teacher/round", open=True)
        teacher.until("teacher/state", lambda state: not state["waiting"])  # the par
        threading.Thread(target=watch, args=(room, room.teacher(), done, waits, sizes), daemon=True).start()
        start, cpu_before = threading.Barrier(teams), cpu_seconds(room)
        with ThreadPoolExecutor(teams) as pool:
            ends = list(pool.map(lambda number: play(room, number, start), range(teams)))
        cpu, began = cpu_seconds(room) - cpu_before, time.monotonic()
        teacher.post("teacher/round", open=False)
        state = teacher.until("teacher/state", lambda state: state["phase"] == "final", 0.5)
        final_s = time.monotonic() - began
        done.set()
        time.sleep(0.5)
    print(f"{teams} clients, at a load average of {psutil.getloadavg()[0]:.1f}")
    for end, count in Counter(end for end, _ in ends).items():
        print(f"  {count} {end} (the last after {max(s for each, s in ends if each == end):.1f} s)")
    print(f"  the server and its workers used {cpu:.1f} s of processor time for that")
    print(
        f"  final standings of {sum(bool(row['place']) for row in state['rows'])} teams after {final_s:.1f} s"
    )
    print(
        f"  teacher's page: median {1e3 * statistics.median(waits):.0f} ms, slowest {1e3 * max(waits):.0f} ms"
    )
    print(f"  peak memory {max(sizes) / 1e6:,.0f} MB")


if __name__ == "__main__":
    for teams in map(int, sys.argv[1:] or (40, 400)):
        measure(teams)
