"""Many runs of one scenario."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from ..results import wording
from ..results.wording import TIME, bottleneck, heading, quantity, worth_listing
from ..scenario import Scenario
from ..scenario.scenario import need_scenario
from ..support.messages import one_of
from ..support.shared_help import with_shared_help
from ..view.printout import Printout, method
from .experiment import Experiment, run_experiment
from .verb import Files, Options, StudyResult, study_verb

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NAME = "scenario"


class Replications(StudyResult):
    """Many runs of one scenario, as `replicate` returns them. Print it to see the means.

    table: a DataFrame with a row for each replication, and a column for each figure of a run's summary.
    summary: a row for each figure, with its `mean`, and the `low` and `high` ends of its 95% interval.
    stable: False if the backlog keeps growing in most runs. The means then depend on the run's length.
    scenario, engine: the `Scenario`, and what ran it, "mesa" or "compiled".
    notes: what was read, assumed or dropped.

    `save` writes replications.csv and summary.csv.
    """

    def __init__(self, experiment: Experiment) -> None:
        super().__init__(experiment.scenarios.values(), experiment.notes)
        self._experiment = experiment
        self.scenario = experiment.scenarios[NAME]
        self.table = experiment.runs[NAME]
        self.summary = experiment.summary().drop(columns="scenario").set_index("metric")
        self.stable = experiment.stable(NAME)
        self.engine = experiment.engines[NAME]

    @with_shared_help
    def plot(self, metric: str = TIME, *, dark: bool = False) -> Figure:
        """How the replications spread, and how the interval narrows as they add up.

        metric: which figure to show, by its name in `summary`.

        Returns a Matplotlib figure.
        """
        from .charts import replications_chart

        return replications_chart(self.table, one_of("metric", metric, self._experiment.metrics), dark)

    def _files(self) -> Files:
        return {"replications.csv": self.table.reset_index(), "summary.csv": self.summary.reset_index()}

    def _printouts(self) -> list[Printout]:
        means = {name: None if pd.isna(mean) else mean for name, mean in self.summary["mean"].items()}
        rows = [
            (
                wording.listed_label(name),
                f"{wording.plus_minus(self._experiment.estimate(NAME, name), name)} {quantity(name).unit}",
            )
            for name in worth_listing(means)
        ]
        notes = [method([self.engine], len(self.table)), *self._experiment.remarks]
        if overloaded := int((~self.table["stable"]).sum()):
            notes.append(f"Of them, {overloaded:,} {'was' if overloaded == 1 else 'were'} unstable.")
        if not self.stable:
            notes += [wording.unstable([self.scenario]), bottleneck(means, self.scenario)]
        return [Printout(heading(self.scenario), ("", ""), rows, notes, words=2)]


@study_verb
def replicate(
    scenario: Scenario,
    replications: int | None = None,
    *,
    precision: float | None = None,
    **options: Any,
) -> Replications:
    """Run a scenario many times, each time with other orders.

    scenario: the `Scenario` to run.

    Returns `Replications`, with the figures of each run and their means.
    """
    experiment = run_experiment({NAME: need_scenario(scenario)}, replications, precision, Options(**options))
    return Replications(experiment)
