"""Notes say what was read, assumed or dropped on the user's behalf."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Self


class Caution(str):
    """A note on something that may change the answer. It is also given as a warning.

    `plain` says the same in the app, which has minutes for hours, and no keys. `worst` names the scenario
    of a study that it concerns most, which `plain` leaves for the app to put into words.
    """

    plain: str
    worst: str

    def __new__(cls, text: str, plain: str = "", worst: str = "") -> Self:
        note = super().__new__(cls, text)
        note.plain, note.worst = plain or text, worst
        return note


class ResultWarning(UserWarning):
    """Something was assumed, dropped or left unfinished, and it may change the answer.

    The same text is in the result's `notes`. To silence these:
    `warnings.simplefilter("ignore", drmtp_abm.ResultWarning)`.
    """


def warn(notes: Iterable[str]) -> None:
    """Python shows a warning once for each line that causes it, so it points to the user's line."""
    for note in notes:
        if isinstance(note, Caution):
            warnings.warn(str(note), ResultWarning, skip_file_prefixes=(str(Path(__file__).parent),))


def count(number: int, noun: str) -> str:
    """As in "1 row" and "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
