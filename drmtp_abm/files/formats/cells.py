"""What a file of any format is read into."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Table:
    """Cells as the file has them, indexed by the number that its user knows each row by."""

    cells: pd.DataFrame
    crs: str | None = None
    notes: tuple[str, ...] = ()
