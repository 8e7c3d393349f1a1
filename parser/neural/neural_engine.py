"""The latent engine, with each forest weighed anew by a neural scorer."""

from __future__ import annotations

import threading
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from chartwood.forest.passes.constraints import WordConstraints
from chartwood.forest.tree.span import Span
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar
from chartwood.parser.grammar.latent.scorer import require_extra
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.latent.latent_engine import LatentEngine, Rescored
from chartwood.parser.latent.projection import Projection
from chartwood.parser.latent.weighing import Weighed
from chartwood.parser.neural.scores import ForestScorer, Scores

if TYPE_CHECKING:
    from chartwood.parser.neural.reader import Reader


def words_of(tokens: Sequence[Token]) -> tuple[str, ...]:
    """Return the words as the head met them in training: in the treebank's spelling."""
    return tuple(token.word.text if token.word else token.text for token in tokens)


class Parsed(NamedTuple):
    """Some tokens, and the forest that the grammar alone gives them."""

    tokens: Sequence[Token]
    forest: Rescored | None


class _AtHand(threading.local):
    """What is known of the sentence that a thread is working on. A constraint may have it parsed again."""

    scores: Scores | None = None
    parsed: Parsed | None = None


class NeuralEngine(LatentEngine):
    """The grammar must have a scorer. Its encoder is loaded only when a sentence comes without scores."""

    def __init__(self, grammar: LatentGrammar, beam: float, max_memory: float, max_work: float) -> None:
        assert grammar.scorer is not None
        super().__init__(grammar, beam, max_memory, max_work)
        self._scorer = grammar.scorer
        self._forest_scorer = ForestScorer(grammar.scorer, self.namings)
        self._at_hand = _AtHand()

    @cached_property
    def reader(self) -> Reader:
        require_extra(self._grammar.name)
        from chartwood.parser.neural.reader import Reader

        return Reader(self._scorer)

    def expect(self, scores: Scores | None, parsed: Parsed | None = None) -> None:
        """Take what has been worked out ahead for the sentence that this thread will parse next."""
        self._at_hand.scores = scores
        self._at_hand.parsed = parsed

    def rescored(
        self,
        tokens: Sequence[Token],
        require: Collection[Span] = (),
        forbid: Collection[Span] = (),
        wanted: WordConstraints | None = None,
    ) -> Rescored | None:
        parsed = self._at_hand.parsed
        is_unconstrained = not require and not forbid and wanted is None
        if is_unconstrained and parsed is not None and parsed.tokens == tokens:
            return parsed.forest
        return super().rescored(tokens, require, forbid, wanted)

    def weighed(self, projection: Projection, tokens: Sequence[Token]) -> Weighed:
        words = words_of(tokens)
        scores = self._at_hand.scores
        if scores is None or scores.words != words:
            (scores,) = self.reader.scores([words])
            self.expect(scores)
        return self._forest_scorer.scored(projection, scores).weighed(self._scorer.mix)
