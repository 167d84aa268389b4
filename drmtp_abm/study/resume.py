"""Finished runs, kept in a study's output folder so that an interrupted study can go on."""

from __future__ import annotations

import json
import logging
import os
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..writing import whole_file

FORMAT = 1

type Row = dict[str, Any]

log = logging.getLogger(__name__)


class SavedRuns:
    """A file for each scenario, named by all that its results depend on."""

    def __init__(self, out: str | os.PathLike[str]) -> None:
        if not isinstance(out, str | os.PathLike):
            raise InputError(f"out = {out!r} cannot be used. Give the path of a folder.")
        self.folder = Path(out, "resume")
        with whole_file(self.folder / "README.txt") as draft:  # a bad folder fails now, not after the work
            draft.write_text("Finished runs, so that the study can resume. Safe to delete.\n", "utf-8")

    def read(self, key: str) -> dict[int, Row]:
        """The summaries by replication."""
        path = self.folder / f"{key}.json"
        try:
            stored = json.loads(path.read_bytes())
            if stored["format"] == FORMAT:
                columns = stored["columns"]
                return {int(n): dict(zip(columns, row, strict=True)) for n, row in stored["runs"].items()}
        except FileNotFoundError:
            return {}
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            log.warning("%s is damaged, so its runs are made again.", path)
            return {}
        raise InputError(
            f"{path} has format {stored['format']!r}; this release reads {FORMAT}. "
            "Update drmtp-abm, or choose another folder."
        )

    def write(self, key: str, rows: dict[int, Row]) -> None:
        columns = list(next(iter(rows.values())))
        runs = {n: [rows[n][name] for name in columns] for n in sorted(rows)}
        with whole_file(self.folder / f"{key}.json") as draft:
            draft.write_text(json.dumps({"format": FORMAT, "columns": columns, "runs": runs}) + "\n", "utf-8")
