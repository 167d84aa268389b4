"""Many runs of one scenario."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from ..results import wording
from ..scenario import Scenario
from ..study import formats
from ..study.checks import need_scenario, one_of
from ..study.experiment import TIME, Experiment, run_experiment
from ..study.measure import Metrics
from ..study.progress import Listener
from ..view.printout import Printout, method
from .options import study_options
from .study_result import Files, Folder, StudyResult, saved

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NAME = "scenario"


class Replications(StudyResult):
    """`table` has a row per replication. `summary` has a row per metric: its mean, low and high (95%)."""

    def __init__(self, experiment: Experiment) -> None:
        super().__init__(experiment.scenarios.values(), experiment.notes)
        self._experiment = experiment
        self.scenario = experiment.scenarios[NAME]
        self.table = experiment.runs[NAME]
        self.summary = experiment.summary().drop(columns="scenario").set_index("metric")
        self.stable = experiment.stable(NAME)
        self.engine = experiment.engines[NAME]

    def plot(self, metric: str = TIME, *, dark: bool = False) -> Figure:
        """How the replications spread, and how the interval narrows as they add up."""
        from ..view.study_charts import replications_chart

        return replications_chart(self.table, one_of("metric", metric, self._experiment.metrics), dark)

    def _files(self) -> Files:
        return {"replications.csv": self.table.reset_index(), "summary.csv": self.summary.reset_index()}

    def _printouts(self) -> list[Printout]:
        means = {name: None if pd.isna(mean) else mean for name, mean in self.summary["mean"].items()}
        rows = [
            (
                wording.figure(name)[0],
                f"{formats.plus_minus(self._experiment.estimate(NAME, name), name)} {formats.unit(name)}",
            )
            for name in wording.listed(means)
        ]
        notes = [method([self.engine], len(self.table)), *self._experiment.remarks]
        if unstable := int((~self.table["stable"]).sum()):
            notes.append(f"Of them, {unstable:,} were unstable.")
        if not self.stable:
            notes += [wording.unstable([self.scenario]), wording.bottleneck(means, self.scenario)]
        return [Printout(wording.heading(self.scenario), ("", ""), rows, notes, words=2)]


def replicate(
    scenario: Scenario,
    replications: int | None = None,
    *,
    precision: float | None = None,
    workers: int | None = None,
    engine: str = "auto",
    cluster: Any = None,
    out: Folder | None = None,
    progress: Listener = True,
    metrics: Metrics | None = None,
) -> Replications:
    """Run a scenario many times, each time with other orders.

    replications: how many; 100 by default. With `precision`, the most that may be run.
    precision: run until the mean delivery time is known to this share of itself, such as 0.01.
    workers: how many cores to use; all by default.
    engine: "mesa", "compiled", or "auto" for the compiled one wherever it gives the same answer.
    cluster: the address of a Dask scheduler, to run there instead.
    out: a folder for the tables. An interrupted study resumes from it.
    progress: True shows a bar for long work. A function gets (done, total), and cancels by raising.
    metrics: your own figures by name, each a function from a `Run` to a number, as in
        {"worst_min": lambda run: run.packages.delivery_time_min.max()}.
    """
    options = study_options(workers, engine, cluster, out, progress, metrics)
    experiment = run_experiment({NAME: need_scenario(scenario)}, replications, precision, options)
    return saved(Replications(experiment), out)
