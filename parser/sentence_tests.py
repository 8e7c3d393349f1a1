"""A file of sentences as a grammar's regression test."""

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


class Expectation(NamedTuple):
    """`trees` None means any number of trees but 0."""

    place: str
    sentence: str
    trees: float | None


def read_expectations(path: PathLike, encoding: str | None) -> list[Expectation]:
    expectations = expectations_in(read_lines(path, encoding), name_of(path))
    if not expectations:
        raise InputError(f"{name_of(path)}: the file holds no sentences")
    return expectations


def expectations_in(lines: Iterable[str], name: str) -> list[Expectation]:
    """Lines are `sentence`, `* sentence` or `N : sentence`; # starts a comment line."""
    expectations = []
    for number, line in enumerate(lines, 1):
        place, text = f"{name}:{number}", line.strip()
        if counted := re.fullmatch(r"([0-9]{1,4000}|infinite)\s*:(?:\s+(.*))?", text):
            count = math.inf if counted[1] == "infinite" else int(counted[1])
            expectations.append(Expectation(place, counted[2] or "", count))
        elif text and text[0] != "#":
            expectations.append(
                Expectation(place, text.removeprefix("*").strip(), 0 if text[0] == "*" else None)
            )
    return expectations


def problem_with(forest: Forest, count: float | None) -> str | None:
    """How a forest falls short of an expectation's number of trees."""
    if not forest and count != 0:
        return f"should parse, but does not: {forest.error}"
    if forest and count == 0:
        return f"should not parse, but does: {forest.best()}"
    if count is not None and forest.count() != count:
        found = f"{count_text(forest.count(), exact=True)} {'tree' if forest.count() == 1 else 'trees'}"
        return f"has {found}, not {count_text(count, exact=True)}"
    return None


def failures(
    pipeline: Pipeline, expectations: list[Expectation], exact: bool, tagged: bool
) -> Iterator[Finding]:
    for place, sentence, count in expectations:
        if problem := problem_with(pipeline.parse(sentence, exact, tagged), count):
            yield Finding("error", "sentence", place, f'"{sentence}" {problem}')
