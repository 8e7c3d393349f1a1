"""Arrays kept between runs in the user's cache folder. Whatever goes wrong here only costs time."""

import hashlib
import os
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
from numpy.typing import NDArray

from chartwood.base.errors import InputError
from chartwood.base.files import replacing
from chartwood.base.limits import MAX_CACHE, MIB

Arrays = Mapping[str, NDArray[Any]]

_ENDING = ".chartwood-cache"
_ABANDONED = 3600  # seconds after which a half-written entry is taken to have lost its writer


def _folder() -> Path | None:
    named = os.environ.get("CHARTWOOD_CACHE", "")
    if named.lower() in ("off", "0", "no", "false"):
        return None
    return Path(named or platformdirs.user_cache_dir("chartwood", appauthor=False))


def key_of(parts: Iterable[str | bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        content = part.encode(errors="surrogatepass") if isinstance(part, str) else part
        digest.update(len(content).to_bytes(8))
        digest.update(content)
    return digest.hexdigest()


def is_on() -> bool:
    return _folder() is not None


def recall(key: str) -> Arrays | None:
    if not (folder := _folder()):
        return None
    path = folder / (key + _ENDING)
    # A ZIP archive has checksums, but what damage raises depends on where it is.
    with suppress(Exception), open(path, "rb") as stream, np.load(stream, allow_pickle=False) as archive:
        arrays = {name: archive[name] for name in archive}
        if arrays.pop("seal").item() == _seal(key, arrays):
            with suppress(OSError):
                os.utime(path)
            return arrays
    return None


def _seal(key: str, arrays: Arrays) -> str:
    """Covers what the checksums do not: the file's name, and its list of arrays."""
    return repr([key, [(name, array.dtype.str, array.shape) for name, array in arrays.items()]])


def remember(key: str, arrays: Arrays) -> None:
    size = sum(array.nbytes for array in arrays.values())
    if not (folder := _folder()) or size > MAX_CACHE * MIB:
        return
    with suppress(OSError, InputError):
        folder.mkdir(0o700, parents=True, exist_ok=True)
        _make_room(folder, MAX_CACHE * MIB - size)
        with replacing(folder / (key + _ENDING)) as stream:
            np.savez(stream, **{"seal": np.array(_seal(key, arrays)), **arrays})  # type: ignore[arg-type]


def _make_room(folder: Path, room: float) -> None:
    """Drop the entries that have gone unused longest. Other files in the folder are not ours."""
    for path in folder.glob(f".*{_ENDING}.*.part"):
        if path.stat().st_mtime < time.time() - _ABANDONED:
            path.unlink()
    entries = [(path.stat(), path) for path in folder.glob("*" + _ENDING)]
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        room -= status.st_size
        if room < 0:
            path.unlink(missing_ok=True)
