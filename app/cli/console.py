"""A command's output: results go to standard output or a file, and all else to standard error.

An `output` argument is the value of -o: a file's name, "-" for standard output, or None if it was not given.
"""

import codecs
import errno
import io
import json
import math
import shutil
import signal
import sys
import textwrap
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from chartwood.base.errors import InputError, check_choice
from chartwood.base.files import check_writable, each_path, format_by_extension, replacing_text, write_file
from chartwood.forest.tree.terminal import harmless

# The exit codes. Of several sentences' codes, the highest is the command's.
DONE = 0
FAILED = 1  # a sentence has no parse, or a check found errors
REFUSED = 2  # bad usage, a bad file, or a limit

MOST_PICTURED_TREES = 100

_FILE_WIDTH = 80  # columns of text that is written to a file
_MIN_WIDTH = 40

# A file with the extension of one of these formats is of no use if it holds another.
_STRICT_FORMATS = ("svg", "png", "pdf", "html", "json", "latex", "jpg", "jpeg", "gif")
_BINARY_FORMATS = ("png", "pdf", "grammar")

# What is printed for characters that a console lacks. Those that occur in drawings are replaced by a single
# character, so that the drawing keeps its shape.
_ASCII_SUBSTITUTES = {
    **dict.fromkeys("┌┐└┘├┤┬┴┼", "+"),
    "│": "|",
    "─": "-",
    "•": "*",
    "←": "<",
    "ε": "e",
    "█": "#",
    "∞": "inf",
    "→": "->",
    "…": "...",
}


def _substitute_ascii(error: UnicodeError) -> tuple[str, int]:
    """A codec's error handler. It gives each character's ASCII substitute, or else its backslash escape."""
    assert isinstance(error, UnicodeEncodeError)
    substitutes = []
    for character in error.object[error.start : error.end]:
        escape = character.encode("unicode_escape").decode()
        substitutes.append(_ASCII_SUBSTITUTES.get(character, escape))
    return "".join(substitutes), error.end


def survive_any_encoding() -> None:
    """Make the standard streams print substitutes for characters that their encoding lacks, and not fail."""
    codecs.register_error("chartwood", _substitute_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="chartwood")


def tell(kind: str, message: object) -> None:
    """Print one line on standard error, such as "note: ..." for the `kind` "note"."""
    line = f"{kind}: {harmless(str(message))}".replace("\n", " ")
    if sys.stderr.isatty():  # a terminal would break a long line in the middle of a word
        line = wrapped(line, screen_width())
    print(line, file=sys.stderr, flush=True)


def goes_to_terminal(output: str | None) -> bool:
    """Whether the results appear on a terminal, rather than in a file or a pipe."""
    return output in (None, "-") and sys.stdout.isatty()


def on_screen(text: str, output: str | None = None) -> str:
    """Return a message that goes among the results. It is wrapped if it is one line, for a terminal."""
    if output is None and sys.stdout.isatty() and "\n" not in text:
        return wrapped(text, screen_width())
    return text


def wrapped(text: str, width: int, first: str = "", later: str = "  ") -> str:
    """Break a text into lines at spaces only. `first` indents the first line, and `later` the others."""
    return textwrap.fill(
        text,
        width,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def screen_width(output: str | None = None) -> int:
    """Return the number of columns that text may fill."""
    if output is not None:
        return _FILE_WIDTH
    return max(shutil.get_terminal_size().columns, _MIN_WIDTH)


def pick_format(given: str | None, output: str | None, formats: Sequence[str]) -> str:
    """Choose among `formats`: the `given` one, else that of the output's extension, else the first."""
    if given is not None:
        check_choice("format", given, formats)
        return given
    format = format_by_extension(output or "")
    if format in formats:
        return format
    if format in _STRICT_FORMATS:
        raise InputError(
            f"{output}: this command cannot write {format}: its formats are {', '.join(formats)}"
        )
    return formats[0]


def as_json(value: object) -> str:
    """Return a value as JSON. Letters beyond ASCII are escaped unless standard output is in UTF-8."""
    is_utf8 = codecs.lookup(sys.stdout.encoding or "ascii").name == "utf-8"
    return json.dumps(value, ensure_ascii=not is_utf8)


def json_count(count: float | None) -> float | str | None:
    """Return a number of trees as JSON holds it. JSON has no number for infinity."""
    return "infinite" if count == math.inf else count


def tsv_figure(figure: float | None) -> str:
    """Write a number for a tab-separated file. R and pandas read NA as a missing value."""
    return "NA" if figure is None else repr(figure)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C until the block ends, so that no line is left half written."""
    signals: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, _: signals.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if signals:
        raise KeyboardInterrupt


@contextmanager
def _detecting_closed_pipe() -> Iterator[None]:
    """Make a write to a closed pipe raise `BrokenPipeError` on every system."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.EINVAL:  # how Windows reports a closed pipe
            raise BrokenPipeError from None
        raise


@contextmanager
def writer(output: str | None, format: str = "text") -> Iterator[Callable[[str], None]]:
    """Provide a function that writes whole lines. A file is replaced only if the block ends well."""
    if output is None or output == "-":
        yield lambda text: _write_to_stdout(text, format)
    else:
        with replacing_text(output) as file:
            yield lambda text: print(text, file=file)


def _write_to_stdout(text: str, format: str) -> None:
    with _uninterrupted(), _detecting_closed_pipe():
        # Data that is piped or redirected is UTF-8, as in a file: another encoding might lose letters.
        if format != "text" and not sys.stdout.isatty() and hasattr(sys.stdout, "buffer"):
            sys.stdout.buffer.write(text.encode(errors="replace") + b"\n")
        else:
            sys.stdout.write(harmless(text, keep="\t") + "\n")
        sys.stdout.flush()


def emit(content: str | bytes, output: str | None, format: str = "text") -> None:
    """Write the whole output of a command at once."""
    if isinstance(content, bytes) and format in _BINARY_FORMATS:
        _emit_binary(content, output, format)
        return
    text = content.decode() if isinstance(content, bytes) else content
    with writer(output, format) as write:
        write(text.removesuffix("\n"))


def _emit_binary(content: bytes, output: str | None, format: str) -> None:
    refuse_terminal(output, "a latent grammar" if format == "grammar" else format)
    if output is not None and output != "-":
        write_file(output, content)
        return
    with _detecting_closed_pipe():
        sys.stdout.buffer.write(content)
        sys.stdout.flush()


def refuse_terminal(output: str | None, what: str) -> None:
    """Raise an error if `what`, which is not text, would be printed on a terminal."""
    if goes_to_terminal(output):
        raise InputError(f"{what} is no use on a terminal: name a file with -o")


def refuse_unwritable(output: str | None) -> None:
    """Raise an error if the output cannot be written. A long job asks this first, so as not to be in vain."""
    if output is not None and output != "-":
        check_writable(output)


def refuse_overwriting(output: str | None, inputs: Collection[str | list[str] | None]) -> None:
    """Raise an error if the output file is also an input. `inputs` are the values of the input options."""
    if not output or not Path(output).is_file():
        return
    for given in inputs:
        for path in each_path(given or []):
            if Path(path).exists() and Path(output).samefile(path):
                raise InputError(
                    f"{output}: this is also an input file, and would be lost: name another with -o"
                )
