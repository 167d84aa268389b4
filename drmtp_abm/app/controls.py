"""The what-if controls."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import solara

from ..city.region import build_region
from ..scenario import Scenario
from ..scenario.scenario import is_replay
from .conditions import Conditions
from .parts import Choices, Heading, Menu, Slider, Tag
from .sliders import KeySlider
from .stage import Edit, Stage

NO_RIVAL = "No race"
MORE = ("More controls", "Conditions")
DEMAND_STEPS = (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4)


@solara.component
def WhatIf(stage: Stage, edit: Edit) -> None:
    more, set_more = solara.use_state("")
    chosen, set_chosen = solara.use_state("Both")
    start = stage.first[-1]
    solara.use_effect(lambda: set_chosen("Both"), [stage.take])
    only = {"Left": 0, "Right": 1}.get(chosen) if len(stage.sides) > 1 else None
    sides = stage.sides if only is None else stage.sides[only : only + 1]

    def change(**keys: Any) -> None:
        edit(lambda stage: stage.change(only, **keys))

    def sliders(*keys: str) -> None:
        for key in keys:
            KeySlider(key, start, sides, change)

    with Tag("section", ""):
        with Tag("div", "heading-row"):
            Heading("What if")
            if len(stage.sides) > 1:
                Choices("Sides to change", ["Left", "Both", "Right"], chosen, set_chosen)
        sliders("trucks", "drones", "tps")
        Demand(start, stage.sides[-1], lambda iat_min: change(iat_min=iat_min))

        with Tag("div", "heading-row"):
            for name in MORE:
                Tag(
                    "button",
                    "more",
                    name,
                    on_click=lambda name=name: set_more("" if name == more else name),
                    aria_expanded=str(name == more).lower(),
                )
        if more == MORE[1]:
            Conditions(start, sides, change)
        if more == MORE[0]:
            sliders("drone_capacity", "drone_speed_kmh", "truck_speed_kmh", "seed")
            Sides(stage, edit)


@solara.component
def Demand(start: Scenario, scenario: Scenario, on_iat: Callable[[float], None]) -> None:
    replay = is_replay(start)
    gap = _iat_min(scenario)
    gaps = [_iat_min(start) / factor for factor in DEMAND_STEPS]
    now = min(range(len(gaps)), key=lambda step: abs(gaps[step] - gap))
    text = "replay" if replay else f"{60 / gap:,.{int(gap > 6)}f}/h"
    Slider("Orders", now, (0, len(gaps) - 1, 1), text, lambda step: on_iat(gaps[step]), disabled=replay)


def _iat_min(scenario: Scenario) -> float:
    fitted = isinstance(scenario.iat_min, str)
    return build_region(scenario).demand.iat_min(scenario) if fitted else float(scenario.iat_min)


@solara.component
def Sides(stage: Stage, edit: Edit) -> None:
    system_of = stage.systems()
    titles = {system: title for title, system in system_of.items()}
    left = titles[stage.sides[0].system] if len(stage.sides) > 1 else NO_RIVAL

    def set_right(name: str) -> None:
        edit(lambda stage: stage.with_right(system_of[name]))

    with Tag("div", "fields"):
        Menu(
            "Left",
            [NO_RIVAL, *system_of],
            left,
            lambda name: edit(lambda s: s.with_left(system_of.get(name))),
        )
        Menu("Right", list(system_of), titles[stage.sides[-1].system], set_right)
        days = ["From empty", "After warm-up"]
        if not stage.sides[-1].working_days:
            Choices(
                "Day", days, days[stage.warm], lambda day: edit(lambda s: replace(s, warm=day == days[1]))
            )
