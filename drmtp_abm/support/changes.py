"""Whether the code that makes a run has been changed: in its files, or since it was imported.

A student may edit truck.py, and a notebook may patch `Truck.serve`. The compiled engine knows nothing of
either, and workers know only the files. Comments, docstrings and the layout of lines never count.
"""

from __future__ import annotations

import ast
import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from operator import is_
from pathlib import Path
from types import FunctionType, ModuleType

PACKAGE = Path(__file__).parents[1]

_imported: dict[ModuleType, tuple[str, dict[str, list[object]]]] = {}  # each module's source, and its objects


def source_version(*patterns: str) -> str:
    """A name for what the package's files of these patterns say. It is the same under any Python."""
    paths = [path for pattern in patterns for path in PACKAGE.glob(pattern)]
    return _digest(sorted(_meaning(_source(path)) for path in paths))


def remember(package: str) -> None:
    """A package that makes runs ends its `__init__` with this, which is before anyone can change it."""
    for name, module in sys.modules.copy().items():
        if name.startswith(f"{package}."):
            _imported[module] = _source(module.__file__), dict(_objects(module))


def changed_code() -> list[str]:
    """The names of whatever is no longer as it was imported, such as "Truck.serve"."""
    found = []
    for module, (source, before) in _imported.copy().items():
        if (text := _source(module.__file__)) != source and _meaning(text) != _meaning(source):
            found.append(f"the module {module.__name__}")
        now = dict(_objects(module))
        found += [name for name in before | now if not _same(before.get(name, []), now.get(name, []))]
    return found


def _source(file: Path | str | None) -> str:
    try:
        return Path(file or "").read_text("utf-8-sig", "replace")
    except OSError:
        return ""


@cache
def _meaning(source: str) -> str:
    try:
        return _digest(_bare(ast.parse(source)))
    except (SyntaxError, ValueError):  # saved in the middle of an edit
        return source


def _bare(node: object) -> object:
    """A syntax tree as lists, less its docstrings and the empty parts, in which Pythons differ."""
    if isinstance(node, list):
        return [_bare(part) for part in node if not _says_nothing(part)]
    if isinstance(node, ast.JoinedStr):  # early releases of Python 3.12 put empty texts among its parts
        return _bare([part for part in node.values if getattr(part, "value", None) != ""])
    if isinstance(node, ast.AST):
        parts = [(name, getattr(node, name, None)) for name in sorted(node._fields)]
        return [type(node).__name__, *((name, _bare(part)) for name, part in parts if part not in (None, []))]
    return node


def _says_nothing(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _digest(thing: object) -> str:
    return hashlib.sha256(ascii(thing).encode()).hexdigest()[:32]


def _objects(module: ModuleType) -> Iterator[tuple[str, list[object]]]:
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
    if len(before) != len(now):
        return False
    return all(map(is_, before, now)) or all(
        a is b or (type(a) is type(b) and type(a) in (int, float, str) and a == b)
        for a, b in zip(before, now, strict=True)
    )
