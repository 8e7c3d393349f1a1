"""What the workbench finds out about a grammar, a sentence and the test sentences.

After each edit the page sends a `Job`. The answer is a stream of messages, so that quick results need not
wait for slow ones. A message is a dictionary, sent as JSON, whose "kind" tells the page where to show it.
A "finding" is an error, a warning or a note about the grammar.
"""

import math
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from chartwood.base.errors import BadLines, ChartwoodError, CycleError
from chartwood.base.facades import inner
from chartwood.base.files import lines_of
from chartwood.base.numbers import counted
from chartwood.explorer.views import views
from chartwood.forest.forest import Forest
from chartwood.parser.engine import EngineSettings
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.formats.lines import number_of
from chartwood.parser.grammar.kinds import AnyGrammar, is_trained
from chartwood.parser.grammar.loading import load
from chartwood.parser.grammar.tools.checks import besides_findings, check
from chartwood.parser.grammar.tools.generation import shortest
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.sentence_tests import expectations_in, problem_with

Message = dict[str, Any]

_LEVELS = ("error", "warning", "note")  # in the order in which findings are listed
_MAX_FINDINGS = 200  # any more are only counted
_SUGGESTIONS = 4  # sentences that are offered while the user has typed none
_MAX_SUGGESTED_WORDS = 12


@dataclass(frozen=True)
class Options:
    """The command line's options for loading the grammar and for parsing."""

    engine: EngineSettings
    format: str | None
    start: tuple[str, ...]
    normalize: bool
    encoding: str | None
    max_size: float
    exact: bool
    tagged: bool


class File(NamedTuple):
    """A grammar or lexicon file: `source` is its path or bundled name, and `name` is what messages call it.

    `text` is what the editor holds. If it is None the file is read from disk, and `revision` tells one state
    of that file from another, so that a changed file is not taken from the cache.
    """

    source: str
    name: str
    is_lexicon: bool
    text: str | None
    revision: str = ""


class Job(NamedTuple):
    """What the page asks about. `before` is the grammar before the latest edits, to compare tests with."""

    options: Options
    files: tuple[File, ...]
    before: tuple[File, ...]
    sentence: str
    tests: str


class Outcome(NamedTuple):
    """How a test sentence fared: its number of trees in words, its best tree, and any reason why it fails."""

    trees: str
    best: str
    problem: str | None


class _Finding(NamedTuple):
    level: str
    text: str


class Loaded:
    """A grammar loaded from one state of its files. `pipeline` is None if they cannot be read."""

    def __init__(self, files: tuple[File, ...], options: Options) -> None:
        self._files = files
        self._options = options
        self._outcomes: dict[tuple[str, float | None], Outcome] = {}
        self._notation: list[str] = []  # how files with bad lines were understood, which may be the cause
        self.pipeline: Pipeline | None = None
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                grammar = _load(files, options)
            self.pipeline = Pipeline(grammar, options.engine)
            texts = besides_findings((warning.message for warning in caught), grammar)
            self._load_findings = [_Finding("warning", text) for text in texts]
        except BadLines as error:
            self._load_findings = [_Finding("error", text) for text in error.problems]
            self._notation = error.reading.splitlines()
        except ChartwoodError as error:
            self._load_findings = [_Finding("error", str(error))]

    def prepare(self) -> None:
        """Start a trained grammar's engine, which may take seconds, so that this counts as loading."""
        if self.pipeline and is_trained(self.pipeline.grammar):
            with suppress(ChartwoodError):
                forest = self.pipeline.parse("it is", exact=True, tagged=False)
                forest.best()
                forest.inside()

    @cached_property
    def findings(self) -> Message:
        """The message that describes the grammar and lists what is wrong with it, the worst first."""
        findings = list(self._load_findings)
        if self.pipeline and isinstance(self.pipeline.grammar, CFG):
            findings += [_Finding(finding.level, str(finding)) for finding in check(self.pipeline.grammar)]
        findings.sort(key=lambda finding: _LEVELS.index(finding.level))
        levels = Counter(finding.level for finding in findings)
        return {
            "kind": "findings",
            "readable": self.pipeline is not None,
            "about": self._description(),
            "findings": [self._located(finding) for finding in findings[:_MAX_FINDINGS]],
            "errors": levels["error"],
            "warnings": levels["warning"],
            "unlisted": len(findings[_MAX_FINDINGS:]),
        }

    def _description(self) -> list[str]:
        """Return a few lines that say what the grammar is, and how its files were read."""
        if self.pipeline is None:
            return self._notation
        grammar = self.pipeline.grammar
        if isinstance(grammar, CFG):
            size = f"{counted(len(grammar.rules), 'rule')}; the start is {' or '.join(grammar.start)}"
            return [size, *grammar.readings]
        from chartwood.parser.grammar.latent.report import summary

        return [summary(grammar), *grammar.credits.splitlines()]

    def _located(self, finding: _Finding) -> Message:
        """Return a finding for the page. A leading "file:line: " becomes fields, so that it can be a link."""
        for file in self._files:
            if place := re.match(rf"{re.escape(file.name)}:(?P<line>\d+): ", finding.text):
                return {
                    "level": finding.level,
                    "file": file.name,
                    "line": int(place["line"]),
                    "message": finding.text[place.end() :],
                }
        return {"level": finding.level, "message": finding.text}

    def _parse(self, sentence: str) -> Forest:
        assert self.pipeline is not None
        return self.pipeline.parse(sentence, self._options.exact, self._options.tagged)

    def sentence(self, sentence: str) -> Iterator[Message]:
        """Yield the messages about a sentence: its readings, and then its picture and steps."""
        assert self.pipeline is not None
        try:
            forest = self._parse(sentence)
            tokens, _ = self.pipeline.read(sentence, self._options.exact, self._options.tagged)
            parts = views(inner(forest), self.pipeline, tokens)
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
        """Return the number of trees as a test line would state it, or None if it is of no use.

        It is of no use for a trained grammar, which allows nearly any tree.
        """
        assert self.pipeline is not None
        if forest and is_trained(self.pipeline.grammar):
            return None
        try:
            count = forest.count()
        except ChartwoodError:
            return None
        return "infinite" if count == math.inf else str(count)

    def outcome(self, sentence: str, expected: float | None) -> Outcome:
        """Return the outcome of a test that expects so many trees, or any parse if `expected` is None."""
        key = sentence, expected
        if key not in self._outcomes:
            try:
                self._outcomes[key] = self._run_test(sentence, expected)
            except ChartwoodError as error:
                self._outcomes[key] = Outcome("refused", "", str(error))
        return self._outcomes[key]

    def _run_test(self, sentence: str, expected: float | None) -> Outcome:
        forest = self._parse(sentence)
        if not forest:
            trees = "no parse"
        elif self._count(forest) is None:
            trees = "a parse"
        else:
            trees = counted(forest.count(), "tree")
        try:
            best = forest.best()
        except CycleError:
            best = None
        return Outcome(trees, str(best), problem_with(forest, expected))

    def suggestions(self) -> list[str]:
        """Return a few of the grammar's shortest sentences, for the user to try."""
        assert self.pipeline is not None
        grammar = self.pipeline.grammar
        if not isinstance(grammar, CFG) or is_trained(grammar):
            return []
        try:
            return [
                " ".join(words) for words in shortest(grammar, _SUGGESTIONS, _MAX_SUGGESTED_WORDS) if words
            ]
        except ChartwoodError:
            return []


def _load(files: tuple[File, ...], options: Options) -> AnyGrammar:
    return load(
        [file.source for file in files if not file.is_lexicon],
        [file.source for file in files if file.is_lexicon],
        options.format,
        options.start,
        options.normalize,
        options.encoding,
        options.max_size,
        edited={file.source: file.text for file in files if file.text is not None},
    )


@lru_cache(maxsize=3)  # the grammar as it is, as it was, and the one that undoing a keystroke gives
def loaded(files: tuple[File, ...], options: Options) -> Loaded:
    """Return the grammar of these files, ready to parse with."""
    state = Loaded(files, options)
    state.prepare()
    return state


def messages(job: Job, now: Loaded) -> Iterator[Message]:
    """Yield all the messages for a job whose grammar is `now`, in the order in which people look at them."""
    if now.pipeline is None:
        yield now.findings
        return
    has_sentence = bool(job.sentence.strip())
    if has_sentence:
        yield from now.sentence(job.sentence)
    else:
        yield {"kind": "sentence"}
    yield now.findings
    yield from _tests(job, now)
    if not has_sentence:
        yield {"kind": "suggestions", "sentences": now.suggestions()}


def _tests(job: Job, now: Loaded) -> Iterator[Message]:
    """Yield the list of the test sentences, and then the outcome of each."""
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
    if not expectations:
        return
    before = loaded(job.before, job.options)
    for number, (_, sentence, expected) in enumerate(expectations):
        outcome = now.outcome(sentence, expected)
        earlier = before.outcome(sentence, expected) if before.pipeline else outcome
        yield {
            "kind": "test",
            "number": number,
            "trees": outcome.trees,
            "problem": outcome.problem,
            "change": _change(earlier, outcome),
        }


def _change(earlier: Outcome, outcome: Outcome) -> str:
    """Say what the latest edits did to a test sentence. The text is empty if they did nothing."""
    if earlier.trees != outcome.trees:
        return f"was {earlier.trees}"
    if earlier.best != outcome.best:
        return "another best tree"
    return ""
