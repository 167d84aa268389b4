"""What every study's result can do: print itself, show itself in a notebook, and be saved."""

from __future__ import annotations

import os
import shutil
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ..scenario import Scenario
from ..scenario.scenario import files_of, inputs_of
from ..support.writing import Content, write_files
from ..view.printout import Printout, csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

type Folder = str | os.PathLike[str]
type Files = dict[str, pd.DataFrame | Scenario | str | None]  # None: this result has no such file


class FolderWithPlot(str):
    """The command line's `--out`, which gets plot.png in the same step as the tables."""


class StudyResult:
    def __init__(self, scenarios: Collection[Scenario], notes: Sequence[str]) -> None:
        self._inputs = inputs_of(*scenarios)
        self.notes = list(notes)

    def plot(self) -> Figure:
        raise NotImplementedError

    def save(self, folder: Folder) -> None:
        """Write the result's files, all or none. The help of its class names them.

        folder: where to write them. It is made if need be, and files of the same names are replaced.
        """
        files: dict[Path, Content | None] = {}
        for name, content in self._files().items():
            path = Path(folder, name)
            if isinstance(content, Scenario):
                files |= files_of(content, path)
            elif content is not None:
                files[path] = content if isinstance(content, str) else csv(content)
            elif path.is_file():  # an earlier study's, which would pass for this one's
                files |= {path.with_name(f"earlier-{name}"): partial(shutil.copyfile, path), path: None}
        if isinstance(folder, FolderWithPlot):
            files[Path(folder, "plot.png")] = lambda path: self.plot().savefig(path, dpi=150)
        write_files(files, self._inputs)

    def _files(self) -> Files:
        raise NotImplementedError

    def _printouts(self) -> list[Printout]:
        raise NotImplementedError

    def _text(self) -> str:
        return "\n\n".join(each.text() for each in self._printouts())

    def _notes_printout(self) -> list[Printout]:
        return [Printout("Notes", (), [], self.notes)] if self.notes else []

    def __repr__(self) -> str:
        return "\n\n".join([self._text(), *(each.text() for each in self._notes_printout())])

    def _repr_html_(self) -> str:
        return "".join(each.html() for each in self._printouts() + self._notes_printout())
