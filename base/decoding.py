"""From a file's bytes to clean lines of text. `files.py` reads every input file through these functions.

A file comes as "chunks" of bytes, which end anywhere, even within a character. `decode` turns them into
pieces of text, and `blocks` turns those into runs of whole lines. Each takes time linear in the file's size.

The encoding is the one that a byte-order mark shows, else the one that the user named, else UTF-8. A file
that is not valid UTF-8 is read as Windows-1252, with a warning. `name` is the file's name, for messages.
"""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, groupby
from typing import NamedTuple

from chartwood.base.advice import option
from chartwood.base.errors import InputError, warn

_BOM = "\ufeff"  # the byte-order mark
_DOS_END_OF_FILE = "\x1a"
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_ENCODING_OF_BOM = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LONGEST_BOM = 4  # bytes
_OWN_FORMAT = b"%chartwood-"  # how a grammar file that Chartwood wrote begins; it is always UTF-8
_UNICODE_CODECS = ("utf-8", "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")

# No text holds these: control characters other than white space, and lone surrogates.
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x1f\ud800-\udfff]")
_CONTROL_BYTES = bytes([*range(0x09), *range(0x0E, 0x20)])

# Windows-1252 is Latin-1 but for 0x80-0x9F. Five of those are unassigned, and keep their Latin-1 meaning.
_LATIN1_TO_WINDOWS = {
    byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)
}
_WINDOWS_TO_LATIN1 = {ord(letter): byte for byte, letter in _LATIN1_TO_WINDOWS.items()}

# Real Windows-1252 text never has these sequences, so they show a file that mixes two encodings.
_UTF8_SEQUENCE = re.compile(
    rb"""
      [\xc2\xc3] [\x80-\xbf]    # a Latin-1 letter or sign, in UTF-8
    | \xe2\x80 [\x80-\xbf]      # a dash, a curly quote or the like, in UTF-8
    """,
    re.VERBOSE,
)
_NON_ASCII = re.compile(r"[^\x00-\x7f]")
# A long run of characters that are neither letters nor ASCII, as combining marks are.
_LONG_RUN_OF_MARKS = re.compile(r"[^\w\x00-\x7f]{32,}")


def decode(chunks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[str]:
    """Yield the text of each chunk. `encoding` is the one that the user named, if any."""
    head = _head(chunks)
    declared = _declared_encoding(head, encoding)
    decoder = _decoder(declared or "utf-8")
    line = 1
    only_ascii = True
    for chunk in chain([head], chunks, [b""]):  # the empty chunk tells the decoder that the file has ended
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            before = error.object[: error.start]
            # ASCII reads the same in Windows-1252. So if all was ASCII so far, the encoding can still change.
            if declared or not (only_ascii and before.isascii()):
                raise _undecodable(name, line + before.count(b"\n"), declared or "UTF-8") from None
            yield from _decode_windows_1252(chain([error.object], chunks), name, line)
            return
        except UnicodeError as error:
            raise InputError(f"{name}:{line}: this is not valid {declared} text: {error}") from None
        line += text.count("\n")
        if not text.isascii():
            only_ascii = False
        yield text


def _head(chunks: Iterator[bytes]) -> bytes:
    """Take enough chunks to see any byte-order mark. A whole line is enough: it may have just been typed."""
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= _LONGEST_BOM or b"\n" in head:
            break
    return head


def _declared_encoding(head: bytes, named: str | None) -> str | None:
    """Return the encoding that the file's first bytes show or the user named, or None if there is none."""
    # One --encoding goes with all of a command's files, so a file that shows its own overrules it.
    for bom, encoding in _ENCODING_OF_BOM.items():
        if head.startswith(bom):
            return encoding
    if named and not head.startswith(_OWN_FORMAT):
        return named
    return _unmarked_utf16(head)


def _unmarked_utf16(head: bytes) -> str | None:
    """Recognise UTF-16 without a byte-order mark, and return its codec. Return None for anything else.

    In UTF-16 each ASCII character has a zero byte, always on the same side. Text in any script has enough
    spaces and line ends for that to show.
    """
    zeros_at_even = head[0::2].count(0)
    zeros_at_odd = head[1::2].count(0)
    fewer, more = sorted([zeros_at_even, zeros_at_odd])
    has_many_zeros = more > len(head) // 10  # so over a fifth of the characters are ASCII
    is_one_sided = fewer <= more // 8  # a few characters, such as U+4E00, have a zero on the other side
    if has_many_zeros and is_one_sided:
        return "utf-16-le" if zeros_at_odd > zeros_at_even else "utf-16-be"
    return None


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        b"\0\0\0\0".decode(encoding, "ignore")  # this refuses codecs that do not give text, such as base64
        return codecs.getincrementaldecoder(encoding)()
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}: try utf-8, cp1250, koi8-r or gbk") from None


def _decode_windows_1252(chunks: Iterable[bytes], name: str, line: int) -> Iterator[str]:
    """Decode the rest of a file, from the chunk that proved not to be UTF-8. That chunk begins on `line`."""
    for index, chunk in enumerate(chunks):
        # A binary file is about to be refused as not text. Nothing should be said of its encoding first.
        if b"\0" not in chunk and (mixed := _UTF8_SEQUENCE.search(chunk)):
            raise _undecodable(name, line + chunk.count(b"\n", 0, mixed.start()), "UTF-8 or Windows-1252")
        text = chunk.decode("latin-1").translate(_LATIN1_TO_WINDOWS)
        if index == 0 and not _NOT_TEXT.search(text):
            ascii_start, *_ = _NON_ASCII.split(text, maxsplit=1)
            number = line + ascii_start.count("\n")
            warn(
                f"{name}:{number}: not UTF-8, so read as Windows-1252 (Latin-1); "
                f"{option('encoding')} names another"
            )
        line += text.count("\n")
        yield text


def _undecodable(name: str, line: int, encoding: str) -> InputError:
    return InputError(
        f"{name}:{line}: this is not valid {encoding} text: "
        f"save it as UTF-8, or name its encoding with {option('encoding')}"
    )


def blocks(texts: Iterable[str], name: str) -> Iterator[str]:
    """Regroup pieces of text into runs of whole lines, each run without its last line end.

    Every kind of line end becomes a line feed, and letters are composed with their accents (Unicode's NFC).
    A control character is an error, as it shows that the file is not text.
    """
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    unfinished: list[str] = []  # the pieces of the line whose end has not come yet
    line = 1
    for text in texts:
        # A byte-order mark also turns up in the middle, where files were joined.
        text = newlines.decode(text.replace(_BOM, "").removesuffix(_DOS_END_OF_FILE))
        _refuse_non_text(text, name, line)
        whole_lines, line_feed, rest = text.rpartition("\n")
        if line_feed:
            yield _composed("".join(unfinished) + whole_lines)
            unfinished.clear()
        unfinished.append(rest)
        line += text.count("\n")
    if last_line := "".join(unfinished):
        yield _composed(last_line)


def _composed(text: str) -> str:
    """Return the text in Unicode's NFC.

    That sorts the combining marks of each letter, for which Python takes time quadratic in their number.
    So long runs of marks are sorted here first.
    """
    if unicodedata.is_normalized("NFC", text):
        return text
    return unicodedata.normalize("NFC", _LONG_RUN_OF_MARKS.sub(_sorted_marks, text))


def _sorted_marks(run: re.Match[str]) -> str:
    """Put combining marks in Unicode's canonical order. Other characters stay where they are."""
    decomposed = "".join(unicodedata.normalize("NFD", character) for character in run[0])
    ordered: list[str] = []
    for _, characters in groupby(decomposed, key=lambda character: unicodedata.combining(character) > 0):
        ordered += sorted(characters, key=unicodedata.combining)
    return "".join(ordered)


def _refuse_non_text(text: str, name: str, line: int) -> None:
    """Raise an error if `text`, which begins on `line`, holds a character that no text does."""
    # Deleting control bytes is five times as quick as a search, and nearly always shows that there is none.
    with suppress(UnicodeEncodeError):  # a lone surrogate, which the search will find
        encoded = text.encode()
        if len(encoded.translate(None, delete=_CONTROL_BYTES)) == len(encoded):
            return
    if found := _NOT_TEXT.search(text):
        line += text.count("\n", 0, found.start())
        raise InputError(f"{name}:{line}: this is not text (it holds U+{ord(found[0]):04X})")


class FileEncoding(NamedTuple):
    """Exactly how a file is encoded, so that an edited text can be written back in the same way."""

    codec: str | None  # None is Windows-1252 with its unassigned bytes, for which Python has no codec
    bom: bytes = b""

    def encode(self, text: str) -> bytes:
        if self.codec is None:
            return text.translate(_WINDOWS_TO_LATIN1).encode("latin-1")
        return self.bom + text.encode(self.codec)


def decoded(content: bytes, name: str, encoding: str | None) -> tuple[str, FileEncoding]:
    """Return a whole file's text for editing, with its own line ends and uncomposed, and its encoding."""
    text = "".join(decode(iter([content]), name, encoding)).removeprefix(_BOM)
    list(blocks([text], name))  # refuses what reading the file would refuse
    with_bom = [FileEncoding(codec, _BOM.encode(codec)) for codec in _UNICODE_CODECS]
    without_bom = [FileEncoding(codec) for codec in (encoding, *_UNICODE_CODECS) if codec]
    for candidate in [*with_bom, *without_bom, FileEncoding(None)]:
        with suppress(UnicodeError, LookupError):
            if candidate.encode(text) == content:
                return text, candidate
    # None gives the same bytes back, as happens where an encoding has several ways to write one text.
    return text, FileEncoding(encoding or "utf-8")
