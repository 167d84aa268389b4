"""What many runs say of the settings on stage: the mean with its interval, and whether a layout is better."""

from __future__ import annotations

import math
import threading
from dataclasses import dataclass

import solara

from ..api.day import quick_run
from ..api.options import study_options
from ..layout import build_layout
from ..results.unfinished import TOO_SHORT
from ..scenario import Scenario
from ..scenario.scenario import is_fixed
from ..study import sheet
from ..study.engines import choose_engine
from ..study.experiment import REPLICATIONS, TIME, Experiment, run_experiment
from ..view.clip import overload_warning, run_note
from .jobs import Progress, use_job
from .parts import Heading, Status, Tag
from .stage import Edit, Stage

SLOW_REPLICATIONS = 10  # on Mesa, a hundred would take a minute

_one_at_a_time = threading.Lock()


def _experiment(scenarios: dict[str, Scenario], progress: Progress) -> Experiment:
    quick = all(choose_engine(scenario) == "compiled" for scenario in scenarios.values())
    if not quick:
        return run_experiment(scenarios, SLOW_REPLICATIONS, None, study_options(progress=progress))
    with _one_at_a_time:  # each uses every core, so the first answer comes sooner this way
        return run_experiment(scenarios, REPLICATIONS, None, study_options(progress=progress))


def _minutes(experiment: Experiment, name: str) -> str:
    found = experiment.estimate(name, TIME)
    if math.isnan(found.mean):
        return "nothing delivered"
    unit, scale, digits = ("h", 1, 2) if found.mean >= 3 else ("min", 60, 1)  # as the player writes them
    text = f"{scale * found.mean:,.{digits}f} ± {scale * found.half_width:,.{digits}f} {unit} (95% interval)"
    return text if experiment.stable(name) else f"unstable, {text}"


def note(scenario: Scenario, progress: Progress) -> dict[str, str]:
    if is_fixed(scenario):
        return run_note(quick_run(scenario))
    experiment = _experiment({"side": scenario}, progress)
    means = {
        name: None if math.isnan(mean) else mean for name, mean in experiment.runs["side"].mean().items()
    }
    short = ", without the slowest" if any(note.startswith(TOO_SHORT) for note in experiment.notes) else ""
    return {
        "text": f"Mean of {experiment.replications} runs: {_minutes(experiment, 'side')}{short}",
        "warning": overload_warning(means | {"stable": experiment.stable("side")}, scenario),
    }


def use_notes(shown: Stage | None, wanted: Stage) -> list[dict[str, str]]:
    """The lines above the maps. Work on a side stops as soon as it is changed, to let the new day through."""
    sides = [side if side in wanted.sides else None for side in (shown.sides if shown else ())]
    right = _use_note(sides[-1] if sides else None, 0)
    left = _use_note(sides[0] if len(sides) > 1 else None, 0.1)
    return [left, right][-len(sides) :]


def _use_note(scenario: Scenario | None, delay_s: float) -> dict[str, str]:
    # Mesa's runs take every core, so they wait until the user has stopped changing things.
    slow = scenario is not None and choose_engine(scenario) == "mesa"
    job = use_job(note, scenario, delay_s=1 if slow else delay_s)
    if job.value and job.asked == scenario:
        return job.value
    done = f" {job.share_done:.0%}" if job.share_done else ""
    return {"text": job.error or f"Running many times…{done}"}


@dataclass(frozen=True)
class Score:
    rows: list[tuple[str, ...]]
    verdict: str


def score(layouts: tuple[Scenario, Scenario], progress: Progress) -> Score:
    scenarios = dict(zip(("Yours", "Optimiser"), layouts, strict=True))
    experiment = _experiment(scenarios, progress)
    times = (f"{60 * experiment.estimate(name, TIME).mean:,.1f} min" for name in scenarios)
    rows = [("Mean time", *times)]
    change = experiment.change("Yours", "Optimiser", TIME)
    if change.high < 0:
        verdict = f"You win: {sheet.percent(change)} in simulated time"
    elif change.low > 0:
        verdict = f"The optimiser wins: your time is {sheet.percent(change)}"
    else:
        verdict = f"Too close to call: {sheet.percent(change)} in time"
    verdict += f", on the same orders in {experiment.replications} runs."
    if unstable := [name for name in scenarios if not experiment.stable(name)]:
        verdict += f" Unstable: {' and '.join(unstable).lower()}."
    yours, best = (build_layout(scenario).siting for scenario in layouts)
    if yours and best:
        rows.insert(0, ("Siting objective", f"{yours.objective:,.0f}", f"{best.objective:,.0f}"))
    return Score(rows, verdict)


@solara.component
def YourLayout(shown: Stage | None, edit: Edit) -> None:
    pairs = zip(shown.sides, shown.restored().sides, strict=True) if shown else ()
    moved = [(yours, best) for yours, best in pairs if yours != best]
    job = use_job(score, moved[-1] if moved else None)
    with Tag("section", "duel" if moved else "away"):
        with Tag("div", "heading-row"):
            Heading("Your layout")
            Tag("button", "action", "Restore", on_click=lambda: edit(Stage.restored))
        if job.value and not job.busy:
            with Tag("table", ""):
                Tag("tr", "", Tag("td", ""), Tag("th", "", "Yours"), Tag("th", "", "Optimiser"))
                for row in job.value.rows:
                    Tag("tr", "", *(Tag("td", "", cell) for cell in row))
            Tag("p", "", job.value.verdict, role="status")
        Status(job, "Comparing it with the optimiser's…")
