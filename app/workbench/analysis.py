"""What the page is told about a grammar, a sentence and the test sentences: one message at a time."""

import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from chartwood.base.errors import BadLines, ChartwoodError, CycleError
from chartwood.base.facades import inner
from chartwood.base.files import lines_of
from chartwood.base.numbers import counted
from chartwood.explorer.views import ALTERNATIVES, views
from chartwood.forest.forest import Forest
from chartwood.parser.engine import EngineSettings
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.formats.lines import number_of
from chartwood.parser.grammar.kinds import is_trained
from chartwood.parser.grammar.loading import load
from chartwood.parser.grammar.tools.checks import besides_findings, check
from chartwood.parser.grammar.tools.generation import shortest
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.sentence_tests import expectations_in, problem_with

Message = dict[str, Any]

_FINDINGS = 200  # listed; the others are counted
_SUGGESTIONS = 4
_TRAINED_ALTERNATIVES = 1_500  # its forest is never whole on the page, and more would take seconds


@dataclass(frozen=True)
class Options:
    """From the command line."""

    engine: EngineSettings
    format: str | None
    start: tuple[str, ...]
    normalize: bool
    encoding: str | None
    max_size: float
    exact: bool
    tagged: bool


class File(NamedTuple):
    """A file as the page has it. Without a `text`, the one on disk counts, which has this `revision`."""

    source: str
    name: str
    is_lexicon: bool
    text: str | None
    revision: str = ""


class Job(NamedTuple):
    """`before` is the grammar before the latest edits, for the tests to be compared with."""

    options: Options
    files: tuple[File, ...]
    before: tuple[File, ...]
    sentence: str
    tests: str


class Outcome(NamedTuple):
    """Of one test sentence. An edit has changed it if `trees` or `best` differ."""

    trees: str
    best: str
    problem: str | None


class Loaded:
    """One state of a grammar's files. `pipeline` is None if they cannot be read."""

    def __init__(self, files: tuple[File, ...], options: Options) -> None:
        self._files, self._options = files, options
        self._outcomes: dict[tuple[str, float | None], Outcome] = {}
        self.pipeline: Pipeline | None = None
        self.readings: Sequence[str] = ()
        rules, words = ([f.source for f in files if f.is_lexicon == kind] for kind in (False, True))
        settings = options.format, options.start, options.normalize, options.encoding, options.max_size
        try:
            with warnings.catch_warnings(record=True, action="always") as heard:
                grammar = load(
                    rules, words, *settings, {f.source: f.text for f in files if f.text is not None}
                )
            self.pipeline = Pipeline(grammar, options.engine)
            self.told = [("warning", text) for text in besides_findings((w.message for w in heard), grammar)]
        except BadLines as error:
            self.told, self.readings = (
                [("error", text) for text in error.problems],
                error.reading.splitlines(),
            )
        except ChartwoodError as error:
            self.told = [("error", str(error))]

    def prepare(self) -> None:
        """A trained grammar's engine may take seconds to start, which is part of loading it."""
        if self.pipeline and is_trained(self.pipeline.grammar):
            with suppress(ChartwoodError):
                forest = self.pipeline.parse("it is", exact=True, tagged=False)
                forest.best(), forest.inside()

    @cached_property
    def findings(self) -> Message:
        grammar, told, about = self.pipeline and self.pipeline.grammar, self.told, self.readings
        if isinstance(grammar, CFG):
            told = [*told, *((finding.level, str(finding)) for finding in check(grammar))]
            about = [f"{counted(len(grammar.rules), 'rule')}; the start is {' or '.join(grammar.start)}"]
            about += grammar.readings
        elif grammar:
            from chartwood.parser.grammar.latent.report import summary

            about = [summary(grammar), *grammar.credits.splitlines()]
        told = sorted(told, key=lambda each: ("error", "warning", "note").index(each[0]))
        return {
            "kind": "findings",
            "readable": self.pipeline is not None,
            "about": about,
            "findings": [self._placed(*each) for each in told[:_FINDINGS]],
            "errors": sum(level == "error" for level, _ in told),
            "warnings": sum(level == "warning" for level, _ in told),
            "unlisted": len(told[_FINDINGS:]),
        }

    def _placed(self, level: str, text: str) -> Message:
        for file in self._files:
            if place := re.match(rf"{re.escape(file.name)}:(\d+): ", text):
                return {
                    "level": level,
                    "file": file.name,
                    "line": int(place[1]),
                    "message": text[place.end() :],
                }
        return {"level": level, "message": text}

    def _parse(self, sentence: str) -> Forest:
        assert self.pipeline is not None
        return self.pipeline.parse(sentence, self._options.exact, self._options.tagged)

    def sentence(self, sentence: str) -> Iterator[Message]:
        assert self.pipeline is not None
        try:
            forest = self._parse(sentence)
            tokens, _ = self.pipeline.read(sentence, self._options.exact, self._options.tagged)
            most = _TRAINED_ALTERNATIVES if is_trained(self.pipeline.grammar) else ALTERNATIVES
            parts = views(inner(forest), self.pipeline, tokens, most)
            yield {
                "kind": "sentence",
                "views": next(parts),
                "why": forest.error,
                "trees": self._count(forest),
            }
            yield {"kind": "rest", "views": next(parts)}
        except ChartwoodError as error:
            yield {"kind": "sentence", "refusal": str(error)}

    def _count(self, forest: Forest) -> str | None:
        """As a test sentence has it. None where the number tells nothing."""
        assert self.pipeline is not None
        with suppress(ChartwoodError):
            if not (forest and is_trained(self.pipeline.grammar)):
                return "infinite" if forest.count() == math.inf else str(forest.count())
        return None

    def outcome(self, sentence: str, expected: float | None) -> Outcome:
        key = sentence, expected
        if key not in self._outcomes:
            try:
                forest = self._parse(sentence)
                if not forest or self._count(forest) is None:
                    trees = "a parse" if forest else "no parse"
                else:
                    trees = counted(forest.count(), "tree")
                best = None
                with suppress(CycleError):
                    best = forest.best()
                self._outcomes[key] = Outcome(trees, str(best), problem_with(forest, expected))
            except ChartwoodError as error:
                self._outcomes[key] = Outcome("refused", "", str(error))
        return self._outcomes[key]

    def suggestions(self) -> list[str]:
        grammar = self.pipeline and self.pipeline.grammar
        with suppress(ChartwoodError):
            if isinstance(grammar, CFG) and not is_trained(grammar):
                return [" ".join(words) for words in shortest(grammar, _SUGGESTIONS, 12) if words]
        return []


@lru_cache(maxsize=3)  # the grammar as it is, as it was, and the one that undoing a keystroke gives
def loaded(files: tuple[File, ...], options: Options) -> Loaded:
    state = Loaded(files, options)
    state.prepare()
    return state


def messages(job: Job, now: Loaded) -> Iterator[Message]:
    """What people look at first comes first."""
    if now.pipeline:
        yield from now.sentence(job.sentence) if job.sentence.strip() else [{"kind": "sentence"}]
    yield now.findings
    if now.pipeline:
        yield from _tests(job, now)
        if not job.sentence.strip():
            yield {"kind": "suggestions", "sentences": now.suggestions()}


def _tests(job: Job, now: Loaded) -> Iterable[Message]:
    try:
        expectations = expectations_in(lines_of(job.tests, "tests"), "tests")
    except ChartwoodError as error:
        yield {"kind": "tests", "tests": [], "refusal": str(error)}
        return
    listed = [
        {"line": number_of(place), "sentence": sentence, "starred": trees == 0}
        for place, sentence, trees in expectations
    ]
    yield {"kind": "tests", "tests": listed}
    before = loaded(job.before, job.options) if expectations else now
    for number, (_, sentence, expected) in enumerate(expectations):
        outcome = now.outcome(sentence, expected)
        was = before.outcome(sentence, expected) if before.pipeline else outcome
        change = (
            f"was {was.trees}"
            if was.trees != outcome.trees
            else "another best tree" * (was.best != outcome.best)
        )
        yield {
            "kind": "test",
            "number": number,
            "trees": outcome.trees,
            "problem": outcome.problem,
            "change": change,
        }
