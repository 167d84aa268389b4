"""What `locate` returns."""

from dataclasses import dataclass

import numpy as np

from ..units import Ints


@dataclass(frozen=True, kw_only=True, eq=False)
class Siting:
    """A layout of TPs and how good it is known to be, as `locate` returns it.

    sites: the open sites, as ascending row numbers of `truck_time`.
    assignment: each customer's TP, as a row number of `truck_time`.
    objective: the value of the paper's equation 1 for this layout.
    bound: no layout has a lower objective than this.
    proven: whether this layout is known to be optimal.
    """

    sites: Ints
    assignment: Ints
    objective: float
    bound: float
    proven: bool

    @property
    def gap(self) -> float:
        """The largest share of the objective that another layout could save, from 0 to 1."""
        return max(0.0, 1 - self.bound / self.objective) if self.objective else 0.0

    def __repr__(self) -> str:
        quality = "proven optimal" if self.proven else f"not proven, gap {100 * self.gap:.3g}%"
        served = [int(np.count_nonzero(self.assignment == site)) for site in self.sites]
        return (
            f"Siting(objective {self.objective:,.7g}, {quality}\n"
            f"       sites      {' '.join(f'{site:5}' for site in self.sites)}\n"
            f"       customers  {' '.join(f'{count:5}' for count in served)})"
        )
