"""A grammar, loaded from one state of the editor's texts, and where its rules stand in those texts."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple

from chartwood.base.errors import BadLines, ChartwoodError
from chartwood.forest.forest import Forest
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.fcfg import has_features
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.formats.lines import file_of, number_of, numbered
from chartwood.parser.grammar.kinds import AnyGrammar, is_trained
from chartwood.parser.grammar.loading import load
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline
from chartwood.workbench.jobs import File, Options
from chartwood.workbench.text.grammar_text import GrammarText, WrittenRule

_SALVAGE_ROUNDS = 2  # leaving out a bad line can spoil another


class Placed(NamedTuple):
    """A message about a line. `file` is the number of its file among the grammar's."""

    file: int
    line: int
    message: str


class Loaded:
    """One state of a grammar's files. `pipeline` is None if they cannot be read, and `errors` say why."""

    def __init__(self, files: tuple[File, ...], options: Options) -> None:
        self.files = files
        self.options = options
        self.pipeline: Pipeline | None = None
        self.warnings: list[str] = []
        self.errors: Sequence[str] = []
        self.notation = ""  # how files with bad lines were understood, which may be the cause
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                grammar = read_files(files, options)
            self.pipeline = Pipeline(grammar, options.engine)
            self.warnings = [str(warning.message) for warning in caught]
        except BadLines as error:
            self.errors = error.problems
            self.notation = error.reading
        except ChartwoodError as error:
            self.errors = [str(error)]

    @property
    def is_empty(self) -> bool:
        return all(file.text is not None and not file.text.strip() for file in self.files)

    @property
    def written_grammar(self) -> CFG | None:
        """The grammar, if it can be read and people wrote it. It makes no sense to mend a trained one."""
        if self.pipeline and isinstance(self.pipeline.grammar, CFG) and not is_trained(self.pipeline.grammar):
            return self.pipeline.grammar
        return None

    def prepare(self) -> None:
        """Start a trained grammar's engine, which may take seconds, so that this counts as loading."""
        if self.pipeline and is_trained(self.pipeline.grammar):
            with suppress(ChartwoodError):
                forest = self.pipeline.parse("it is", exact=True, tagged=False)
                forest.best()
                forest.inside()

    def parse(self, sentence: str) -> Forest:
        assert self.pipeline is not None
        return self.pipeline.parse(sentence, self.options.exact, self.options.tagged)

    def tokens(self, sentence: str) -> list[Token]:
        assert self.pipeline is not None
        tokens, _ = self.pipeline.read(sentence, self.options.exact, self.options.tagged)
        return tokens

    def placed(self, message: str) -> Placed | None:
        """Split a message that begins with "file:line: "."""
        for number, file in enumerate(self.files):
            if place := re.match(rf"{re.escape(file.name)}:(?P<line>\d+): ", message):
                return Placed(number, int(place["line"]), message[place.end() :])
        return None

    def place_of(self, rule: WrittenRule) -> tuple[int, int] | None:
        """Return the number of a rule's file and its line, if the editor has that file."""
        for number in self.texts:
            if self.files[number].name == file_of(rule.place):
                return number, number_of(rule.place)
        return None

    @cached_property
    def texts(self) -> dict[int, GrammarText]:
        """The files that the editor has, by their numbers."""
        editable = {number: file.text for number, file in enumerate(self.files) if file.text is not None}
        if not editable:
            return {}
        grammar, bad_lines = self._readable_part()
        rules: dict[str, dict[int, list[WrittenRule]]] = defaultdict(dict)  # by their file and their line
        for rule in written_rules(grammar):
            name, _, line = rule.place.rpartition(":")
            if line.isdecimal():
                rules[name].setdefault(int(line), []).append(rule)
        return {
            number: GrammarText(
                text, rules[self.files[number].name], bad_lines[number], _has_features(grammar, text)
            )
            for number, text in editable.items()
        }

    def _readable_part(self) -> tuple[AnyGrammar | None, dict[int, set[int]]]:
        """Return the grammar without its bad lines, and those lines. So one slip spoils no other line."""
        bad_lines: dict[int, set[int]] = defaultdict(set)
        state = self
        for _ in range(_SALVAGE_ROUNDS):
            places = [placed for placed in map(self.placed, state.errors) if placed]
            if not places:
                break
            for place in places:
                bad_lines[place.file].add(place.line)
            files = tuple(_without_lines(file, bad_lines[number]) for number, file in enumerate(self.files))
            state = Loaded(files, self.options)
        if state.pipeline is not None:
            return state.pipeline.grammar, bad_lines
        for number, file in enumerate(self.files):
            line_count = (file.text or "").count("\n") + 1
            bad_lines[number].update(range(1, line_count + 1))
        return None, bad_lines


def written_rules(grammar: AnyGrammar | None) -> Sequence[WrittenRule]:
    """Return the rules as their author wrote them, before any ?, * and + were expanded."""
    if not isinstance(grammar, CFG):
        return []
    return grammar.patterns or grammar.rules


def _has_features(grammar: AnyGrammar | None, text: str) -> bool:
    if grammar is not None:
        return isinstance(grammar, FeatureGrammar)
    lines = numbered(text.split("\n"), "")
    return bool(lines) and has_features(lines)


def _without_lines(file: File, numbers: set[int]) -> File:
    """Make some lines blank, so that the others keep their numbers."""
    if file.text is None:
        return file
    lines = ["" if number in numbers else line for number, line in enumerate(file.text.split("\n"), 1)]
    return file._replace(text="\n".join(lines))


def read_files(files: Sequence[File], options: Options) -> AnyGrammar:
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
