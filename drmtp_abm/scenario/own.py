"""The values by which users bring in their own work: a system, a policy, and parameters for them."""

from __future__ import annotations

import copy
import importlib
import numbers
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..support.messages import InputError, did_you_mean
from .kinds import Choice

SYSTEMS = {
    "drmtp": "DroneResupply",
    "truck_only": "TruckOnly",
    "drone_direct": "DroneDirect",
    "truck_launched": "TruckLaunched",
    "rendezvous": "Rendezvous",
}
BASELINE = "truck_only"  # what the others are compared with
CLASS_PREFIX = "class:"

EXTRA_PREFIX = "extra."  # extra.door_s names one of them, wherever a key is named

FUNCTION_PREFIX = "function:"


def system_class(system: Any) -> Any:
    """The class that says what a system is called, what it uses and how it works."""
    if isinstance(system, type):
        return system
    if system.startswith(CLASS_PREFIX):
        raise InputError(
            f'system = "{system}" stands for a Python class, which a file cannot hold. '
            "Pass it in again with scenario.replace(system=...), or set system to a built-in one."
        )
    return _public(SYSTEMS[system])


def system_name(system: Any) -> str:
    """For files and tables. A class's name is only a reminder: it loads, but cannot run."""
    return f"{CLASS_PREFIX}{system.__name__}" if isinstance(system, type) else system


def _public(name: str) -> Any:
    """The classes are built on scenarios, so a scenario can know them only by name."""
    return getattr(importlib.import_module("drmtp_abm"), name)


class SystemChoice(Choice):
    def __init__(self) -> None:
        super().__init__(tuple(SYSTEMS))

    @property
    def expects(self) -> str:
        return super().expects + ", or in Python a subclass of System"

    def parse(self, value: Any) -> Any:
        if isinstance(value, str):
            return str(value) if value.startswith(CLASS_PREFIX) else super().parse(value)
        if not (isinstance(value, type) and issubclass(value, _public("System"))):
            raise ValueError
        return next((name for name in SYSTEMS if system_class(name) is value), value)


class MissingExtraError(InputError, KeyError):
    __str__ = InputError.__str__  # a KeyError would put quotes round the message


class Extra(Mapping[str, Any]):
    """A frozen dictionary of what a TOML file can hold."""

    def __init__(self, values: Mapping[str, Any] | None = None) -> None:
        self._values = dict(values or {})

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            raise MissingExtraError(
                f"extra has no {name!r}.{did_you_mean(str(name), self)} "
                f"Give it a value, as in scenario.replace(extra={{{name!r}: 1}})."
            )
        value = self._values[name]
        return copy.deepcopy(value) if isinstance(value, list | dict) else value

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values))

    def __or__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**self, **other}

    def __repr__(self) -> str:
        return repr(self._values)


class Extras:
    expects = "a table such as { door_s = 150 }, of numbers, text, true or false, and lists of those"

    def parse(self, value: Any) -> Extra:
        if value is None or (isinstance(value, str) and value == "none"):
            return Extra()
        if not isinstance(value, Mapping):
            raise ValueError
        return value if isinstance(value, Extra) else Extra(_plain(value))


def _plain(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value  # from NumPy
    if isinstance(value, Mapping) and all(isinstance(name, str) for name in value):
        return {str(name): _plain(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    kinds: dict[type, Any] = {bool: bool, str: str, numbers.Integral: int, numbers.Real: float}
    for kind, plain in kinds.items():
        if isinstance(value, kind) and value == value:  # NaN would make a scenario differ from itself
            return plain(value)
    raise ValueError(f"a file cannot hold {value!r:.60}, so keep that in your class")


class OwnPolicy(str):
    """A user's function. Files and tables show it as the text "function:NAME".

    That text alone is only a reminder: it loads, but cannot run until the function is passed in again.
    """

    function: Callable[..., Any]

    @staticmethod
    def of(function: Callable[..., Any]) -> OwnPolicy:
        name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
        policy = OwnPolicy(f"{FUNCTION_PREFIX}{name}")
        policy.function = function
        return policy

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)

    # Two lambdas share a name, and must not be taken for each other.
    def __eq__(self, other: object) -> bool:
        return bool(self.function == (other.function if isinstance(other, OwnPolicy) else other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __repr__(self) -> str:
        return repr(self.function)

    __hash__ = str.__hash__


class Policy(Choice):
    @property
    def expects(self) -> str:
        return super().expects + ", or in Python a function"

    def parse(self, value: Any) -> str:
        if isinstance(value, OwnPolicy) or (isinstance(value, str) and value.startswith(FUNCTION_PREFIX)):
            return value
        return OwnPolicy.of(value) if callable(value) else super().parse(value)


class Function(Policy):
    """A policy with no built-in choices."""

    def __init__(self) -> None:
        super().__init__(())

    @property
    def expects(self) -> str:
        return "a function, which is possible only in Python"
