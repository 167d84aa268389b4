"""What the frontiers say, in sentences. A figure between two designs is read off the line that joins them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...scenario import Scenario
from ..design import COST, ON_TIME

SAME = 0.02  # a smaller difference is within the search's own error


class Line(NamedTuple):
    """One system's frontier, cheapest first."""

    title: str
    rows: pd.DataFrame
    metric: str

    @property
    def sign(self) -> int:
        """Times this, less is better."""
        return -1 if self.metric == ON_TIME else 1

    def at(self, cost: float) -> float:
        """What the money buys. NaN below the cheapest design; more than the dearest costs buys no less."""
        return float(np.interp(cost, self.rows[COST], self.rows[self.metric], left=math.nan))

    def cost_of(self, value: float) -> float:
        """NaN if no design is that good."""
        losses = self.sign * self.rows[self.metric].to_numpy()
        return float(np.interp(self.sign * value, losses[::-1], self.rows[COST][::-1], left=math.nan))

    def words(self, value: float) -> str:
        return f"{value:.0%} on time" if self.metric == ON_TIME else f"{60 * value:,.0f} min"

    def gain(self, value: float, against: float) -> float:
        return value - against if self.metric == ON_TIME else 1 - value / against

    def gain_words(self, value: float, against: float) -> str:
        gain = self.gain(value, against)
        if abs(gain) < SAME:
            return "about the same"
        if self.metric == ON_TIME:
            return f"{abs(100 * gain):.0f} points {'more' if gain > 0 else 'fewer'}"
        return f"{abs(gain):.0%} {'less' if gain > 0 else 'more'} time"


def sentences(scenario: Scenario, own: pd.Series, lines: list[Line], shares: pd.DataFrame) -> Iterator[str]:
    """The first line is the one that the others are measured against."""
    base, *others = lines
    budget = max(own[COST], base.rows[COST].min())
    usual = base.at(budget)
    money = "what your design costs" if budget == own[COST] else "the least that it can cost"
    between = budget < base.rows[COST].max() and (abs(base.rows[COST] / budget - 1) > SAME).all()
    yield (
        f"For {budget:,.0f} USD a day, {money}, the best of '{base.title}' is {base.words(usual)}"
        f"{', on the line between two designs' * bool(between)}."
    )
    for line in others:
        yield from _against(scenario, line, base, budget)
        if len(rows := shares[shares["title"] == line.title]):
            found = [
                f"{line.words(row[line.metric]) if row['stable'] else 'overload'} at {row['drone_share']:.0%}"
                for _, row in rows.iterrows()
            ]
            yield (
                f"That assumes that a drone may take {100 * scenario.drone_share:g}% of the packages to the "
                f"door. For what your design costs, the best fleet gives {', '.join(found)}."
            )
    for line in lines:
        best, given = line.at(own[COST]), own[line.metric]
        if line.title == own["title"] and own["stable"] and line.gain(best, given) >= SAME:
            yield (
                f"Your own design gives {line.words(given)}, where the same system and money can give "
                f"{line.words(best)}."
            )


def _against(scenario: Scenario, line: Line, base: Line, budget: float) -> Iterator[str]:
    value, usual, cheapest = line.at(budget), base.at(budget), line.rows.iloc[0]
    if math.isnan(value):
        yield (
            f"{line.title}: there is no design for that money. The cheapest costs {cheapest[COST]:,.0f} USD "
            f"and gives {line.words(cheapest[line.metric])}."
        )
        return
    said = [f"{line.title}: {line.words(value)} for the same money, {line.gain_words(value, usual)}."]
    if not math.isnan(cost := line.cost_of(usual)) and abs(saved := 1 - cost / budget) >= SAME:
        verb = "beats" if line.gain(cheapest[line.metric], usual) >= SAME else "matches"
        said.append(
            f"It {verb} {base.words(usual)} for {cost:,.0f} USD, {abs(saved):.0%} "
            f"{'less' if saved > 0 else 'more'}."
        )
    if (
        line.gain(value, usual) >= SAME
        and not base.rows["drones"].any()
        and (price := break_even(scenario, line, base))
    ):
        said.append(
            f"The advantage is gone when a drone costs about {price:,.0f} USD a day, not "
            f"{scenario.drone_cost_per_day:g}."
        )
    yield " ".join(said)


def break_even(scenario: Scenario, line: Line, base: Line) -> float | None:
    """The price of a drone above which no design beats the base's line for the same money."""
    rows = line.rows[line.rows["drones"] > 0]
    matched = rows[line.metric].map(base.cost_of).fillna(base.rows[COST].max())  # the line ends there
    spare = ((matched - rows[COST]) / rows["drones"]).max()
    return scenario.drone_cost_per_day + float(spare) if spare >= 1 else None
