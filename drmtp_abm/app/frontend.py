"""Solara's own scripts, styles and fonts, fetched once so that the app needs no network afterwards."""

from __future__ import annotations

import hashlib
import logging
import re
import shutil
import subprocess
import tarfile
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from ..support.cache import cache_folder, cached, fingerprint
from ..support.messages import InputError
from ..support.units import Arrays

# Solara's page template names these versions. Colab has ipywidgets 7.
WIDGETS = metadata.version("ipywidgets").partition(".")[0]
VUETIFY = "@widgetti/solara-vuetify-app@10.1.1"
REQUIREJS = "requirejs@2.3.6"
SCRIPTS = (f"{VUETIFY}/dist/solara-vuetify-app{WIDGETS}.min.js", f"{REQUIREJS}/require.js")
STYLES = (f"{VUETIFY}/dist/main{WIDGETS}.css", f"{VUETIFY}/dist/fonts.css")
# The `checksum` of the published files. A network's sign-in page can answer in the place of any of them.
CHECKSUMS = {
    "7": "ff2b6c4cadbd2514180b9372e15015861fd6b1a7e093c459ccc18d292eae7995",
    "8": "b36a35e68c073431271ebd317b6f3d51f1e346a8be72c8b1a9f42e3b6c8239bc",
}
NPM_TIMEOUT_S = 180

log = logging.getLogger(__name__)


class _FetchError(Exception):
    """One source failed; another may still work."""


def files() -> dict[str, bytes]:
    """The files by their path on a CDN, such as "requirejs@2.3.6/require.js"."""
    step, key = "frontend-1", fingerprint(SCRIPTS, STYLES)
    arrays = cached(step, key, _fetch)
    if not _are_genuine(arrays):
        with suppress(OSError):
            (cache_folder() / step / f"{key}.npz").unlink()
        arrays = cached(step, key, _fetch)
    if not _are_genuine(arrays):  # the cache is read-only
        arrays = _fetch()
    return {path: array.tobytes() for path, array in arrays.items()}


def checksum(contents: Mapping[str, Any]) -> str:
    digests = (hashlib.sha256(contents[path]).digest() for path in sorted(contents))
    return hashlib.sha256(b"".join(digests)).hexdigest()


def _are_genuine(arrays: Arrays) -> bool:
    return checksum(arrays) == CHECKSUMS[WIDGETS]


def _fetch() -> Arrays:
    log.warning("Fetching the app's front-end files. This happens only once.")
    failures = []
    for source in (_from_npm, _from_cdn):
        try:
            return source()
        except _FetchError as error:
            failures.append(f"\n  {error}")
    raise InputError(
        "Cannot fetch the front-end files that the app needs at its first start. Connect to the internet, "
        "signing in with a browser if the network asks for that, or point npm at a registry that you can "
        "reach. Then start the app again." + "".join(failures)
    )


def _collect(read: Callable[[str], bytes]) -> Arrays:
    found = {path: read(path) for path in SCRIPTS + STYLES}
    # Each font comes in several formats, and every current browser takes WOFF2.
    fonts = re.findall(rb"url\(([\w-]+\.woff2)", b"".join(found[path] for path in STYLES))
    found |= {path: read(path) for path in sorted({f"{VUETIFY}/dist/{font.decode()}" for font in fonts})}
    arrays = {path: np.frombuffer(content, np.uint8) for path, content in found.items()}
    if not _are_genuine(arrays):
        raise ValueError("what came is not the published files, but perhaps a sign-in page")
    return arrays


def _from_npm() -> Arrays:
    npm = shutil.which("npm")
    if npm is None:
        raise _FetchError("npm: not installed")
    try:
        return _collect((_unpack(npm, VUETIFY) | _unpack(npm, REQUIREJS)).__getitem__)
    except subprocess.CalledProcessError as error:
        reason = " ".join(error.stderr.decode(errors="replace").split())[:200]
        raise _FetchError(f"npm: {reason or error}") from error
    except KeyError as error:
        raise _FetchError(f"npm: its package lacks {error}") from error
    except Exception as error:  # A time-out, a full disk, or any of the ways in which an archive is damaged.
        raise _FetchError(f"npm: {error}") from error


def _unpack(npm: str, package: str) -> dict[str, bytes]:
    """A package's files. They are read into memory, so no name in the archive can reach the disk."""
    command = [npm, "pack", "--ignore-scripts", "--loglevel=error", "--fetch-retries=0", package]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=NPM_TIMEOUT_S)
        found = {}
        for packed in Path(folder).glob("*.tgz"):
            with tarfile.open(packed) as archive:
                for member in archive:
                    path = f"{package}/{member.name.removeprefix('package/')}"
                    wanted = member.isfile() and (path in SCRIPTS + STYLES or path.endswith(".woff2"))
                    if wanted and (file := archive.extractfile(member)):
                        found[path] = file.read()
        return found


def _from_cdn() -> Arrays:
    from solara.server.cdn_helper import fetch_from_cdn, get_cdn_url

    try:
        return _collect(lambda path: fetch_from_cdn(get_cdn_url(path)))
    except Exception as error:  # Solara raises nothing more specific.
        raise _FetchError(f"Solara's CDN: {error}") from error
