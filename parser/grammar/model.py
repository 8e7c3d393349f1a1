"""A context-free grammar, with or without weights."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from chartwood.forest.files import PathLike
from chartwood.forest.limits import MAX_GRAMMAR_SIZE, MAX_RULES
from chartwood.parser.grammar.rules import Finding, Rule

if TYPE_CHECKING:
    from chartwood.parser.grammar.draft import Entry
    from chartwood.parser.grammar.index import GrammarIndex


class Grammar:
    """Get one from `load`, `from_string`, `from_nltk` or `chartwood.train`, and do not change it.

    `rules` are its rules, `start` its start symbols, and `weighted` says whether it has weights.
    """

    def __init__(
        self,
        rules: Iterable[Rule],
        start: Sequence[str],
        *,
        name: str = "<grammar>",
        labels: Mapping[str, str | None] | None = None,
        signatures: bool = False,
        findings: Sequence[Finding] = (),
        patterns: Sequence[Entry] = (),
    ) -> None:
        self.rules = tuple(rules)
        self.start = tuple(start)
        self.weighted = any(rule.weight is not None for rule in self.rules)
        self._name = name
        # What trees call a category, where that is not its name. None: trees do not show it.
        self._labels = dict(labels or {})
        # Whether unknown words are looked up by shape and suffix.
        self._signatures = signatures
        # What reading the file brought to light, and its rules as written if some use ?, * or +.
        self._findings = tuple(findings)
        self._patterns = tuple(patterns)

    @staticmethod
    def load(
        source: PathLike = "english.pcfg",
        lexicon: PathLike | None = None,
        *,
        format: str | None = None,
        start: str | Sequence[str] | None = None,
        normalize: bool = False,
        encoding: str | None = None,
        max_grammar_size: float = MAX_GRAMMAR_SIZE,
    ) -> Grammar:
        """Read a file, or a bundled grammar by name. The format is recognised from the content."""
        from chartwood.parser.grammar.loading import load

        return load(source, lexicon, format, start, normalize, encoding, max_grammar_size)

    @staticmethod
    def from_string(
        text: str,
        lexicon: str | None = None,
        *,
        format: str | None = None,
        start: str | Sequence[str] | None = None,
        normalize: bool = False,
    ) -> Grammar:
        """Read the text of a grammar file, and that of its lexicon file if it has one."""
        from chartwood.parser.grammar.loading import from_string

        return from_string(text, lexicon, format, start, normalize)

    @staticmethod
    def from_nltk(grammar: Any) -> Grammar:
        """The same grammar as an `nltk.CFG` or `nltk.PCFG`."""
        from chartwood.parser.grammar.nltk_grammars import from_nltk

        return from_nltk(grammar)

    def to_nltk(self) -> Any:
        """The same grammar as an `nltk.PCFG`, or as an `nltk.CFG` if it has no weights."""
        from chartwood.parser.grammar.nltk_grammars import to_nltk

        return to_nltk(self)

    def save(self, path: PathLike, format: str = "chartwood", lexicon: PathLike | None = None) -> None:
        """Write the grammar. Formats with two files put the words in `lexicon`."""
        from chartwood.parser.grammar.formats.writing import save

        save(self, path, format, lexicon)

    def check(self) -> list[Finding]:
        """Errors, warnings and notes, each with `level`, `kind`, `place` and `message`."""
        from chartwood.parser.grammar.checks import check

        return check(self)

    def to_cnf(self, *, max_rules: int = MAX_RULES) -> Grammar:
        """A grammar in Chomsky normal form that gives each sentence the same probability."""
        from chartwood.parser.grammar.cnf import cnf_stages

        return cnf_stages(self, max_rules)[-1].grammar

    def sentences(self, n: int = 10, *, max_length: int | None = None) -> Iterator[list[str]]:
        """The first `n` sentences of the language, shortest first."""
        from chartwood.parser.grammar.generation import shortest

        return shortest(self, n, max_length)

    def sample(self, n: int = 10, *, seed: int | None = None, max_length: int = 50) -> Iterator[list[str]]:
        """`n` sentences of at most `max_length` words, drawn by probability."""
        from chartwood.parser.grammar.generation import sample

        return sample(self, n, seed, max_length)

    @cached_property
    def _index(self) -> GrammarIndex:
        from chartwood.parser.grammar.index import GrammarIndex

        return GrammarIndex(self.rules, self.start, self._labels)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_index"}

    def __repr__(self) -> str:
        return f"<Grammar {self._name}: {len(self.rules):,} rules, start {' or '.join(self.start)}>"

    def __str__(self) -> str:
        from chartwood.parser.grammar.formats.arrow_writing import write_nltk

        return write_nltk(self)
