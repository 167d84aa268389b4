"""HiGHS as PuLP's solver, in a form that Ctrl-C can stop."""

from collections.abc import Iterable
from concurrent.futures import Future, wait
from threading import Thread
from typing import Any

import numpy as np
import pulp

from ..support.messages import InputError
from ..support.units import Floats
from .highs_process import solve_apart
from .problem import TOLERANCE

type Variables = list[pulp.LpVariable]

STOP_S = 1.5  # how long Ctrl-C waits for HiGHS's thread
# With whole numbers, HiGHS heeds no request to stop until it has solved the relaxation. With more
# coefficients than this that can take long, so the model gets a process that can be ended.
LARGE = 20_000
# From a good start, these take most of HiGHS's time and find nothing.
NO_HEURISTICS: dict[str, Any] = {"mip_heuristic_effort": 0.0, "mip_allow_restart": False} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


class Highs(pulp.HiGHS):
    def __init__(self, seconds: float, *, gap: float = TOLERANCE, **options: Any) -> None:
        super().__init__(msg=False, gapRel=gap, timeLimit=seconds, **options)
        if not self.available():
            raise InputError(
                "Choosing the TPs needs the solver HiGHS, which is missing or cannot be loaded. "
                "Install it with: python -m pip install --force-reinstall --no-deps highspy"
            )

    def callSolver(self, lp: pulp.LpProblem, **_: Any) -> None:
        highs: Any = lp.solverModel
        if self.mip and highs.getNumNz() > LARGE:
            names = {"log_to_console", "mip_rel_gap", "time_limit", *self.optionsDict}
            names -= {"warmStart", "logPath"}  # PuLP's own, which HiGHS does not know
            options = {name: highs.getOptionValue(name)[1] for name in names}
            given = lp.variables() if self.optionsDict.get("warmStart") else []
            start = {each.id: each.varValue for each in given if each.varValue is not None}
            lp.solverModel = highs = solve_apart(highs, options, start)
        else:
            _solve_in_thread(highs)
        if highs.getModelStatus().name == "kMemoryLimit":
            raise MemoryError("in the solver HiGHS")


def _solve_in_thread(highs: Any) -> None:
    """Python sees Ctrl-C only between its own steps, so it waits while another thread solves."""
    ended: Future[None] = Future()

    def run() -> None:
        try:
            highs.run()
            highs.resetGlobalScheduler(False)  # that of this thread, which on Windows could hang otherwise
            ended.set_result(None)
        except Exception as error:
            ended.set_exception(error)

    try:
        Thread(target=run, name="HiGHS", daemon=True).start()
        while not wait([ended], 0.1).done:
            pass
    except BaseException:
        highs.setOptionValue("time_limit", 0.0)
        wait([ended], STOP_S)
        raise
    ended.result()


def dot(variables: Iterable[pulp.LpVariable], coefficients: Floats) -> pulp.LpAffineExpression:
    return pulp.LpAffineExpression.from_list(list(zip(variables, coefficients.tolist(), strict=True)))


def values(variables: Variables) -> Floats:
    return np.array([variable.varValue for variable in variables])
