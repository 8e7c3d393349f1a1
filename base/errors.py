"""What Chartwood raises and warns of."""

import warnings
from collections.abc import Collection, Iterable, Sequence


class ChartwoodError(Exception):
    """The base of every error that Chartwood raises on purpose."""


class InputError(ChartwoodError, ValueError):
    """A file, grammar, tree or argument cannot be used. The message gives the place and the cause."""


class BadLines(InputError):
    """All that is wrong with a file. `reading` says how it was read."""

    def __init__(self, problems: Sequence[str], reading: str = "") -> None:
        super().__init__(problems, reading)
        self.problems, self.reading = problems, reading

    def __str__(self) -> str:
        more = f" (the first of {len(self.problems):,} bad lines, which chartwood check lists)"
        return self.problems[0] + more * (len(self.problems) > 1)


class LimitError(ChartwoodError):
    """The job passes a limit. The message names the limit and the option that raises it."""


class CycleError(ChartwoodError):
    """A cycle on a complete parse has no best weight, or no finite sum."""


class ChartwoodWarning(UserWarning):
    """Something was read or done in a way that the user should know of."""


def warn(message: str) -> None:
    warnings.warn(message, ChartwoodWarning, stacklevel=3)


def listed(items: Iterable[str], most: int = 8) -> str:
    """Join names for a message, cutting a long list short."""
    names = list(items)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"unknown {what} {value!r}: choose from {', '.join(choices)}")
