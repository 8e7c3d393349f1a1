"""The entries of a trained grammar's ZIP file: a header in JSON, and plain arrays.

Each array is an entry whose suffix is its NumPy type: `.i4` holds integers of four bytes. So that it
compresses well, it is stored in *byte planes*: the first byte of every number, then every second byte, and
so on.
"""

import io
import json
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

_HEADER = "header.json"


def packed(header: Mapping[str, object], arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """The file that holds this header and these arrays, which go by the names of their entries."""
    content = io.BytesIO()
    # A ZipInfo has a fixed date, so equal grammars are equal files.
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header), zipfile.ZIP_DEFLATED)
        for name, array in arrays.items():
            numbers = np.ascontiguousarray(array, _dtype(name))
            planes = numbers.reshape(-1, 1).view(np.uint8).T
            archive.writestr(zipfile.ZipInfo(name), planes.tobytes(), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def read_header(archive: zipfile.ZipFile) -> Any:
    """What the header holds, or None if the archive has none."""
    return json.loads(_entry(archive, _HEADER)) if _HEADER in archive.namelist() else None


def read_array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    """An entry's numbers, put together from their byte planes and widened to 32 bits."""
    dtype = _dtype(name)
    planes = np.frombuffer(_entry(archive, name), np.uint8).reshape(dtype.itemsize, -1)
    numbers = np.stack(list(planes), axis=1).view(dtype).ravel()
    return numbers.astype(np.float32 if dtype.kind == "f" else np.int32)


def _dtype(name: str) -> np.dtype[Any]:
    return np.dtype("<" + name.rpartition(".")[2])


def _entry(archive: zipfile.ZipFile, name: str) -> bytes:
    """The bytes of an entry. No more is unpacked than it declares, so the limit on size holds."""
    entry = archive.getinfo(name)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"the compression of {name}")
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)
