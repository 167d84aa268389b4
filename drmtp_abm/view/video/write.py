"""Which minutes to film, and in which format."""

from __future__ import annotations

import logging
import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from ...writing import whole_file
from ..clip import Clip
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


def write_video(clip: Clip, path: str | os.PathLike[str]) -> None:
    """Film one run, or two side by side, at about six minutes of the day to a second.

    Any faster and the eye loses the vehicles. So a GIF, to stay small, shows at most the first 2.5 hours
    of the span, and an MP4 at most 24; a warning says when some is left out.
    """
    suffix = Path(path).suffix.lower()
    form, hours = FORMATS[suffix], (clip.end_min - clip.start_min) / 60
    if hours > form.most_h:
        more = " An .mp4 holds more." if suffix == ".gif" else ""
        log.warning("The video shows the first %g of the %.4g hours.%s", form.most_h, hours, more)
        clip = replace(clip, end_min=clip.start_min + 60 * form.most_h)
    count = 1 + max(1, round((clip.end_min - clip.start_min) / form.frame_min))
    with whole_file(path) as draft:
        draft.touch()  # a place that cannot be written to is refused before the work
        frames = Frames(clip, count, form.width)
        numbers = tqdm(range(count), "Drawing", unit="frame", leave=False, disable=None)
        pictures = map(frames.draw, numbers)
        if suffix == ".gif":
            samples = [frames.draw(n * (count - 1) // 2).copy() for n in range(3)]
            write_gif(pictures, Palette(samples, EXACT_COLOURS), form.frame_ms, draft)
        else:
            write_mp4(pictures, frames.backdrop.image.size, 1000 / form.frame_ms, draft)
