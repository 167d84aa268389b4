"""Pickles of users' classes and functions, as they are in this process now."""

from __future__ import annotations

import sys
import sysconfig
import threading
from contextlib import ExitStack, suppress
from types import ModuleType

import cloudpickle

STANDARD_LIBRARY = sysconfig.get_path("stdlib")

_lock = threading.Lock()  # cloudpickle has one register for the whole process


def by_value(thing: object) -> bytes:
    """A function from the user's own module would otherwise travel as its name alone.

    The worker would then import the file, which may be missing there, or edited, or lack a change that the
    notebook has made to the module.
    """
    with _lock, ExitStack() as stack:
        already = cloudpickle.list_registry_pickle_by_value()
        for name, module in sys.modules.copy().items():
            if name not in already and _is_users(name, module):
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return cloudpickle.dumps(thing)


def travels_by_name_alone(thing: object) -> bool:
    """As does a function whose module has an open file or a lock for it to use."""
    with suppress(Exception):  # pickling runs the user's own code, which may raise anything
        return not by_value(thing)
    with suppress(Exception):
        return bool(cloudpickle.dumps(thing))
    return False


def _is_users(name: str, module: object) -> bool:
    """Whether it is a script or a module of the user's, rather than Python's, a library's or ours."""
    if not isinstance(module, ModuleType) or name.partition(".")[0] == "drmtp_abm":
        return False
    file = vars(module).get("__file__")
    if not isinstance(file, str) or vars(module).get("__name__") != name or not file.endswith(".py"):
        return False
    return not ("site-packages" in file or "dist-packages" in file or file.startswith(STANDARD_LIBRARY))
