"""Frames a second and memory of the race in headless Chromium, beside an empty page's frames a second.

python -m benchmarks.smoothness BOSTON_MAP [--minutes 10]
"""

import argparse
import math
import tempfile
import time
from pathlib import Path

import drmtp_abm as dr
from tests.browser.driver import Screen, chromium

SECONDS = 6
CASES = {
    "double demand": ({"iat_min": 0.5, "trucks": 14}, 55),
    "the same, overloaded by customers all over the city": ({"iat_min": 0.5, "trucks": 14, "area": None}, 55),
    "double demand, with meetings marked": ({"iat_min": 0.5, "trucks": 14, "system": "rendezvous"}, 55),
    "ten times the demand and fleet": ({"iat_min": 0.1, "trucks": 70, "drones": 50, "tps": 20}, 30),
}
COUNT_FRAMES = """() => {
    const count = (window.frames_ = { n: 0, since: performance.now() });
    const tick = () => window.frames_ === count && (count.n++, requestAnimationFrame(tick));
    requestAnimationFrame(tick);
}"""


def frames_a_second(screen: Screen, *, pan: bool) -> float:
    page, end = screen.page, time.monotonic() + SECONDS
    if pan:
        page.mouse.move(250, 300)
        page.mouse.down()
    page.evaluate(COUNT_FRAMES)
    while (left := end - time.monotonic()) > 0:
        if pan:
            page.mouse.move(250 + 120 * math.sin(3 * left), 300 + 80 * math.cos(2 * left))
        else:
            page.wait_for_timeout(200)
    rate: float = page.evaluate("1000 * frames_.n / (performance.now() - frames_.since)")
    page.mouse.up()
    return rate


def memory_over_play(screen: Screen, minutes: int) -> None:
    tools = screen.page.context.new_cdp_session(screen.page)
    screen.js(
        "(player.clock.speed = 600, setInterval(() => player.clock.playing || player.clock.toggle(), 50))"
    )
    for minute in range(1, minutes + 1):
        screen.page.wait_for_timeout(60_000)
        tools.send("HeapProfiler.collectGarbage")
        heap, nodes = tools.send("Runtime.getHeapUsage"), tools.send("Memory.getDOMCounters")["nodes"]
        megabytes = (heap["usedSize"] + heap["embedderHeapUsedSize"] + heap["backingStorageSize"]) / 1e6
        print(f"after {minute} min of play: {megabytes:.1f} MB, {nodes} DOM nodes", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map")
    parser.add_argument("--minutes", type=int, default=10, help="of play for the memory check")
    args = parser.parse_args()
    city = dr.Scenario.load("boston").replace(roads=args.map, duration_h=12)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        empty = frames_a_second(Screen(browser.new_context(), "about:blank"), pan=False)
        print(f"an empty page: {empty:.1f} frames a second")
        for name, (keys, target) in CASES.items():
            scenario, path = city.replace(**keys), Path(folder, f"{name}.html")
            dr.simulate(scenario).export(path, dr.simulate(scenario.replace(system="truck_only")))
            for width, height in ((1280, 720), (1920, 1080)):
                context = browser.new_context(viewport={"width": width, "height": height})
                screen = Screen(context, path.as_uri()).ready()
                screen.page.wait_for_timeout(1000)
                playing, panning = (frames_a_second(screen, pan=pan) for pan in (False, True))
                print(
                    f"{name}, {width} x {height}: playing {playing:.1f} ({playing / empty:.2f} of the empty "
                    f"page), panning {panning:.1f} ({panning / empty:.2f}); target {target}"
                )
                if screen.faults or screen.js("player.panes[1].snapshot.time") < SECONDS:
                    raise SystemExit(f"The day did not play: {screen.faults}")
                context.close()
        first = Path(folder, f"{next(iter(CASES))}.html")
        memory_over_play(Screen(browser.new_context(), first.as_uri()).ready(), args.minutes)


if __name__ == "__main__":
    main()
