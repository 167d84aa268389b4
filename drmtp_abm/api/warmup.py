"""Whether a scenario's warm-up is long enough."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

import pandas as pd

from ..results import wording
from ..scenario import Scenario
from ..study import formats
from ..study.checks import need_scenario
from ..study.experiment import REPLICATIONS
from ..study.statistics import Estimate, estimate
from ..study.warmup import Settling, analyse
from ..view.printout import Printout, ran_on
from .options import StudyOptions, study_options, study_verb
from .shared_help import with_shared_help
from .study_result import Files, StudyResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Warmup(StudyResult):
    """When delivery times settle, as `find_warmup` returns it. Print it to see the advice.

    warmup_h: the warm-up in hours that the MSER-5 rule advises, or None if the run does not settle.
    table: a DataFrame with a row for each delivery in turn, as means over the runs: when it came (`time_h`),
        how long it took (`delivery_h`), and Welch's moving average of that (`welch_h`).
    summary: the mean and 95% interval of each of your own `metrics`.
    stable: False if the backlog keeps growing in most runs. No warm-up is then long enough.
    scenario, engine: the `Scenario`, and what ran it, "mesa" or "compiled".
    notes: what was read, assumed or dropped.

    `save` writes warmup.csv, and summary.csv if you gave metrics.
    """

    def __init__(self, scenario: Scenario, found: Settling, replications: int) -> None:
        super().__init__([scenario], found.notes)
        self.scenario, self._replications = scenario, replications
        self.table, self.warmup_h, self.stable, self.engine, _, own = found
        estimates = [estimate(own[name]) for name in own]
        self.summary = pd.DataFrame(estimates, pd.Index(own.columns, name="metric"), Estimate._fields)

    @with_shared_help
    def plot(self, *, dark: bool = False) -> Figure:
        """Welch's plot, with the advised warm-up and the scenario's.

        Returns a Matplotlib figure.
        """
        from ..view.study_charts import warmup_chart

        return warmup_chart(self.table, self.warmup_h, self.scenario.warmup_h, self.stable, dark)

    def _files(self) -> Files:
        own: Files = {"summary.csv": self.summary.reset_index()} if len(self.summary) else {}
        return {"warmup.csv": self.table.reset_index()} | own

    def _printouts(self) -> list[Printout]:
        own = f"The scenario's warmup_h = {self.scenario.warmup_h:g}"
        if not self.stable:
            title, note = "No warm-up is long enough.", wording.unstable([self.scenario])
        elif self.warmup_h is None:
            title, note = "The run has not settled by its middle.", "Raise duration_h, and try again."
        else:
            title = f"MSER-5 puts the warm-up at {self.warmup_h:.1f} h."
            note = f"{own} is {'enough' if self.scenario.warmup_h >= self.warmup_h else 'TOO SHORT'}."
        rows = [
            (name, formats.plus_minus(Estimate(*found), name)) for name, *found in self.summary.itertuples()
        ]
        return [Printout(title, ("", ""), rows, [note, ran_on([self.engine], self._replications)])]


@study_verb
def find_warmup(
    scenario: Scenario,
    replications: int = REPLICATIONS,
    **options: Unpack[StudyOptions],
) -> Warmup:
    """Find when delivery times settle after the empty start.

    scenario: the `Scenario` whose `warmup_h` is to be checked.
    replications: how many runs to average.
    out: a folder to save the result in.

    Returns a `Warmup`, with the advised `warmup_h`.
    """
    options["out"] = None  # these runs hold more than a summary, so they are not kept to resume from
    found = analyse(need_scenario(scenario), replications, study_options(**options))
    return Warmup(scenario, found, replications)
