"""Judging a file by a sample of its lines.

Most lines decide, not all. A bad line then gets its own error, and never changes how the rest are read.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from typing import TypeVar

from chartwood.base.advice import format_option
from chartwood.parser.grammar.formats.comments import is_comment
from chartwood.parser.grammar.formats.lines import Line

T = TypeVar("T")

SAMPLE = 400  # enough lines to judge by, and few enough that a huge file takes no longer
NEARLY_ALL = 0.8  # a share of lines that is a habit of the whole file, though a few lines may differ


def spread(items: Sequence[T]) -> Sequence[T]:
    """Take at most SAMPLE items, evenly spaced from the first to the last."""
    return items[:: len(items) // SAMPLE + 1]


def sample(lines: Sequence[Line]) -> list[Line]:
    """Take lines from all over a file, leaving out comments and directives."""
    return [line for line in spread(lines) if not is_comment(line.text) and line.text[0] != "%"]


def sample_texts(lines: Sequence[Line]) -> list[str]:
    return [line.text for line in sample(lines)]


def how_many(items: Collection[T], test: Callable[[T], object]) -> int:
    """Count the items that pass a test. Masked words look alike, so equal items are tested only once."""
    return sum(count for item, count in Counter(items).items() if test(item))


def most(texts: Collection[str], test: Callable[[str], object]) -> bool:
    """Whether there are any texts, and at least half of them pass the test."""
    return bool(texts) and how_many(texts, test) >= len(texts) / 2


def count_upwards(numbers: Sequence[float]) -> bool:
    """Whether numbers run on like those of a list: always rising, and nearly always by exactly 1."""
    steps = [after - before for before, after in pairwise(numbers)]
    return bool(steps) and min(steps) > 0 and steps.count(1) >= NEARLY_ALL * len(steps)


def two_ways(line: Line, taken: str, other: str, difference: str) -> str:
    """Word the warning that a file was read in the format `taken`, though it fits `other` too."""
    return (
        f"{line.place}: read as {taken}, but it could be {other}, {difference}: {format_option()} settles it"
    )
