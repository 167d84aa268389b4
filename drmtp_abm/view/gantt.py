"""The bars of a Gantt chart: a row for each vehicle, and a colour for each activity."""

from __future__ import annotations

from math import ceil
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from ..errors import InputError
from ..model.fleet import Roster
from ..model.record import ACTIVITIES, Record

MOST_LABELS = 15
BAR = 0.72  # of a row's height


def span_h(record: Record, start_h: float | None, hours: float) -> tuple[float, float]:
    """The hours to show, cut off at the end of the run."""
    end = record.end_min / 60
    if not isinstance(hours, Real) or not float(hours) > 0:
        raise InputError(f"hours = {hours!r} cannot be used. Give a number above 0.")
    if start_h is None:
        start_h = record.start_min / 60 if record.start_min < record.end_min else max(0, end - hours)
    elif not isinstance(start_h, Real) or not 0 <= start_h < end:
        raise InputError(f"start_h = {start_h!r} is outside the run. Give a number from 0 to under {end:g}.")
    return start_h, min(start_h + hours, end) or 1


def draw_gantt(
    ax: Axes, record: Record, roster: Roster, span: tuple[float, float], colours: dict[str, Any]
) -> None:
    legs, names, trucks = record.legs, roster.names(), roster.on_road
    step = ceil(len(names) / MOST_LABELS)
    rows = np.arange(len(names)) + (np.arange(len(names)) >= trucks) * (step - 0.5)  # a gap before the drones
    row = rows[roster.index(legs)]
    start, end = legs["start_min"] / 60, legs["end_min"] / 60
    top, bottom = row - BAR / 2, row + BAR / 2
    corners = np.array([[start, start, end, end], [top, bottom, bottom, top]]).T
    shown = (end > span[0]) & (start < span[1]) & (end > start)
    empty = (legs["load"] == 0) & (legs["km"] > 0)
    for number, activity in enumerate(record.activities):
        for label, load, alpha in ((activity, ~empty, 1), (f"{activity} empty", empty, 0.35)):
            if (bars := shown & load & (legs["activity"] == number)).any():
                fill = (_colour(activity, number, colours), alpha)
                ax.add_collection(
                    PolyCollection(corners[bars], fc=fill, lw=0, label=label.strip("_").capitalize())
                )
    ax.fill([], [], fc="none", ec=colours["muted"], lw=0.5, label="Idle")
    named = [*range(0, trucks, step), *range(trucks, len(names), step)]
    ax.set_yticks(rows[named], [names[n] for n in named])
    ax.set(xlim=span, ylim=(rows[-1] + 0.6, -0.6), xlabel="Hours since the start")
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.tick_params("y", length=0, labelcolor=colours["ink"])
    ax.grid(visible=False)


def _colour(activity: str, number: int, colours: dict[str, Any]) -> str:
    zones = colours["zones"]
    chosen = {
        "loading": colours["stages"]["tp"],
        "driving": colours["truck"],
        "parking": zones[4],
        "serving": colours["series"][2],
        "flying": colours["drone"],
        "unloading": zones[2],
        "waiting": colours["wait"][2],
        "launching": zones[5],
        "charging": zones[3],
    }
    return chosen.get(activity) or colours["own"][(number - len(ACTIVITIES)) % len(colours["own"])]
