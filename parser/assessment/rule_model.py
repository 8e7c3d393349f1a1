"""What a grammar of plain rules says of a given tree.

A *model* answers the assessor's questions for one kind of grammar. This one needs no forest to weigh a tree.
Its two subclasses, for feature grammars and latent grammars, use it for the backbone and the X-bar grammar.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from chartwood.forest.nodes import Node
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.parser.assessment.derivations import Derived, in_grammar
from chartwood.parser.assessment.differences import Side
from chartwood.parser.assessment.findings import TIE, Missing, RuleUse
from chartwood.parser.assessment.fitting import Fitter
from chartwood.parser.assessment.missing import MissingSearch
from chartwood.parser.assessment.phrases import ABOVE_ROOT, ROOT, Phrase, phrases_of
from chartwood.parser.assessment.ranking import is_deterministic
from chartwood.parser.assessment.rows import Row, RowParser
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.rules import Rule
from chartwood.parser.grammar.tokens import Token


@dataclass
class Sentence:
    """The words of a given tree. They are parsed only if someone asks for the `source`."""

    tokens: Sequence[Token]
    parse: Callable[[], Source | None]

    @cached_property
    def source(self) -> Source | None:
        return self.parse()


class Analysed(NamedTuple):
    """A tree as phrases and rows, with its derivations. `derived` is None if the tree is not allowed."""

    phrases: list[Phrase]
    rows: list[Row]
    derived: Derived | None


class Weight(NamedTuple):
    """A tree's log weight. If that is only an estimate, a `note` says why, and the tree has no rank."""

    total: float
    note: str | None = None


class RuleModel:
    """The model of a grammar of plain rules. `trained` says whether it was estimated from a treebank."""

    def __init__(self, grammar: CFG, trained: bool) -> None:
        self.grammar = grammar
        self.parser = RowParser(grammar.index)
        self._fitter = Fitter(self.parser, trained)

    def fitted(self, tree: Tree) -> tuple[Tree, list[str]]:
        """Return the tree in the form that the grammar's own trees have, and notes on what was changed."""
        return self._fitter.fitted(tree)

    def with_rules(self, token: Token) -> Token:
        """Return a token that has its lexical rules."""
        return token

    def analysed(self, tree: Tree, sentence: Sentence) -> Analysed:
        phrases = phrases_of(tree)
        rows = self.parser.rows(phrases, sentence.tokens)
        return Analysed(phrases, rows, in_grammar(self.parser, phrases, rows))

    def missing(self, tree: Analysed, sentence: Sentence, hints: bool) -> list[Missing]:
        """List why a tree is not allowed, with the nearest rules if `hints` are wanted."""
        return MissingSearch(self.parser, tree.phrases, tree.rows, sentence.tokens, hints).findings()

    def weight(self, tree: Analysed, sentence: Sentence) -> Weight:
        """Weigh an allowed tree as the sentence's forest does, with all its derivations together."""
        assert tree.derived is not None
        return Weight(tree.derived.total)

    def side(self, tree: Analysed) -> Side:
        """Give each phrase of an allowed tree its rule, and the weight of the steps that build it."""
        assert tree.derived is not None
        weights: dict[int, float] = {}
        rules: dict[int, Rule] = {}
        for step in tree.derived.steps:
            number = ROOT if step.phrase == ABOVE_ROOT else step.phrase  # a hidden start symbol has weights
            weights[number] = weights.get(number, 0.0) + step.weight
            if step.phrase != ABOVE_ROOT and (rule := self.rule_of(step.by)):
                rules.setdefault(number, rule)
        uses = {}
        for number, rule in sorted(rules.items()):
            phrase = tree.phrases[number]
            logprob = weights[number] if self.grammar.weighted else None
            uses[number] = RuleUse(
                self.rule_text(phrase, rule), phrase.start, phrase.end, logprob, rule.place
            )
        return Side(tree.phrases, uses)

    def rule_of(self, made_by: Rule | Node) -> Rule | None:
        """Return the rule that a step of a derivation applies, if it applies one."""
        return made_by if isinstance(made_by, Rule) else None

    def rule_text(self, phrase: Phrase, rule: Rule) -> str:
        """Write a phrase's rule for people. The grammar's own `rule` may have hidden categories."""
        return phrase.rule

    def may_repeat_trees(self, samples: Sequence[Analysed]) -> bool:
        """Whether a forest may have several derivations of one tree.

        The helpers of ?, * and + never cause that. A trained grammar is made so that each tree has one
        derivation, and that is trusted unless one of the `samples` has more.
        """
        for _, _, derived in samples:
            if derived is not None and abs(derived.total - derived.best) > TIE:
                return True
        if not self.grammar.labels or self.grammar.patterns or self.grammar.signatures:
            return False
        return not self._is_deterministic

    @cached_property
    def _is_deterministic(self) -> bool:
        return is_deterministic(self.parser)
