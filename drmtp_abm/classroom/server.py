"""The class's web server. Every route says who may use it, and every link is relative."""

from __future__ import annotations

import asyncio
import io
import json
import secrets
import sqlite3
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, closing, suppress
from pathlib import Path, PurePosixPath
from typing import Any

import segno
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from ..support import serving
from ..support.messages import InputError
from ..support.serving import MEDIA_TYPES, Site
from ..view import theme
from ..view.player import JS, STYLE
from . import reports, runs
from .challenge import Challenge
from .game import Game, Refusal
from .scorer import Scorer
from .store import Store, Team

USUAL_PORT = 8800
OPEN_FILES = 4_096

MAX_BODY = 8_192
BODY_S = 10
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    "frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}

type Handler = Callable[[Request], Awaitable[Response]]

FREE_GUESSES = 20  # from one address, which behind a proxy is that of the whole class
GUESS_S = 1.0  # after those, it gets one more each time that this has passed
COOKIE_S = 30 * 86_400

PAGES = Path(__file__).with_name("pages")
FOR_ANYONE = ("door.js", "ask.js", "class.css")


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


class Access:
    def __init__(self, store: Store, clock: Callable[[], float] = time.monotonic) -> None:
        self.store, self._clock = store, clock
        self._forgiven_at: dict[str, float] = {}  # when each address will have all its guesses again

    def check_code(self, address: str, given: object) -> None:
        now = self._clock()
        self._forgiven_at = {each: at for each, at in self._forgiven_at.items() if at > now}
        forgiven_at = self._forgiven_at.get(address, now)
        # Even the right code must wait, or a guesser could tell it from the wrong ones.
        if forgiven_at - now > (FREE_GUESSES - 1) * GUESS_S:
            raise Refusal("There have been too many wrong codes. Wait a few seconds, and try again.", 429)
        if not _same("".join(str(given).split()).upper(), self.store.code):
            self._forgiven_at[address] = forgiven_at + GUESS_S
            raise Refusal("That is not the class code. It is on the teacher's screen.", 403)

    def check_secret(self, given: object) -> None:
        """It is too long to guess, so nobody can lock the teacher out by trying."""
        if not _same(str(given).strip(), self.store.secret):
            raise Refusal("That is not the teacher's secret. It is in the terminal that runs the class.", 403)

    def team(self, request: Request) -> Team | None:
        return self.store.team_of(request.cookies.get(self._cookie("team"), ""))

    def is_teacher(self, request: Request) -> bool:
        return _same(request.cookies.get(self._cookie("teacher"), ""), self.store.secret)

    def remember(self, response: Response, role: str, token: str) -> Response:
        # With no path, the browser keeps it for the folder that it sees, whatever prefix a proxy has added.
        response.set_cookie(self._cookie(role), token, COOKIE_S, path=None, httponly=True, samesite="lax")
        return response

    def _cookie(self, role: str) -> str:
        return f"drmtp-{self.store.id}-{role}"  # the classes on one computer share its cookies


def _same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


class Server:
    def __init__(self, game: Game, streets: bytes, address: str) -> None:
        self.game, self.streets, self.address = game, streets, address
        self.access, self.files = Access(game.store), _static_files()
        self._watching: set[int] = set()  # the teams that wait for a day
        routes: list[tuple[str, str, Handler, Callable[[Request], object]]] = [
            ("GET", "/", self.team_page, _anyone),
            ("GET", "/teacher", self.teacher_page, _anyone),
            ("GET", "/static/{name}", self.static, _anyone),
            ("POST", "/join", self.join, _anyone),
            ("POST", "/unlock", self.unlock, _anyone),
            ("GET", "/rules", self.rules, self._member),
            ("GET", "/streets", self.street_map, self._member),
            ("GET", "/team/state", self.team_state, self._team),
            ("POST", "/team/price", self.price, self._team),
            ("POST", "/team/day", self.practice_day, self._team),
            ("POST", "/team/submit", self.submit, self._team),
            ("GET", "/teacher/state", self.teacher_state, self._teacher),
            ("GET", "/teacher/qr.svg", self.qr_code, self._teacher),
            ("GET", "/teacher/results.csv", self.results, self._teacher),
            ("POST", "/teacher/round", self.set_round, self._teacher),
            ("POST", "/teacher/joining", self.set_joining, self._teacher),
            ("POST", "/teacher/remove", self.remove, self._teacher),
            ("POST", "/teacher/race", self.race, self._teacher),
        ]
        self.app = Starlette(
            routes=[
                Route(path, _answering(handler, check), methods=[verb])
                for verb, path, handler, check in routes
            ],
            lifespan=self._working,
        )
        self.app.router.redirect_slashes = False  # its redirects know of no prefix

    @asynccontextmanager
    async def _working(self, app: Starlette) -> AsyncIterator[None]:
        self.scorer = Scorer(self.game)
        scoring = asyncio.create_task(self.scorer.keep_scoring())
        try:
            yield
        finally:
            scoring.cancel()
            self.scorer.close()

    def _team(self, request: Request) -> Team:
        if team := self.access.team(request):
            return team
        raise Refusal("You are not in a team. Join with the class code.", 401)

    def _teacher(self, request: Request) -> None:
        if not self.access.is_teacher(request):
            raise Refusal("This is for the teacher, whose link is in the terminal.", 401)

    def _member(self, request: Request) -> None:
        if not self.access.is_teacher(request):
            self._team(request)

    async def team_page(self, request: Request) -> Response:
        return HTMLResponse(_page("team" if self.access.team(request) else "join"))

    async def teacher_page(self, request: Request) -> Response:
        return HTMLResponse(_page("teacher" if self.access.is_teacher(request) else "unlock"))

    async def static(self, request: Request) -> Response:
        if (name := request.path_params["name"]) not in FOR_ANYONE:
            self._member(request)
        if name not in self.files:
            raise Refusal("There is no such file.", 404)
        return Response(self.files[name], media_type=MEDIA_TYPES[PurePosixPath(name).suffix])

    async def join(self, request: Request) -> Response:
        code, name = await _fields(request, "code", "name")
        self.access.check_code(request.client.host if request.client else "", code)
        return self.access.remember(JSONResponse({}), "team", self.game.join(name))

    async def unlock(self, request: Request) -> Response:
        self.access.check_secret(*await _fields(request, "secret"))
        return self.access.remember(JSONResponse({}), "teacher", self.game.store.secret)

    async def rules(self, request: Request) -> Response:
        return JSONResponse(reports.rules(self.game.challenge))

    async def street_map(self, request: Request) -> Response:
        return _packed(self.streets)

    async def team_state(self, request: Request) -> Response:
        return JSONResponse(reports.for_team(self.game, self._team(request)))

    async def price(self, request: Request) -> Response:
        design = self.game.challenge.checked(*await _fields(request, "design"))
        return JSONResponse({"design": design, "price": self.game.challenge.price(design)})

    async def practice_day(self, request: Request) -> Response:
        team = self._team(request)
        design = self.game.challenge.checked(*await _fields(request, "design"))
        if team.id in self._watching:
            raise Refusal("Your last day is still being prepared.", 429)
        self._watching.add(team.id)
        try:
            return _packed(await self.scorer.practice_day(design))
        finally:
            self._watching.remove(team.id)

    async def submit(self, request: Request) -> Response:
        (design,) = await _fields(request, "design")
        self.game.submit(self._team(request), design)
        return await self.team_state(request)

    async def teacher_state(self, request: Request) -> Response:
        return JSONResponse(
            reports.for_teacher(self.game) | {"address": self.address, "code": self.game.store.code}
        )

    async def qr_code(self, request: Request) -> Response:
        # The code goes after the #, which a browser sends to no server or proxy.
        code = segno.make_qr(f"{self.address.rstrip('/')}/#{self.game.store.code}")
        code.save(svg := io.BytesIO(), kind="svg", light="white", omitsize=True)
        return Response(svg.getvalue(), media_type="image/svg+xml")

    async def results(self, request: Request) -> Response:
        saved = {"Content-Disposition": 'attachment; filename="results.csv"'}
        return Response(reports.results_csv(self.game), headers=saved, media_type="text/csv")

    async def set_round(self, request: Request) -> Response:
        self.game.set_open(await _is_open(request))
        return await self.teacher_state(request)

    async def set_joining(self, request: Request) -> Response:
        self.game.store.set_joining(await _is_open(request))
        return await self.teacher_state(request)

    async def remove(self, request: Request) -> Response:
        self.game.remove(*await _fields(request, "team"))
        return await self.teacher_state(request)

    async def race(self, request: Request) -> Response:
        """On the first practice day or, once the round has closed, on the first day of its final."""
        numbers, now = await _fields(request, "left", "right"), self.game.now
        sides = [row.entry for number in numbers for row in now.scored if row.entry.id == number]
        if len(sides) != 2:
            raise Refusal("Choose two designs of this round that have been scored.", 404)
        seed = self.game.challenge.scenario.seed if now.round.is_open else now.round.final_seed
        return _packed(await self.scorer.race(sides, seed))


def _static_files() -> dict[str, str]:
    """By name. The player's scripts are served beside ours, which import them."""
    paths = [*JS.glob("*.js"), *PAGES.glob("*.js"), *PAGES.glob("*.css")]
    files = {path.name: path.read_text(encoding="utf-8") for path in paths}
    colours = f":root {{ {theme.css_variables(theme.LIGHT)} }}"
    colours += f"\n@media (prefers-color-scheme: dark) {{ :root {{ {theme.css_variables(theme.DARK)} }} }}\n"
    return files | {"player.css": STYLE, "class.css": colours + files["class.css"]}


def _page(name: str) -> str:
    return (PAGES / f"{name}.html").read_text(encoding="utf-8")


def _anyone(request: Request) -> None:
    pass


def _answering(handler: Handler, check: Callable[[Request], object]) -> Handler:
    async def answer(request: Request) -> Response:
        try:
            check(request)
            response = await handler(request)
        except InputError as error:
            response = JSONResponse({"problem": str(error)}, getattr(error, "status", 400))
        except sqlite3.Error:
            response = JSONResponse(
                {"problem": "That could not be saved. The teacher's disk may be full."}, 507
            )
        response.headers.update(HEADERS)
        return response

    return answer


async def _fields(request: Request, *names: str) -> list[Any]:
    """From a small JSON body that has just these. No other site's form can send that type."""
    if request.headers.get("content-type", "").partition(";")[0] != "application/json":
        raise Refusal("Send JSON.", 415)
    body = b""
    try:
        async with asyncio.timeout(BODY_S):
            async for chunk in request.stream():
                if len(body := body + chunk) > MAX_BODY:
                    raise Refusal(f"A message may have at most {MAX_BODY:,} bytes.", 413)
        given = json.loads(body)
    except Refusal:
        raise
    except (ValueError, RecursionError, TimeoutError, ClientDisconnect):
        given = None
    if not isinstance(given, dict) or set(given) != set(names):
        raise InputError(f"Send a JSON object with just these keys: {', '.join(names)}.")
    return [given[name] for name in names]


async def _is_open(request: Request) -> bool:
    (is_open,) = await _fields(request, "open")
    if not isinstance(is_open, bool):
        raise InputError("open must be true or false.")
    return is_open


def _packed(compressed: bytes) -> Response:
    return Response(compressed, headers={"Content-Encoding": "gzip"}, media_type="application/octet-stream")
