"""A file of sentences as a grammar's regression test.

A line is `sentence` if it should parse, `* sentence` if it should not, or `N : sentence` if it should have N
trees. A line that begins with # is a comment. An indented line below a sentence may pin its analysis, as
pins.py describes.
"""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, name_of, read_lines
from chartwood.base.numbers import count_text
from chartwood.forest.forest import Forest
from chartwood.parser.assessor import Assessor
from chartwood.parser.grammar.rules import Finding
from chartwood.parser.pins import Pin, problem_with_pin, read_pin
from chartwood.parser.pipeline import Pipeline

# Python refuses to read an integer of more than 4,300 digits.
_COUNTED = re.compile(r"(?P<count>[0-9]{1,4000}|infinite)\s*:(?:\s+(?P<sentence>.*))?")
_UNKNOWN = ("unknown word", "unknown tag")  # how the diagnosis of such a sentence begins


@dataclass(frozen=True)
class Expectation:
    """A sentence with the number of `trees` that it should have. None means any number but 0.

    If it `is_starred`, the rules should reject it. `0 : sentence` only records a count, whatever its cause.
    """

    place: str
    sentence: str
    trees: float | None
    is_starred: bool = False
    pins: tuple[Pin, ...] = ()


class Problem(NamedTuple):
    """`text` says what is wrong, in words that follow the sentence."""

    place: str
    text: str


def read_expectations(path: PathLike, encoding: str | None) -> list[Expectation]:
    expectations = expectations_in(read_lines(path, encoding), name_of(path))
    if not expectations:
        raise InputError(f"{name_of(path)}: there are no sentences in it")
    return expectations


def expectations_in(lines: Iterable[str], name: str) -> list[Expectation]:
    """Read the lines of the file called `name`."""
    expectations: list[Expectation] = []
    for number, line in enumerate(lines, 1):
        place = f"{name}:{number}"
        text = line.strip()
        if expectations and (pin := read_pin(line, place)):
            expectations[-1] = replace(expectations[-1], pins=(*expectations[-1].pins, pin))
        elif counted := _COUNTED.fullmatch(text):
            count = math.inf if counted["count"] == "infinite" else int(counted["count"])
            expectations.append(Expectation(place, counted["sentence"] or "", count))
        elif text.startswith("*"):
            expectations.append(Expectation(place, text.removeprefix("*").strip(), 0, is_starred=True))
        elif text and not text.startswith("#"):
            expectations.append(Expectation(place, text, None))
    return expectations


class SentenceTester:
    """Tests sentences with one pipeline. `exact` and `tagged` say how they are cut into tokens."""

    def __init__(self, pipeline: Pipeline, exact: bool, tagged: bool) -> None:
        self._pipeline = pipeline
        self._exact = exact
        self._tagged = tagged

    @cached_property
    def _assessor(self) -> Assessor:
        return Assessor(self._pipeline)

    def parse(self, expectation: Expectation) -> Forest:
        return self._pipeline.parse(expectation.sentence, self._exact, self._tagged)

    def problems(self, expectation: Expectation, forest: Forest) -> Iterator[Problem]:
        """Yield each way in which the sentence's forest is not as expected."""
        if expectation.is_starred and self._fails_for_unknown_word(expectation, forest):
            yield Problem(expectation.place, f"tests no rule, since it fails for an {forest.error}")
        elif problem := _problem_with_count(forest, expectation.trees):
            yield Problem(expectation.place, problem)
            if not forest:  # each pin would only say so again
                return
        for pin in expectation.pins:
            if problem := problem_with_pin(pin, forest, self._assessor, self._tagged):
                yield Problem(pin.place, problem)

    def _fails_for_unknown_word(self, expectation: Expectation, forest: Forest) -> bool:
        """Such a sentence fails whatever the rules say, and so tests nothing."""
        # Looking at the tokens first spares most sentences a diagnosis, which takes longer than their parse.
        tokens, _ = self._pipeline.read(expectation.sentence, self._exact, self._tagged)
        return not all(token.known for token in tokens) and str(forest.error).startswith(_UNKNOWN)


def _problem_with_count(forest: Forest, count: float | None) -> str | None:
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
    """Parse each sentence, and yield an error for each way in which it is not as expected."""
    tester = SentenceTester(pipeline, exact, tagged)
    for expectation in expectations:
        for place, problem in tester.problems(expectation, tester.parse(expectation)):
            yield Finding("error", "sentence", place, f'"{expectation.sentence}" {problem}')
