"""Seconds from a key press in the app to the new day on the map, and to each side's 100-run mean.

    python -m benchmarks.what_if [--paused] [--workday]

The peer is a control that simulates nothing. The cache starts empty, so every siting is new. Without a
graphics card the animation itself takes most of a core, which --paused leaves out.
"""

import argparse
import statistics
import tempfile
import time

from tests.browser.driver import Screen, chromium, served

SLIDERS = ("Trucks", "Drones", "Orders", "Drone load", "Seed", "TPs", "Drone km/h", "Truck km/h")
CONDITIONS = ("Traffic", "Wind", "No-fly zone")
PRESSES = ("ArrowRight", "ArrowRight")  # from the default, which is restored before the next slider
ESTIMATED = "player.panes.every((pane) => pane.note.textContent.startsWith('Mean of'))"
WATCH = """(() => {
    const [before, timing] = [player.scene, (window.timing = {})];
    addEventListener("keydown", () => (timing.pressed = performance.now()), { once: true, capture: true });
    const look = () => {
        const seconds = (performance.now() - timing.pressed) / 1000;
        const [left, right] = player.panes.map((pane) => pane.note.textContent.startsWith("Mean of"));
        if (player.scene !== before) timing.day ??= seconds;
        if (timing.day && right) timing.right ??= seconds;
        if (timing.right && left) timing.both = seconds;
        else requestAnimationFrame(look);
    };
    look();
})()"""


def press(screen: Screen, slider: str, key: str) -> dict[str, float]:
    screen.page.wait_for_timeout(300)
    screen.js(WATCH)
    screen.slide(slider, key)
    screen.until("timing.both")
    return screen.js("timing")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paused", action="store_true")
    parser.add_argument("--workday", action="store_true", help="the conditions of gothenburg-workday")
    args = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as cache,
        served(*["gothenburg-workday"] * args.workday, env={"DRMTP_CACHE": cache}) as address,
        chromium() as browser,
    ):
        screen = Screen(browser.new_context(viewport={"width": 1280, "height": 720}), address).ready()
        screen.until(ESTIMATED)
        screen.js(f"player.clock.play({str(not args.paused).lower()})")
        start = time.monotonic()
        screen.button("More controls").press("Enter")
        screen.page.get_by_role("slider", name="Seed").wait_for()
        peer = time.monotonic() - start
        print(f"showing more controls: {peer:.2f} s")
        if args.workday:
            screen.button("Conditions").press("Enter")
        for slider in CONDITIONS if args.workday else SLIDERS:
            timings = [press(screen, slider, key) for key in PRESSES]
            day, right, both = (
                statistics.mean(t[name] for t in timings) for name in ("day", "right", "both")
            )
            print(
                f"{slider:<11} day {day:.2f} s ({day / peer:.1f} x peer); right {right:.2f}, both {both:.2f}"
            )
            for _ in PRESSES:
                press(screen, slider, "ArrowLeft")


if __name__ == "__main__":
    main()
