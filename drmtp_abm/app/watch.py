"""The animated day, with what many runs say of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import solara

from ..scenario import Point
from ..support.cache import Recent
from ..view.clip import Clip
from ..view.player import Player
from ..view.scene import pack_maps, pack_scene
from .day import simulate_day
from .jobs import Progress
from .stage import Edit, Stage

THEMES = {None: "auto", True: "dark", False: "light"}  # the player's, by whether the page is dark

_maps = Recent[bytes](2)


@dataclass(frozen=True, eq=False)
class Day:
    clip: Clip
    maps: bytes
    scene: bytes


def day_of(stage: Stage) -> tuple[Any, ...]:
    """All of a stage that its day depends on."""
    return stage.sides, stage.warm, stage.titles, stage.take


def prepare_day(request: tuple[Any, ...], progress: Progress) -> Day:
    sides, warm, titles, take = request
    clip = simulate_day(sides, warm=warm, titles=titles)
    progress.stop_if_overtaken()
    key = " ".join(dict.fromkeys(run._layout.region.roads.key for run in clip.runs))
    return Day(clip, _maps.get(key, lambda: pack_maps(clip)), pack_scene(clip, take))


@solara.component
def Watch(
    day: Day,
    notes: list[dict[str, str]],
    step: str,
    large: bool,
    refusals: int,
    dark: solara.Reactive[bool | None],
    edit: Edit,
) -> None:
    """While `dark` is None, the player follows the browser's preference and reports it."""

    def moved(move: dict[str, Any]) -> None:
        point = Point(round(move["lat"], 6), round(move["lon"], 6))
        if "zone" in move:
            edit(lambda stage: stage.move_zone(move["side"], move["zone"], point))
        else:
            edit(lambda stage: stage.move(move["side"], move["hub"], point))

    def turned(turn: dict[str, Any]) -> None:
        edit(lambda stage: stage.turned(turn["by"]) if stage.step == turn["step"] else stage)

    Player.element(
        maps=day.maps,
        scene=day.scene,
        notes=notes,
        theme=THEMES[dark.value],
        on_is_dark=dark.set,
        editable=True,
        refusals=refusals,
        on_move=moved,
        step=step,
        on_turn=turned,
        large=large,
    )
