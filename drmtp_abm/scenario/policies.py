"""The keys that choose a policy: by its name, or as a Python function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .kinds import Choice, Number, key

PREFIX = "function:"
POLICIES = {
    "drone_loading": ("fifo", "fullest", "lookahead"),
    "truck_dispatch": ("oldest", "per_minute", "nearby", "teamwork"),
    "truck_choice": ("closest", "longest_idle"),
    "truck_loading": ("all", "sector"),
    "truck_waiting": ("never", "min_load"),
    "drone_waiting": ("never", "min_load"),
    "routing": ("nearest", "shortest", "earliest", "homeward"),
}


class OwnPolicy(str):
    """A user's function. Files and tables show it as the text "function:NAME".

    That text alone is only a reminder: it loads, but cannot run until the function is passed in again.
    """

    function: Callable[..., Any]

    @staticmethod
    def of(function: Callable[..., Any]) -> OwnPolicy:
        name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
        policy = OwnPolicy(f"{PREFIX}{name}")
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
        if isinstance(value, OwnPolicy) or (isinstance(value, str) and value.startswith(PREFIX)):
            return value
        return OwnPolicy.of(value) if callable(value) else super().parse(value)


class Function(Policy):
    """A policy with no built-in choices."""

    def __init__(self) -> None:
        super().__init__(())

    @property
    def expects(self) -> str:
        return "a function, which is possible only in Python"


@dataclass(frozen=True, kw_only=True, repr=False)
class PolicyKeys:
    drone_loading: str = key(
        "fifo", Policy(POLICIES["drone_loading"]), "Which packages a drone takes to a TP."
    )
    truck_dispatch: str = key("oldest", Policy(POLICIES["truck_dispatch"]), "Which TP a free truck goes to.")
    truck_choice: str = key(
        "closest", Policy(POLICIES["truck_choice"]), "Which idle truck answers a TP's call."
    )
    truck_loading: str = key("all", Policy(POLICIES["truck_loading"]), "Which packages a truck loads.")
    truck_waiting: str = key(
        "never", Policy(POLICIES["truck_waiting"]), "Whether a truck waits for more packages."
    )
    drone_waiting: str = key(
        "never", Policy(POLICIES["drone_waiting"]), "Whether a drone waits for more packages."
    )
    routing: str = key("nearest", Policy(POLICIES["routing"]), "The order of a truck's stops.")
    sectors: int | None = key(
        None,
        Number(1, 100, whole=True),
        "Sectors at the DC or at each TP. If unset, it follows from the fleet.",
    )
    min_load: int = key(
        5, Number(1, whole=True), "The packages that a vehicle waits for, by the policy `min_load`."
    )
    max_wait_min: float = key(15.0, Number(), "How long its oldest package waits for that, at most.", "min")
    patience_min: float = key(
        60.0, Number(), "Whatever has waited this long goes first, whatever the policy.", "min"
    )
