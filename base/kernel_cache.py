"""Compiled kernels on disk, in the folder that numba picks.

Numba's own cache trusts its files, and two processes that write to it can mix up their entries. Here each
kernel and signature has one file with a checksum, and one that cannot be read or written is done without.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

from chartwood.base.errors import InputError
from chartwood.base.files import write_file


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """`stamp` changes with the kernel's source, and that of its helpers."""

    def __init__(self, function: Callable[..., Any], stamp: bytes) -> None:
        self._codec = caching.CompileResultCacheImpl(function)
        self._name, self._stamp = f"{function.__module__}.{function.__name__}", stamp

    @property
    def cache_path(self) -> str:
        return str(self._codec.locator.get_cache_path())

    def _path(self, signature: Any, codegen: Any) -> Path:
        machine = sys.implementation.cache_tag, numba.__version__, codegen.magic_tuple()
        name = hashlib.sha256(repr((signature, machine)).encode()).hexdigest()[:20]
        return Path(self.cache_path, f"{self._name}-{name}.nbc")

    def _checksum(self, path: Path, payload: bytes) -> bytes:
        return hashlib.sha256(os.fsencode(path.name) + self._stamp + payload).digest()

    def stored(self, signature: Any, target_context: Any) -> bytes | None:
        path = self._path(signature, target_context.codegen())
        with suppress(OSError):
            content = path.read_bytes()
            if content[:32] == self._checksum(path, content[32:]):
                return content[32:]
        return None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first load all that it can compile, which takes longer than loading every kernel.
        payload = self.stored(sig, target_context)
        return self._codec.rebuild(target_context, pickle.loads(payload)) if payload else None

    def save_overload(self, sig: Any, cres: Any) -> None:
        path = self._path(tuple(sig), cres.codegen)
        if self._codec.check_cachable(cres):
            payload = serialize.dumps(self._codec.reduce(cres))
            with suppress(OSError, InputError):
                self._codec.locator.ensure_cache_path()
                write_file(path, self._checksum(path, payload) + payload)
