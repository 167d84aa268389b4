"""The animated day, with what many runs say of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import solara

from ..results.wording import TIME
from ..scenario import Point, Scenario
from ..support.cache import Recent
from ..view.clip import Clip
from ..view.player import Player
from ..view.scene import pack_maps, pack_scene
from ..view.words import interval, margin, overload_warning
from .jobs import Job, Reporter, use_job
from .runs import Runs, many_runs, simulate_day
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


def prepare_day(request: tuple[Any, ...], progress: Reporter) -> Day:
    sides, warm, titles, take = request
    clip = simulate_day(sides, warm=warm, titles=titles)
    progress.stop_if_overtaken()
    key = " ".join(dict.fromkeys(run._layout.region.roads.key for run in clip.runs))
    return Day(clip, _maps.get(key, lambda: pack_maps(clip)), pack_scene(clip, take))


def use_runs(scenario: Scenario | None, delay_s: float = 0) -> Job[Runs]:
    """A job whose value is about this scenario, and never about the one before."""
    job = use_job(many_runs, scenario, delay_s=delay_s)
    return job if job.asked == scenario else Job(error=job.error, busy=True)


def many_runs_note(job: Job[Runs]) -> dict[str, str]:
    """What the player shows above a map: a line of text, or a large figure with its caption."""
    if (runs := job.value) is None or job.error:
        text = job.error or "Running many times…"
        return {"text": text, "figure": "…", "caption": text}
    found = runs.estimate(TIME)
    means = {name: None if math.isnan(mean) else mean for name, mean in runs.table.mean().items()}
    if math.isnan(found.mean):
        text = caption = "nothing is delivered"
    elif not runs.stable:
        text = caption = "the delay grows without end"
    else:
        remark = ", without the slowest" * runs.without_slowest
        text = interval(found, TIME) + " (95% interval)" * (len(runs.table) > 1) + remark
        caption = f"{margin(found, TIME)} · mean of {runs.counted}{remark}".strip(" ·")
    return {
        "text": f"Mean of {runs.counted}: {text}",
        "figure": runs.figure(),
        "caption": caption,
        "warning": "" if runs.short else overload_warning(means | {"stable": runs.stable}, runs.scenario),
    }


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
