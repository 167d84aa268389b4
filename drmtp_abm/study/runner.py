"""Runs replications of many scenarios. The results are the same wherever and in whatever order they run."""

from __future__ import annotations

import logging
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ..city.layout import Layout, build_layout
from ..city.region import build_region
from ..city.tps import check_limits
from ..model.fleet import squads_of
from ..model.guards import check_policies
from ..results.notes import Unfinished, layout_notes
from ..routing.jit import has_numba
from ..scenario import Scenario
from ..scenario.keys import POLICIES, fleet_of
from ..scenario.scenario import identity_of
from ..support import memory
from ..support.cache import Recent
from ..support.changes import changed_code
from ..support.messages import Caution, InputError, in_scenario, warn, whole
from .cluster import Cluster
from .engines import choose_engine
from .options import Options
from .progress import Progress
from .resume import Row, SavedRuns, model_version, own_code, result_key
from .workers import (
    UNFINISHED,
    Measure,
    Pool,
    Processes,
    Task,
    Threads,
    travels_by_name_alone,
    warn_of_no_workers,
)

PACKAGES_PER_TASK = {"compiled": 200_000, "mesa": 3_000}  # a few hundredths or tenths of a second
# With fewer packages than this, starting processes costs more time than it saves.
WORTH_PROCESSES = {"compiled": 20_000_000, "mesa": 60_000}
LAYOUT_BYTES = 600e6  # kept in memory; others are built again from the cache
WORKER_BYTES = 250e6  # for Python and the libraries in a worker process
HEARTBEAT_S = 0.1
SAVE_EVERY_S = 5  # within one scenario, in case the process is killed outright

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Case:
    """A scenario and its runs so far."""

    scenario: Scenario
    engine: str
    customers: int
    packages: int  # in one run, roughly
    key: str = ""  # among the saved runs
    rows: dict[int, Row] = field(default_factory=dict)
    saved: int = 0
    notes: list[str] = field(default_factory=list)


class Runner:
    """Checks every scenario first. Use it in a `with` block, which stops the workers however it ends.

    A search, which will `add` scenarios as it goes, gives `examples` that hold all the user's code in them.
    """

    def __init__(
        self, scenarios: Mapping[str, Scenario], options: Options, examples: Sequence[Scenario] = ()
    ) -> None:
        self.workers = (
            options.workers if options.workers is None else whole("workers", options.workers, 1, 1_024)
        )
        self.progress = Progress(options.progress)
        self.measure, self.cluster, self._engine = options.measure, options.cluster, options.engine
        self._changed, self._is_search = changed_code(), bool(examples)
        self.cases: dict[str, Case] = {}
        self._distinct: dict[object, Case] = {}
        for name, scenario in scenarios.items():
            with in_scenario(name if len(scenarios) > 1 else ""):
                self.add(name, scenario)
        self.saved_runs = None if options.out is None else SavedRuns(options.out)
        self.own = OwnCode.of([*scenarios.values(), *examples], self.measure, self._changed)
        if self.own.stays_here:
            self.workers, self.cluster = 1, None
        self.notes = self.own.notes(resuming=self.saved_runs is not None)
        places = [case.customers for case in self.cases.values()] or [_checked_size(examples[0])[0]]
        self._layout_bytes = 16 * (max(places) + 10) ** 2
        self._layouts = Recent[Layout](max(1, int(LAYOUT_BYTES / self._layout_bytes)))
        self._chores = iter(options.chores)
        self._pools: dict[str, Pool] = {}
        self._next_save = time.monotonic() + SAVE_EVERY_S

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        with ExitStack() as stack:
            for case in dict.fromkeys(self.cases.values()):
                stack.callback(self._save, case)
            for pool in self._pools.values():
                stack.callback(pool.close, cancel=error is not None)
            stack.callback(self.progress.close)
            if error is None:
                self.progress.finish()

    def layout(self, scenario: Scenario) -> Layout:
        return self._layouts.get(_layout_key(scenario), lambda: build_layout(scenario))

    def add(self, name: str, scenario: Scenario) -> None:
        if (same := identity_of(scenario)) not in self._distinct:
            engine = choose_engine(scenario, self._engine, self._changed)
            self._distinct[same] = Case(scenario, engine, *_checked_size(scenario))
        self.cases[name] = self._distinct[same]

    def run(self, replications: range, names: Sequence[str] | None = None) -> dict[str, list[Row]]:
        """These replications of the named scenarios, or of all."""
        return self.run_each(dict.fromkeys(self.cases if names is None else names, replications))

    def run_each(self, replications: Mapping[str, range]) -> dict[str, list[Row]]:
        """No run is made twice."""
        named = {name: self.cases[name] for name in replications}

        def lacking() -> dict[Case, list[int]]:
            return {
                case: [n for n in replications[name] if n not in case.rows] for name, case in named.items()
            }

        wanted = sum(map(len, lacking().values()))
        self.progress.expect(wanted)
        self._prepare(named)
        missing = lacking()
        if (resumed := wanted - sum(map(len, missing.values()))) and not self._is_search:
            log.info("Resuming: %d of %d runs were already done.", resumed, wanted)
        self.progress.advance(resumed)
        try:
            self._run(missing)
        except (BrokenExecutor, CancelledError) as error:
            raise InputError(
                "The workers were lost, perhaps for lack of memory or of a connection. Run the study again, "
                "with fewer workers if need be; with an output folder it goes on where it stopped."
            ) from error
        except MemoryError as error:
            raise memory.ran_out(error, "Use fewer workers, fewer customers or shorter runs") from error
        return {name: [case.rows[n] for n in replications[name]] for name, case in named.items()}

    def _prepare(self, named: Mapping[str, Case]) -> None:
        """Reach the cluster and site every scenario's TPs, so that neither can fail midway."""
        if self.cluster is not None and not self._pools:
            self._pools["cluster"] = Cluster(self.cluster)
        version = model_version() if self.saved_runs else ""
        several = len(self.cases) > 1 and not self._is_search
        for name, case in named.items():
            self.progress.advance()
            if case.scenario.routing in ("shortest", "earliest", "homeward"):
                has_numba()  # if not, it is said here, and not by every worker
            with in_scenario(name if several else ""):
                layout = self.layout(case.scenario)
                case.notes = layout_notes(layout)
                if case.engine == "mesa" and several and not case.rows:
                    check_policies(case.scenario)
            if self.saved_runs and not case.key and self.own.may_resume(case.scenario):
                case.key = result_key(case.scenario, layout, case.engine, version)
                case.rows = self.saved_runs.read(case.key)
                case.saved = len(case.rows)

    def _run(self, missing: Mapping[Case, list[int]]) -> None:
        running: dict[Future[list[Row]], tuple[Case, Task]] = {}

        def collect(leave: int) -> None:
            while len(running) > leave:
                was_busy = next(self._chores, None) is not None
                done, _ = wait(running, 0 if was_busy else HEARTBEAT_S, FIRST_COMPLETED)
                for pool in self._pools.values():
                    pool.watch(done)
                runs = 0
                for future in done:
                    case, task = running.pop(future)
                    case.rows.update(zip(task.replications, future.result(), strict=True))
                    runs += len(task.replications)
                    finished = all(n in case.rows for n in reversed(missing[case]))
                    if finished or time.monotonic() > self._next_save:
                        self._save(case)
                self.progress.advance(runs)

        packages = Counter[str]()
        for case, left in missing.items():
            packages[case.engine] += case.packages * len(left)
        for case, left in missing.items():
            if not left:
                continue
            pool, layout = self._pool(case.engine, packages[case.engine]), self.layout(case.scenario)
            step = int(np.clip(PACKAGES_PER_TASK[case.engine] // (case.packages + 100), 1, 25))
            for start in range(0, len(left), step):
                task = Task(self.measure, case.scenario, case.engine, left[start : start + step])
                running[pool.submit(task, layout)] = case, task
                collect(leave=pool.ahead)
        collect(leave=0)

    def _pool(self, engine: str, packages: int) -> Pool:
        """Where to run on this engine, which has so many packages to get through."""
        if pool := self._pools.get("cluster") or self._pools.get(engine):
            return pool
        size, long = self.workers or _cores(), packages > WORTH_PROCESSES[engine]
        if size == 1 or (engine == "mesa" and self.workers is None and not (long or self._is_search)):
            return Pool()
        self._pools[engine] = self._processes(size) if engine == "mesa" or long else Threads(size)
        return self._pools[engine]

    def _processes(self, wanted: int) -> Pool:
        """As many as fit. Each holds the travel times of a layout, and in a sweep those of up to three."""
        each = WORKER_BYTES + self._layout_bytes * min(3, len(self.cases))
        size = int(min(wanted, max(1, memory.free_for_all() / each)))
        if size < wanted:
            needed = memory.in_words(each)
            log.warning("Each worker needs %s of memory, so the study uses %d, not %d.", needed, size, wanted)
        try:
            return Processes(size, reuse=not self.own.keys) if size > 1 else Pool()
        except OSError as error:
            warn_of_no_workers(error)
            return Pool()

    def _save(self, case: Case) -> None:
        if self.saved_runs and case.key and len(case.rows) > case.saved:
            self.saved_runs.write(case.key, case.rows)
            case.saved, self._next_save = len(case.rows), time.monotonic() + SAVE_EVERY_S


def _checked_size(scenario: Scenario) -> tuple[int, int]:
    """Refuse what can be seen to fail without siting or running. Counts customers and one run's packages."""
    region = build_region(scenario)
    squads_of(scenario)
    if fleet_of(scenario).tps:
        check_limits(scenario, len(scenario.placed_tps or region.sites), len(region.customers))
    return len(region.customers), int(region.demand.orders(scenario, 0).packages.sum())


def _layout_key(scenario: Scenario) -> str:
    ignored = ("trucks", "drones", "seed", "warmup_h", "duration_h", "extra", "drone_share", *POLICIES)
    return repr(identity_of(scenario, *ignored))


def _cores() -> int:
    from joblib import cpu_count  # it knows the limits of containers

    return cpu_count()


@dataclass(frozen=True)
class OwnCode:
    changed: Sequence[str]  # in the package itself, which only this process knows
    keys: Sequence[str]  # that hold the user's classes and functions; "metrics" too
    cannot_travel: bool

    @staticmethod
    def of(scenarios: Sequence[Scenario], measure: Measure, changed: Sequence[str]) -> OwnCode:
        found = [(key, getattr(scenario, key)) for scenario in scenarios for key in own_code(scenario)]
        found += [("metrics", measure.metrics)] if measure.metrics else []
        keys = list(dict.fromkeys(key for key, _ in found))
        return OwnCode(changed, keys, bool(found) and travels_by_name_alone(found))

    @property
    def stays_here(self) -> bool:
        return bool(self.changed) or self.cannot_travel

    def may_resume(self, scenario: Scenario) -> bool:
        """Nobody can tell all that a user's code depends on: other modules, files, the clock."""
        return not (self.changed or "metrics" in self.keys or own_code(scenario))

    def notes(self, *, resuming: bool) -> list[str]:
        """They are also said at once, before the work."""
        if self.changed:
            note = Caution(
                f"You have changed {', '.join(self.changed[:3])} since it was imported. So that the study "
                "has your change, it runs on Mesa in this process alone, and resumes no saved runs. A "
                "subclass, or an edited file after a restart of Python, can use every core."
            )
            warn([note])
            return [note]
        notes, own = [], f"your own code (in {', '.join(self.keys)})"
        if self.cannot_travel:
            notes.append(
                f"The study runs in this process alone, since {own} uses something that cannot be copied."
            )
        if self.keys and resuming:
            notes.append(f"Runs with {own} are not kept for resuming, since it or what it reads may change.")
        for each in notes:
            log.warning("%s", each)
        return notes


def input_notes(runner: Runner) -> list[str]:
    """Those that may change the answer are also given as warnings."""
    notes = list(dict.fromkeys(note for case in runner.cases.values() for note in case.notes))
    warn(notes)
    return runner.notes + notes


def study_notes(runner: Runner) -> list[str]:
    notes = input_notes(runner)
    left = {
        name: Unfinished(*np.mean([row[UNFINISHED] for row in case.rows.values()], axis=0).tolist())
        for name, case in runner.cases.items()
    }
    short = max(left, key=lambda name: left[name].understated)
    stuck = max(left, key=lambda name: left[name].stranded)
    several = len(left) > 1
    more = left[short].short_run_notes(short if several else "")
    more += left[stuck].stranded_notes(stuck if several else "")
    warn(more)
    return notes + more
