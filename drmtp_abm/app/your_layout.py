"""A layout made by hand, against the optimiser's for the same DC."""

from __future__ import annotations

import solara

from ..city.layout import build_layout
from ..scenario import Scenario
from .estimates import Runs, use_runs
from .jobs import Progress, use_job
from .parts import Heading, Status, Tag
from .stage import Edit, Stage
from .words import TIME


def objectives(layouts: tuple[Scenario, Scenario], progress: Progress) -> list[str]:
    sitings = [build_layout(scenario).siting for scenario in layouts]
    return [f"{siting.objective:,.0f}" for siting in sitings if siting]


def verdict(yours: Runs, best: Runs) -> str:
    change = yours.change_from(best, TIME)
    if change.high < 0:
        return f"You win: deliveries take {-change.mean:.1%} less time, on the same orders."
    if change.low > 0:
        return f"The optimiser wins: yours take {change.mean:.1%} more time, on the same orders."
    return "Too close to call."


@solara.component
def YourLayout(shown: Stage, edit: Edit) -> None:
    moved = [side for side, was in zip(shown.sides, shown.restored().sides, strict=True) if side != was]
    mine = next((side for side in reversed(moved) if side.placed_tps), None)
    layouts = (mine, mine.replace(placed_tps=None)) if mine else None
    scores = use_job(objectives, layouts)
    yours, best = use_runs(mine, delay_s=0.3), use_runs(layouts[1] if layouts else None)
    with Tag("section", "duel" if moved else "away"):
        with Tag("div", "heading-row"):
            Heading("Your layout")
            Tag("button", "action", "Restore", on_click=lambda: edit(Stage.restored))
        if yours.value and best.value and scores.value and not scores.busy:
            with Tag("table", ""):
                Tag("tr", "", Tag("td", ""), Tag("th", "", "Yours"), Tag("th", "", "Optimiser"))
                times = ("Mean time", yours.value.figure(), best.value.figure())
                for row in (("Siting score", *scores.value), times):
                    Tag("tr", "", *(Tag("td", "", cell) for cell in row))
            if yours.value.final and best.value.final:
                Tag("p", "", verdict(yours.value, best.value), role="status")
        if layouts:
            Status(best if best.error or not yours.busy else yours, "Comparing it with the optimiser's…")
