"""An MP4, encoded by ffmpeg as the frames are drawn."""

from __future__ import annotations

import errno
import os
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from PIL import Image

from ...errors import InputError


def write_mp4(pictures: Iterable[Image.Image], size: tuple[int, int], rate: float, path: Path) -> None:
    """H.264 in yuv420p, which is what slide programs and browsers play."""
    import imageio_ffmpeg

    try:
        program = imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError as error:
        raise InputError("An .mp4 needs ffmpeg, and there is none. Install it, or make a .gif.") from error
    source = f"-f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -r {rate:g} -i -"
    colour = "-vf scale=out_color_matrix=bt709 -colorspace bt709 -pix_fmt yuv420p"
    target = "-c:v libx264 -preset veryfast -crf 20 -movflags +faststart -f mp4"
    command = [program, *f"-y -loglevel error {source} {colour} {target}".split(), str(path.absolute())]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as ffmpeg:
        assert ffmpeg.stdin is not None
        with suppress(OSError):  # it has stopped, and says why below
            for picture in pictures:
                ffmpeg.stdin.write(picture.tobytes())
        complaint = ffmpeg.communicate()[1].decode(errors="replace").strip()
    if (full := os.strerror(errno.ENOSPC)) in complaint:  # older versions may still exit with 0
        raise OSError(errno.ENOSPC, full)
    if ffmpeg.returncode:
        raise InputError(
            f"ffmpeg failed ({complaint.splitlines()[0] if complaint else ffmpeg.returncode}). "
            "Make a .gif, or set IMAGEIO_FFMPEG_EXE to the path of another ffmpeg."
        )
