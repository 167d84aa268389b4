"""Queues and an event list in arrays. Each item has a slot of its own, so they cannot run out of room."""

from __future__ import annotations

from typing import Any

import numba
import numpy as np

from ...units import Ints

# None of the compiled code allocates, so it needs no reference counts, which would take most of its time.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
HELPER_OPTIONS: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True}
inlined = numba.njit(**OPTIONS, **HELPER_OPTIONS)

# Unsigned, or Numba would check each index for counting from the end, which takes a tenth of the time.
INDEX = np.uint32


def codes(*numbers: int) -> Any:
    """NumPy's integers, because Numba would compile a function anew for each of Python's."""
    return np.array(numbers)


# An item is in one queue at a time, so one array, `behind`, links all the queues of its kind.
QUEUE = np.dtype([("first", INDEX), ("last", INDEX), ("count", int)])


@inlined
def push(queue: Any, behind: Ints, item: int) -> None:
    if queue.count:
        behind[queue.last] = item
    else:
        queue.first = item
    queue.last = item
    queue.count += 1


@inlined
def pop(queue: Any, behind: Ints) -> int:
    item = queue.first
    queue.first = behind[item]
    queue.count -= 1
    return item


TURN = np.dtype([("due", float), ("vehicle", INDEX)])


@inlined
def schedule(agenda: Any, vehicle: int, due: float) -> None:
    """Set when a vehicle acts next.

    The agenda is a knock-out tournament. Its second half has a row for each vehicle, and row n has the
    winner of rows 2n and 2n + 1: the sooner, or at one instant the lower number. So row 1 is next of all.
    """
    row = len(agenda) // 2 + vehicle
    while row:
        agenda[row].due, agenda[row].vehicle = due, vehicle
        rival = agenda[row ^ 1]
        if (rival.due < due) | ((rival.due == due) & (rival.vehicle < vehicle)):  # `or` would branch
            due, vehicle = rival.due, rival.vehicle
        row >>= 1
