"""The one place where users' files are read, and where any file is written.

The path "-" is standard input. A gzip file is unpacked as it is read, and `decoding.py` makes text of the
bytes. A `max_size` is in MiB. A file is written as a "draft" beside its target, and takes the target's place
only when it is complete. Every failure is an `InputError` or a `LimitError` that names the file.
"""

import errno
import glob
import gzip
import io
import os
import re
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO, TextIO, cast

from chartwood.base.decoding import blocks, decode
from chartwood.base.errors import InputError
from chartwood.base.limits import MAX_GRAMMAR_SIZE, MIB, over_limit

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]

_GZIP_MAGIC = b"\x1f\x8b"  # the first bytes of a gzip file
_CHUNK_BYTES = 1 << 16
_MAX_DRAFT_STEM = 100  # characters of the target's name, so that the draft's longer name is still allowed
_WRITE_PERMISSIONS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_ASCII_FIELD = re.compile(r"[^ \t\n\r\f\v]+")

PICTURE_FORMATS = ("dot", "svg", "png", "pdf")
# The extensions that are not simply the name of their format.
_FORMAT_OF_EXTENSION = {
    "txt": "text",
    "jsonl": "json",
    "mrg": "brackets",
    "ptb": "brackets",
    "trees": "brackets",
    "tex": "latex",
    "md": "markdown",
    "htm": "html",
    "gv": "dot",
    "conll": "conllu",
}


def name_of(path: PathLike) -> str:
    """Return what messages call this file."""
    return "<stdin>" if path == "-" else os.fspath(path)


def each_path(paths: Paths) -> list[PathLike]:
    """List one path or several, with patterns such as *.mrg expanded: shells on Windows leave that to us."""
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    found: list[PathLike] = []
    for path in paths:
        is_pattern = isinstance(path, str) and ("*" in path or "?" in path) and not os.path.exists(path)
        if is_pattern and (matches := glob.glob(str(path))):
            found += sorted(matches)
        else:  # a pattern without matches stays, so that reading it gives an error that names it
            found.append(path)
    return found


def fields(line: str) -> list[str]:
    """Split a line at ASCII white space only: a treebank's words may hold thin or no-break spaces."""
    return _ASCII_FIELD.findall(line)


def read_lines(path: PathLike, encoding: str | None = None, max_size: float | None = None) -> Iterator[str]:
    """Yield the lines of a file as they are read, decoded and without their line ends."""
    for block in _read_blocks(path, encoding, max_size):
        yield from block.split("\n")


def read_text(path: PathLike, encoding: str | None, max_size: float) -> str:
    """Return the lines that `read_lines` yields, all at once, with a line feed between them."""
    return "\n".join(_read_blocks(path, encoding, max_size))


def lines_of(text: str, name: str) -> Iterator[str]:
    """Yield the lines of a string, cleaned as those of a file are. `name` is what messages call it."""
    for block in blocks([text], name):
        yield from block.split("\n")


def read_bytes(path: PathLike, max_size: float) -> bytes:
    """Return a file's content, unpacked but not decoded."""
    with _opened(path) as stream:
        return b"".join(_chunks(stream, name_of(path), max_size))


def begins_with(path: PathLike, mark: bytes) -> bool:
    """Whether a file or standard input begins with these bytes. It can still be read whole afterwards."""
    if path == "-":
        return _comes_next(sys.stdin.buffer, mark)
    if not os.path.isfile(path):  # looking into a pipe would use up its first bytes
        return False
    try:
        with _opened(path) as stream:
            return stream.read(len(mark)) == mark
    except InputError:  # the reading that follows will say what is wrong
        return False


def is_gzip(path: PathLike) -> bool:
    """Whether a file is packed with gzip, whatever its name."""
    try:
        with open(path, "rb") as stream:
            return _comes_next(stream, _GZIP_MAGIC)
    except OSError:
        return False


def _comes_next(stream: BinaryIO, mark: bytes) -> bool:
    """Whether these are a stream's next bytes. None of them is used up."""
    return cast(io.BufferedReader, stream).peek(len(mark)).startswith(mark)


def _read_blocks(path: PathLike, encoding: str | None, max_size: float | None) -> Iterator[str]:
    name = name_of(path)
    with _opened(path) as stream:
        chunks = _chunks(stream, name, max_size)
        yield from blocks(decode(chunks, name, encoding), name)


@contextmanager
def _opened(path: PathLike) -> Iterator[BinaryIO]:
    """Open a file to read its unpacked bytes. An error in opening or reading it becomes an `InputError`."""
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            if _comes_next(stream, _GZIP_MAGIC):
                yield cast(BinaryIO, gzip.GzipFile(fileobj=stream))
            else:
                yield stream
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{name_of(path)}: the gzip file is damaged or cut short") from None
    except OSError as error:
        raise InputError(f"{name_of(path)}: cannot read it: {_reason(error)}") from None


def _reason(error: OSError) -> str:
    if isinstance(error, IsADirectoryError):
        return "it is a folder"
    return str(error.strerror or error).lower()


def _chunks(stream: BinaryIO, name: str, max_size: float | None) -> Iterator[bytes]:
    """Yield a stream's bytes piece by piece, and refuse it as soon as it is known to be too large."""
    size_on_disk = os.path.getsize(name) if os.path.isfile(name) else 0
    size_read = 0
    line_length = 0  # bytes in the latest chunks that had no line end
    # read1 returns what has come so far, so that typed sentences are answered one by one.
    while chunk := cast(io.BufferedReader, stream).read1(_CHUNK_BYTES):
        size_read += len(chunk)
        if b"\n" in chunk or b"\r" in chunk:
            line_length = 0
        else:
            line_length += len(chunk)
        if max_size is not None:
            if max(size_read, size_on_disk) > max_size * MIB:
                raise over_limit(f"{name}: the file is too large", f"{max_size:,} MiB", "max_grammar_size")
        # A file that is read line by line may have any size. But a small gzip file could unpack to a single
        # line that fills the memory.
        elif isinstance(stream, gzip.GzipFile) and line_length > MAX_GRAMMAR_SIZE * MIB:
            raise InputError(f"{name}: it unpacks to a line of over {MAX_GRAMMAR_SIZE} MiB: unpack it first")
        yield chunk


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Open a file to write, which takes the place of `path` only if the block ends well.

    A read-only file is never replaced.
    """
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A device or a pipe cannot be replaced, and is written to directly. A folder fails here.
            with open(path, "wb") as stream:
                yield stream
        else:
            with _drafting(Path(os.path.realpath(path))) as stream:  # the real path, so that a link stays one
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write it: {_reason(error)}") from None


@contextmanager
def _drafting(target: Path) -> Iterator[BinaryIO]:
    """Open a draft, which gets the target's permissions and place if the block ends well."""
    _refuse_read_only(target)
    draft = target.with_name(f".{target.name[:_MAX_DRAFT_STEM]}.{os.urandom(4).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            yield stream
        _refuse_read_only(target)  # it may have been protected while the draft was written
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        remove(draft)


def _refuse_read_only(target: Path) -> None:
    """Raise an error for a read-only file. The system would let a draft be renamed over it."""
    if not target.exists():
        return
    # The superuser has access to every file, so the mode is looked at too.
    if not os.access(target, os.W_OK) or not target.stat().st_mode & _WRITE_PERMISSIONS:
        raise PermissionError(errno.EACCES, "the file is read-only")


def remove(path: Path) -> None:
    """Remove a file of our own, if it exists. On Windows, a read-only one must be made writable first."""
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        path.chmod(stat.S_IREAD | stat.S_IWRITE)
        path.unlink()


@contextmanager
def replacing_text(path: PathLike) -> Iterator[TextIO]:
    """Do as `replacing` does, for text. It is written as UTF-8, with line feeds on every system."""
    with replacing(path) as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8", newline="\n", write_through=True)
        try:
            yield text
        finally:
            text.detach()  # leaves the closing of the stream to `replacing`


def write_file(path: PathLike, content: str | bytes) -> None:
    """Write a whole file, or leave it as it was. Text is written as UTF-8."""
    with replacing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


class _OnlyTrying(Exception):
    """Leaves a `replacing` block, so that its draft is thrown away."""


def check_writable(path: PathLike) -> None:
    """Raise now any error that writing this file would raise after long work. Nothing is changed."""
    if is_pipe_or_device(path):  # opening and closing a pipe would tell its reader that the output has ended
        return
    with suppress(_OnlyTrying), replacing(path):
        raise _OnlyTrying


def is_pipe_or_device(path: PathLike) -> bool:
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def format_by_extension(path: PathLike) -> str:
    """Return the format's name. The caller must check that it is one of its own, as it may be any word."""
    extension = Path(path).suffix.lower().removeprefix(".")
    return _FORMAT_OF_EXTENSION.get(extension, extension)
