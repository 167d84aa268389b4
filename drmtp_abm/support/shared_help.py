"""The parameters that several verbs or methods take, each described once."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from typing import Any

HELP = {
    "replications": "how many runs of each scenario; 100 by default. With `precision`, the most allowed.",
    "precision": "run until the mean delivery time is known to this share of itself, such as 0.01.\n"
    "    That makes 20 to 2,000 runs, unless `replications` sets another limit.",
    "workers": "how many cores to use; all by default.",
    "engine": '"mesa", "compiled", or "auto" for the compiled one wherever it gives the same answer.',
    "cluster": "a Dask client or cluster, or the address of a scheduler, to run there instead.",
    "out": "a folder to save the result in. An interrupted study goes on from what it finds there.",
    "progress": "True shows a bar for long work. A function gets (done, total), and cancels by raising.",
    "metrics": "your own figures by name, each a function from a `Run` to a number, as in\n"
    '    {"worst_min": lambda run: run.packages.delivery_time_min.max()}.',
    "against": "another `Run` to compare with. It is on the left, and both have the same scales.",
    "start_h": "the hour of the run to start at; by default the end of the warm-up, or the first day.",
    "hours": "how many hours to show; one day by default.",
    "titles": "a list with a title for each map, from the left; by default what sets the runs apart.",
    "dark": "True gives a dark background.",
}


def with_shared_help[F: Callable[..., Any]](function: F) -> F:
    """Add to a docstring, before its "Returns", a line for each parameter that it has no line for."""
    own, word, returned = (inspect.getdoc(function) or "").partition("\n\nReturns")
    lines = [
        f"{name}: {HELP[name]}"
        for name in inspect.signature(function).parameters
        if name in HELP and not re.search(rf"^{name}:", own, re.MULTILINE)
    ]
    gap = "\n" if re.search(r"^[\w, ]+: ", own, re.MULTILINE) else "\n\n"
    function.__doc__ = own + gap + "\n".join(lines) + word + returned
    return function
