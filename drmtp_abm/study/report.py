"""The paper's study as one HTML file that needs nothing else."""

from __future__ import annotations

import base64
import io
from collections.abc import Sequence
from dataclasses import fields
from importlib import metadata, resources
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from ..city.layout import Layout, build_layout
from ..results import wording
from ..results.wording import KM, TIME
from ..scenario import KEYS, Scenario
from ..scenario.keys import OperationKeys
from ..scenario.text import shown
from ..view.figure import new_figure
from ..view.maps import frame, layout_map
from ..view.printout import method
from ..view.theme import CREDIT, LIGHT
from ..view.words import heading, key_heading, phrase, plus_minus
from . import findings as verdicts
from .charts import lines_chart
from .experiment import Experiment
from .findings import DEMANDS, ROUTES, SWEPT, Trial, tally

METRICS = (TIME, "p90_delivery_h", KM, "drone_km_per_day", ROUTES)


def report(study: Experiment, trials: Sequence[Trial], findings: pd.DataFrame) -> str:
    cases = [_case(study, trials, case) for case in dict.fromkeys(trial.case for trial in trials)]
    source = resources.files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8")
    page = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(source)
    return page.render(
        cases=cases,
        findings=[claims.to_dict("records") for _, claims in findings.groupby("number")],
        tally=tally(findings),
        verdicts=verdicts,
        headings=list(map(heading, METRICS)),
        keys=_keys([case["scenario"] for case in cases]),
        operations=", ".join(_operations([case["scenario"] for case in cases])),
        scenarios=len(trials),
        method=" ".join([method(study.engines.values(), study.replications), *study.remarks, *study.notes]),
        unstable=wording.unstable(study.scenarios.values()),
        versions={
            name: each.version
            for name in ("drmtp-abm", "mesa", "numba", "numpy", "highspy")
            for each in metadata.distributions(name=name)
        },
        colours=LIGHT,
        credit=CREDIT,
    )


def _operations(scenarios: Sequence[Scenario]) -> list[str]:
    keys = [*(field.name for field in fields(OperationKeys)), "no_fly", "working_days"]
    return [key for key in keys if any(getattr(each, key) != KEYS[key].default for each in scenarios)]


def sensitivity_chart(study: Experiment, trials: Sequence[Trial], case: str, dark: bool = False) -> Figure:
    panels = {
        key: {
            f"{demand.capitalize()} demand": [t.name for t in trials if t[:3] == (case, demand, key)]
            for demand in DEMANDS
        }
        for key in SWEPT
    }
    return lines_chart(study, panels, (TIME, KM, *study.own_metrics), dark)


def _case(study: Experiment, trials: Sequence[Trial], case: str) -> dict[str, Any]:
    scenario = study.scenarios[Trial(case, "normal", "baseline").name]
    layouts = [build_layout(study.scenarios[t.name]) for t in trials if t[:3] == (case, "normal", "tps")]
    region, own = layouts[0].region, [trial for trial in trials if trial.case == case]
    return {
        "name": case,
        "scenario": scenario,
        "map": phrase("roads", scenario),
        "stable": all(study.stable(trial.name) for trial in own),
        "fleet": wording.fleet(scenario),
        "customers": len(region.customers),
        "sites": len(region.sites),
        "nodes": len(region.roads.lat),
        "iat_min": region.demand.iat_min(scenario),
        "proven": all(layout.siting and layout.siting.proven for layout in layouts),
        "headline": [_row(study, trial) for trial in own if trial.value is None],
        "sweeps": {key_heading(key): [_row(study, t) for t in own if t.varied == key] for key in SWEPT},
        "chart": _embedded(sensitivity_chart(study, trials, case)),
        "maps": [_embedded(_map(layout)) for layout in layouts],
    }


def _row(study: Experiment, trial: Trial) -> dict[str, Any]:
    scenario, alone = study.scenarios[trial.name], Trial(trial.case, trial.demand, "truck_only").name
    changes = [wording.percent(study.change(trial.name, alone, metric)) for metric in (TIME, KM)]
    return {
        "demand": trial.demand.capitalize(),
        "setting": trial.value or wording.fleet(scenario),
        "stable": study.stable(trial.name),
        "figures": [plus_minus(study.estimate(trial.name, metric), metric) for metric in METRICS],
        "changes": ["", ""] if trial.name == alone else changes,
        "baseline_stable": study.stable(alone),
    }


def _keys(scenarios: Sequence[Scenario]) -> list[dict[str, Any]]:
    return [
        {"name": name, "shown": [shown(getattr(each, name)) for each in scenarios], **field.metadata}
        for name, field in KEYS.items()
        if any(getattr(each, name) is not None for each in scenarios)
    ]


def _map(layout: Layout) -> Figure:
    width, height = frame([layout]).size
    figure = new_figure(5.2, 5.2 * height / width)
    figure.set_layout_engine(None)  # the map fills the figure, and an engine would draw it twice
    ax = figure.subplots(gridspec_kw={"left": 0, "right": 1, "bottom": 0, "top": 1})
    layout_map(layout, ax)
    if legend := ax.get_legend():  # the page explains the symbols once, for all five
        legend.remove()
    return figure


def _embedded(figure: Figure) -> str:
    if engine := figure.get_layout_engine():  # `savefig` would draw it all twice for this
        engine.execute(figure)
        figure.set_layout_engine(None)
    picture = io.BytesIO()
    figure.savefig(picture, format="webp", dpi=150, pil_kwargs={"quality": 88, "method": 2})
    return f"data:image/webp;base64,{base64.b64encode(picture.getvalue()).decode()}"
