"""The errors that Chartwood raises, its warning, and helpers for wording them.

A sentence that has no parse is not an error: it gets an empty forest, whose `error` says why.
"""

import inspect
import sys
import warnings
from collections.abc import Collection, Iterable, Sequence
from typing import SupportsFloat, SupportsIndex

from chartwood.base.advice import advice

# No list is this long. A pass may look for a few times more than it lists, and still slice by that number.
_NO_BOUND = sys.maxsize // 4


class ChartwoodError(Exception):
    """The base of every error that Chartwood raises on purpose.

    Its message is written for the user, and can be shown as it is.

    Attributes:
        args: The message, as for any exception. `str(error)` gives it.

    Example:
        >>> import chartwood
        >>> try:
        ...     chartwood.Grammar.from_string("")
        ... except chartwood.ChartwoodError as error:
        ...     print("the grammar is empty" in str(error))
        True
    """


class InputError(ChartwoodError, ValueError):
    """A file, grammar, tree or argument cannot be used. It is a `ValueError` too.

    Attributes:
        args: The message, which gives the cause and, for a file, its name and the line.

    Example:
        >>> import chartwood
        >>> try:
        ...     chartwood.Parser(chartwood.Grammar.load(), agenda="heap")
        ... except chartwood.InputError as error:
        ...     print(error)
        unknown agenda 'heap': choose from stack, queue, best-first
    """


class BadLines(InputError):
    """A file has lines that cannot be read. The message gives the first, and says how many there are.

    Attributes:
        problems: A message for each bad line.
        reading: The notation that the file was taken to be in, in words. A wrong guess may be the cause.
    """

    def __init__(self, problems: Sequence[str], reading: str = "") -> None:
        super().__init__(problems, reading)
        self.problems = problems
        self.reading = reading

    def __str__(self) -> str:
        first = self.problems[0]
        if len(self.problems) == 1:
            return first
        lister = advice(command="chartwood check", python="the error's .problems")
        return f"{first} (the first of {len(self.problems):,} bad lines, which {lister} lists)"


class LimitError(ChartwoodError):
    """The work would pass a limit, such as that on memory or on the length of a sentence.

    Attributes:
        args: The message, which names the limit and any option that raises it.

    Example:
        >>> import chartwood
        >>> parser = chartwood.Parser(chartwood.Grammar.load(), max_tokens=2)
        >>> try:
        ...     parser.parse("I saw her duck")
        ... except chartwood.LimitError as error:
        ...     print(error)
        the sentence has too many tokens, over the limit of 2: raise max_tokens=
    """


class CycleError(ChartwoodError):
    """A cycle in the forest leaves a question without an answer.

    There is no best tree if going round a cycle makes a tree likelier. There is no sentence probability if
    the weights of the endlessly many trees have no finite sum.

    Attributes:
        args: The message, which names the cycle.

    Example:
        >>> import chartwood, warnings
        >>> with warnings.catch_warnings(action="ignore"):  # the weights do not sum to 1
        ...     grammar = chartwood.Grammar.from_string("S -> S [2.0] | 'a' [0.5]")
        >>> try:
        ...     chartwood.Parser(grammar).parse("a").best()
        ... except chartwood.CycleError:
        ...     print("no tree is the best")
        no tree is the best
    """


class ChartwoodWarning(UserWarning):
    """Something was read or done in a way that the user should know of, and the work went on.

    Python's `warnings` module can hide these, or turn them into errors.

    Attributes:
        args: The message, which for a file gives its name and the line.

    Example:
        >>> import chartwood, warnings
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     grammar = chartwood.Grammar.from_string("S -> 'a' [0.5] | 'b' [0.2]")
        >>> caught[0].category is chartwood.ChartwoodWarning
        True
    """


def warn(message: str) -> None:
    """Issue a `ChartwoodWarning` at the line of the user's program that called into Chartwood."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("chartwood."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, ChartwoodWarning, stacklevel=level)


def listed(items: Iterable[str], most: int = 8) -> str:
    """Join names for a message. Those after the first `most` are only counted."""
    names = list(items)
    text = ", ".join(names[:most])
    if len(names) > most:
        text += f" and {len(names) - most:,} more"
    return text


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Raise an error that lists the `choices` unless `value` is one of them. `what` says what they are."""
    if value not in choices:
        raise InputError(f"unknown {what} {value!r}: choose from {', '.join(choices)}")


# The checks below let a command and a Python call refuse a number in the same words. Each takes the `name` by
# which the user knows the argument, such as "--jobs" or "jobs=".


def not_a_whole_number(name: str, shown: str, low: int | None, high: int | None) -> str:
    """Say what `name` takes. `shown` is the value that it was given, and a bound that is None is open."""
    if low is None:
        bounds = ""
    elif high is None:
        bounds = f" from {low:,} up"
    else:
        bounds = f" from {low:,} to {high:,}"
    return f"{name} is a whole number{bounds}, not {shown}"


def check_whole_number(name: str, value: object, low: int, high: int | None = None) -> None:
    """Raise an error unless the value is an integer from `low` to `high`. NumPy's integers count too."""
    if not isinstance(value, SupportsIndex) or int(value) < low or (high is not None and int(value) > high):
        raise InputError(not_a_whole_number(name, repr(value), low, high))


def check_bound(name: str, value: object, low: int) -> None:
    """Raise an error unless the value is at least `low`. It is only a bound, so it may also be `math.inf`."""
    if isinstance(value, int) and value >= low:  # It may be too large for a float.
        return
    if not isinstance(value, SupportsFloat) or not float(value) >= low:  # NaN compares as false
        raise InputError(not_a_whole_number(name, repr(value), low, None))


def whole_bound(name: str, bound: float, low: int) -> int:
    """Check a bound on the length of a list, which may be a float or `math.inf`, and make it an integer."""
    check_bound(name, bound, low)
    return int(min(bound, _NO_BOUND))


def check_probability(name: str, value: object) -> None:
    """Raise an error unless the value is a number from 0 to 1."""
    if not (isinstance(value, SupportsFloat) and 0 <= float(value) <= 1):
        raise InputError(f"{name} is a probability from 0 to 1, such as 0.05, not {value!r}")
