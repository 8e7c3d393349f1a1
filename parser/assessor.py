"""Judging a given tree: whether the grammar allows it, how likely it is, and why another tree wins.

The tree is first derived by the grammar's rules alone, which takes no parsing and finds what is missing. Only
if that succeeds is its sentence parsed, for the best tree, the share and the rank. What differs between the
kinds of grammar is in their models: see assessment/rule_model.py.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from chartwood.base.advice import option
from chartwood.base.errors import CycleError, InputError, LimitError, check_whole_number
from chartwood.base.limits import MAX_RANK
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.forest.tree.phrases import placed, typed_text_of
from chartwood.parser.assessment.assessment import Assessment
from chartwood.parser.assessment.differences import differences
from chartwood.parser.assessment.feature_model import FeatureModel
from chartwood.parser.assessment.findings import TIE
from chartwood.parser.assessment.fitting import with_words_cut
from chartwood.parser.assessment.phrases import phrases_of
from chartwood.parser.assessment.ranking import rank_among_derivations, rank_among_sums
from chartwood.parser.assessment.rule_model import Analysed, RuleModel, Sentence
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.kinds import AnyGrammar, is_trained
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline


class Assessor:
    """Judges trees under the grammar and the limits of one pipeline."""

    def __init__(self, pipeline: Pipeline) -> None:
        if pipeline.settings.stop_early:  # the forest would hold the best tree alone
            pipeline = Pipeline(pipeline.grammar, replace(pipeline.settings, stop_early=False))
        self.pipeline = pipeline
        self._model = _model_of(pipeline.grammar)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the pipeline: a worker process fills the caches again."""
        return Assessor, (self.pipeline,)

    def assess(
        self,
        tree: Tree | str,
        tagged: bool = False,
        *,
        exact: bool = False,
        max_rank: int = MAX_RANK,
        brief: bool = False,
    ) -> Assessment:
        """Judge a tree. `Parser.assess` explains the arguments.

        A `brief` assessment leaves out what is slow to find: the share, the rank and the nearest rules.
        """
        check_whole_number(option("max_rank"), max_rank, 1)
        found, sentence = self._prepared(_as_tree(tree), exact, tagged)
        is_weighted = self.pipeline.grammar.weighted
        given = self._model.analysed(found.tree, sentence)
        if given.derived is None:
            found.missing = self._model.missing(given, sentence, hints=not brief)
            found.logprob = -math.inf if is_weighted else None
            found.share = 0.0
            return found

        weight, note = self._model.weight(given, sentence)
        if weight == math.inf and is_weighted:
            raise CycleError("the tree has no probability: a cycle of hidden categories has no finite sum")
        found.logprob = weight if is_weighted else None
        found.rules = list(self._model.side(given).uses.values())
        if note is not None:
            found.notes.append(note)
        try:
            source = sentence.source
            assert source is not None  # it has the given tree, at least
            best = self._compare_with_best(found, given, sentence, source)
            if not brief:
                self._find_share(found, weight, source)
            if not brief and note is None:
                self._find_rank(found, [given, best], sentence, source, max_rank)
        except (LimitError, CycleError) as error:  # the tree's own figures still stand
            found.notes.append(f"the tree could not be compared with all others: {error}")
        return found

    # From the user's tree to its sentence.

    def _prepared(self, given: Tree, exact: bool, tagged: bool) -> tuple[Assessment, Sentence]:
        """Begin an assessment: fit the tree to the grammar, and look up its words."""
        tree, notes = self._model.fitted(given)
        if any(" " in word for word in tree.leaves()):  # the grammar may have "new york" as two words
            tree = with_words_cut(tree, self._pieces)
        tokens: list[Token] = []
        typed = typed_text_of(given, given.__place__)
        if typed is not None and not (exact or tagged):
            # The tree is the parse of a string, so its words are read as they were then.
            tokens, word_notes = self.pipeline.read(typed.text, exact, tagged)
        if not tokens or [token.text for token in tokens] != tree.leaves():
            tokens, word_notes = self._look_up(tree, exact, tagged)
        with_rules = [self._model.with_rules(token) for token in tokens]
        sentence = Sentence(with_rules, partial(self.pipeline.source, tokens))
        return Assessment(tree, notes=notes + word_notes), sentence

    def _pieces(self, word: str) -> list[str]:
        tokens, _ = self.pipeline.read([word], exact=True, tagged=False)
        return [token.text for token in tokens]

    def _look_up(self, tree: Tree, exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        """Return a token for each of the tree's words, and notes on those that the grammar lacks."""
        words = tree.leaves()
        items: list[Any] = [self._spelling(word, exact) for word in words]
        if tagged:
            for phrase in phrases_of(tree):
                if phrase.is_tag:
                    items[phrase.start] = (items[phrase.start], phrase.label)
        tokens, notes = self.pipeline.read(items, exact=True, tagged=False)
        return [token._replace(text=word) for token, word in zip(tokens, words, strict=True)], notes

    def _spelling(self, word: str, exact: bool) -> str:
        """Return a word as the grammar writes it: a tree may have "The" for "the", and -LRB- for a bracket.

        A trained grammar takes a treebank's words as they are, as it did in training.
        """
        vocabulary = self.pipeline.tokenizer.vocabulary
        if is_trained(self.pipeline.grammar) or vocabulary.knows(word):
            return word
        unescaped = word.replace("-LRB-", "(").replace("-RRB-", ")")
        return vocabulary.spelling(unescaped, exact) or word

    # The tree among the others of its sentence.

    def _compare_with_best(
        self, found: Assessment, given: Analysed, sentence: Sentence, source: Source
    ) -> Analysed:
        """Fill in the best tree and the differences, and return the best tree's analysis."""
        (tree,) = source.k_best(1, self.pipeline.grammar.weighted)
        best = given if tree == found.tree else self._model.analysed(tree, sentence)
        if tree.logprob is not None:
            total = found.logprob if best is given else self._model.weight(best, sentence).total
            assert total is not None
            if abs(total - tree.logprob) > TIE:  # the forest has given the weight of one derivation
                features = tree.features
                tree = Tree(tree.label, tree.children, total)
                tree.features = features
        place = found.tree.__place__
        if place is not None and place.sentence.tokens == tuple(tree.leaves()):
            tree = placed(tree, place.sentence)  # its phrases then have offsets, as the given tree's do
        found.best = tree
        if best is not given:
            found.differences = differences(self._model.side(given), self._model.side(best))
        return best

    def _find_share(self, found: Assessment, weight: float, source: Source) -> None:
        """Fill in the share. Without weights, a tree's `weight` is the log of its number of derivations."""
        if found.logprob is not None:
            total = source.inside(source.root)
        elif source.count() < math.inf:
            total = math.log(source.count())
        else:
            found.notes.append("a cycle gives infinitely many trees, and without weights none has a share")
            return
        found.share = min(math.exp(weight - total), 1.0)

    def _find_rank(
        self, found: Assessment, samples: Sequence[Analysed], sentence: Sentence, source: Source, limit: int
    ) -> None:
        """Fill in the rank. The `samples` are trees that may show whether a tree has several derivations."""

        def share_of(tree: Tree) -> float:
            weight = self._model.weight(self._model.analysed(tree, sentence), sentence)
            return math.exp(weight.total - source.inside(source.root))

        if found.logprob is None:  # without weights no tree is likelier than another
            found.rank = 1
        elif self._model.may_repeat_trees(samples):
            found.rank = rank_among_sums(source.trees(weighted=True), found.tree, share_of, limit)
        else:
            found.rank = rank_among_derivations(source.trees(weighted=True), found.logprob, limit)
        if found.rank is None:
            found.notes.append(f"the rank is not known after {limit:,} parses: raise {option('max_rank')}")


def _model_of(grammar: AnyGrammar) -> RuleModel:
    if isinstance(grammar, FeatureGrammar):
        return FeatureModel(grammar)
    if isinstance(grammar, CFG):
        return RuleModel(grammar, is_trained(grammar))
    from chartwood.parser.assessment.latent_model import LatentModel

    return LatentModel(grammar)


def _as_tree(given: object) -> Tree:
    if isinstance(given, str):
        return Tree.from_string(given)
    if isinstance(given, Tree):
        return given
    library, _, _ = type(given).__module__.partition(".")
    if library == "nltk":
        raise InputError("expected a chartwood.Tree, but got one of NLTK's: convert it with Tree.from_nltk")
    raise InputError(f"expected a chartwood.Tree or its brackets, but got {type(given).__name__}")
