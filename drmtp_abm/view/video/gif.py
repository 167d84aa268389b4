"""A small GIF: one palette for all frames, and in each only the pixels that change."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image, ImageColor
from scipy.spatial import KDTree

from ...units import Ints

COLOURS = 127
UNCHANGED = COLOURS  # the transparent index
HOLD_MS = 2000  # it rests on the last frame before it starts again


class Palette:
    """Pillow's own look-up is only approximate: it turns white to grey, and merges pale tints."""

    def __init__(self, samples: Sequence[Image.Image], exact: Sequence[str]) -> None:
        counted: list[Any] = []
        for sample in samples:
            counted += sample.getcolors(sample.width * sample.height) or []
        # By the root of each colour's count, or the flat ground would take the palette from the streets.
        seen = np.repeat([colour for _, colour in counted], [int(n**0.5) for n, _ in counted], axis=0)
        common = Image.fromarray(seen[None].astype(np.uint8)).quantize(COLOURS - len(exact)).getpalette()
        self.rgb = [part for colour in exact for part in ImageColor.getrgb(colour)] + (common or [])
        self._nearest = KDTree(np.reshape(self.rgb, (-1, 3)))
        self._known = np.full(2**24, UNCHANGED, np.uint8)

    def indices(self, packed: NDArray[np.uint32]) -> NDArray[np.uint8]:
        """Of colours whose lowest byte is the red."""
        packed = packed & np.uint32(0xFFFFFF)
        new = np.unique(packed[self._known[packed] == UNCHANGED])
        self._known[new] = self._nearest.query(new[:, None] >> np.array([0, 8, 16]) & 0xFF)[1]
        return self._known[packed]


def write_gif(pictures: Iterable[Image.Image], palette: Palette, frame_ms: int, path: Path) -> None:
    """A frame at a time, where Pillow's `save` would hold them all."""
    before = None
    with path.open("wb") as file:
        for picture in pictures:
            packed = np.frombuffer(picture.tobytes("raw", "RGBX"), "<u4")
            if before is None:
                shown = palette.indices(packed)
                frame = Image.fromarray(shown.reshape(picture.height, picture.width))
                frame.putpalette(palette.rgb + [0] * (3 * (COLOURS + 1) - len(palette.rgb)))
                file.writelines(
                    [*GifImagePlugin.getheader(frame, info={"loop": 0})[0], *_encoded(frame, frame_ms)]
                )
            else:
                changed = np.flatnonzero(packed != before)
                indices = palette.indices(packed[changed])
                changed, indices = changed[differs := indices != shown[changed]], indices[differs]
                shown[changed] = indices
                file.writelines(_patch(changed // picture.width, changed % picture.width, indices, frame_ms))
            before = packed
        file.writelines([*_encoded(Image.new("L", (1, 1), UNCHANGED), HOLD_MS), b";"])


def _patch(y: Ints, x: Ints, indices: NDArray[np.uint8], duration_ms: int) -> list[bytes]:
    """A frame that is only as large as the box around these pixels."""
    top, left = (int(each.min()) if len(each) else 0 for each in (y, x))
    box = np.full((y.max(initial=0) - top + 1, x.max(initial=0) - left + 1), UNCHANGED, np.uint8)
    box[y - top, x - left] = indices
    return _encoded(Image.fromarray(box), duration_ms, (left, top))


def _encoded(frame: Image.Image, duration_ms: int, corner: tuple[int, int] = (0, 0)) -> list[bytes]:
    return GifImagePlugin.getdata(frame, corner, duration=duration_ms, transparency=UNCHANGED, disposal=1)
