"""How much memory is free, so that a step that cannot fit is refused before it starts."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .messages import InputError

OWN_GROUPS, GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# By controller (none in version 2): the limit, the use, and the part of that use which can be given back.
GROUP_FILES = {
    "": ("memory.max", "memory.current", ("inactive_file", "active_file")),
    "memory": (
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_inactive_file", "total_active_file"),
    ),
}
SMALL = 20e6  # bytes; not worth asking the system about


def need(size: float, what: str, remedy: str) -> None:
    """Refuse `what` unless `size` bytes are free. `remedy` says how to make it smaller."""
    if size > SMALL and size > (left := free()):
        raise InputError(
            f"{what} would need {in_words(size)} of memory, but only {in_words(left)} is free. "
            f"{remedy}, or use a machine with more memory."
        )


def ran_out(error: Exception, remedy: str = "Use fewer customers, sites or orders") -> InputError:
    """For a shortage that `need` did not foresee. NumPy's error tells the size that it asked for."""
    detail = f" ({error})" if str(error) else ""
    return InputError(f"The memory ran out{detail}. {remedy}, or use a machine with more memory.")


def in_words(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"


def free() -> float:
    """The bytes that this process can still take."""
    return max(0, min(free_for_all(), _left_by_ulimit()))


def free_for_all() -> float:
    """The bytes that this process and its workers can still take between them."""
    import psutil

    try:
        # macOS adds swap space as it is needed, so it can always make room.
        memory = psutil.virtual_memory()
        usable = memory.total if sys.platform == "darwin" else memory.available
        return min([usable + psutil.swap_memory().free, *_left_in_groups()])
    except (OSError, RuntimeError):  # the system does not tell
        return math.inf


def _left_by_ulimit() -> float:
    if sys.platform != "linux":  # the others have no such limits, or do not enforce them
        return math.inf
    import resource

    import psutil

    used = psutil.Process().memory_info()
    limits = ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data))
    left = [limit - taken for kind, taken in limits if (limit := resource.getrlimit(kind)[0]) >= 0]
    return min(left, default=math.inf)


def _left_in_groups() -> Iterator[int]:
    """Containers and batch jobs are limited by their control group, and by every group above it."""
    for line in OWN_GROUPS.read_text("utf-8").splitlines() if OWN_GROUPS.exists() else ():
        _, controller, name = line.split(":", 2)
        if controller not in GROUP_FILES:
            continue
        limit, use, spare = GROUP_FILES[controller]
        group = Path(name.lstrip("/"))
        for folder in (GROUPS / controller / each for each in (group, *group.parents)):
            with suppress(OSError, ValueError):  # no such group here, or its limit is "max"
                counts = dict(map(str.split, (folder / "memory.stat").read_text("utf-8").splitlines()))
                left = int((folder / limit).read_bytes()) - int((folder / use).read_bytes())
                yield left + sum(int(counts.get(kind, 0)) for kind in spare)
