"""The first notebook in JupyterLab, as `./start lab` opens it."""

import os
import shutil
import socket
import subprocess
import sys

import pytest

from ..conftest import ROOT
from .driver import MOVING


@pytest.fixture
def lab(browser, tmp_path):
    shutil.copy(ROOT / "notebooks" / "1-first-day.ipynb", tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = [
        f"--port={port}",
        "--ip=127.0.0.1",
        "--no-browser",
        "--allow-root",
        "--IdentityProvider.token=test",
    ]
    options += ["--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    homes = {name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR")}
    command, log = [sys.executable, "-m", "jupyterlab", *options], {"stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | homes, **log) as process:
        try:
            assert any("is running at" in line for line in process.stderr)
            yield f"http://127.0.0.1:{port}/lab/tree/1-first-day.ipynb?token=test"
        finally:
            process.terminate()
            process.communicate()


def test_the_map_plays_in_a_notebook(lab, visit):
    screen = visit(lab, **MOVING)
    screen.page.get_by_text("| Idle").wait_for()
    screen.page.get_by_role("heading", name="What happens in a day").click()
    for _ in range(4):  # two cells of text and two of code
        screen.page.keyboard.press("Shift+Enter")
    screen.page.locator(".dr-player").scroll_into_view_if_needed()
    trucks = "JSON.stringify(player.panes[1].snapshot.vehicles.slice(0, 7).map(({ x, y }) => [x, y]))"
    screen.until(f"{trucks} !== '{screen.ready().js(trucks)}'")
    assert screen.js("player.clock.playing && player.camera.height > 300")
