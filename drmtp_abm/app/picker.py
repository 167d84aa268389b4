"""A button that uploads files into memory. Unlike a drop zone, it works by keyboard and on a tablet."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import solara
import traitlets

from ..scenario.memory_file import MemoryFile
from ..support.messages import InputError
from .uploads import MAX_UPLOAD


class _Picker(anywidget.AnyWidget):
    _esm = Path(__file__).with_name("picker.js").read_text(encoding="utf-8")

    label = traitlets.Unicode().tag(sync=True)
    multiple = traitlets.Bool().tag(sync=True)
    limit = traitlets.Int(MAX_UPLOAD).tag(sync=True)
    receive = traitlets.Callable()

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self._size = 0
        self._pieces: dict[str, bytearray] = {}
        self.on_msg(self._take)

    def _take(self, _: Any, message: dict[str, Any], buffers: list[bytes]) -> None:
        if message["step"] == "begin":
            self._size, self._pieces = message["size"], {}
        elif message["step"] == "piece":
            self._pieces.setdefault(message["name"], bytearray()).extend(b"".join(buffers))
        else:
            files = [MemoryFile(name, bytes(content)) for name, content in self._pieces.items()]
            self._pieces = {}
            self.receive(files, self._size)


@solara.component
def Picker(
    label: str,
    on_files: Callable[[list[MemoryFile]], None],
    on_error: Callable[[str], None],
    multiple: bool = False,
) -> None:
    def receive(files: list[MemoryFile], size: int) -> None:
        try:
            if size > MAX_UPLOAD:
                raise InputError(
                    f"That is {size / 1e6:,.0f} MB, and the app takes {MAX_UPLOAD / 1e6:,.0f} MB. "
                    "Name it on the command line, as in: drmtp app --set roads=FILE"
                )
            if files:
                on_files(files)
        except InputError as error:
            on_error(str(error))

    _Picker.element(label=label, multiple=multiple, receive=receive)
