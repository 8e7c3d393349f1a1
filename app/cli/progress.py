"""Progress bars. They are drawn on standard error, and only if that is a terminal."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from chartwood.cli.console import tell

T = TypeVar("T")

_REDRAW_SECONDS = 0.1  # between two drawings of a bar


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
