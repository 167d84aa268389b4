"""Serve the Solara page to this computer alone, with nothing sent anywhere else."""

from __future__ import annotations

import os
import re
import signal
import socket
import threading
import time
import warnings
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

from ..errors import InputError
from ..scenario import Scenario
from ..storage import cache_folder
from . import frontend

if TYPE_CHECKING:
    from starlette.types import ASGIApp, Receive, Scope, Send

    from .lesson import Lesson

PAGE = "drmtp_abm.app.page"
HOST = "127.0.0.1"
DEFAULT_PORT = 8765
POLL_S = 0.1
STOP_S = 2
FRONTEND_URL = "/frontend"
# Not from `mimetypes`, which on Windows may call scripts plain text.
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".woff2": "font/woff2"}

opening: list[Scenario] = []  # what a new tab shows: a scenario, or a rival and a scenario
lessons: list[Lesson] = []  # the teacher's own; a new tab opens on the first


def serve(sides: Sequence[Scenario], *, port: int | None, open_browser: bool) -> None:
    """Serve the app until Ctrl-C or SIGTERM. Port 0 is any free one. Call it once, from the main thread."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt), _listen(port) as listener:
            opening[:] = sides
            # Solara reads these while it is imported, which fetching may already do.
            os.environ["SOLARA_APP"] = PAGE
            os.environ["SOLARA_HOME"] = os.environ["IPYTHONDIR"] = str(cache_folder() / "solara")
            files = frontend.files()
            _run(_local_only(_solara_app(), files), listener, open_browser)
    finally:
        signal.signal(signal.SIGTERM, previous)


def _listen(port: int | None) -> socket.socket:
    if port is None:
        # Neighbours first, so that a second app also gets an address that can be bookmarked.
        for candidate in range(DEFAULT_PORT, DEFAULT_PORT + 10):
            with suppress(InputError):
                return _listen(candidate)
        port = 0
    remedy = "Choose a port from 1024 to 65535, or leave it out to get a free one."
    if not 0 <= port <= 65535:
        raise InputError(f"There is no port {port}. {remedy}")
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"Cannot serve on port {port}: {reason}. {remedy}") from error


def _solara_app() -> ASGIApp:
    """Solara's server, without its command line, which is what checks for new versions."""
    from solara.settings import assets

    assets.proxy = False
    assets.cdn = FRONTEND_URL

    from solara.server import settings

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


def _local_only(app: ASGIApp, files: dict[str, bytes]) -> ASGIApp:
    """Add the front-end files to `app`, and keep the pages of other sites from using it."""
    from starlette.datastructures import Headers
    from starlette.responses import PlainTextResponse, Response
    from starlette.websockets import WebSocketClose

    def handler(scope: Scope) -> ASGIApp:
        if scope["type"] == "lifespan":
            return app
        headers = Headers(scope=scope)
        if not _is_local(headers.get("host", ""), headers.get("origin")):
            refusal = PlainTextResponse(f"Open this app at {HOST} or localhost.", 403)
            return refusal if scope["type"] == "http" else WebSocketClose()
        if not scope["path"].startswith(f"{FRONTEND_URL}/"):
            return app
        path = scope["path"].removeprefix(f"{FRONTEND_URL}/")
        if path not in files:
            return Response(status_code=404)
        # The path holds the version, so the browser may keep the file.
        keep = {"Cache-Control": "max-age=31536000, immutable"}
        return Response(files[path], headers=keep, media_type=MEDIA_TYPES[PurePosixPath(path).suffix])

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        await handler(scope)(scope, receive, send)

    return guarded


def _is_local(host: str, origin: str | None) -> bool:
    # Any port will do, since an SSH tunnel may change it.
    is_loopback = re.fullmatch(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", host)
    return bool(is_loopback) and origin in (None, f"http://{host}")


def _run(app: ASGIApp, listener: socket.socket, open_browser: bool) -> None:
    import uvicorn

    server = uvicorn.Server(uvicorn.Config(app, lifespan="on", log_level="warning"))
    # Solara's shutdown waits for any simulation under way, so it runs in a thread that we can leave behind.
    thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
    thread.start()
    try:
        while not server.started:
            if not thread.is_alive():
                raise RuntimeError("The app could not start; the cause is above.")
            time.sleep(POLL_S)
        address = f"http://{HOST}:{listener.getsockname()[1]}"
        print(f"The app is at {address} (Ctrl-C stops it)", flush=True)
        if open_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        # Not `join`, which Ctrl-C does not interrupt on Windows.
        while thread.is_alive():
            time.sleep(POLL_S)
    finally:
        server.should_exit = True
        thread.join(STOP_S)
