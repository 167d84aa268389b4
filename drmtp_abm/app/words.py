"""The app's plain words for results. Times are in minutes."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..results.statistics import Estimate
from ..support.messages import Caution
from ..view.words import plain

SIDES = ("left", "right")
OVERLOADED = "Overloaded"


class Measure(NamedTuple):
    """One of a run's results, as people see it."""

    metric: str
    label: str
    unit: str
    scale: float = 1
    digits: int = 0
    more_is_better: bool = False

    def number(self, value: float) -> str:
        return f"{self.scale * value:,.{self.digits}f}"

    def text(self, value: float) -> str:
        return "none" if math.isnan(value) else f"{self.number(value)}{self.unit}"

    def margin(self, found: Estimate) -> str:
        if math.isnan(found.half_width):
            return ""
        least = 10**-self.digits / self.scale  # so that it never claims to be nothing
        return f"± {self.number(max(found.half_width, least))}"

    def interval(self, found: Estimate) -> str:
        margin = self.margin(found)
        return f"{self.number(found.mean)} {margin}{self.unit}" if margin else self.text(found.mean)


MEASURES = {
    "time": Measure("mean_delivery_h", "Mean delivery time", " min", 60, 1),
    "on_time": Measure("on_time_share", "Delivered on time", "%", 100, 1, more_is_better=True),
    "cost": Measure("cost_per_day", "Cost a day", " USD"),
    "truck_km": Measure("truck_km_per_day", "Driving a day", " km"),
    "co2": Measure("co2_kg_per_day", "CO₂ a day", " kg"),
}
TIME, COST = MEASURES["time"], MEASURES["cost"]


def plain_note(note: str) -> str:
    if not isinstance(note, Caution):
        return note
    return f"{note.plain} This matters most for {plain(note.worst)}." if note.worst else note.plain
