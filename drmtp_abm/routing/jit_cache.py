"""Numba's cache of compiled code, made safe against damaged files and a full disk."""

from __future__ import annotations

import hashlib
import pickle
from contextlib import suppress
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


class _WithChecksum(CompileResultCacheImpl):
    """Numba itself would run damaged machine code, and crash."""

    def reduce(self, result: Any) -> tuple[bytes, bytes]:
        content = dumps(super().reduce(result))
        return self._checksum(content), content

    def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
        checksum, content = stored
        if checksum != self._checksum(content):
            raise ValueError("the compiled code is damaged")
        return super().rebuild(context, pickle.loads(content))

    def _checksum(self, content: bytes) -> bytes:
        # With the source's stamp, since a save that fails midway leaves old code under a new index.
        return hashlib.sha256(repr(self.locator.get_source_stamp()).encode() + content).digest()


class CheckedCache(FunctionCache):
    """Whatever goes wrong with the files, the cure is to compile again."""

    _impl_class: Any = _WithChecksum

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(signature, context)
        with suppress(OSError):
            self.flush()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)
