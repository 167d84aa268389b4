"""What it takes for a pickle or a deep copy of a running model to go on exactly as the original does.

Python pickles a method as its object and its name, so `super().go_on` would come back as the override that
called it. And a deep copy shares its lambdas with the original, whose vehicles they would go on driving.
"""

from __future__ import annotations

import copyreg
from abc import ABCMeta
from collections import deque
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from operator import is_not
from types import CellType, FunctionType, MethodType
from typing import Any

import mesa


class CopiesExactly:
    """For whatever may hold a next step: the model, its system and its vehicles."""

    def __getstate__(self) -> dict[str, Any]:
        return exact(vars(self))


def exact(value: Any) -> Any:
    """The value itself, or else one with a stand-in for each step that a copy would get wrong."""
    if isinstance(value, MethodType):
        is_found = getattr(value.__self__, value.__name__, None) == value
        return value if is_found else _MadeAgain(_method, value.__func__, value.__self__)
    if isinstance(value, FunctionType):
        return _Closure(value) if any(map(_is_of_the_model, _captured(value))) else value
    if isinstance(value, partial):
        parts = (value.func, value.args, value.keywords)
        return value if (new := exact(parts)) is parts else _MadeAgain(_partial, *new)
    if type(value) in (list, tuple, deque, dict):
        old = list(value.values() if type(value) is dict else value)
        new = list(map(exact, old))
        if any(map(is_not, old, new)):
            return dict(zip(value, new, strict=True)) if type(value) is dict else type(value)(new)
    return value


class _MadeAgain:
    """A copy or a pickle of this is the result of `make`, on copies of the `parts`."""

    def __init__(self, make: Callable[..., Any], *parts: Any) -> None:
        self.make, self.parts = make, parts

    def __reduce__(self) -> tuple[Any, ...]:
        return self.make, self.parts


def _method(function: Any, owner: object) -> MethodType:
    return MethodType(function, owner)


def _partial(function: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    return partial(function, *arguments, **keywords)


class _Closure:
    def __init__(self, function: FunctionType) -> None:
        self.function = function

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle refuses it, and says so. Cloudpickle takes it."""
        return next, (iter([self.function]),)

    def __deepcopy__(self, memo: dict[int, Any]) -> FunctionType:
        old = self.function
        cells = tuple(CellType(deepcopy(cell.cell_contents, memo)) for cell in old.__closure__ or ())
        new = FunctionType(
            old.__code__, old.__globals__, old.__name__, deepcopy(old.__defaults__, memo), cells
        )
        new.__kwdefaults__ = deepcopy(old.__kwdefaults__, memo)
        return new


def _captured(function: FunctionType) -> list[Any]:
    return [*(cell.cell_contents for cell in function.__closure__ or ()), *(function.__defaults__ or ())]


def _is_of_the_model(value: object) -> bool:
    return isinstance(getattr(value, "__self__", value), CopiesExactly | mesa.Agent)


class _Joined(ABCMeta):
    """The type of a class that is made as the model runs, and which no module has by its name."""


def joined(name: str, *bases: type) -> Any:
    """A class that is these two and nothing more, and that can be pickled."""
    return _Joined(name, bases, {})


copyreg.pickle(_Joined, lambda made: (joined, (made.__name__, *made.__bases__)))
