"""The Mesa model of a scenario, and the one way in which any run is made."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from mesa.experimental.scenarios import Scenario as MesaScenario

from .. import memory
from ..errors import InputError
from ..layout import Layout, build_layout, laid_out
from ..model.speed import seldom_collecting
from ..model.world import World
from ..notes import warn
from ..scenario import Scenario
from ..study.checks import need_scenario
from .collector import Collector
from .run import Run


class DeliveryModel(World):
    """The Mesa model of a scenario. `run_for(30)`, then look at its `trucks`, `drones` and `tps`.

    scenario: where to start from; the preset "gothenburg" by default.
    replication: which of the seed's streams of orders to draw, from 0.
    rng: Mesa's name for the key `seed`, which picks the orders. None keeps the scenario's.
    keys: any keys of a scenario, as in `DeliveryModel(trucks=5)`.
    """

    def __init__(
        self, scenario: Scenario | None = None, replication: int = 0, *, rng: Any = None, **keys: Any
    ) -> None:
        if isinstance(scenario, MesaScenario):  # from SolaraViz's Reset
            replication = replication or getattr(scenario, "replication", 0)
            scenario = getattr(scenario, "params", None)
        scenario = Scenario.load() if scenario is None else need_scenario(scenario)
        if rng is not None:
            keys["seed"] = _seed(rng, keys.get("seed"))
        if not isinstance(replication, numbers.Integral) or replication < 0:
            raise InputError(f"replication = {replication!r} cannot be used. Give a whole number from 0.")
        scenario = scenario.replace(**keys) if keys else scenario
        super().__init__(scenario, build_layout(scenario), int(replication))

    def result(self) -> Run:
        """The run so far."""
        return Run(self.params, self.layout, self.record())

    @cached_property
    def datacollector(self) -> Collector:
        """A row for each minute so far. The last has the whole summary, which `mesa.batch_run` reports."""
        return Collector(self)

    @property
    def scenario(self) -> MesaScenario:
        """Mesa's own. SolaraViz resets a model with a new one of the same class, so that carries ours."""
        ours = {"params": self.params, "replication": self.replication}
        return type("Scenario", (MesaScenario,), ours)(rng=self._scenario.rng)

    @scenario.setter
    def scenario(self, scenario: MesaScenario) -> None:
        self._scenario = scenario


def _seed(rng: Any, seed: object) -> object:
    if seed is not None:
        raise InputError(f"rng = {rng!r} and seed = {seed!r} both pick the orders. Give only one of them.")
    if isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(2**53))
    if isinstance(rng, str) and rng.strip().isdecimal():  # from a text box
        return int(rng)
    return int(rng) % 2**53 if isinstance(rng, numbers.Integral) and int(rng) > 2**53 else rng


def simulate(scenario: Scenario, replication: int = 0) -> Run:
    """Run a scenario to its end, and give the `Run`: its summary, tables and pictures.

    scenario: what to run, such as `Scenario.load("gothenburg")`.
    replication: which of the seed's streams of orders to draw, from 0. A study runs 0, 1, 2 and so on.
    """
    try:
        run = _run_to_the_end(need_scenario(scenario), replication)
    except MemoryError as error:
        raise memory.ran_out(error, "Use fewer customers or a shorter run") from error
    warn(run.notes)
    return run


def runs_on(
    scenario: Scenario, layout: Layout, replications: Iterable[int], engine: str, whole: bool = True
) -> Iterator[Run]:
    """A study's runs, each made when it is asked for. On Mesa it is the very code of `simulate`."""
    if engine == "compiled":
        from ..study import compiled

        for record in compiled.runs(scenario, layout, replications, whole):
            yield Run(scenario, layout, record)
        return
    for replication in replications:
        with laid_out(scenario, layout):
            run = _run_to_the_end(scenario, replication)
        yield run


def run_on(scenario: Scenario, layout: Layout, replication: int, engine: str, whole: bool = True) -> Run:
    return next(runs_on(scenario, layout, [replication], engine, whole))


def _run_to_the_end(scenario: Scenario, replication: int) -> Run:
    with seldom_collecting():
        model = DeliveryModel(scenario, replication)
        model.run_model()
        run = model.result()
        del model  # so the next collection frees it, and does not keep it for a later one
    return run
