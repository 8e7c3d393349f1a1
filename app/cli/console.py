"""Where a command's words go: results to standard output or a file, all else to standard error."""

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
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TypeVar

from chartwood.base.errors import InputError, check_choice
from chartwood.base.files import each_path, replacing_text, write_file
from chartwood.forest.tree.terminal import harmless

T = TypeVar("T")

DONE, FAILED, REFUSED = 0, 1, 2  # the exit codes

_EXTENSIONS = {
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
# Line pieces get one character for one, so that drawings keep their shape on a console that lacks these.
_PLAIN = dict(zip("│─┌┐└┘├┤┬┴┼•←ε", "|-+++++++++*<e", strict=True)) | {
    "∞": "inf",
    "→": "->",
    "…": "...",
    "█": "#",
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_PLAIN.get(c) or ascii(c)[1:-1] for c in error.object[error.start : error.end]), error.end


def survive_any_encoding() -> None:
    codecs.register_error("chartwood", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="chartwood")


def tell(kind: str, message: object) -> None:
    """One line on standard error. A terminal gets it wrapped, or it would break it in mid-word."""
    line = f"{kind}: {harmless(str(message))}".replace("\n", " ")
    print(wrapped(line, screen_width()) if sys.stderr.isatty() else line, file=sys.stderr, flush=True)


def on_screen(text: str, output: str | None = None) -> str:
    """A message among the results, wrapped if a terminal is to show it."""
    return (
        wrapped(text, screen_width()) if output is None and sys.stdout.isatty() and "\n" not in text else text
    )


def wrapped(text: str, width: int, first: str = "", later: str = "  ") -> str:
    return textwrap.fill(
        text,
        width,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def screen_width(output: str | None = None) -> int:
    return 80 if output is not None else max(shutil.get_terminal_size().columns, 40)


def pick_format(given: str | None, output: str | None, formats: Sequence[str]) -> str:
    """The format that is named, else the one of the output's extension, else the first."""
    if given is not None:
        check_choice("format", given, formats)
        return given
    extension = Path(output or "").suffix.lower().removeprefix(".")
    format = _EXTENSIONS.get(extension, extension)
    if format not in formats and format in (
        "svg",
        "png",
        "pdf",
        "html",
        "json",
        "latex",
        "jpg",
        "jpeg",
        "gif",
    ):
        raise InputError(
            f"{output}: this command cannot write {format}: its formats are {', '.join(formats)}"
        )
    return format if format in formats else formats[0]


def as_json(value: object) -> str:
    """Readable where the console can show it, and still the same JSON where it cannot."""
    return json.dumps(value, ensure_ascii=codecs.lookup(sys.stdout.encoding or "ascii").name != "utf-8")


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C waits until a record is out, so that no line is left half written."""
    heard: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if heard:
        raise KeyboardInterrupt


@contextmanager
def _to_pipe() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno == errno.EINVAL:  # how Windows reports a closed pipe
            raise BrokenPipeError from None
        raise


@contextmanager
def writer(output: str | None, format: str = "text") -> Iterator[Callable[[str], None]]:
    """A function that writes whole lines. A file is replaced only if the block ends well."""
    if output not in (None, "-"):
        with replacing_text(str(output)) as file:
            yield lambda text: print(text, file=file)
        return

    def write(text: str) -> None:
        with _uninterrupted(), _to_pipe():
            # Data that is piped or redirected is UTF-8, as in a file: a lesser encoding would lose letters.
            if format != "text" and not sys.stdout.isatty() and hasattr(sys.stdout, "buffer"):
                sys.stdout.buffer.write(text.encode(errors="replace") + b"\n")
            else:
                sys.stdout.write(harmless(text, keep="\t") + "\n")
            sys.stdout.flush()

    yield write


def emit(content: str | bytes, output: str | None, format: str = "text") -> None:
    """Write a command's one result."""
    if isinstance(content, bytes) and format in ("png", "pdf", "grammar"):
        if output not in (None, "-"):
            write_file(str(output), content)
        elif sys.stdout.isatty():
            what = "a latent grammar" if format == "grammar" else format
            raise InputError(f"{what} is no use on a terminal: name a file with -o")
        else:
            with _to_pipe():
                sys.stdout.buffer.write(content)
                sys.stdout.flush()
        return
    with writer(output, format) as write:
        write((content.decode() if isinstance(content, bytes) else content).removesuffix("\n"))


def with_progress(
    items: Iterable[T], what: str, total: Callable[[], int | None], in_the_way: bool = False
) -> Iterator[T]:
    """A progress bar, on a terminal only. It has no thread, so that workers can still be forked.

    If it is `in_the_way` of results on the same screen, it steps aside for each.
    """
    if not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns, console = (
        (*Progress.get_default_columns(), MofNCompleteColumn()),
        Console(stderr=True, soft_wrap=True),
    )
    with Progress(
        *columns, console=console, auto_refresh=False, transient=True, redirect_stdout=False
    ) as bar:
        task, drawn = bar.add_task(what, total=total()), 0.0
        for done, item in enumerate(items, 1):
            bar.update(task, completed=done)
            if in_the_way:
                bar.stop()
                yield item
                bar.start()
                continue
            if time.monotonic() > drawn + 0.1:
                bar.refresh()
                drawn = time.monotonic()
            yield item


@contextmanager
def progress_of(what: str) -> Iterator[Callable[[float, str], None]]:
    """A function that takes the share done, and any news to tell. The bar is for a terminal only."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TimeElapsedColumn

    columns = SpinnerColumn(), what, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    console, hidden = Console(stderr=True, soft_wrap=True), not sys.stderr.isatty()
    with (
        nullcontext()
        if hidden
        else Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar
    ):
        task = bar.add_task(what, total=1) if bar else None

        def show(done: float, news: str) -> None:
            if bar and task is not None:
                bar.update(task, completed=done)
            if news:
                tell("note", news)

        yield show


def refuse_overwriting(output: str | None, inputs: Collection[str | list[str] | None]) -> None:
    for name in (path for given in inputs for path in each_path(given or [])):
        if output and Path(output).is_file() and Path(name).exists() and Path(output).samefile(name):
            raise InputError(f"{output}: this is also an input file, and would be lost: name another with -o")
