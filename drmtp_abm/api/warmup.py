"""Whether a scenario's warm-up is long enough."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..scenario import Scenario
from ..study import sheet
from ..study.checks import need_scenario
from ..study.experiment import REPLICATIONS
from ..study.progress import Listener
from ..study.warmup import Settling, analyse
from .shown import Files, Shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Warmup(Shown):
    """`warmup_h` is MSER-5's advice, or None if the run does not settle. `table` holds Welch's curve."""

    def __init__(self, scenario: Scenario, found: Settling, replications: int) -> None:
        super().__init__([scenario], found.notes)
        self.scenario, self._replications = scenario, replications
        self.table, self.warmup_h, self.stable, self.engine, _ = found

    def plot(self, *, dark: bool = False) -> Figure:
        """Welch's plot, with MSER-5's warm-up and the scenario's."""
        from ..view.study_charts import warmup_chart

        return warmup_chart(self.table, self.warmup_h, self.scenario.warmup_h, self.stable, dark)

    def _files(self) -> Files:
        return {"warmup.csv": self.table.reset_index()}

    def _sheets(self) -> list[sheet.Sheet]:
        own = f"The scenario's warmup_h = {self.scenario.warmup_h:g}"
        if not self.stable:
            title, note = "No warm-up is long enough.", sheet.UNSTABLE
        elif self.warmup_h is None:
            title, note = "The run has not settled by its middle.", "Raise duration_h, and try again."
        else:
            title = f"MSER-5 puts the warm-up at {self.warmup_h:.1f} h."
            note = f"{own} is {'enough' if self.scenario.warmup_h >= self.warmup_h else 'TOO SHORT'}."
        return [sheet.Sheet(title, (), [], [note, sheet.ran_on([self.engine], self._replications)])]


def find_warmup(
    scenario: Scenario,
    replications: int = REPLICATIONS,
    *,
    workers: int | None = None,
    engine: str = "auto",
    cluster: Any = None,
    progress: Listener = True,
) -> Warmup:
    """Find when delivery times settle after the empty start. The options are those of `replicate`."""
    options = {"workers": workers, "engine": engine, "cluster": cluster, "progress": progress}
    return Warmup(scenario, analyse(need_scenario(scenario), replications, **options), replications)
