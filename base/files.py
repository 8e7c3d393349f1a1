"""The one place where bytes become text, and where files are written."""

import codecs
import glob
import gzip
import io
import os
import re
import stat
import sys
import unicodedata
import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from itertools import chain
from pathlib import Path
from typing import BinaryIO, NamedTuple, TextIO, cast

from chartwood.base.errors import InputError, warn
from chartwood.base.limits import MAX_GRAMMAR_SIZE, MIB, over_limit

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNICODE = ("utf-8", "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_GZIP = b"\x1f\x8b"
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\ud800-\udfff]")
_CONTROL_BYTES = bytes([*range(0x09), *range(0x0E, 0x20)])
# Windows-1252 is Latin-1 but for 0x80-0x9F; its five gaps keep their Latin-1 meaning.
_WINDOWS = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}
# No Western text has these pairs, so they show a file in two encodings.
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_ASCII_FIELD = re.compile(r"[^ \t\n\r\f\v]+")


def name_of(path: PathLike) -> str:
    return "<stdin>" if path == "-" else os.fspath(path)


def each_path(paths: Paths) -> list[PathLike]:
    """One path or several, with patterns such as *.mrg expanded: shells on Windows leave that to us."""
    found: list[PathLike] = []
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        is_pattern = isinstance(path, str) and re.search(r"[*?]", path) and not os.path.exists(path)
        found += (sorted(glob.glob(str(path))) if is_pattern else []) or [path]
    return found


def fields(line: str) -> list[str]:
    """Split at ASCII white space only: a treebank's words may hold thin or no-break spaces."""
    return _ASCII_FIELD.findall(line)


def read_lines(path: PathLike, encoding: str | None = None, max_size: float | None = None) -> Iterator[str]:
    """Stream the lines of a file ("-" is standard input), decoded, composed and without line ends."""
    for block in _read_blocks(path, encoding, max_size):
        yield from block.split("\n")


def read_text(path: PathLike, encoding: str | None, max_size: float) -> str:
    """The same lines, all at once, with a line feed between them."""
    return "\n".join(_read_blocks(path, encoding, max_size))


def _read_blocks(path: PathLike, encoding: str | None, max_size: float | None) -> Iterator[str]:
    name = name_of(path)
    with _opened(path) as stream:
        yield from _blocks(_decode(_chunks(stream, name, max_size), name, encoding), name)


def begins_with(path: PathLike, mark: bytes) -> bool:
    """Whether a file, or standard input, begins so. Nothing is used up."""
    if path == "-":
        return cast(io.BufferedReader, sys.stdin.buffer).peek(len(mark)).startswith(mark)
    with suppress(InputError):  # reading it will say what is wrong
        if os.path.isfile(path):
            with _opened(path) as stream:
                return stream.read(len(mark)) == mark
    return False


def is_gzip(path: PathLike) -> bool:
    with suppress(OSError), open(path, "rb") as stream:
        return stream.read(2) == _GZIP
    return False


def read_bytes(path: PathLike, max_size: float) -> bytes:
    with _opened(path) as stream:
        return b"".join(_chunks(stream, name_of(path), max_size))


@contextmanager
def _opened(path: PathLike) -> Iterator[BinaryIO]:
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            packed = cast(io.BufferedReader, stream).peek(2).startswith(_GZIP)
            yield cast(BinaryIO, gzip.GzipFile(fileobj=stream)) if packed else stream
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{name_of(path)}: the gzip file is damaged or cut short") from None
    except OSError as error:
        raise InputError(f"{name_of(path)}: cannot read it: {_reason(error)}") from None


def lines_of(text: str, name: str) -> Iterator[str]:
    """The lines of a string, cleaned as those of a file are."""
    return (line for block in _blocks([text], name) for line in block.split("\n"))


def _reason(error: OSError) -> str:
    return "it is a folder" if isinstance(error, IsADirectoryError) else str(error.strerror or error).lower()


def _chunks(stream: BinaryIO, name: str, max_size: float | None) -> Iterator[bytes]:
    size = line = 0
    known = os.path.getsize(name) if os.path.isfile(name) else 0
    # read1 returns what has come so far, so that typed sentences are answered one by one.
    while chunk := cast(io.BufferedReader, stream).read1(1 << 16):
        size += len(chunk)
        if max_size is not None and max(size, known) > max_size * MIB:
            raise over_limit(f"{name}: the file is too large", f"{max_size:,} MiB", "max_grammar_size")
        # A stream has no limit, but a small gzip file could fill the memory with one line.
        line = 0 if b"\n" in chunk or b"\r" in chunk else line + len(chunk)
        if max_size is None and isinstance(stream, gzip.GzipFile) and line > MAX_GRAMMAR_SIZE * MIB:
            raise InputError(f"{name}: it unpacks to a line of over {MAX_GRAMMAR_SIZE} MiB: unpack it first")
        yield chunk


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # UTF-16 without a mark: spaces and line ends put a zero in every second byte, and only there.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 10 and min(even, odd) <= max(even, odd) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode(chunks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[str]:
    head = next(chunks, b"")
    while 0 < len(head) < 4 and b"\n" not in head and (more := next(chunks, b"")):
        head += more
    # One --encoding goes with all of a command's files, but these say for themselves what they are.
    if head.startswith((b"%chartwood-", *(mark for mark, _ in _MARKS))):
        encoding = None
    declared = encoding or _marked_encoding(head)
    try:
        b"\0\0\0\0".decode(declared or "utf-8", "ignore")  # refuses codecs that do not give text
        decoder = codecs.getincrementaldecoder(declared or "utf-8")()
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}: try utf-8, cp1250, koi8-r or gbk") from None
    line, only_ascii = 1, True
    for chunk in chain([head], chunks, [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            before = error.object[: error.start]
            if declared or not (only_ascii and before.isascii()):
                raise _undecodable(name, line + before.count(b"\n"), declared or "UTF-8") from None
            yield from _decode_western(error.object, chunks, name, line)
            return
        except UnicodeError as error:
            raise InputError(f"{name}:{line}: this is not valid {declared} text: {error}") from None
        line += text.count("\n")
        only_ascii = only_ascii and text.isascii()
        yield text


def _decode_western(first: bytes, rest: Iterator[bytes], name: str, line: int) -> Iterator[str]:
    """`first` begins on `line`, and is not UTF-8."""
    for chunk in chain([first], rest):
        if b"\0" not in chunk and (mixed := _UTF8_LETTER.search(chunk)):
            raise _undecodable(name, line + chunk.count(b"\n", 0, mixed.start()), "UTF-8 or Windows-1252")
        text = chunk.decode("latin-1").translate(_WINDOWS)
        if chunk is first and not _CONTROL.search(text):  # a binary file gets its error and no note
            number = line + re.split(r"[^\0-\x7f]", text, maxsplit=1)[0].count("\n")
            warn(f"{name}:{number}: not UTF-8, so read as Windows-1252 (Latin-1); --encoding names another")
        line += text.count("\n")
        yield text


class Spelling(NamedTuple):
    """How a file's bytes spell its text, so that an edited text can be written in the same way."""

    codec: str | None  # None for Windows-1252 with its gaps filled
    mark: bytes = b""

    def encode(self, text: str) -> bytes:
        if self.codec is not None:
            return self.mark + text.encode(self.codec)
        back = {ord(letter): byte for byte, letter in _WINDOWS.items()}
        return text.translate(back).encode("latin-1")


def decoded(content: bytes, name: str, encoding: str | None) -> tuple[str, Spelling]:
    """The text as it stands, with its own line ends. What `read_lines` refuses is refused here too."""
    text = "".join(_decode(iter([content]), name, encoding)).removeprefix("\ufeff")
    deque(_blocks([text], name), maxlen=0)
    marked = [Spelling(codec, "\ufeff".encode(codec)) for codec in _UNICODE]
    named = [Spelling(codec) for codec in (encoding, *_UNICODE) if codec]
    for spelling in [*marked, *named, Spelling(None)]:
        with suppress(UnicodeError, LookupError):
            if spelling.encode(text) == content:
                return text, spelling
    return text, named[0]  # such as an encoding with several ways to write one text


def _undecodable(name: str, line: int, encoding: str) -> InputError:
    return InputError(
        f"{name}:{line}: this is not valid {encoding} text: "
        "save it as UTF-8, or name its encoding with --encoding"
    )


def _control_in(text: str) -> re.Match[str] | None:
    """Deleting bytes is five times as quick as the search, and nearly always shows that there is none."""
    with suppress(UnicodeEncodeError):
        encoded = text.encode()
        if len(encoded.translate(None, _CONTROL_BYTES)) == len(encoded):
            return None
    return _CONTROL.search(text)


def _blocks(texts: Iterable[str], name: str) -> Iterator[str]:
    """Runs of whole lines, each without its last line end."""
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    pending: list[str] = []
    number = 1
    for text in texts:
        # A byte-order mark also turns up in the middle of joined files; DOS ends files with Ctrl-Z.
        text = newlines.decode(text.replace("\ufeff", "").removesuffix("\x1a"))
        if control := _control_in(text):
            number += text.count("\n", 0, control.start())
            raise InputError(f"{name}:{number}: this is not text (it holds U+{ord(control[0]):04X})")
        ended, line_feed, rest = text.rpartition("\n")
        if line_feed:
            yield unicodedata.normalize("NFC", "".join(pending) + ended)
            pending.clear()
        number += text.count("\n")
        pending.append(rest)
    if last := "".join(pending):
        yield unicodedata.normalize("NFC", last)


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only if the block ends well."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe; a folder fails here
            with open(path, "wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
        try:
            with open(draft, "xb") as stream:
                yield stream
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write it: {_reason(error)}") from None


@contextmanager
def replacing_text(path: PathLike) -> Iterator[TextIO]:
    with replacing(path) as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8", newline="\n", write_through=True)
        try:
            yield text
        finally:
            text.detach()


def write_file(path: PathLike, content: str | bytes) -> None:
    with replacing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


def check_writable(path: PathLike) -> None:
    """Fail now as writing would later, and leave all as it is."""
    if os.path.isdir(path) or os.path.isfile(path) or not os.path.exists(path):  # a pipe is opened only once
        with suppress(StopIteration), replacing(path):
            raise StopIteration
