"""Which minutes to film, and in which format."""

from __future__ import annotations

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from ...errors import InputError
from ...results.result import Result
from ...writing import whole_file
from .frames import Frames
from .gif import Palette, write_gif
from .moving_map import TRAIL
from .mp4 import write_mp4
from .symbols import COLOURS, WAIT_SHADES

log = logging.getLogger(__name__)


class Format(NamedTuple):
    width: int
    frame_ms: int
    frame_min: float  # of the day
    most_h: float


FORMATS = {".gif": Format(960, 80, 0.5, 2.5), ".mp4": Format(1280, 40, 0.25, 24)}
EXACT_COLOURS = [
    *(COLOURS[name] for name in ("page", "land", "ink", "muted", "drone", "cargo", "rim", "done")),
    *(COLOURS[name] for name in ("water", "meet", "alarm")),
    *(colour for name in ("series", "roads", "zones", "own") for colour in COLOURS[name]),
    *WAIT_SHADES,
    TRAIL,
]


def write_video(
    results: Sequence[Result],
    titles: Sequence[str],
    start_min: float,
    end_min: float,
    path: str | os.PathLike[str],
) -> None:
    """Film one run, or two side by side, at about six minutes of the day to a second.

    Any faster and the eye loses the vehicles. So a GIF, to stay small, shows at most the first 2.5 hours
    of the span, and an MP4 at most 24; a warning says when some is left out.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(f"Cannot make a video named {path}. End its name in {' or '.join(FORMATS)}.")
    if not 1 <= len(results) <= 2 or len(titles) != len(results):
        raise InputError(
            f"A video shows one or two runs, each with a title, not {len(results)} with {len(titles)}."
        )
    if not start_min < end_min:
        raise InputError(
            f"There is nothing to film from minute {start_min:g} to {end_min:g}. Give a later end."
        )
    form, hours = FORMATS[suffix], (end_min - start_min) / 60
    if hours > form.most_h:
        more = " An .mp4 holds more." if suffix == ".gif" else ""
        log.warning("The video shows the first %g of the %.4g hours.%s", form.most_h, hours, more)
        end_min = start_min + 60 * form.most_h
    steps = max(1, round((end_min - start_min) / form.frame_min))
    minutes = np.linspace(start_min, end_min, steps + 1)
    with whole_file(path) as draft:
        draft.touch()  # a place that cannot be written to is refused before the work
        frames = Frames(results, titles, minutes, form.width)
        numbers = tqdm(range(len(minutes)), "Drawing", unit="frame", leave=False, disable=None)
        pictures = map(frames.draw, numbers)
        if suffix == ".gif":
            samples = [frames.draw(n * (len(minutes) - 1) // 2).copy() for n in range(3)]
            write_gif(pictures, Palette(samples, EXACT_COLOURS), form.frame_ms, draft)
        else:
            write_mp4(pictures, frames.backdrop.image.size, 1000 / form.frame_ms, draft)
