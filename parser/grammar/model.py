"""`Grammar`, the public facade of a grammar of any kind.

Behind it stands a `CFG` (plain rules, perhaps with features) or a `LatentGrammar` (arrays of weights for
subcategories that were learnt from a treebank). A latent grammar has one or more *members*, which are
grammars trained from different random starts. Where rules are needed, its first member is written out.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from typing import Any

from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, Paths
from chartwood.base.limits import MAX_GRAMMAR_SIZE, MAX_RULES
from chartwood.base.numbers import counted
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.editing.given import GivenRule
from chartwood.parser.grammar.features.fcfg import write_features
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.formats.arrow_writing import write_nltk
from chartwood.parser.grammar.kinds import AnyGrammar, as_rules, context_free
from chartwood.parser.grammar.loading import Start, from_string, load
from chartwood.parser.grammar.nltk_grammars import from_nltk, to_nltk
from chartwood.parser.grammar.rules import Finding, Rule
from chartwood.parser.grammar.tools.checks import check
from chartwood.parser.grammar.tools.cnf import cnf_stages
from chartwood.parser.grammar.tools.generation import sample, shortest


class _LazyRules(Sequence[Rule]):
    """A latent grammar's rules. They are many, so they are written out only when someone looks at them."""

    def __init__(self, plain: Callable[[], CFG]) -> None:
        self._plain = plain

    def __getitem__(self, at: Any) -> Any:
        return self._plain().rules[at]

    def __len__(self) -> int:
        return len(self._plain().rules)


class Grammar:
    """A context-free grammar, with or without weights or features; or a latent grammar.

    Get one from `load`, `from_string`, `from_rules`, `from_nltk` or `chartwood.train`. A grammar never
    changes: `with_rules` and `without_rules` give a new one. `str(grammar)` writes it in NLTK's notation.

    Attributes:
        start (tuple[str, ...]): The start symbols. Most grammars have one.
        weighted (bool): Whether the rules have weights.

    Example:
        >>> import chartwood
        >>> grammar = chartwood.Grammar.load("pile")
        >>> grammar.start, grammar.weighted
        (('Pile',), True)
        >>> print(grammar)
        Pile -> Pile Pile [0.4] | 'box' [0.6]
    """

    def __init__(self, rules: Iterable[GivenRule] | AnyGrammar, start: Start = None) -> None:
        # Chartwood passes a finished grammar. A user who passes rules gets what `from_rules` gives.
        if isinstance(rules, str | os.PathLike):
            raise InputError("use Grammar.load for a file or a bundled name, or Grammar.from_string for text")
        if isinstance(rules, Iterable):
            from chartwood.parser.grammar.editing import changes

            grammar: AnyGrammar = changes.from_rules(rules, start, normalize=False)
        else:
            grammar = rules
        self._grammar = grammar
        self._plain = cache(partial(as_rules, grammar))
        self.start = grammar.start
        self.weighted = grammar.weighted

    @cached_property
    def rules(self) -> Sequence[Rule]:
        """The rules, each with `lhs`, `rhs`, `weight` and `place`.

        In `rhs` a category is a string, and a word is a `Word`. For a latent grammar these are the rules
        of its first member.

        Example:
            >>> import chartwood
            >>> branching, lexical = chartwood.Grammar.load("pile").rules
            >>> branching.lhs, branching.rhs, branching.weight
            ('Pile', ('Pile', 'Pile'), 0.4)
            >>> lexical.rhs[0].text
            'box'
        """
        if isinstance(self._grammar, CFG):
            return tuple(self._grammar.rules)
        return _LazyRules(self._plain)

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
        """Read a grammar from files, or a bundled grammar by its name.

        Args:
            source: A file, a list of files that make one grammar, or a bundled name such as
                "english-wide". A bundled name may lack its extension, and a file of that name goes first.
            lexicon: A file, or a list of files, with the words of a grammar that keeps them apart.
            format: The name of the format, such as "nltk" or "bitpar". By default the content shows it.
            start: A start symbol, or several, to use in place of the grammar's own.
            normalize: Rescale the weights so that each category's rules sum to 1.
            encoding: The encoding of the files. By default it is recognised.
            max_grammar_size: The most that one file may hold when unpacked, in MiB.

        Returns:
            The grammar. What is doubtful in it, such as a rule written twice, gives a `ChartwoodWarning`.

        Raises:
            InputError: If a file is missing or is no grammar. The message names the place and the cause.
            LimitError: If a file is larger than `max_grammar_size`.

        Example:
            >>> import chartwood
            >>> chartwood.Grammar.load("viking")
            <Grammar viking.pcfg: 15 rules, start S>
            >>> chartwood.Grammar.load("examples/data/grammar.txt", start="NP").start
            ('NP',)
        """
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
        """Read a grammar from text.

        Args:
            text: What a grammar file would hold.
            lexicon: What its lexicon file would hold, if it has one.
            format: As in `load`.
            start: As in `load`.
            normalize: As in `load`.

        Returns:
            The grammar.

        Raises:
            InputError: If the text is no grammar. The message names the line and the cause.

        Example:
            >>> import chartwood
            >>> print(chartwood.Grammar.from_string("S -> 'ha' S | 'ha'", normalize=True))
            S -> 'ha' S [0.5] | 'ha' [0.5]
        """
        return Grammar(from_string(text, lexicon, format, start, normalize))

    @staticmethod
    def from_rules(
        rules: Iterable[GivenRule], *, start: str | Sequence[str] | None = None, normalize: bool = False
    ) -> Grammar:
        """Make the grammar that a file with these rules would give.

        A string in a right side is a category, and a word is a `Word`. If no rule has a `Word`, each string
        without rules of its own is a word. To keep a grammar's start symbol, head marks and hidden
        categories, which are no part of its `rules`, change it with `with_rules` instead.

        Args:
            rules: Each is a `Rule`, a tree's `Production`, or text in NLTK's notation. Only text can have
                features, head marks, or ?, * and +.
            start: As in `load`. The default is ROOT, TOP, START or S, and else the first left side.
            normalize: As in `load`.

        Returns:
            The grammar.

        Raises:
            InputError: If a rule is malformed. The message has its number, as in `<rules>:2`.

        Example:
            >>> from chartwood import Grammar, Rule, Word
            >>> nouns = [Rule("N", (Word(noun),)) for noun in ("owls", "mice")]
            >>> print(Grammar.from_rules([Rule("S", ("N", Word("hunt"), "N")), *nouns]))
            S -> N 'hunt' N
            N -> 'owls' | 'mice'
        """
        from chartwood.parser.grammar.editing import changes

        return Grammar(changes.from_rules(rules, start, normalize))

    def with_rules(self, rules: GivenRule | Iterable[GivenRule]) -> Grammar:
        """Make a new grammar that has these rules too.

        A rule gets the weight that it is given, even if the grammar has it already. A new rule without one
        counts as an average rule of its category. The category's other weights are rescaled to keep a sum
        of 1, if they had it. In a feature grammar nothing is rescaled, and a missing weight is 1.

        Args:
            rules: A rule or several, in the forms that `from_rules` takes. A word must be a `Word`, or in
                quotes. Categories go by their names in `rules`, such as a trained grammar's `NP^S`.

        Returns:
            The new grammar, with the start symbols and the head marks of this one.

        Raises:
            InputError: If a rule is malformed or has a new category without rules, if the weights leave
                nothing for a category's other rules, or if the grammar is latent.

        Example:
            >>> import chartwood
            >>> print(chartwood.Grammar.load("pile").with_rules("Pile -> 'crate' [0.5]"))
            Pile -> Pile Pile [0.2] | 'box' [0.3] | 'crate' [0.5]
        """
        from chartwood.parser.grammar.editing import changes

        return Grammar(changes.with_rules(self._grammar, rules))

    def without_rules(self, rules: GivenRule | Iterable[GivenRule]) -> Grammar:
        """Make a new grammar that lacks these rules. The other weights are rescaled as in `with_rules`.

        Args:
            rules: A rule or several, in the forms that `from_rules` takes. Their weights do not matter.
                One with features, or with ?, * or +, is given as it was written.

        Returns:
            The new grammar.

        Raises:
            InputError: If the grammar has no such rule or is latent, or a start symbol would have no rules.

        Example:
            >>> import chartwood
            >>> print(chartwood.Grammar.load("pile").without_rules("Pile -> Pile Pile"))
            Pile -> 'box' [1.0]
        """
        from chartwood.parser.grammar.editing import changes

        return Grammar(changes.without_rules(self._grammar, rules))

    @staticmethod
    def from_nltk(grammar: Any) -> Grammar:
        """Convert one of NLTK's grammars.

        Args:
            grammar: An `nltk.CFG`, `nltk.PCFG` or `nltk.grammar.FeatureGrammar`.

        Returns:
            A grammar with the same rules and start symbol.

        Raises:
            InputError: If it is none of those.
            ChartwoodError: If NLTK is not installed.

        Example:
            >>> import chartwood, nltk
            >>> print(chartwood.Grammar.from_nltk(nltk.CFG.fromstring("S -> S S | 'ha'")))
            S -> S S | 'ha'
        """
        return Grammar(from_nltk(grammar))

    def to_nltk(self) -> Any:
        """Convert the grammar for NLTK.

        Categories that Chartwood's trees hide or rename, such as a trained grammar's `NP^S`, keep their
        inner names there.

        Returns:
            An `nltk.PCFG`; an `nltk.CFG` if there are no weights; or an `nltk.grammar.FeatureGrammar`.

        Raises:
            InputError: If there are several start symbols, or NLTK refuses the sums of the weights.
            ChartwoodError: If NLTK is not installed.

        Example:
            >>> import chartwood
            >>> chartwood.Grammar.load("pile").to_nltk().productions()
            [Pile -> Pile Pile [0.4], Pile -> 'box' [0.6]]
        """
        return to_nltk(self._plain())

    def save(self, path: PathLike, format: str = "chartwood", lexicon: PathLike | None = None) -> None:
        """Write the grammar to a file. If that fails, a file that was there is left as it was.

        Args:
            path: The file to write.
            format: Any format that `load` reads. "chartwood" can hold every grammar.
            lexicon: The file for the words, in a format that keeps them apart. For "columns" and
                "bitpar" the default is `path` with the extension `.lexicon`.

        Raises:
            InputError: If the format is unknown or cannot hold this grammar, or a file cannot be written.

        Example:
            >>> import chartwood
            >>> chartwood.Grammar.load("viking").save("copy.pcfg", "nltk")
            >>> len(chartwood.Grammar.load("copy.pcfg").rules)
            15
        """
        from chartwood.parser.grammar.formats.writing import save

        save(self._grammar, path, format, lexicon)

    def check(self) -> list[Finding]:
        """Look for mistakes in the grammar, as `chartwood check` does.

        Returns:
            Errors, warnings and notes, each with `level`, `kind`, `place` and `message`. A latent
            grammar has none.

        Example:
            >>> import chartwood
            >>> grammar = chartwood.Grammar.from_string("S -> 'yes' \\n Lost -> 'no'")
            >>> [(finding.kind, finding.place) for finding in grammar.check()]
            [('unreachable', '<grammar>:2')]
        """
        return check(self._grammar) if isinstance(self._grammar, CFG) else []

    def to_cnf(self, *, max_rules: int = MAX_RULES) -> Grammar:
        """Convert the grammar to Chomsky normal form.

        Args:
            max_rules: The most rules that removing the unary rules may add.

        Returns:
            A grammar that gives each sentence the same probability. The number of a sentence's trees can
            fall, since trees that differ only in unary chains or empty constituents become one.

        Raises:
            InputError: If the grammar has features, is latent, or derives no sentence.
            CycleError: If the weights of a cycle have no finite sum.
            LimitError: If more than `max_rules` rules are needed.

        Example:
            >>> import chartwood
            >>> print(chartwood.Grammar.from_string("S -> 'a' B \\n B -> 'b'").to_cnf())
            S -> W_a B
            B -> 'b'
            W_a -> 'a'
        """
        stages = cnf_stages(context_free(self._grammar, "Chomsky normal form"), max_rules)
        return Grammar(stages[-1].grammar)

    def sentences(self, n: int = 10, *, max_length: int | None = None) -> Iterator[list[str]]:
        """List the sentences of the language, shortest first.

        Args:
            n: How many to give. A small language may have fewer.
            max_length: The most words that a sentence may have.

        Returns:
            The sentences, each a list of words.

        Raises:
            InputError: If `n` is no whole number from 0 up, or the grammar derives no sentence.
            LimitError: If there is no `max_length`, and the next sentence has over 10,000 words.

        Example:
            >>> import chartwood
            >>> list(chartwood.Grammar.load("pile").sentences(3))
            [['box'], ['box', 'box'], ['box', 'box', 'box']]
        """
        return shortest(self._plain(), n, max_length)

    def sample(self, n: int = 10, *, seed: int | None = None, max_length: int = 50) -> Iterator[list[str]]:
        """Draw sentences at random, by their probability.

        Args:
            n: How many to draw. One sentence may be drawn several times.
            seed: The same seed gives the same sentences. None gives others each time.
            max_length: The most words that a sentence may have. A longer one is drawn anew.

        Returns:
            The sentences, each a list of words.

        Raises:
            InputError: If `n` is no whole number from 0 up, or the grammar derives no sentence.
            LimitError: If try after try is longer than `max_length`.

        Example:
            >>> import chartwood
            >>> grammar = chartwood.Grammar.load("viking")
            >>> [len(words) for words in grammar.sample(3, seed=1, max_length=5)]
            [5, 5, 5]
        """
        return sample(self._plain(), n, seed, max_length)

    def __reduce__(self) -> tuple[Any, ...]:
        return Grammar, (self._grammar,)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of release 1.0 hold the grammar's fields, each behind an underscore."""
        details = {key[1:]: value for key, value in state.items() if key.startswith("_")}
        Grammar.__init__(self, CFG(tuple(state["rules"]), tuple(state["start"]), **details))

    def __repr__(self) -> str:
        grammar = self._grammar
        if isinstance(grammar, CFG):
            size = counted(len(grammar.rules), "rule")
        else:
            size = f"latent, {counted(grammar.members, 'member')}"
        return f"<Grammar {grammar.name}: {size}, start {' or '.join(self.start)}>"

    def __str__(self) -> str:
        plain = self._plain()
        return write_features(plain) if isinstance(plain, FeatureGrammar) else write_nltk(plain)
