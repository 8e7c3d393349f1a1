"""A file of sentences as a grammar's regression test.

A line is `sentence` if it should parse, `* sentence` if it should not, or `N : sentence` if it should have N
trees. A line that begins with # is a comment.
"""

import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, name_of, read_lines
from chartwood.base.numbers import count_text
from chartwood.forest.forest import Forest
from chartwood.parser.grammar.rules import Finding
from chartwood.parser.pipeline import Pipeline

# Python refuses to read an integer of more than 4,300 digits.
_COUNTED = re.compile(r"(?P<count>[0-9]{1,4000}|infinite)\s*:(?:\s+(?P<sentence>.*))?")
_UNKNOWN = ("unknown word", "unknown tag")  # how the diagnosis of such a sentence begins


class Expectation(NamedTuple):
    """A sentence with the number of `trees` that it should have. None means any number but 0."""

    place: str
    sentence: str
    trees: float | None


class Starred(Expectation):
    """A sentence that the rules should reject. `0 : sentence` only records a count, whatever its cause."""


def read_expectations(path: PathLike, encoding: str | None) -> list[Expectation]:
    expectations = expectations_in(read_lines(path, encoding), name_of(path))
    if not expectations:
        raise InputError(f"{name_of(path)}: the file holds no sentences")
    return expectations


def expectations_in(lines: Iterable[str], name: str) -> list[Expectation]:
    """Read the lines of the file called `name`."""
    expectations = []
    for number, line in enumerate(lines, 1):
        place = f"{name}:{number}"
        text = line.strip()
        if counted := _COUNTED.fullmatch(text):
            count = math.inf if counted["count"] == "infinite" else int(counted["count"])
            expectations.append(Expectation(place, counted["sentence"] or "", count))
        elif text.startswith("*"):
            expectations.append(Starred(place, text.removeprefix("*").strip(), 0))
        elif text and not text.startswith("#"):
            expectations.append(Expectation(place, text, None))
    return expectations


def problem_with(forest: Forest, count: float | None, check_words: bool = True) -> str | None:
    """Say how a forest falls short of an expectation's number of trees, or return None if it does not.

    With `check_words`, a sentence that should not parse must fail for the rules' sake: one with an unknown
    word fails whatever the rules say, and so tests nothing.
    """
    if not forest and count == 0 and check_words and str(forest.error).startswith(_UNKNOWN):
        return f"tests no rule, since it fails for an {forest.error}"
    if not forest and count != 0:
        return f"should parse, but does not: {forest.error}"
    if forest and count == 0:
        return f"should not parse, but does: {forest.best()}"
    if count is not None and forest.count() != count:
        noun = "tree" if forest.count() == 1 else "trees"
        return f"has {count_text(forest.count(), exact=True)} {noun}, not {count_text(count, exact=True)}"
    return None


def failures(
    pipeline: Pipeline, expectations: list[Expectation], exact: bool, tagged: bool
) -> Iterator[Finding]:
    """Parse each sentence, and yield an error for each that is not as expected."""
    for expectation in expectations:
        place, sentence, count = expectation
        # Looking at the tokens spares each starred sentence a diagnosis, which takes longer than its parse.
        is_starred = isinstance(expectation, Starred)
        check_words = is_starred and not _has_only_known_words(pipeline, sentence, exact, tagged)
        if problem := problem_with(pipeline.parse(sentence, exact, tagged), count, check_words):
            yield Finding("error", "sentence", place, f'"{sentence}" {problem}')


def _has_only_known_words(pipeline: Pipeline, sentence: str, exact: bool, tagged: bool) -> bool:
    tokens, _ = pipeline.read(sentence, exact, tagged)
    return all(token.known for token in tokens)
