"""HiGHS in a process of its own, which can be ended at any moment. That process runs this file."""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

MODEL = "num_col_ num_row_ col_cost_ col_lower_ col_upper_ row_lower_ row_upper_ integrality_ offset_ sense_"
MATRIX = "format_ num_col_ num_row_ start_ index_ value_"
SOLUTION = "col_value col_dual row_value row_dual"


def solve_apart(highs: Any, options: dict[str, Any], start: dict[int, float]) -> Any:
    """Solve the model that `highs` holds. The answer tells PuLP all that it would ask of `highs`."""
    model = highs.getLp()
    job = pickle.dumps((_parts(model, MODEL), _parts(model.a_matrix_, MATRIX), options, start))
    pipes: dict[str, Any] = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.DEVNULL,
    }
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    process = subprocess.Popen([sys.executable, "-P", __file__], env=environment, bufsize=0, **pipes)

    def ask() -> bytes:
        assert process.stdin is not None and process.stdout is not None
        left = memoryview(job)
        with suppress(OSError):  # it has died
            while left:
                left = left[process.stdin.write(left) :]
        return process.stdout.read()

    with process, ThreadPoolExecutor(1) as thread:
        try:
            answer = thread.submit(ask)
            while not wait([answer], 0.1).done:  # Windows lets Ctrl-C interrupt no longer wait
                pass
        finally:
            process.kill()
    if not answer.result():
        raise MemoryError("the process of the solver HiGHS was ended")
    status, objective, solution, bound = pickle.loads(answer.result())
    return SimpleNamespace(
        getModelStatus=lambda: status,
        getObjectiveValue=lambda: objective,
        getSolution=lambda: SimpleNamespace(**solution),
        getInfo=lambda: SimpleNamespace(mip_dual_bound=bound),
    )


def _parts(thing: object, names: str) -> dict[str, Any]:
    return {name: getattr(thing, name) for name in names.split()}


def _answer() -> None:
    import highspy

    def leave_with_the_caller() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    parts, matrix, options, start = pickle.load(sys.stdin.buffer)
    threading.Thread(target=leave_with_the_caller, daemon=True).start()
    highs, model = highspy.Highs(), highspy.HighsLp()
    for name, value in options.items():
        highs.setOptionValue(name, value)
    for target, values in ((model, parts), (model.a_matrix_, matrix)):
        for name, value in values.items():
            setattr(target, name, value)
    highs.passModel(model)
    if start:
        highs.setSolution(len(start), list(start), list(start.values()))
    highs.run()
    solution, bound = _parts(highs.getSolution(), SOLUTION), highs.getInfo().mip_dual_bound
    pickle.dump((highs.getModelStatus(), highs.getObjectiveValue(), solution, bound), sys.stdout.buffer)
    sys.stdout.flush()


if __name__ == "__main__":
    _answer()
