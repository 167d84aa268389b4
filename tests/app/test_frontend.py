import io
import os
import sys
import tarfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files
from unittest.mock import Mock

import pytest

from drmtp_abm.app import frontend
from drmtp_abm.app.frontend import REQUIREJS, VUETIFY, WIDGETS
from drmtp_abm.support.messages import InputError

NEEDED = {
    f"{VUETIFY}/dist/solara-vuetify-app{WIDGETS}.min.js": b"// app",
    f"{VUETIFY}/dist/main{WIDGETS}.css": b"body {}",
    f"{VUETIFY}/dist/fonts.css": b"src: url(a1.woff2?v=4), url(a1.ttf)",
    f"{VUETIFY}/dist/a1.woff2": b"\x00\xff font",
    f"{REQUIREJS}/require.js": b"// require",
}


def fake_npm(folder, contents=NEEDED):
    """Put in `folder` an npm whose `pack` gives these files."""
    if os.name != "posix":
        pytest.skip("the fake npm is a script with a #! line")
    folder.mkdir(exist_ok=True)
    for package in (VUETIFY, REQUIREJS):
        with tarfile.open(folder / package.split("/")[-1], "w:gz") as archive:
            for path, content in contents.items():
                if path.startswith(package):
                    member = tarfile.TarInfo(path.replace(package, "package"))
                    member.size = len(content)
                    archive.addfile(member, io.BytesIO(content))
    copy = "import shutil, sys; shutil.copy(sys.argv[1], 'packed.tgz')"
    script = f'for last; do :; done; exec "{sys.executable}" -c "{copy}" "{folder}/${{last##*/}}"'
    (folder / "npm").write_text(f"#!/bin/sh\n{script}\n", encoding="utf-8")
    (folder / "npm").chmod(0o755)
    return folder


@pytest.fixture(autouse=True)
def publish(tmp_path, monkeypatch):
    """An empty cache, no npm and an empty CDN on loopback. Gives a function that fills the CDN."""
    for name, folder in {"DRMTP_CACHE": "cache", "PATH": "bin", "SOLARA_HOME": "solara"}.items():
        monkeypatch.setenv(name, str(tmp_path / folder))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setitem(frontend.CHECKSUMS, WIDGETS, frontend.checksum(NEEDED))

    def put(contents):
        for path, content in contents.items():
            (tmp_path / "cdn" / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "cdn" / path).write_bytes(content)

    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "cdn")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as cdn:
        threading.Thread(target=cdn.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setattr("solara.settings.assets.cdn", f"http://127.0.0.1:{cdn.server_port}/")
        yield put
        cdn.shutdown()


def test_the_files_are_those_that_solaras_page_names():
    template = (files("solara") / "server/templates/solara.html.j2").read_text(encoding="utf-8")
    for path in frontend.SCRIPTS + frontend.STYLES:
        assert path in template.replace("{{ipywidget_major_version}}", WIDGETS)


def test_npm_comes_first_and_is_needed_only_once(tmp_path, publish):
    publish(dict.fromkeys(NEEDED, b"from the CDN"))
    npm = fake_npm(tmp_path / "bin") / "npm"
    assert frontend.files() == NEEDED
    npm.unlink()
    assert frontend.files() == NEEDED


def test_without_npm_the_cdn_is_used(publish):
    publish(NEEDED)
    assert frontend.files() == NEEDED


def test_the_cdn_stands_in_for_a_damaged_package(tmp_path, publish):
    (fake_npm(tmp_path / "bin") / REQUIREJS).write_bytes(b"not an archive")
    publish(NEEDED)
    assert frontend.files() == NEEDED


def test_a_damaged_cache_is_fetched_again(tmp_path):
    fake_npm(tmp_path / "bin")
    frontend.files()
    (stored,) = (tmp_path / "cache").rglob("*.npz")
    stored.write_bytes(stored.read_bytes().replace(b"// app", b"// bad"))
    assert frontend.files() == NEEDED


@pytest.mark.parametrize("path", NEEDED)
def test_a_sign_in_page_is_refused_and_is_not_kept(publish, path):
    publish(NEEDED | {path: b"<html>Sign in</html>"})
    with pytest.raises(InputError, match=r"(?s)signing in.*CDN.*not the published files"):
        frontend.files()
    publish(NEEDED)
    assert frontend.files() == NEEDED


@pytest.mark.parametrize("read_only", [False, True])
def test_a_sign_in_page_in_the_cache_is_replaced(publish, monkeypatch, read_only):
    sign_in = dict.fromkeys(frontend.SCRIPTS + frontend.STYLES, b"<html>Sign in</html>")
    publish(sign_in)
    with monkeypatch.context() as misled:
        misled.setitem(frontend.CHECKSUMS, WIDGETS, frontend.checksum(sign_in))
        assert frontend.files() == sign_in
    publish(NEEDED)
    if read_only:
        monkeypatch.setattr("pathlib.Path.unlink", Mock(side_effect=PermissionError))
    assert frontend.files() == NEEDED
    if not read_only:
        publish(sign_in)  # which is not asked for, now that the cache is right
        assert frontend.files() == NEEDED


def test_other_members_of_a_package_reach_neither_the_page_nor_the_disk(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    fake_npm(tmp_path / "bin", NEEDED | {f"{VUETIFY}/../../stray.woff2": b"x", f"{VUETIFY}/big.map": b"x"})
    assert frontend.files() == NEEDED
    assert not list(tmp_path.rglob("stray*"))


def test_an_incomplete_set_is_an_error_and_is_not_kept(tmp_path, publish):
    without_font = {path: content for path, content in NEEDED.items() if "woff2" not in path}
    fake_npm(tmp_path / "bin", without_font)
    publish(without_font)
    with pytest.raises(InputError, match=r"(?s)Connect to the internet.*npm.*a1\.woff2.*CDN.*404"):
        frontend.files()
    assert not list(tmp_path.glob("cache/**/*.npz"))


def test_the_error_gives_npms_own_reason(tmp_path):
    (fake_npm(tmp_path / "bin") / "npm").write_text("#!/bin/sh\necho no registry >&2; exit 1")
    with pytest.raises(InputError, match="npm: no registry"):
        frontend.files()
