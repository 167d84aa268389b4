"""Runs replications of many scenarios. The results are the same wherever and in whatever order they run."""

from __future__ import annotations

import logging
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ..city.layout import Layout, build_layout
from ..city.region import build_region
from ..city.tps import check_limits
from ..model.guards import check_policies
from ..results.notes import Unfinished, event_notes, layout_notes, unfinished_notes
from ..results.result import Result
from ..routing.jit import has_numba
from ..scenario import Scenario
from ..scenario.fleet import fleet_of, shuttle_of, squads_of
from ..scenario.keys import POLICIES
from ..scenario.scenario import identity_of
from ..support import memory
from ..support.cache import Recent
from ..support.changes import changed_code
from ..support.messages import Caution, InputError, in_scenario, warn
from .cluster import Cluster
from .engines import choose_engine
from .progress import Progress
from .resume import Row, SavedRuns, model_version, own_code, result_key
from .verb import Options
from .workers import UNFINISHED, Pool, Processes, Task, Threads, travels_by_name_alone, warn_of_no_workers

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
    A run is kept as a row, with its summary, the user's metrics, and whatever `more` makes of it.
    """

    def __init__(
        self,
        scenarios: Mapping[str, Scenario],
        options: Options,
        examples: Sequence[Scenario] = (),
        more: Callable[[Result], Row] | None = None,
    ) -> None:
        self.workers, self.cluster, self._engine = options.workers, options.cluster, options.engine
        self.metrics, self._more = dict(options.metrics or {}), more
        self.progress = Progress(options.progress)
        self._changed, self._is_search = changed_code(), bool(examples)
        self.cases: dict[str, Case] = {}
        self._distinct: dict[object, Case] = {}
        for name, scenario in scenarios.items():
            with in_scenario(name if len(scenarios) > 1 else ""):
                self.add(name, scenario)
        self.saved_runs = None if options.out is None else SavedRuns(options.out)
        self._has_own_code = False
        self._own_notes = self._allow_for_own_code([*scenarios.values(), *examples])
        places = [case.customers for case in self.cases.values()] or [_checked_size(examples[0])[0]]
        self._layout_bytes = 16 * (max(places) + 10) ** 2
        self._layouts = Recent[Layout](max(1, int(LAYOUT_BYTES / self._layout_bytes)))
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

    def run(self, replications: Mapping[str, range]) -> dict[str, list[Row]]:
        """These replications of each named scenario. No run is made twice."""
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

    def input_notes(self) -> list[str]:
        """Each once. Those that may change the answer are also given as warnings."""
        notes = list(dict.fromkeys(note for case in self.cases.values() for note in case.notes))
        warn(notes)
        return self._own_notes + notes

    def notes(self) -> list[str]:
        """The same, and what the means leave out."""
        notes = self.input_notes()
        left = {
            name: Unfinished(*np.mean([row[UNFINISHED] for row in case.rows.values()], axis=0).tolist())
            for name, case in self.cases.items()
        }
        warn(more := unfinished_notes(left))
        return notes + more

    def _allow_for_own_code(self, scenarios: Sequence[Scenario]) -> list[str]:
        """A study runs the same rules as `simulate`, and so it stays here if the workers cannot have them.

        Gives notes on that, which are also said at once.
        """
        if self._changed:
            self.workers, self.cluster = 1, None
            note = Caution(
                f"You have changed {', '.join(self._changed[:3])} since it was imported. So that the study "
                "has your change, it runs on Mesa in this process alone, and resumes no saved runs. A "
                "subclass, or an edited file after a restart of Python, can use every core."
            )
            warn([note])
            return [note]
        code = [(key, getattr(scenario, key)) for scenario in scenarios for key in own_code(scenario)]
        code += [("metrics", self.metrics)] if self.metrics else []
        self._has_own_code = bool(code)
        notes, own = [], f"your own code (in {', '.join(dict(code))})"
        if code and travels_by_name_alone(code):
            self.workers, self.cluster = 1, None
            notes.append(
                f"The study runs in this process alone, since {own} uses something that cannot be copied."
            )
        if code and self.saved_runs:
            notes.append(f"Runs with {own} are not kept for resuming, since it or what it reads may change.")
        for each in notes:
            log.warning("%s", each)
        return notes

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
                case.notes = layout_notes(layout) + event_notes(case.scenario)
                if case.engine == "mesa" and several and not case.rows:
                    check_policies(case.scenario)
            # Nobody can tell all that a user's code depends on: other modules, files, the clock.
            is_ours = not (self._changed or self.metrics or own_code(case.scenario))
            if self.saved_runs and is_ours and not case.key:
                case.key = result_key(case.scenario, layout, case.engine, version)
                case.rows = self.saved_runs.read(case.key)
                case.saved = len(case.rows)

    def _run(self, missing: Mapping[Case, list[int]]) -> None:
        running: dict[Future[list[Row]], tuple[Case, Task]] = {}

        def collect(leave: int) -> None:
            while len(running) > leave:
                done, _ = wait(running, HEARTBEAT_S, FIRST_COMPLETED)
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
                task = Task(case.scenario, case.engine, left[start : start + step], self.metrics, self._more)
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
            return Processes(size, reuse=not self._has_own_code) if size > 1 else Pool()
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
    ignored += ("events", "dc_fallback", "storm_share", "storm_h")
    shuttle = shuttle_of(scenario)  # whose speed and prices may be in `extra`
    return repr((identity_of(scenario, *ignored), shuttle and (shuttle, scenario.extra)))


def _cores() -> int:
    from joblib import cpu_count  # it knows the limits of containers

    return cpu_count()
