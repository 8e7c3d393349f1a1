"""Compiled kernels on disk, in the folder that numba picks.

Numba's own cache has three faults. It trusts its files, two processes that write to it can mix up their
entries, and it misses changes outside the kernel's own source file. Here each kernel has one file for each
*signature* (the types of its arguments). The file begins with a checksum of its contents and of the
kernel's fingerprint. If it is damaged or stale, or cannot be read or written, the kernel is compiled afresh.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, serialize

from chartwood.base.compiler.kernel_fingerprint import fingerprint
from chartwood.base.errors import InputError
from chartwood.base.files import write_file

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """The cache of one kernel. Numba calls `load_overload` before it compiles, and `save_overload` after."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        """`options` are the compiler's. Raise RuntimeError if there is no folder that can be written."""
        self._codec = caching.CompileResultCacheImpl(function)
        self._function = function
        self._options = options

    @property
    def cache_path(self) -> str:
        return str(self._codec.locator.get_cache_path())

    def _path(self, signature: Any, codegen: Any) -> Path:
        """Name the file so that several versions of Python, and several processors, can share the folder."""
        machine = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, codegen.magic_tuple()
        variant = hashlib.sha256(repr((signature, machine)).encode()).hexdigest()[:20]
        return Path(self.cache_path, f"{self._function.__module__}.{self._function.__name__}-{variant}.nbc")

    def _checksum(self, path: Path, signature: Any, payload: bytes) -> bytes:
        # The fingerprint is not taken earlier, since a kernel's helpers may be defined after it.
        source = fingerprint(self._function, self._options, signature)
        return hashlib.sha256(os.fsencode(path.name) + source + payload).digest()

    def stored(self, signature: Any, target_context: Any) -> bytes | None:
        """Return the pickled machine code for a signature, if its file is whole and up to date."""
        path = self._path(signature, target_context.codegen())
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return payload if checksum == self._checksum(path, signature, payload) else None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import all of its compiler, which takes longer than loading every kernel.
        payload = self.stored(tuple(sig), target_context)
        return self._codec.rebuild(target_context, pickle.loads(payload)) if payload else None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not self._codec.check_cachable(cres):
            return
        signature = tuple(sig)
        path = self._path(signature, cres.codegen)
        payload = serialize.dumps(self._codec.reduce(cres))
        with suppress(OSError, InputError):
            self._codec.locator.ensure_cache_path()
            write_file(path, self._checksum(path, signature, payload) + payload)
