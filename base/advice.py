"""Wording advice for whoever reads it: a flag on the command line, and a keyword argument in Python.

Code below the command line never writes a flag into a message itself. It calls `option` or `advice` at the
moment when it makes the message.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager

_on_command_line = False


def is_command_line() -> bool:
    """Whether this process works for the `chartwood` command, rather than for a user's program."""
    return _on_command_line


def set_command_line(is_on: bool) -> None:
    """Say whom this process works for. A worker process must be told, as it may start afresh."""
    global _on_command_line
    _on_command_line = is_on


@contextmanager
def on_command_line() -> Iterator[None]:
    """Word the messages that are made in this block for the command line."""
    before = is_command_line()
    set_command_line(True)
    try:
        yield
    finally:
        set_command_line(before)


def advice(*, command: str, python: str) -> str:
    """Choose between two wordings of the same advice."""
    return command if is_command_line() else python


def option(keyword: str, value: str | int | None = None, *, flag: str | None = None) -> str:
    """Name an option, and perhaps a value for it. Give its `flag` if that is not spelt like its `keyword`.

    Example:
        >>> option("max_length"), option("normalize", True), option("agenda", "queue")
        ('max_length=', 'normalize=True', 'agenda="queue"')
        >>> with on_command_line():
        ...     option("max_length"), option("normalize", True), option("agenda", "queue")
        ('--max-length', '--normalize', '--agenda queue')
    """
    if not is_command_line():
        return f"{keyword}={_as_python(value)}"
    if flag is None:
        flag = "--" + keyword.replace("_", "-")
    if value is None or value is True:
        return flag
    if value is False:
        return flag.replace("--", "--no-", 1)
    return f"{flag} {value}"


def _as_python(value: str | int | None) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)  # in double quotes, as the docs write strings
    return str(value)


# The advice that several messages share.


def normalize_option() -> str:
    """Name the option that rescales weights. In Python it belongs to another call than the one that fails."""
    return advice(command="--normalize", python="normalize=True in Grammar.load")


def format_option(format: str | None = None) -> str:
    """Name the option that says which format a grammar is in."""
    return option("format", format, flag="--grammar-format")


def lexicon_option() -> str:
    """Name the option that gives a grammar's lexicon."""
    return option("lexicon", flag="-l")


def try_start(label: str) -> str:
    """Advise taking another start symbol."""
    start = option("start", label)
    return advice(command=f"try {start}", python=f"load the grammar with {start}")


def grammar_check() -> str:
    """Name what looks for the mistakes in a grammar."""
    return advice(command="chartwood check", python="Grammar.check")
