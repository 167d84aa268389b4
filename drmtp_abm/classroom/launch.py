"""Starts a class, and tells the teacher where it is."""

from __future__ import annotations

from contextlib import closing, suppress
from pathlib import Path

from ..support import serving
from ..support.serving import Site
from . import runs
from .challenge import Challenge
from .game import Game
from .server import Server
from .store import Store

USUAL_PORT = 8800
OPEN_FILES = 4_096


def serve(challenge: Challenge, folder: Path, site: Site, *, port: int | None, open_browser: bool) -> None:
    """Until Ctrl-C or SIGTERM."""
    _allow_many_connections()
    with serving.until_stopped(), serving.listen(site.host, port, USUAL_PORT) as listener:
        streets = runs.streets(challenge)  # first, so that a challenge that cannot run leaves no folder
        with closing(Store(folder, challenge)) as store:
            bound, port = listener.getsockname()[:2]
            address = site.address(port)
            teacher = f"{address.rstrip('/')}/teacher#{store.secret}"
            lines = [
                f"The class is at {address} (Ctrl-C stops it)",
                _who_can_join(site, bound, port),
                f"Class code: {store.code}",
                f"Teacher's page (keep this link to yourself): {teacher}",
                f"Everything is kept in {store.path}. The same command goes on from there.",
            ]
            if challenge.par is None:
                lines.append("This challenge has no par yet. --find-par finds one.")
            app = serving.guarded(Server(Game(challenge, store), streets, address).app, site)
            # A guesser must not be able to name another address in a header.
            options = {"proxy_headers": False, "ws": "none", "timeout_graceful_shutdown": 1}
            serving.run(app, listener, "\n".join(lines), teacher if open_browser else None, **options)


def _allow_many_connections() -> None:
    """macOS allows 256 open files at first, and each browser takes up to six."""
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limit
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < OPEN_FILES:
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (OPEN_FILES if hard < 0 else min(OPEN_FILES, hard), hard)
            )


def _who_can_join(site: Site, bound: str, port: int) -> str:
    if site.origin:
        return f"It listens on {site.host}, port {port}, in plain HTTP."
    if bound.startswith("127.") or bound == "::1":
        return "Only this computer can reach it. To let students in, add --host 0.0.0.0."
    line = "Anyone on this network can reach it. It is plain HTTP, so use a network that you trust."
    if site.everywhere and (others := serving.network_addresses()[1:]):
        line += f" If students cannot, give --host another of its addresses: {', '.join(others)}."
    return line
