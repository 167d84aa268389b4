"""Seconds from a click on a button under the maps until the changed day is there, while the race plays.

    python -m benchmarks.events

The target is 0.7 s. "Stood" is how long the clock had to wait. The peer is a slider, which runs the whole day
again. Each case ends with the frames a second in calm weather and in a storm, where the target is 55.
"""

import os
import statistics

from tests.browser.driver import MOVING, Screen, chromium, served

from .what_if import FRAMES

BASES = ("gothenburg", "gothenburg-workday")
BUTTONS = ("Storm", "Trucks to DC", "Rush", "Jam", "Trucks: one more from now on", "Fork", "Go back")
ROUNDS = 3
THINK_MS = 2000  # between clicks, so that each meets the many runs of the one before
WATCH = """(() => {
    const [before, timing] = [player.scene, (window.timing = { stood: 0 })];
    let began, last;
    const begin = () => (began ??= performance.now());
    for (const type of ["click", "keydown"]) addEventListener(type, begin, true);
    const look = () => {
        const now = performance.now();
        if (player.clock.time >= player.clock.limit) timing.stood += (now - last) / 1000;
        last = now;
        if (player.scene !== before) timing.day = (now - began) / 1000;
        else requestAnimationFrame(look);
    };
    look();
})()"""


def timed(screen: Screen, name: str) -> dict[str, float]:
    screen.page.wait_for_timeout(THINK_MS)
    screen.js(WATCH)
    screen.button(name).click() if name in BUTTONS else screen.slide(name, "ArrowRight")
    screen.until("timing.day")
    return screen.js("timing")


def frames(screen: Screen) -> float:
    screen.until("player.panes.every((pane) => /of (10|20|100) runs/.test(pane.note.textContent))")
    return screen.js(FRAMES)


def main() -> None:
    with served() as address, chromium() as browser:
        window = browser.new_context(viewport={"width": 1280, "height": 720})
        for base in BASES:
            timings: dict[str, list[dict[str, float]]] = {}
            for number in range(ROUNDS):
                screen = Screen(window, f"{address}?base={base}&seed={number + 1}", **MOVING).ready()
                for name in ("Trucks", *BUTTONS):
                    timings.setdefault(name, []).append(timed(screen, name))
                screen.page.close()
            print(f"{base}, with a load of {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
            for name, found in timings.items():
                days, stood = [each["day"] for each in found], max(each["stood"] for each in found)
                label = name if name in BUTTONS else "peer, a slider"
                median = statistics.median(days)
                print(
                    f"  {label:<29} {median:.2f} s, at worst {max(days):.2f} s; stood {stood:.2f} s at worst"
                )
            for weather, keys in (("calm", ""), ("storm", "&events=[{at_h=0,until_h=2,grounded=true}]")):
                screen = Screen(window, f"{address}?base={base}{keys}", **MOVING).ready()
                print(f"  {weather}: {frames(screen):.0f} frames a second", flush=True)
                screen.page.close()


if __name__ == "__main__":
    main()
