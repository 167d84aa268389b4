"""Notice when the code that makes a run has been changed since it was imported.

A notebook may patch `Truck.serve`, or a student may edit truck.py while the kernel runs. Workers and the
compiled engine would know nothing of that. So each such module is remembered as it is right after import.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import FunctionType, ModuleType
from typing import Any

type State = dict[str, list[object]]

PARTS = ("units", "scenario", "region", "routing", "layout", "model", "results", "api.model", "api.run")
WATCHED = tuple(f"drmtp_abm.{part}." for part in PARTS)

_imported: dict[str, tuple[object, State]] = {}  # by module: its file's stamp, and its state


def changed_code() -> list[str]:
    """The names of whatever is no longer as it was imported, such as "Truck.serve"."""
    found = []
    for name, module in sys.modules.copy().items():
        if f"{name}.".startswith(WATCHED) and not getattr(module.__spec__, "_initializing", False):
            stamp, before = _imported.get(name, (None, {}))
            if stamp != _stamp(module):
                found.append(f"the module {name}")
                continue
            now = dict(_state(module))
            found += [key for key in before | now if not _same(before.get(key, []), now.get(key, []))]
    return found


class Watcher:
    """For `sys.meta_path`. It imports our own modules in the usual way, and then remembers them."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if f"{name}.".startswith(WATCHED) else None
        if spec and type(spec.loader) is SourceFileLoader:
            spec.loader = _Loader(name, spec.loader.path)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        # After a reload, other modules still hold the old classes, which no worker could copy.
        stamp = None if self.name in _imported else _stamp(module)
        super().exec_module(module)
        _imported[self.name] = stamp, dict(_state(module))


def _stamp(module: ModuleType) -> object:
    try:
        file = os.stat(module.__file__ or "")  # noqa: PTH116
    except OSError:
        return "gone"
    return file.st_mtime_ns, file.st_size


def _state(module: ModuleType) -> Iterator[tuple[str, list[object]]]:
    """Each name in a module and in its classes, with the objects that it stands for."""
    for name, value in vars(module).copy().items():
        if name.startswith("__") or isinstance(value, ModuleType):
            continue
        items = [*value, *value.values()] if type(value) is dict else value if type(value) is list else ()
        yield f"{module.__name__}.{name}", [*_parts(value), *items]
        if isinstance(value, type) and value.__module__ == module.__name__:
            members = {key: part for base in value.__mro__[-2::-1] for key, part in vars(base).items()}
            for key, part in members.items():
                if callable(part) or not key.startswith("__"):  # Python adds some of those by itself
                    yield f"{name}.{key}", _parts(part)


def _parts(value: object) -> list[object]:
    """IPython's autoreload keeps a function, and swaps its code."""
    if isinstance(value, property):
        return [value, *_parts(value.fget)]
    if isinstance(value, classmethod | staticmethod):
        return [value, *_parts(value.__func__)]
    return [value, value.__code__, value.__defaults__] if isinstance(value, FunctionType) else [value]


def _same(before: list[object], now: list[object]) -> bool:
    """Numbers and words that were put back are the same, though they may be other objects."""
    plain = (int, float, str)
    return len(before) == len(now) and all(
        a is b or (type(a) is type(b) and type(a) in plain and a == b)
        for a, b in zip(before, now, strict=True)
    )
