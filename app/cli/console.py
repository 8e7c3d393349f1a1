"""A command's output: results go to standard output or a file, and all else to standard error.

An `output` argument is the value of -o: a file's name, "-" for standard output, or None if it was not given.
"""

import codecs
import errno
import io
import json
import shutil
import signal
import sys
import textwrap
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from chartwood.base.errors import InputError, check_choice
from chartwood.base.files import each_path, replacing_text, write_file
from chartwood.forest.tree.terminal import harmless

T = TypeVar("T")

# The exit codes. Of several sentences' codes, the highest is the command's.
DONE = 0
FAILED = 1  # a sentence has no parse, or a check found errors
REFUSED = 2  # bad usage, a bad file, or a limit

_FILE_WIDTH = 80  # columns of text that is written to a file
_MIN_WIDTH = 40
_REDRAW_SECONDS = 0.1  # between two drawings of the progress bar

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
# A file with such an extension is of no use if it holds another format.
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
    extension = Path(output or "").suffix.lower().removeprefix(".")
    format = _FORMAT_OF_EXTENSION.get(extension, extension)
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
    if output is not None and output != "-":
        write_file(output, content)
    elif sys.stdout.isatty():
        what = "a latent grammar" if format == "grammar" else format
        raise InputError(f"{what} is no use on a terminal: name a file with -o")
    else:
        with _detecting_closed_pipe():
            sys.stdout.buffer.write(content)
            sys.stdout.flush()


def with_progress(
    items: Iterable[T], what: str, total: Callable[[], int | None], in_the_way: bool = False
) -> Iterator[T]:
    """Yield the items and, if standard error is a terminal, show there a bar that counts them.

    `what` is the bar's label. `total` is called only if there is a bar, as counting may take time. If the bar
    is `in_the_way` of results that go to the same screen, it is hidden while the caller handles each item.
    """
    if not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    bar = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True, soft_wrap=True),
        auto_refresh=False,  # that would start a thread, and then workers could not be forked
        transient=True,
        redirect_stdout=False,
    )
    with bar:
        task = bar.add_task(what, total=total())
        last_drawn = 0.0
        for done, item in enumerate(items, 1):
            bar.update(task, completed=done)
            if in_the_way:
                bar.stop()
                yield item
                bar.start()
                continue
            if time.monotonic() > last_drawn + _REDRAW_SECONDS:
                bar.refresh()
                last_drawn = time.monotonic()
            yield item


@contextmanager
def progress_of(what: str) -> Iterator[Callable[[float, str], None]]:
    """Provide a function by which a long job reports the share that is done, and any news.

    News is printed as a note. The share is shown as a bar, if standard error is a terminal.
    """
    if not sys.stderr.isatty():
        yield lambda done, news: _tell_news(news)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TimeElapsedColumn

    columns = SpinnerColumn(), what, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    console = Console(stderr=True, soft_wrap=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(what, total=1)

        def show(done: float, news: str) -> None:
            bar.update(task, completed=done)
            _tell_news(news)

        yield show


def _tell_news(news: str) -> None:
    if news:
        tell("note", news)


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
