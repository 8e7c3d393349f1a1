"""Reading and saving one of the workbench's files.

Saving changes only what was edited: the file keeps its encoding, its line ends and its gzip packing.
A "revision" is a string that stands for one state of the file. The page says which revision its edits began
from, so that a change that another program has made meanwhile is never overwritten.
"""

import gzip
import hashlib
import os
import re
import threading
import warnings
from collections import Counter
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

from chartwood.base.decoding import FileEncoding, decoded
from chartwood.base.errors import ChartwoodError, InputError
from chartwood.base.files import PathLike, check_writable, is_gzip, is_pipe_or_device, read_bytes, write_file
from chartwood.base.limits import MAX_GRAMMAR_SIZE, MIB
from chartwood.parser.grammar.loading import is_latent

_MAX_EDITABLE = 2 * MIB  # a browser's editor is sluggish beyond this
_MAX_GROWN = 2 * _MAX_EDITABLE  # a file that was editable at the start may grow to this
_MAX_OPENED = 4 * MAX_GRAMMAR_SIZE  # MiB; generous, as loading the grammar applies the user's own limit

_NEW = "new"  # the revision of a file that has not been made yet
_LINE_END = re.compile(r"(\r\n|\r|\n)")


class Conflict(InputError):
    """The file is no longer the one that the edits began from."""


class Version(NamedTuple):
    """A file as it is on disk. `text` has line feeds for line ends, and is None if it cannot be edited."""

    revision: str
    text: str | None = None
    problem: str | None = None


class _Contents(NamedTuple):
    """A file's bytes and all that saving needs to know of them. `text` has the file's own line ends."""

    content: bytes
    revision: str
    text: str
    encoding: FileEncoding
    is_gzip: bool


_NOTHING_READ = _Contents(b"", "", "", FileEncoding("utf-8"), is_gzip=False)


class Document:
    """One file. Its methods may be called from several threads.

    `source` is what a grammar is loaded by: the path, or a bundled grammar's name. `name` is what messages
    call it. A large or latent grammar is not `editable`. A bundled one is, but it is not `savable`. A file
    that `is_new` does not exist yet, and counts as empty until it does.
    """

    def __init__(
        self,
        source: PathLike,
        path: PathLike,
        name: str,
        encoding: str | None,
        savable: bool,
        is_new: bool = False,
    ) -> None:
        if path == "-" or is_pipe_or_device(path):
            raise InputError(f"{name}: the workbench needs a file, not a pipe or a device")
        self.source = os.fspath(source)
        self.path = Path(path).absolute()
        self.name = name
        self._named_encoding = encoding
        self._lock = threading.Lock()
        self.is_new = is_new
        if is_new:
            check_writable(path)
        content = b"" if is_new else read_bytes(path, _MAX_OPENED)
        self.latent = not is_new and is_latent(path)
        self.editable = len(content) <= _MAX_EDITABLE and not self.latent
        self.savable = savable and self.editable
        self._last = _NOTHING_READ  # the file as it was last read or saved
        if self.editable:
            self._last = self._examined(content)

    def _examined(self, content: bytes) -> _Contents:
        text, encoding = self._decoded(content)
        is_packed = self.path.suffix == ".gz" if self.is_new else is_gzip(self.path)
        return _Contents(content, _revision_of(content), text, encoding, is_packed)

    def _decoded(self, content: bytes) -> tuple[str, FileEncoding]:
        with warnings.catch_warnings(action="ignore"):  # a guessed encoding is no news at every reading
            return decoded(content, self.name, self._named_encoding)

    @property
    def encoding(self) -> str:
        """The name of the encoding in which the file is saved."""
        return self._last.encoding.codec or "windows-1252"

    def read(self) -> Version:
        """Return the file as it is on disk now."""
        with self._lock:
            return self._read()

    def _read(self) -> Version:
        try:
            status = self.path.stat()
        except OSError:
            if self.is_new:
                return Version(_NEW, "")
            return Version("gone", problem=f"{self.name} is no longer on disk")
        self.is_new = False
        stamp = f"{status.st_mtime_ns}-{status.st_size}"  # the revision of a file whose text is not read
        if not self.editable:
            return Version(stamp)
        if not self.path.is_file() or status.st_size > _MAX_GROWN:
            return Version(stamp, problem=f"{self.name} has become too large to edit, or is no plain file")
        try:
            content = read_bytes(self.path, MAX_GRAMMAR_SIZE)
            # A file that we saved is not examined again: if it is all ASCII now, its encoding would be lost.
            if content != self._last.content:
                self._last = self._examined(content)
        except ChartwoodError as error:
            return Version(stamp, problem=str(error).replace(str(self.path), self.name))
        return Version(self._last.revision, _LINE_END.sub("\n", self._last.text))

    def save(self, text: str, revision: str) -> str:
        """Write the text if the file is still at `revision`, and return its new revision."""
        with self._lock:
            if not self.savable:
                raise InputError(f"{self.name} cannot be saved: download it")
            if self._read().revision != revision:
                raise Conflict(f"{self.name} has changed on disk")
            text = _with_line_ends(_LINE_END.sub("\n", text), self._last.text)
            content = self._encoded(text)
            write_file(self.path, gzip.compress(content) if self._last.is_gzip else content)
            self.is_new = False
            self._last = self._last._replace(content=content, revision=_revision_of(content), text=text)
            return self._last.revision

    def _encoded(self, text: str) -> bytes:
        """Return the text in the file's encoding. Raise an error unless it would read back the same."""
        try:
            content = self._last.encoding.encode(text)
        except UnicodeEncodeError as error:
            line = len(_LINE_END.findall(text, 0, error.start)) + 1
            letter = text[error.start]
            shown = letter if letter.isprintable() else ascii(letter)
            raise InputError(
                f"{self.name}:{line}: the file's encoding, {self.encoding}, lacks {shown}: "
                "take it out, or download the text, which is then UTF-8"
            ) from None
        read_back, _ = self._decoded(content)
        if read_back != text.removeprefix("\ufeff"):
            raise InputError(f"{self.name}: in {self.encoding} this text would read back as another")
        return content


def _revision_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _with_line_ends(text: str, before: str) -> str:
    """Give `text`, which has line feeds, the line ends of the text `before` the edit.

    A line that was there before keeps its own end, and a new line gets the most usual one.
    """
    parts = _LINE_END.split(before)  # lines and their ends by turns, and then what follows the last end
    old_lines = parts[0:-1:2]
    old_ends = parts[1::2]
    counts = Counter(old_ends)
    usual = max(counts, key=lambda end: counts[end], default="\n")
    if len(counts) <= 1:
        return text.replace("\n", usual)
    *lines, unended = text.split("\n")
    ends = [usual] * len(lines)
    for old_start, new_start, size in SequenceMatcher(None, old_lines, lines).get_matching_blocks():
        ends[new_start : new_start + size] = old_ends[old_start : old_start + size]
    for index in range(1, len(lines)):
        # An empty line between a CR and an LF would vanish, as the two would be read as one line end.
        if ends[index - 1] == "\r" and not lines[index] and ends[index] == "\n":
            ends[index] = "\r"
    return "".join(line + end for line, end in zip(lines, ends, strict=True)) + unended
