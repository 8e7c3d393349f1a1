"""A file that the workbench was started with. Saving changes only what was edited."""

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

from chartwood.base.errors import ChartwoodError, InputError
from chartwood.base.files import PathLike, Spelling, decoded, is_gzip, read_bytes, write_file
from chartwood.base.limits import MAX_GRAMMAR_SIZE, MIB
from chartwood.parser.grammar.loading import is_latent

LARGEST = 2 * MIB  # a browser's editor is sluggish beyond this

_LINE_END = re.compile(r"(\r\n|\r|\n)")


class Conflict(InputError):
    """The file is no longer the one that the edits began from."""


class Version(NamedTuple):
    """What is on disk. `text` has plain line feeds, and is None if there is a `problem`."""

    revision: str
    text: str | None = None
    problem: str | None = None


class Document:
    """`source` is what `load` takes. A bundled grammar can be edited, but not saved."""

    def __init__(
        self, source: PathLike, path: PathLike, name: str, encoding: str | None, savable: bool
    ) -> None:
        if path == "-" or (os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)):
            raise InputError(f"{name}: the workbench needs a file, not a pipe or a device")
        self.source, self.name, self._encoding = os.fspath(source), name, encoding
        self.path = Path(path).absolute()
        self._lock = threading.Lock()
        self._raw, self._spelling, self._packed = "", Spelling("utf-8"), False
        self._known: tuple[bytes, str] | None = None
        content = read_bytes(path, MAX_GRAMMAR_SIZE * 4)
        self.latent = is_latent(path)
        self.editable = len(content) <= LARGEST and not self.latent
        self.savable = savable and self.editable
        if self.editable:
            self._take(content)

    def _take(self, content: bytes) -> str:
        """Note how the file is written, unless it is as we left it: plain ASCII no longer shows that."""
        if self._known is None or self._known[0] != content:
            with warnings.catch_warnings(action="ignore"):
                self._raw, self._spelling = decoded(content, self.name, self._encoding)
            self._known, self._packed = (content, _digest(content)), is_gzip(self.path)
        return self._known[1]

    @property
    def encoding(self) -> str:
        return self._spelling.codec or "windows-1252"

    def read(self) -> Version:
        with self._lock:
            return self._read()

    def _read(self) -> Version:
        try:
            status = self.path.stat()
        except OSError:
            return Version("gone", problem=f"{self.name} is no longer on disk")
        stamp = f"{status.st_mtime_ns}-{status.st_size}"
        if not self.editable:
            return Version(stamp)
        if not self.path.is_file() or status.st_size > 2 * LARGEST:
            return Version(stamp, problem=f"{self.name} has become too large to edit, or is no plain file")
        try:
            revision = self._take(read_bytes(self.path, MAX_GRAMMAR_SIZE))
        except ChartwoodError as error:
            return Version(stamp, problem=str(error).replace(str(self.path), self.name))
        return Version(revision, _LINE_END.sub("\n", self._raw))

    def save(self, text: str, revision: str) -> str:
        """Replace that revision, and no other. Returns the new one."""
        with self._lock:
            if not self.savable:
                raise InputError(f"{self.name} cannot be saved: download it")
            if self._read().revision != revision:
                raise Conflict(f"{self.name} has changed on disk")
            if self.path.exists() and not os.access(self.path, os.W_OK):
                raise InputError(f"{self.name}: cannot write it: the file is read-only")
            raw = _with_line_ends(_LINE_END.sub("\n", text), self._raw)
            content = self._encoded(raw)
            write_file(self.path, gzip.compress(content) if self._packed else content)
            self._raw, self._known = raw, (content, _digest(content))
            return self._known[1]

    def _encoded(self, text: str) -> bytes:
        advice = "take it out, or download the text, which is then UTF-8"
        try:
            content = self._spelling.encode(text)
        except UnicodeEncodeError as error:
            place = f"{self.name}:{len(_LINE_END.findall(text, 0, error.start)) + 1}"
            letter = ascii(text[error.start]) if not text[error.start].isprintable() else text[error.start]
            raise InputError(
                f"{place}: the file's encoding, {self.encoding}, lacks {letter}: {advice}"
            ) from None
        with warnings.catch_warnings(action="ignore"):
            if decoded(content, self.name, self._encoding)[0] != text.removeprefix("\ufeff"):
                raise InputError(f"{self.name}: in {self.encoding} this text would read back as another")
        return content


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _with_line_ends(text: str, before: str) -> str:
    """A line that was there keeps its end, and a new one gets the file's most usual."""
    parts = _LINE_END.split(before)
    old, ends = parts[::2], parts[1::2]
    usual = max(counts := Counter(ends), key=counts.__getitem__, default="\n")
    if len(counts) < 2:
        return text.replace("\n", usual)
    *lines, last = text.split("\n")
    kept = [usual] * len(lines)
    for start, place, size in SequenceMatcher(None, old[:-1], lines).get_matching_blocks():
        kept[place : place + size] = ends[start : start + size]
    for at in range(1, len(lines)):
        if kept[at - 1] == "\r" and not lines[at] and kept[at] == "\n":  # together they would be one line end
            kept[at] = "\r"
    return "".join(line + end for line, end in zip(lines, kept, strict=True)) + last
