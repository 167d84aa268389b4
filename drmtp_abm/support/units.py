"""Kinds of array, and the measures that every part shares. Time is in minutes, kept to the microsecond."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # `drmtp --help` reads this module, and must not wait for NumPy
    import numpy as np
    from numpy.typing import NDArray

type Floats = NDArray[np.float64]
type Ints = NDArray[np.integer[Any]]
type Flags = NDArray[np.bool_]

DAY_MIN = 24 * 60
EARTH_RADIUS_KM = 6371.009

# Three times 20 seconds must be the same instant as one minute, or rounding error would settle ties.
TICKS_PER_MIN = 60e6

type Arrays = dict[str, NDArray[Any]]


def tick(minutes: float) -> float:
    # A float as large as this has no decimals, so adding it does what `round` does, and is quicker.
    return (minutes * TICKS_PER_MIN + 1.5 * 2**52 - 1.5 * 2**52) / TICKS_PER_MIN


def ticks(minutes: Floats) -> Floats:
    rounded = minutes * TICKS_PER_MIN
    rounded.round(out=rounded)  # in place, because a travel matrix can be hundreds of megabytes
    rounded /= TICKS_PER_MIN
    return rounded
