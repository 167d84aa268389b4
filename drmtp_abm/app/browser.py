"""The browser tab's address and storage. Only the query is written, so any path may serve the page."""

from __future__ import annotations

from pathlib import Path

import anywidget
import traitlets


class Browser(anywidget.AnyWidget):
    _esm = Path(__file__).with_name("browser.js").read_text(encoding="utf-8")

    query = traitlets.Unicode(None, allow_none=True).tag(sync=True)  # None leaves the address as it is
    visit = traitlets.Dict().tag(sync=True)  # the `query` that Back or Forward has led to
    to_remember = traitlets.List(traitlets.Any()).tag(sync=True)
    remembered = traitlets.List(traitlets.Any()).tag(sync=True)  # from before a reload
