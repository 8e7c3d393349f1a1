"""The grammar as users meet it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from typing import Any

from chartwood.base.files import PathLike, Paths
from chartwood.base.limits import MAX_GRAMMAR_SIZE, MAX_RULES
from chartwood.base.numbers import counted
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.fcfg import write_features
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.formats.arrow_writing import write_nltk
from chartwood.parser.grammar.formats.writing import save
from chartwood.parser.grammar.kinds import AnyGrammar, as_rules, context_free
from chartwood.parser.grammar.loading import from_string, load
from chartwood.parser.grammar.nltk_grammars import from_nltk, to_nltk
from chartwood.parser.grammar.rules import Finding, Rule
from chartwood.parser.grammar.tools.checks import check
from chartwood.parser.grammar.tools.cnf import cnf_stages
from chartwood.parser.grammar.tools.generation import sample, shortest


class _LazyRules(Sequence[Rule]):
    """A latent grammar is written out only if someone looks at its rules."""

    def __init__(self, plain: Callable[[], CFG]) -> None:
        self._plain = plain

    def __getitem__(self, at: Any) -> Any:
        return self._plain().rules[at]

    def __len__(self) -> int:
        return len(self._plain().rules)


class Grammar:
    """Get one from `load`, `from_string`, `from_nltk` or `chartwood.train`, and do not change it.

    `rules` are its rules, `start` its start symbols, and `weighted` says whether it has weights.
    """

    def __init__(self, rules: Iterable[Rule] | AnyGrammar, start: Sequence[str] = (), **details: Any) -> None:
        grammar = CFG(tuple(rules), tuple(start), **details) if isinstance(rules, Iterable) else rules
        self._grammar = grammar
        self._plain = cache(partial(as_rules, grammar))
        self.start = grammar.start
        self.weighted = grammar.weighted

    @cached_property
    def rules(self) -> Sequence[Rule]:
        return tuple(self._grammar.rules) if isinstance(self._grammar, CFG) else _LazyRules(self._plain)

    def __inner__(self) -> AnyGrammar:
        return self._grammar

    @staticmethod
    def load(
        source: Paths = "english.pcfg",
        lexicon: Paths | None = None,
        *,
        format: str | None = None,
        start: str | Sequence[str] | None = None,
        normalize: bool = False,
        encoding: str | None = None,
        max_grammar_size: float = MAX_GRAMMAR_SIZE,
    ) -> Grammar:
        """Read a file, a list of files, or a bundled grammar by name. The content shows the format."""
        return Grammar(load(source, lexicon, format, start, normalize, encoding, max_grammar_size))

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
        return Grammar(from_string(text, lexicon, format, start, normalize))

    @staticmethod
    def from_nltk(grammar: Any) -> Grammar:
        """The same grammar as an `nltk.CFG`, `nltk.PCFG` or `nltk.grammar.FeatureGrammar`."""
        return Grammar(from_nltk(grammar))

    def to_nltk(self) -> Any:
        """The same grammar as an `nltk.PCFG`, or as an `nltk.CFG` if it has no weights."""
        return to_nltk(self._plain())

    def save(self, path: PathLike, format: str = "chartwood", lexicon: PathLike | None = None) -> None:
        """Write the grammar. Formats with two files put the words in `lexicon`."""
        save(self._grammar, path, format, lexicon)

    def check(self) -> list[Finding]:
        """Errors, warnings and notes, each with `level`, `kind`, `place` and `message`."""
        return check(self._grammar) if isinstance(self._grammar, CFG) else []

    def to_cnf(self, *, max_rules: int = MAX_RULES) -> Grammar:
        """A grammar in Chomsky normal form that gives each sentence the same probability."""
        return Grammar(cnf_stages(context_free(self._grammar, "Chomsky normal form"), max_rules)[-1].grammar)

    def sentences(self, n: int = 10, *, max_length: int | None = None) -> Iterator[list[str]]:
        """The first `n` sentences of the language, shortest first."""
        return shortest(self._plain(), n, max_length)

    def sample(self, n: int = 10, *, seed: int | None = None, max_length: int = 50) -> Iterator[list[str]]:
        """`n` sentences of at most `max_length` words, drawn by probability."""
        return sample(self._plain(), n, seed, max_length)

    def __reduce__(self) -> tuple[Any, ...]:
        return Grammar, (self._grammar,)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of release 1.0 hold the grammar's fields, each behind an underscore."""
        details = {key[1:]: value for key, value in state.items() if key.startswith("_")}
        Grammar.__init__(self, state["rules"], state["start"], **details)

    def __repr__(self) -> str:
        grammar = self._grammar
        size = (
            f"{len(grammar.rules):,} rules"
            if isinstance(grammar, CFG)
            else f"latent, {counted(grammar.members, 'member')}"
        )
        return f"<Grammar {grammar.name}: {size}, start {' or '.join(self.start)}>"

    def __str__(self) -> str:
        plain = self._plain()
        return write_features(plain) if isinstance(plain, FeatureGrammar) else write_nltk(plain)
