"""What a latent grammar says of a given tree, whatever the beam has done to it.

Which trees are allowed is up to the *X-bar grammar*: the latent grammar before any symbol is split. It is
written out here as plain rules, and also gives the probabilities that are shown rule by rule.

A tree that is in its sentence's forest has the probability that parsing gives it. For one that the beam has
dropped, the inside pass runs along its one X-bar derivation, which sums over all subcategories. Doing the
same for the best tree gives the odds between the two, and so puts the tree on the forest's scale.
parser/grammar/latent/latent_grammar.py defines the terms.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from statistics import fmean

import numpy as np

from chartwood.base.advice import option
from chartwood.base.errors import LimitError
from chartwood.forest.passes.semirings import log_sum
from chartwood.forest.tree import Tree
from chartwood.parser.assessment.derivations import Derived, in_forest
from chartwood.parser.assessment.fitting import without_repeats
from chartwood.parser.assessment.rule_model import Analysed, RuleModel, Sentence, Weight
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.latent.latent_grammar import START_SYMBOL, Floats, Integers, LatentGrammar
from chartwood.parser.grammar.latent.lexicon import Lexicon
from chartwood.parser.grammar.latent.plain_rules import (
    Categories,
    first_member,
    phrasal_rules,
    relative_frequencies,
)
from chartwood.parser.grammar.rules import Rule, Word
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.latent.blocks import Blocks, lay_out, probabilities
from chartwood.parser.latent.passes import LEXICAL, NO_NODE, inside_outside, sentence_words, tables_for

_ONLY_SUB = 0  # in the X-bar grammar each symbol has one subcategory


class LatentModel(RuleModel):
    def __init__(self, grammar: LatentGrammar) -> None:
        self._latent = grammar
        self._lexicon = Lexicon(grammar)
        categories = Categories(grammar.skeleton)
        counts = grammar.levels[0].rules
        rules = relative_frequencies(list(phrasal_rules(grammar.skeleton, counts, categories)))
        self._rule_numbers = dict(zip(rules, counts.rule.tolist(), strict=True))
        self._tag_symbols = {categories.top(tag, _ONLY_SUB): tag for tag in self._lexicon.tags.tolist()}
        start = categories.top(START_SYMBOL, _ONLY_SUB)
        xbar = CFG([*rules, *categories.links.values()], (start,), labels=categories.shown_as)
        super().__init__(xbar, trained=True)

    def fitted(self, tree: Tree) -> tuple[Tree, list[str]]:
        fitted, notes = super().fitted(tree)
        if self._latent.scorer is not None:
            notes.append(
                "the rules are those of the grammar beneath the neural scorer, which counts among the hidden "
                "categories, and only for a tree within the beam"
            )
        return without_repeats(fitted), notes

    def with_rules(self, token: Token) -> Token:
        """Return a token that has the word's lexical rules in the X-bar grammar."""
        if token.word is None:
            return token
        # The first columns of the scores are those of the X-bar grammar's tags.
        scores = zip(self._tag_symbols, self._scores(token).tolist(), strict=False)
        rules = [Rule(tag, (Word(token.text),), score) for tag, score in scores if score > 0]
        return token._replace(rules=rules)

    def weight(self, tree: Analysed, sentence: Sentence) -> Weight:
        assert tree.derived is not None
        try:
            source = sentence.source
        except LimitError:
            note = "without a forest, the tree's probability is the grammar's own, and is not calibrated"
            return Weight(self._logprob(tree.derived, sentence.tokens), note)
        assert source is not None  # the engine widens the beam until it finds a tree
        if in_beam := in_forest(source, tree.phrases):
            return Weight(in_beam.total)
        (best,) = source.k_best(1, weighted=True)
        best_derived = self.analysed(best, sentence).derived
        assert best.logprob is not None
        assert best_derived is not None
        note = (
            "the beam dropped this tree, so it has no rank, and its probability is estimated from how the "
            f"grammar's subcategories weigh it against the best tree: a smaller {option('beam')} keeps more"
        )
        return Weight(best.logprob + self._log_odds(tree.derived, best_derived, sentence.tokens), note)

    def may_repeat_trees(self, samples: Sequence[Analysed]) -> bool:
        return False

    def _logprob(self, derived: Derived, tokens: Sequence[Token]) -> float:
        """Return the log of the mean of the members' probabilities for a tree."""
        logprobs = self._by_members(derived, tokens)
        if max(logprobs) == -math.inf:
            return derived.total
        return log_sum(logprobs) - math.log(len(logprobs))

    def _log_odds(self, given: Derived, other: Derived, tokens: Sequence[Token]) -> float:
        """Return the log of how many times as likely one tree is as another, on the scale of the forest.

        As in the forest, the members' logs are averaged and divided by the temperature. A member may have
        lost a very rare rule. If all have, the X-bar grammar decides.
        """
        pairs = zip(self._by_members(given, tokens), self._by_members(other, tokens), strict=True)
        votes = [ours - theirs for ours, theirs in pairs if min(ours, theirs) > -math.inf]
        return fmean(votes or [given.total - other.total]) / self._latent.calibration.temperature

    def _scores(self, token: Token) -> Floats:
        assert token.word is not None
        return self._lexicon.scores(token.word.text, token.caseless)

    @cached_property
    def _members(self) -> dict[int, tuple[Blocks, Floats]]:
        """The blocks and the weights of each member, by the number of its level."""
        grammar = self._latent
        members = {}
        for level in range(first_member(grammar), len(grammar.levels)):
            blocks, counts = lay_out(grammar.skeleton, grammar.levels[level])
            members[level] = blocks, probabilities(blocks, counts, grammar.smoothing)
        return members

    def _by_members(self, derived: Derived, tokens: Sequence[Token]) -> list[float]:
        """Return the tree's log probability under each member."""
        edges = self._edges(derived)
        scores = np.stack([self._scores(token) for token in tokens])
        logprobs = []
        for level, (blocks, weights) in self._members.items():
            words = sentence_words(scores, self._lexicon.columns[level, :-1])
            tables = tables_for(blocks, len(edges), len(edges) + 1)
            logprobs.append(inside_outside(blocks, weights, words, edges, tables, 0.0))
        return logprobs

    def _edges(self, derived: Derived) -> Integers:
        """Write a derivation as the edges of parser/latent/passes.py. Each builds a new node."""
        symbols = len(self._latent.skeleton.labels)
        edges: list[tuple[int, int, int, int]] = []
        built: list[int] = []  # the nodes that still wait for their mother, the leftmost last
        for step in reversed(derived.steps):
            rule = step.by
            assert isinstance(rule, Rule)
            node = len(edges) + 1
            if not step.daughters:
                tag = self._tag_symbols[rule.lhs]
                edges.append((node, step.start * symbols + tag, tag, LEXICAL))
            elif rule in self._rule_numbers:
                left = built.pop()
                right = built.pop() if step.daughters == 2 else NO_NODE
                edges.append((node, left, right, self._rule_numbers[rule]))
            else:  # a link in a unary chain, which is part of the rule above it
                continue
            built.append(node)
        return np.array(edges, np.int32)
