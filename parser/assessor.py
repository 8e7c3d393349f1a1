"""Judging a given tree: whether the grammar allows it, how likely it is, and why another tree wins.

The tree is first derived by the grammar's rules alone, which takes no parsing and finds what is missing. Its
sentence is parsed only if that succeeds, for the share, the rank and the best tree. Two kinds of grammar need
the forest for the tree's own probability too: a feature grammar, since only the parser unifies, and a latent
grammar, whose forest has weights of its own. The parts are in assessment/.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from chartwood.base.errors import CycleError, InputError, LimitError
from chartwood.base.limits import MAX_RANK
from chartwood.forest.nodes import Node
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.parser.assessment.assessment import Assessment
from chartwood.parser.assessment.derivations import Derived, in_forest, in_grammar
from chartwood.parser.assessment.differences import Side, differences
from chartwood.parser.assessment.feature_trees import FeatureTrees, backbone_label
from chartwood.parser.assessment.findings import TIE, RuleUse
from chartwood.parser.assessment.fitting import Fitter, relabelled, with_words_cut, without_repeats
from chartwood.parser.assessment.missing import MissingSearch
from chartwood.parser.assessment.phrases import ABOVE_ROOT, ROOT, Phrase, phrases_of
from chartwood.parser.assessment.ranking import rank_among_derivations, rank_among_sums
from chartwood.parser.assessment.rows import Row, RowParser
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.kinds import is_trained
from chartwood.parser.grammar.rules import Rule
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline

if TYPE_CHECKING:
    from chartwood.parser.assessment.latent_trees import LatentTrees

_FEATURES_IN_LABEL = re.compile(r"\[.*\]")


class _Analysed(NamedTuple):
    """A tree as phrases and rows, with its derivations by the grammar's rules if it has any."""

    phrases: list[Phrase]
    rows: list[Row]
    derived: Derived | None


class Assessor:
    """Judges trees under the grammar and the limits of one pipeline."""

    def __init__(self, pipeline: Pipeline) -> None:
        if pipeline.settings.stop_early:  # the forest would hold the best tree alone
            pipeline = Pipeline(pipeline.grammar, replace(pipeline.settings, stop_early=False))
        self._pipeline = pipeline
        self._grammar = grammar = pipeline.grammar
        self._features = FeatureTrees(grammar) if isinstance(grammar, FeatureGrammar) else None
        self._latent: LatentTrees | None = None
        if isinstance(grammar, CFG):
            self._parser = RowParser(grammar.index)
        else:
            from chartwood.parser.assessment.latent_trees import LatentTrees

            self._latent = LatentTrees(grammar)
            self._parser = RowParser(self._latent.index)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the pipeline: a worker process fills the caches again."""
        return Assessor, (self._pipeline,)

    def assess(
        self, tree: Tree | str, tagged: bool = False, max_rank: int = MAX_RANK, brief: bool = False
    ) -> Assessment:
        """Judge a tree. `Parser.assess` explains the arguments.

        A `brief` assessment leaves out what is slow to find: the share, the rank and the nearest rules.
        """
        if type(max_rank) is not int or max_rank < 1:
            raise InputError(f"max_rank is a whole number from 1 up, not {max_rank!r}")
        fitted, notes = self._fitted(_as_tree(tree))
        tokens, token_notes = self._tokens(fitted, tagged)
        found = Assessment(fitted, notes=notes + token_notes)
        given = self._analysed(fitted, tokens)
        if given.derived is None:
            search = MissingSearch(self._parser, self._backbone(fitted), given.rows, tokens, not brief)
            found.missing = search.findings()
        elif self._features is None:
            self._judge_by_rules(found, given, tokens, max_rank, brief)
        else:
            self._judge_with_features(found, given, tokens, max_rank, brief)
        if found.missing:
            found.share = 0.0
            found.logprob = -math.inf if self._grammar.weighted else None
        return found

    # From the user's tree to phrases and tokens.

    @cached_property
    def _fitter(self) -> Fitter:
        return Fitter(self._parser, is_trained(self._grammar))

    def _fitted(self, tree: Tree) -> tuple[Tree, list[str]]:
        tree, notes = self._fitter.fitted(tree)
        if self._latent is not None:
            return without_repeats(tree), notes
        if self._features is not None:
            bare = relabelled(tree, lambda label: _FEATURES_IN_LABEL.sub("", label) or label)
            if bare != tree:
                notes.append("the features in the tree's labels are ignored: the rules work them out")
            tree = bare
        if any(" " in word for word in tree.leaves()):  # the grammar may have "new york" as two words
            tree = with_words_cut(tree, lambda word: [token.text for token in self._read([word])])
        return tree, notes

    def _read(self, words: Sequence[str]) -> list[Token]:
        tokens, _ = self._pipeline.read(words, exact=True, tagged=False)
        return tokens

    def _tokens(self, tree: Tree, tagged: bool) -> tuple[list[Token], list[str]]:
        """Look up the tree's words, each as one token."""
        words: list[Any] = list(tree.leaves())
        if tagged:
            for phrase in phrases_of(tree):
                if phrase.is_tag:
                    words[phrase.start] = (words[phrase.start], phrase.label)
        tokens, notes = self._pipeline.read(words, exact=True, tagged=False)
        if self._latent is not None:
            return [self._latent.with_rules(token) for token in tokens], notes
        return [self._respelt(token) for token in tokens], notes

    def _respelt(self, token: Token) -> Token:
        """Look an unknown word up as a typed sentence would have it. Parses keep "The" and write -LRB-."""
        if token.known or token.tag is not None:
            return token
        text = token.text.replace("-LRB-", "(").replace("-RRB-", ")")
        spelling = self._pipeline.tokenizer.vocabulary.spelling(text, exact=False)
        if spelling is None:
            return token
        return self._read([spelling])[0]._replace(text=token.text)

    def _backbone(self, tree: Tree) -> list[Phrase]:
        """Return the phrases with the labels that the grammar's rules are looked up by."""
        return phrases_of(tree if self._features is None else relabelled(tree, backbone_label))

    def _analysed(self, tree: Tree, tokens: Sequence[Token]) -> _Analysed:
        backbone = self._backbone(tree)
        rows = self._parser.rows(backbone, tokens)
        phrases = backbone if self._features is None else phrases_of(tree)
        return _Analysed(phrases, rows, in_grammar(self._parser, backbone, rows))

    # The tree among the others of its sentence.

    def _judge_by_rules(
        self, found: Assessment, given: _Analysed, tokens: list[Token], max_rank: int, brief: bool
    ) -> None:
        """Fill in an allowed tree's figures. If its sentence is over a limit, it still has its own."""
        assert given.derived is not None
        self._record(found, given)
        try:
            source = self._pipeline.source(tokens)
            assert source is not None
            self._compare(found, given, source, tokens, max_rank, brief)
        except (LimitError, CycleError) as error:
            found.notes.append(f"the tree could not be compared with all others: {error}")
            if self._latent is not None and found.best is None:
                found.logprob = self._latent.logprob(given.derived, tokens)

    def _judge_with_features(
        self, found: Assessment, given: _Analysed, tokens: list[Token], max_rank: int, brief: bool
    ) -> None:
        assert self._features is not None
        source = self._pipeline.source(tokens)
        derived = None if source is None else in_forest(source, given.phrases)
        if source is None or derived is None:
            found.missing = self._features.clashes(given.phrases, given.rows)
            return
        given = given._replace(derived=derived)
        self._record(found, given)
        try:
            self._compare(found, given, source, tokens, max_rank, brief)
        except CycleError as error:
            found.notes.append(f"the tree could not be compared with all others: {error}")

    def _record(self, found: Assessment, given: _Analysed) -> None:
        """Fill in what the tree's own derivations say."""
        assert given.derived is not None
        if self._grammar.weighted:
            if given.derived.total == math.inf:
                raise CycleError(
                    "the tree has no probability: a cycle of hidden categories has no finite sum"
                )
            found.logprob = given.derived.total
        found.rules = list(self._side(given).uses.values())

    def _compare(
        self,
        found: Assessment,
        given: _Analysed,
        source: Source,
        tokens: list[Token],
        max_rank: int,
        brief: bool,
    ) -> None:
        """Fill in the best tree and the differences and, unless `brief`, the share and the rank."""
        assert given.derived is not None
        (best_tree,) = source.k_best(1, self._grammar.weighted)
        best = given if best_tree == found.tree else self._rival(best_tree, source, tokens)
        assert best.derived is not None
        is_in_forest = True
        if self._latent is not None:
            is_in_forest = self._weigh_latent(found, given, best, best_tree, source, tokens)
        elif self._grammar.weighted and abs(best.derived.total - best.derived.best) > TIE:
            best_tree = Tree(best_tree.label, best_tree.children, best.derived.total)
        found.best = best_tree
        if best is not given:
            found.differences = differences(self._side(given), self._side(best))
        if brief:
            return
        if found.logprob is None:
            self._share_by_count(found, given.derived, source)
            return
        total = source.inside(source.root)
        found.share = min(math.exp(found.logprob - total), 1.0)
        if not is_in_forest:
            return
        if self._may_repeat_trees(given.derived, best.derived):

            def share_of(tree: Tree) -> float:
                derived = self._rival(tree, source, tokens).derived
                assert derived is not None
                return math.exp(derived.total - total)

            found.rank = rank_among_sums(source.trees(True), found.tree, share_of, max_rank)
        else:
            found.rank = rank_among_derivations(source.trees(True), found.logprob, max_rank)
        if found.rank is None:
            found.notes.append(f"the first {max_rank:,} parses do not settle the rank: raise --max-rank")

    def _rival(self, tree: Tree, source: Source, tokens: Sequence[Token]) -> _Analysed:
        """Analyse a tree that is known to be in the forest."""
        if self._features is None:
            return self._analysed(tree, tokens)
        phrases = phrases_of(tree)
        return _Analysed(phrases, [], in_forest(source, phrases))

    def _weigh_latent(
        self,
        found: Assessment,
        given: _Analysed,
        best: _Analysed,
        best_tree: Tree,
        source: Source,
        tokens: Sequence[Token],
    ) -> bool:
        """Give the tree the probability that the forest has for it, or would have. Say if it is there."""
        assert self._latent is not None
        if in_beam := in_forest(source, given.phrases):
            found.logprob = in_beam.total
            return True
        assert given.derived and best.derived and best_tree.logprob is not None
        found.logprob = best_tree.logprob + self._latent.log_odds(given.derived, best.derived, tokens)
        found.notes.append(
            "the beam dropped this tree, so it has no rank, and its probability is estimated from how the "
            "grammar weighs it against the best tree: a smaller --beam keeps more trees"
        )
        return False

    def _share_by_count(self, found: Assessment, derived: Derived, source: Source) -> None:
        """Without weights each derivation has weight 1, so their sum is their number, and all trees tie."""
        found.rank = 1
        count = source.count()
        if count == math.inf:
            found.notes.append(
                "a cycle gives infinitely many trees and there are no weights, so none has a share"
            )
        else:
            found.share = min(math.exp(derived.total - math.log(count)), 1.0)

    def _may_repeat_trees(self, *samples: Derived) -> bool:
        """Whether the forest may have several derivations of one tree.

        It has not if the grammar hides nothing, or only the helpers of ?, * and +. Training too means to
        give each tree one derivation, and is believed unless one of the `samples` has more.
        """
        grammar = self._grammar
        if not isinstance(grammar, CFG):
            return False
        if self._features is not None or any(abs(each.total - each.best) > TIE for each in samples):
            return True
        return bool(grammar.labels) and not grammar.patterns and not grammar.signatures

    def _side(self, analysed: _Analysed) -> Side:
        """Give each phrase the weight of all steps that build it in the best derivation."""
        assert analysed.derived is not None
        weights: dict[int, float] = {}
        written: dict[int, Rule] = {}
        for step in analysed.derived.steps:
            number = ROOT if step.phrase == ABOVE_ROOT else step.phrase  # a hidden start symbol has weights
            weights[number] = weights.get(number, 0.0) + step.weight
            if step.phrase != ABOVE_ROOT and (rule := self._rule_of(step.by)):
                written.setdefault(number, rule)
        uses = {}
        for number in sorted(written):
            phrase, rule = analysed.phrases[number], written[number]
            text = phrase.rule if self._features is None else str(rule)
            logprob = weights[number] if self._grammar.weighted else None
            uses[number] = RuleUse(text, phrase.start, phrase.end, logprob, rule.place)
        return Side(analysed.phrases, uses)

    def _rule_of(self, made_by: Rule | Node) -> Rule | None:
        if isinstance(made_by, Rule):
            return made_by
        assert self._features is not None
        return self._features.by_label.get(made_by.label) if made_by.is_rule else None


def _as_tree(given: object) -> Tree:
    if isinstance(given, str):
        return Tree.from_string(given)
    if not isinstance(given, Tree):
        kind = f"{type(given).__module__.partition('.')[0]}.{type(given).__name__}".removeprefix("builtins.")
        raise InputError(f"expected a chartwood.Tree or its brackets, but got {kind}: see Tree.from_nltk")
    return given
