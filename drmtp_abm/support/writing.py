"""Every file that we write goes through here: whole, all or none, and never over one of the inputs."""

from __future__ import annotations

import errno
import os
import re
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .messages import InputError

type Content = str | bytes | Callable[[Path], object]  # a function writes to the path that it is given
type Inputs = Mapping[Path, str]  # each file, and what it is: "roads", "orders", "scenario" ...

NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


def write_files(files: Mapping[Path, Content | None], inputs: Inputs) -> None:
    """Write all the files, and remove those that are None. If one fails, all stay as they were."""
    protect(inputs, files)
    with ExitStack() as stack:
        drafts: dict[Path, Path | None] = dict.fromkeys(files)
        for path, content in files.items():
            if content is None:
                continue
            with _explained(path):
                drafts[path] = draft = stack.enter_context(_draft(path))
                if callable(content):
                    content(draft)
                elif isinstance(content, str):
                    draft.write_text(content, encoding="utf-8", errors="backslashreplace", newline="\n")
                else:
                    draft.write_bytes(content)
        _put_in_place(drafts)


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A draft that replaces `path` if the block succeeds. If the user named it, call `protect` first."""
    with _explained(Path(path)), _draft(Path(path)) as draft:
        yield draft
        draft.replace(path)


def protect(inputs: Inputs, outputs: Iterable[Path]) -> None:
    """Refuse an output that is an input, under any of its names. Call it early, to lose no work either."""
    for output in outputs:
        for path, role in inputs.items():
            with suppress(OSError):  # one of the two does not exist
                if path.samefile(output):
                    raise InputError(
                        f"Saving would overwrite {output}, the {role} file. Choose another name or folder."
                    )


def no_formula(text: str) -> str:
    """For a CSV cell: an apostrophe before whatever a spreadsheet would run. Some split at semicolons."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])", r"\1'", text)


def _put_in_place(drafts: Mapping[Path, Path | None]) -> None:
    """Windows refuses to replace a file that is open, which no check beforehand can rule out."""
    with ExitStack() as cleaning, ExitStack() as undoing:
        for path, draft in drafts.items():
            with _explained(path):
                old = cleaning.enter_context(_draft(path)) if len(drafts) > 1 and path.exists() else None
                if old:
                    shutil.copy2(path, old)
                _replace(path, draft)
            undoing.callback(_put_back, path, old)
        undoing.pop_all()


def _replace(path: Path, new: Path | None) -> None:
    if new:
        new.replace(path)
    else:
        path.unlink()


def _put_back(path: Path, old: Path | None) -> None:
    with suppress(OSError):  # the first failure is the one to report
        _replace(path, old)


@contextmanager
def _draft(path: Path) -> Iterator[Path]:
    """A hidden name beside `path`, with the same extension."""
    if path.exists() and not path.is_file():
        raise OSError("it is a folder or a device, not a file")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.parent / f".{uuid.uuid4().hex[:8]}-{path.name[-50:]}"  # a name may be as long as can be
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Choose another place."
        if error.errno in NO_ROOM:
            remedy = "The disk is full. Free some space, or choose a place on another disk."
        elif isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113 (it never raises)
            remedy = (
                "If it is open in another program, such as Excel, close it there. Or choose another place."
            )
        reason = str(error.strerror or error).rstrip(".")
        raise InputError(f"Cannot write {path}: {reason}. {remedy} No file was changed.") from error
