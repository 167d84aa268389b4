"""A user's file, unpacked and recognised by its content. Nothing in it can lead to another file or a URL."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...scenario.memory_file import MemoryFile
from ...storage import fingerprint
from ..limits import MAX_MB, check_bytes
from .archives import SIDE_FILES, unpack
from .recognise import decode, is_blank, kind_of


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes = field(repr=False)
    sides: dict[str, bytes] = field(default_factory=dict, repr=False)  # of a shapefile, by suffix
    first_row: int = 1

    @property
    def kind(self) -> str:
        return kind_of(self.content)


@contextmanager
def reading(name: str, remedy: str = "Export or download it again.") -> Iterator[None]:
    """The libraries that parse files raise errors of every class when one is damaged."""
    try:
        with np.errstate(invalid="ignore"):  # NaN coordinates get a message of their own
            yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror or error}. {remedy}") from error
    except Exception as error:
        reason = f"{type(error).__name__}: {str(error)[:150]}"
        raise InputError(f"{name} is truncated or damaged ({reason}). {remedy}") from error


def content_key(value: Any) -> str:
    """A name for the content of a file with its side files, or for any other value of a scenario key."""
    if isinstance(value, MemoryFile):
        return value.digest
    if not isinstance(value, Path):
        return fingerprint(value)
    with reading(value.name, "Check its path and its permissions."):
        return fingerprint(*_with_sides(value).values())


def open_source(given: Path | MemoryFile, max_mb: int = MAX_MB) -> Source:
    with reading(given.name):
        if isinstance(given, MemoryFile):
            parts, first_row = {"": given.content}, given.first_row
        else:
            parts = {suffix: path.read_bytes() for suffix, path in _with_sides(given, max_mb).items()}
            first_row = 1
        check_bytes(given.name, len(parts[""]), max_mb)
        content, packed_sides = unpack(given.name, parts.pop(""), max_mb)
    if is_blank(content):
        raise InputError(f"{given.name} is empty. Export or download it again.")
    return Source(given.name, content, parts | packed_sides, first_row)


def plain_xml(source: Source) -> bytes:
    """The XML as UTF-8, with no entities: those can name other files, or swell without end."""
    text = decode(source.content)
    if "<!ENTITY" in text or "\0" in text:
        raise InputError(
            f"{source.name} holds XML entities or binary data, as no map or table does. Export it again."
        )
    return re.sub(r"\A\s*(<\?xml[^>]*>)?", "", text).encode()


def _with_sides(path: Path, max_mb: int = MAX_MB) -> dict[str, Path]:
    """The file under "", and a shapefile's side files under their suffixes."""
    paths = {"": path}
    if path.suffix.lower() == ".shp":
        for suffix in SIDE_FILES:
            for side in (path.with_suffix(suffix.upper()), path.with_suffix(suffix)):
                if side.is_file():
                    paths[suffix] = side
    journal = Path(f"{path}-wal")  # SQLite's, beside a GeoPackage that is open
    if journal.is_file() and journal.stat().st_size:
        raise InputError(f"{path.name} has changes that are not in it yet. Close it in your GIS program.")
    check_bytes(path.name, sum(part.stat().st_size for part in paths.values()), max_mb)
    return paths
