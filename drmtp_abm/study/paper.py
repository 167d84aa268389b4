"""The scenarios of the paper's study (its section 4.3.1): two cases, two demands, one key at a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..errors import InputError
from ..region import build_region
from ..scenario import Scenario
from ..scenario.fleet import fleet_of
from ..scenario.scenario import is_replay
from ..scenario.systems import BASELINE, system_name
from .checks import in_scenario

DEMANDS = ("normal", "double")
SECOND_READING_KEYS = {"loading_bays": 1, "keep_loading": True}
SWEPT = ("tps", "trucks", "drones", "drone_speed_kmh", "drone_capacity")


class Trial(NamedTuple):
    """One scenario of the study."""

    case: str  # "dense" or "sparse"
    demand: str
    varied: str  # "truck_only", "baseline" or a swept key
    value: int | None = None

    @property
    def name(self) -> str:
        setting = self.varied if self.value is None else f"{self.varied} = {self.value}"
        return f"{self.case}, {self.demand} demand, {setting}"


def is_second_reading(scenario: Scenario) -> bool:
    return all(getattr(scenario, key) == value for key, value in SECOND_READING_KEYS.items())


def plan(cases: Mapping[str, Scenario]) -> dict[Trial, Scenario]:
    trials = {}
    for case, scenario in cases.items():
        with in_scenario(f"{case} case"):
            for demand in DEMANDS:
                base = _baseline(scenario, case, demand)
                trials[Trial(case, demand, "truck_only")] = base.replace(system=BASELINE)
                trials[Trial(case, demand, "baseline")] = base
                for key, values in _sweeps(case, demand, scenario.trucks).items():
                    trials |= {Trial(case, demand, key, n): base.replace(**{key: n}) for n in values}
    return trials


def _baseline(scenario: Scenario, case: str, demand: str) -> Scenario:
    if is_replay(scenario):
        raise InputError("A replay's demand cannot be doubled. Set fit_orders = true.")
    if not all(fleet_of(scenario)):
        raise InputError(
            f"The paper's study varies drones and TPs, which {system_name(scenario.system)!r} does not use. "
            'Set system = "drmtp", or a subclass of DroneResupply.'
        )
    if scenario.placed_tps:
        raise InputError('The study sites 1 to 5 TPs itself. Set placed_tps = "none".')
    if demand == "normal":
        return scenario
    iat_min = build_region(scenario).demand.iat_min(scenario)
    return scenario.replace(iat_min=iat_min / 2, trucks=scenario.trucks * (2 if case == "dense" else 1))


def _sweeps(case: str, demand: str, trucks: int) -> dict[str, Sequence[int]]:
    """The paper does not list its five truck counts. In the dense case, ours surround the baseline's."""
    counts: Sequence[int] = range(1, 6)
    if case == "dense":
        step = max(1, round(trucks / 7))
        fewest = max(1, trucks - 2 * step)
        counts = [(fewest + n * step) * (2 if demand == "double" else 1) for n in range(5)]
    drones = range(3, 8) if case == "dense" else range(1, 6)
    return dict(zip(SWEPT, (range(1, 6), counts, drones, range(40, 61, 5), range(4, 10)), strict=True))
