"""The value of `extra`: the user's own parameters."""

from __future__ import annotations

import copy
import numbers
from collections.abc import Iterator, Mapping
from typing import Any

from ..errors import InputError, did_you_mean

PREFIX = "extra."  # extra.door_s names one of them, wherever a key is named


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
