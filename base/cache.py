"""Arrays that are kept between runs in the user's cache folder, such as those of a large grammar.

An "entry" is one file of named arrays, and its "key" is a hash of all that they were computed from. Nothing
here raises an error: an entry that is missing, damaged or cannot be written only costs time. The variable
CHARTWOOD_CACHE names another folder, or turns the cache off.
"""

import hashlib
import os
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
from numpy.typing import NDArray

from chartwood.base.errors import InputError
from chartwood.base.files import remove, replacing
from chartwood.base.limits import MAX_CACHE, MIB

Arrays = Mapping[str, NDArray[Any]]

_ENDING = ".chartwood-cache"
_ABANDONED_SECONDS = 3600  # after this long, the writer of a half-written entry is taken to have died


def cache_folder() -> Path | None:
    """Return the cache's folder, or None if the cache is turned off."""
    named = os.environ.get("CHARTWOOD_CACHE", "")
    if named.lower() in ("off", "0", "no", "false"):
        return None
    return Path(named or platformdirs.user_cache_dir("chartwood", appauthor=False))


def key_of(parts: Iterable[str | bytes]) -> str:
    """Return the key of an entry that is computed from these parts."""
    digest = hashlib.sha256()
    for part in parts:
        content = part.encode(errors="surrogatepass") if isinstance(part, str) else part
        digest.update(len(content).to_bytes(8))  # so that "ab", "c" differs from "a", "bc"
        digest.update(content)
    return digest.hexdigest()


@cache
def code_version(folder: Path) -> str:
    """Hash the Python files under a folder, for a key. A release's number would miss a changed checkout."""
    return key_of(path.read_bytes() for path in sorted(folder.rglob("*.py")))


def is_on() -> bool:
    return cache_folder() is not None


def recall(key: str) -> Arrays | None:
    """Return the arrays that were remembered under this key, or None if there is no sound entry."""
    folder = cache_folder()
    if folder is None:
        return None
    path = folder / (key + _ENDING)
    # The file is a ZIP archive, whose checksums show damage. That can raise nearly any kind of exception.
    with suppress(Exception), open(path, "rb") as stream, np.load(stream, allow_pickle=False) as archive:
        arrays = {name: archive[name] for name in archive}
        if arrays.pop("seal").item() == _seal(key, arrays):
            with suppress(OSError):
                os.utime(path)  # marks the entry as just used
            return arrays
    return None


def _seal(key: str, arrays: Arrays) -> str:
    """Describe what the archive's checksums do not cover: its key, and which arrays it should hold."""
    return repr([key, [(name, array.dtype.str, array.shape) for name, array in arrays.items()]])


def remember(key: str, arrays: Arrays) -> None:
    """Keep the arrays under this key, if the cache is on and they fit."""
    folder = cache_folder()
    size = sum(array.nbytes for array in arrays.values())
    if folder is None or size > MAX_CACHE * MIB:
        return
    with suppress(OSError, InputError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        _make_room(folder, MAX_CACHE * MIB - size)
        sealed = {"seal": np.array(_seal(key, arrays)), **arrays}
        with replacing(folder / (key + _ENDING)) as stream:
            np.savez(stream, **sealed)  # type: ignore[arg-type]


def _make_room(folder: Path, room: float) -> None:
    """Delete the entries that have gone unused longest, until the rest fit in `room` bytes."""
    # The folder may be one that the user named, so only files with our ending are touched.
    for path in folder.glob(f".*{_ENDING}.*.part"):
        if path.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
            remove(path)
    statuses = {path: path.stat() for path in folder.glob("*" + _ENDING)}
    for path in sorted(statuses, key=lambda path: statuses[path].st_mtime, reverse=True):
        room -= statuses[path].st_size
        if room < 0:
            remove(path)
