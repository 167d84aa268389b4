"""Serve the Solara page to this computer alone, with nothing sent anywhere else."""

from __future__ import annotations

import os
import socket
import warnings
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

from ..scenario import Scenario
from ..support import serving
from ..support.cache import cache_folder
from ..support.serving import HOST, MEDIA_TYPES
from . import frontend

if TYPE_CHECKING:
    from starlette.types import ASGIApp, Receive, Scope, Send

    from ..classroom.challenge import Challenge
    from .lesson import Lesson

PAGE = "drmtp_abm.app.page"
DEFAULT_PORT = 8765
FRONTEND_URL = "/frontend"

opening: list[Scenario] = []  # what a new tab shows: a scenario, or a rival and a scenario
lessons: list[Lesson] = []  # the teacher's own; a new tab opens on the first
challenges: list[Challenge] = []  # likewise


def serve(sides: Sequence[Scenario], *, port: int | None, open_browser: bool, url: str | None = None) -> None:
    """Serve the app until Ctrl-C or SIGTERM. Port 0 is any free one. Call it once, from the main thread."""
    site = serving.Site.of(url=url)
    with serving.until_stopped(), _listen(port) as listener:
        opening[:] = sides
        # Solara reads these while it is imported, which fetching may already do.
        os.environ["SOLARA_APP"] = PAGE
        os.environ["SOLARA_HOME"] = os.environ["IPYTHONDIR"] = str(cache_folder() / "solara")
        files = frontend.files()
        app = serving.guarded(_with_files(_solara_app(site), files), site)
        address = site.address(port := listener.getsockname()[1])
        message = f"The app is at {address} (Ctrl-C stops it)"
        if url:
            message += f"\nIt listens on {HOST}, port {port}."
        serving.run(app, listener, message, address if open_browser else None)


def _listen(port: int | None) -> socket.socket:
    return serving.listen(HOST, port, DEFAULT_PORT)


def _solara_app(site: serving.Site) -> ASGIApp:
    """Solara's server, without its command line, which is what checks for new versions."""
    from solara.settings import assets

    assets.proxy = False
    assets.cdn = site.prefix + FRONTEND_URL

    from solara.server import settings

    if site.origin:
        settings.main.root_path, settings.main.base_url = site.prefix, site.address(0)
    settings.main.mode = "production"
    settings.telemetry.mixpanel_enable = False
    settings.assets.fontawesome_enabled = False
    settings.server.http_gzip = False
    settings.theme.show_banner = False
    settings.theme.variant = settings.ThemeVariant.light  # until the page sets it
    settings.kernel.cull_timeout = "10m"  # then the work of a tab that has vanished is stopped
    settings.theme.loader = "plain"
    settings.theme.title = "Drone resupply"
    # It warns of plain HTTP at 127.0.0.1, which matters only to a page embedded in another site.
    warnings.filterwarnings("ignore", "Cookies with samesite=none")

    from solara.server.starlette import app

    return app


def _with_files(app: ASGIApp, files: dict[str, bytes]) -> ASGIApp:
    """Add the front-end files to `app`."""
    from starlette.responses import Response

    def handler(scope: Scope) -> ASGIApp:
        if scope["type"] == "lifespan" or not scope["path"].startswith(f"{FRONTEND_URL}/"):
            return app
        path = scope["path"].removeprefix(f"{FRONTEND_URL}/")
        if path not in files:
            return Response(status_code=404)
        # The path holds the version, so the browser may keep the file.
        keep = {"Cache-Control": "max-age=31536000, immutable"}
        return Response(files[path], headers=keep, media_type=MEDIA_TYPES[PurePosixPath(path).suffix])

    async def with_files(scope: Scope, receive: Receive, send: Send) -> None:
        await handler(scope)(scope, receive, send)

    return with_files
