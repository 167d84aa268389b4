"""A clip as a file, of the kind that its extension names."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..scenario.scenario import inputs_of
from ..writing import protect, whole_file

if TYPE_CHECKING:
    from .clip import Clip

KINDS = (".html", ".gif", ".mp4", ".gpkg")


def kind_of(path: str | os.PathLike[str]) -> str:
    kind = Path(path).suffix.lower()
    if kind not in KINDS:
        raise InputError(f"Cannot export to {str(path)!r}. End the name with one of {', '.join(KINDS)}.")
    return kind


def write(clip: Clip, path: str | os.PathLike[str]) -> None:
    kind = kind_of(path)
    protect(inputs_of(*(run.scenario for run in clip.runs)), [Path(path)])
    if kind == ".html":
        from .player import page

        with whole_file(path) as draft:
            draft.write_text(page(clip, clip.notes()), encoding="utf-8")
    elif kind == ".gpkg":
        from .gis import write_geopackage

        write_geopackage(clip.runs, clip.start_min, clip.end_min, path)
    else:
        from .video import write_video

        write_video(clip, path)
