"""Chromium, the served app, and a page with a player in it. The benchmarks use these too."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 120_000  # the first day on a busy machine compiles the engine
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
MOVING = {"reduced_motion": "no-preference"}
LOOPBACK = (None, "", "127.0.0.1", "hub.localhost")
expect.set_options(timeout=PATIENCE_MS)


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("DRMTP_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=[*QUIET, *flags])
        yield browser
        browser.close()


@contextmanager
def served(*arguments, env=None):
    """The address of `drmtp app`. DRMTP_TEST_PYTHON names another installation to serve it from."""
    python = os.environ.get("DRMTP_TEST_PYTHON", sys.executable)
    command = [python, "-P", "-m", "drmtp_abm", "app", "--no-open", "--port", "0", *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | (env or {})
    ) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.terminate()


class Screen:
    """A browser tab. It keeps the page's errors, and stops and keeps any request to another machine."""

    def __init__(self, context, address, **media):
        self.page, self.faults = context.new_page(), []
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("pageerror", lambda error: self.faults.append(error.stack or error.message))
        self.page.route(lambda url: urlsplit(url).hostname not in LOOPBACK, self._stop)
        self.page.emulate_media(**media)
        self.page.goto(address)

    def _stop(self, route):
        self.faults.append(f"outside request: {route.request.url}")
        route.abort()

    def ready(self):
        self.until("player.panes[0]?.snapshot")
        return self

    def js(self, expression):
        return self.page.evaluate(self._with_player(expression))

    def until(self, expression):
        self.page.wait_for_function(self._with_player(f"player && Boolean({expression})"))

    def _with_player(self, expression):
        return (
            f"() => {{ const player = document.querySelector('.dr-player')?.player; return {expression}; }}"
        )

    def pause_at(self, minute):
        self.js(f"(player.clock.play(false), player.clock.seek({minute}))")
        self.until(f"player.panes.every((pane) => pane.snapshot.time === {minute})")

    def pane(self, side):
        return self.page.locator(".dr-pane").nth(side)

    def spot(self, side, kind, id):
        """Where on the screen something is drawn."""
        target = self.js(f"player.panes[{side}].targets.find((t) => t.kind === '{kind}' && t.id === {id})")
        box = self.pane(side).locator(".dr-map").bounding_box()
        return box["x"] + target["x"], box["y"] + target["y"]

    def drag(self, start, dx, dy):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(start[0] + dx, start[1] + dy, steps=4)
        self.page.mouse.up()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def slide(self, label, *keys):
        slider = self.page.get_by_role("slider", name=label, exact=True)
        for key in keys:
            slider.press(key)

    def upload(self, label, *paths):
        self.page.locator(f'input[aria-label="{label}"]').set_input_files(paths)

    def save(self, label, folder):
        self.button("Save").click()
        with self.page.expect_download() as download:
            self.page.get_by_text(label).click()
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path
