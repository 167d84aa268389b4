import os
import shutil
import socket

import pytest

from .driver import Screen, chromium, find_chromium, served


def need(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the browser tests need {what}")


@pytest.fixture(scope="module")
def browser():
    need(find_chromium(), "Chromium on the PATH, or in DRMTP_CHROMIUM")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def app():
    need(shutil.which("npm"), "npm, for Solara's front-end files")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # so that whatever the app might download fails on this machine
        nowhere = f"http://127.0.0.1:{closed.getsockname()[1]}/"
        names = ("SOLARA_ASSETS_CDN", "DRMTP_NOMINATIM_URL", "DRMTP_OVERPASS_URL")
        with served(env=dict.fromkeys(names, nowhere)) as address:
            yield address


@pytest.fixture
def visit(browser):
    """Opens tabs in one browser window. Every test fails on a page error or an outside request.

    With reduced motion the player opens paused. Drawing without a graphics card would take a whole core.
    """
    context = browser.new_context(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")
    screens = []

    def open_tab(address, **media):
        screens.append(Screen(context, address, **media))
        return screens[-1]

    yield open_tab
    context.close()
    assert [fault for screen in screens for fault in screen.faults] == []


@pytest.fixture
def screen(visit, app):
    return visit(app).ready()
